"""The exit criteria one by one, and the grave bugs that are open whatever the verdict."""

from functools import cached_property

import numpy as np
import pandas as pd

from bayesrel.data import Data, Dated
from bayesrel.decisions.checklist import Item, checklist, open_grave_bugs
from bayesrel.decisions.criteria import OpenBugs, RedTests
from bayesrel.decisions.releases import awaits_release, time_to_release
from bayesrel.decisions.work_list import ListedBugs
from bayesrel.errors import Notice
from bayesrel.presentation import when
from bayesrel.presentation.checklist_words import first_names, is_only_unsure, joined, planned_day
from bayesrel.presentation.figures import PROBABLY, percent, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.goal_words import criterion_phrase
from bayesrel.presentation.sections.base import Basis, Facts, Finding, Frames, Tables

_NAMES_IN_A_CELL = 3
_NAMES_IN_A_SENTENCE = 5
_RESULTS = {True: "met", False: "not met", None: "cannot tell"}


def _knows_open_bugs(data: Data) -> bool:
    return isinstance(data, Dated) and data.tickets.closed is not None


class Checklist(Finding):
    """A goal that nobody set has no criteria to show."""

    basis = Basis.RECORD

    def applies(self) -> bool:
        return self.question.verdict is not None

    @cached_property
    def _items(self) -> list[Item]:
        return checklist(self.assessment, self.verdict) if self.question.wants_verdict else []

    def facts(self) -> Facts:
        facts: Facts = {"criteria": [self._row(item) for item in self._items]}
        if isinstance(self.data, Dated):
            on_release = self.verdict.on_release
            facts["chance_on_release"] = None if on_release is None else on_release.of_all
        return facts

    def frames(self) -> Frames:
        return {"criteria": rows_frame(map(self._row, self._items))}

    def warnings(self) -> list[Notice]:
        # A model that knows of the release has a warning of its own.
        if not self._items or self.verdict.on_release is None or awaits_release(self.outlook):
            return []
        lead, trusted_to = time_to_release(self.data), self.outlook.trusted_to
        if lead is None or lead <= trusted_to:
            return []
        message = (
            f"The release is over {when.length(self.data, trusted_to)} away, so the chances for that day rest mostly "
            "on the model's assumptions. Ask again nearer the date."
        )
        return [Notice("far-horizon", message)]

    def _name(self, item: Item) -> str:
        return criterion_phrase(item.criterion, self.verdict.goal, self.data)

    def _met_on_release(self, item: Item) -> bool | None:
        return None if item.chance_on_release is None else item.chance_on_release >= self.verdict.goal.target

    def _row(self, item: Item) -> Facts:
        criterion = item.criterion
        return {
            "name": self._name(item),
            "met": bool(item.met),
            "chance": item.chance_now if item.chance_on_release is None else item.chance_on_release,
            "tickets": list(item.behind),
            "option": criterion.option,
            "limit": criterion.limit,
            "severities": list(criterion.severities) if isinstance(criterion, OpenBugs) else [],
            "count": item.count,
            "chance_now": item.chance_now,
            "met_on_release": self._met_on_release(item),
        }

    def results(self) -> pd.DataFrame:
        table = pd.DataFrame({"criterion": [self._name(item) for item in self._items]})
        table["today"] = [self._today(item) for item in self._items]
        if self.verdict.on_release is not None:
            table[f"on {planned_day(self.data)}"] = [self._on_release(item) for item in self._items]
        return table

    def tables(self) -> Tables:
        items = self._items
        has_evidence = any(item.count is not None or item.recent is not None for item in items)
        if len(items) < 2 and not has_evidence:  # it would only repeat the verdict
            return {}
        table = self.results()
        evidence = [self._evidence(item) for item in items]
        if any(evidence):
            table["behind it"] = evidence
        has_chances = self.verdict.on_release is not None or any(item.chance_now is not None for item in items)
        if has_chances:
            return {f"Exit criteria; a chance must reach {stated(self.verdict.goal.target)}": table}
        return {"Exit criteria": table}

    def _today(self, item: Item) -> str:
        result = "not sure" if is_only_unsure(item) else _RESULTS[item.met]
        if item.count is not None:
            return (
                f"{result}: {item.count:,} {item.criterion.state if isinstance(item.criterion, RedTests) else 'open'}"
            )
        return result if item.chance_now is None else f"{result}: {percent(item.chance_now, self.verdict.goal.target)}"

    def _on_release(self, item: Item) -> str:
        if item.chance_on_release is None:
            return "" if isinstance(item.criterion, ListedBugs) else _RESULTS[None]
        course = "on track" if self._met_on_release(item) or item.chance_on_release >= PROBABLY else "at risk"
        return f"{course}: {percent(item.chance_on_release, self.verdict.goal.target)}"

    def _evidence(self, item: Item) -> str:
        if item.recent is None or item.recent_days is None:
            return first_names(item.behind, _NAMES_IN_A_CELL, item.count)
        lately = f"{item.recent:,} new in the last {when.days(item.recent_days)}"
        return f"{lately}, the latest {first_names(item.behind[:1], 1)}" if item.behind else lately


class OpenGraveBugs(Finding):
    """A goal on new bugs can be met while a blocker is open, and the meeting should know."""

    basis = Basis.RECORD

    def applies(self) -> bool:
        return _knows_open_bugs(self.data) and self.question.wants_verdict

    @cached_property
    def _rows(self) -> dict[str, np.ndarray]:
        return open_grave_bugs(self.data.tickets)

    def facts(self) -> Facts:
        keys_of = self.data.tickets.keys_of
        return {
            "open_grave_bugs": [
                {"severity": name, "count": len(rows), "tickets": list(keys_of(rows))}
                for name, rows in self._rows.items()
            ]
        }

    def sentences(self) -> list[str]:
        tickets, parts = self.data.tickets, []
        for severity, rows in self._rows.items():
            names = first_names(tickets.keys_of(rows), _NAMES_IN_A_SENTENCE, len(rows))
            parts.append(f"{len(rows):,} {severity} ({names})" if names else f"{len(rows):,} {severity}")
        if not parts:
            return []
        is_filtered = any(not tickets.part[rows].all() for rows in self._rows.values())
        return [f"Grave bugs still open{', counting those filtered out' if is_filtered else ''}: {joined(parts)}."]


class OpenGraveBugsWithoutVerdict(OpenGraveBugs):
    """They are named further down, since the forecast then leads."""

    def applies(self) -> bool:
        return _knows_open_bugs(self.data) and not self.question.wants_verdict
