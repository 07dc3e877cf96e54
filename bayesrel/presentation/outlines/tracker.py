"""A tracker's bugs: those of a whole project, or of one version beside the earlier releases."""

from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from bayesrel.data import Dated
from bayesrel.data.releases import release_of
from bayesrel.data.tickets import Tickets
from bayesrel.decisions import groups
from bayesrel.decisions.checklist import open_grave_bugs, to_fix
from bayesrel.decisions.plans import shipment
from bayesrel.decisions.releases import Earlier, awaits_release, comparable, date_of
from bayesrel.errors import counted
from bayesrel.models.backlog import Backlog, has_backlog
from bayesrel.models.draws import interval
from bayesrel.options import spelled
from bayesrel.presentation import when
from bayesrel.presentation.figures import percent
from bayesrel.presentation.outlines.base import Kinds, figure
from bayesrel.presentation.outlines.series import OF_THE_MODEL, SeriesOutline
from bayesrel.presentation.screen import Figure
from bayesrel.presentation.sections import bounds, checklist, data, failures, plans, releases, remedies, trackers
from bayesrel.presentation.sections.base import Tables
from bayesrel.presentation.title import title_of
from bayesrel.presentation.week_words import since_last_week

_FIRST: Kinds = (checklist.OpenGraveBugs, checklist.Checklist, remedies.Remedies, releases.ReleaseState)
_LAST: Kinds = (
    plans.OpenBugs,
    checklist.OpenGraveBugsWithoutVerdict,
    plans.Pictures,
    failures.WhatIsLeft,
    trackers.Learned,
    bounds.Bounds,
    bounds.Possibilities,
    data.Evidence,
    releases.NoReleaseDate,
    *OF_THE_MODEL,
)


class ProjectOutline(SeriesOutline):
    """The rate and the backlog, and which way they go; then the next 90 days."""

    FIGURES_LEAD = False
    DETAILS: ClassVar[Kinds] = (*_FIRST, releases.Released, plans.Present, plans.Plans, *_LAST)

    @property
    def data(self) -> Dated:
        return self.assessment.data

    @property
    def tickets(self) -> Tickets:
        return self.data.tickets

    def title(self) -> str:
        release, title = release_of(self.tickets), title_of(self.data)
        if release.day is not None:
            verb = (
                "planned for"
                if release.state == "unreleased"
                else f"released {'around' if release.is_inferred else 'on'}"
            )
            title += f", {verb} {when.day(date_of(self.tickets, release.day))}"
        return title + " (simulated data)" * self.data.source.simulated

    def finding(self) -> str:
        return " ".join([super().finding(), *self._backlog()])

    def _backlog(self) -> list[str]:
        count = self.tickets.open_bugs
        if count is None:
            return []
        said = f"{counted(count, 'bug') if count else 'No bug'} {'are' if count > 1 else 'is'} open"
        before = int(self.tickets.open_on(np.array([self.tickets.end - 90]))[0])
        has_a_past = self.tickets.has_closing_dates and self.tickets.end > 90
        return [f"{said}, against {before:,} ninety days ago." if has_a_past else f"{said}."]

    def news(self) -> list[str]:
        is_stale = any(fault.voids_counts for fault in self.question.faults)
        return [] if is_stale else since_last_week(self.tickets)

    def lists(self) -> Tables:
        verdict = self.question.verdict
        if not has_backlog(self.data) or any(fault.voids_counts for fault in self.question.faults):
            return {}
        rows, is_a_choice = to_fix(self.tickets, verdict) if verdict and self.wants_verdict() else ((), False)
        title = f"To fix: {len(rows):,}, such as these, the gravest and oldest" if is_a_choice else "To fix"
        if not len(rows):
            grave = open_grave_bugs(self.tickets).values()
            rows, title = np.concatenate([np.empty(0, int), *grave]), "Grave bugs that are open"
        return {title: self._ticket_table(np.asarray(rows))} if len(rows) else {}

    def _ticket_table(self, rows: np.ndarray) -> pd.DataFrame:
        tickets, table = self.tickets, pd.DataFrame(index=range(len(rows)))
        if tickets.keys is not None:
            table["bug"] = tickets.keys[rows]
        if "severity" in tickets.labels:
            table["severity"] = tickets.labels["severity"].joined(rows)
        table["open for"] = [when.days(tickets.end - opened) for opened in tickets.opened[rows]]
        return table

    def figures(self) -> list[Figure]:
        if not self.has_futures:
            return []
        return [*self.rate_now(), self.new_bugs(), *self._of_them_grave(), *self._open_after_window()]

    def _of_them_grave(self) -> list[Figure]:
        severe = groups.severe(self.outlook)
        if severe is None:
            return []
        coming = interval(severe[1].if_released(0.0).new_bugs(self.window), self.level)
        return [figure(f"of them {' or '.join(severe[0])}", coming)]

    def _open_after_window(self) -> list[Figure]:
        if not has_backlog(self.data):
            return []
        still_open = interval(Backlog(self.outlook).futures(self.window)[0], self.level)
        return [figure(f"open in {when.length(self.data, self.window)}", still_open)]

    def remarks(self) -> list[str]:
        fixes = self.question.section(remedies.Remedies)
        paces = fixes.paces() if fixes.applies() and not self.data.source.doubts else []
        return [*paces, *super().remarks()]


class VersionOutline(ProjectOutline):
    """The verdict and what changed; then the criteria, the tickets, and what to expect beside earlier releases."""

    DETAILS = (*_FIRST, releases.Released, plans.Present, plans.Plans, releases.Unreleased, *_LAST)

    @cached_property
    def _age(self) -> float | None:
        """The days since it shipped."""
        release = release_of(self.tickets)
        return self.tickets.end - release.day if release.state == "released" and release.day is not None else None

    @cached_property
    def _earlier(self) -> tuple[str, list[Earlier]]:
        return comparable(self.tickets, self._days_compared)

    @property
    def _days_compared(self) -> float:
        return self.window * self.tickets.unit_days if self._age is None else self._age

    @property
    def _earlier_counts(self) -> list[int]:
        return [each.reported_within(self._days_compared) or 0 for each in self._earlier[1]]

    def finding(self) -> str:
        if not awaits_release(self.outlook):
            return super().finding()
        found, still_open = f"Testing has found {counted(self.data.bugs_found, 'bug')}", self.tickets.open_bugs
        if still_open is None or not self.data.bugs_found:
            return f"{found}."
        return f"{found}, of which {still_open or 'none'} {'are' if still_open > 1 else 'is'} open."

    def beside_title(self) -> str:
        noun, rows = self._earlier
        return f"last {noun}" if len(rows) == 1 else f"last {len(rows)} {noun}s"

    def figures(self) -> list[Figure]:
        if awaits_release(self.outlook):
            return self._of_the_release()
        if self._age is None:
            return super().figures()
        drawn = int((self.tickets.opened[self.tickets.chosen] >= self.tickets.end - self._age).sum())
        so_far = Figure(
            f"reported in its first {when.days(self._age)}", f"{drawn:,}", "", _spread(self._earlier_counts)
        )
        return [so_far, *super().figures()]

    def _of_the_release(self) -> list[Figure]:
        lead = self.outlook.until_release or 0.0
        planned = shipment(self.outlook, lead, self.window, self.level)
        users = f"users' bugs in {when.length(self.data, self.window)}"
        figures = [figure(users, planned.new_bugs, _spread(self._earlier_counts)), *self._of_them_grave()]
        if lead * self.tickets.unit_days < 1:
            return figures
        if planned.open_then is not None:
            shipped_with = [each.open_bugs for each in self._earlier[1] if each.open_bugs is not None]
            figures.append(figure("open on the day", planned.open_then, _spread(shipped_with)))
        return [*figures, figure("found by testing until then", planned.found_until_then)]

    def remarks(self) -> list[str]:
        remarks = super().remarks()
        if awaits_release(self.outlook) and (counts := self._earlier_counts):
            chance = (self.outlook.new_bugs(self.window, self.outlook.until_release or 0.0) > max(counts)).mean()
            those = f"any of those {len(counts)}" if len(counts) > 1 else "that one"
            remarks.insert(0, f"The chance that it draws more bugs than {those} is {percent(chance)}.")
        if release_of(self.tickets).state == "unknown":
            dates = f"{spelled('releases')} or {spelled('release_on')}"
            remarks.append(f"With no release date, this cannot tell testing from use. Give {dates}.")
        return remarks


def _spread(counts: list[int]) -> str:
    if not counts:
        return ""
    return f"{min(counts):,}" if min(counts) == max(counts) else f"{min(counts):,} to {max(counts):,}"
