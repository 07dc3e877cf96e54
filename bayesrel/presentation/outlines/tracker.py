"""A tracker's bugs: those of a whole project, or of one version beside the earlier releases."""

from functools import cached_property
from typing import ClassVar

import numpy as np

from bayesrel.data import Dated
from bayesrel.data.releases import release_of
from bayesrel.data.tickets import Tickets
from bayesrel.decisions import groups
from bayesrel.decisions.checklist import open_grave_bugs, to_fix
from bayesrel.decisions.faults import Uncounted
from bayesrel.decisions.releases import Earlier, awaits_release, comparable, date_of
from bayesrel.decisions.work_list import tickets_at
from bayesrel.errors import counted
from bayesrel.models.backlog import Backlog, has_backlog
from bayesrel.models.draws import interval
from bayesrel.options import spelled
from bayesrel.presentation import when
from bayesrel.presentation.figures import percent
from bayesrel.presentation.outlines.base import Kinds, figure
from bayesrel.presentation.outlines.series import OF_THE_MODEL, SeriesOutline
from bayesrel.presentation.screen import Figure
from bayesrel.presentation.sections import (
    bounds,
    checklist,
    data,
    failures,
    plans,
    releases,
    remedies,
    trackers,
    work_list,
)
from bayesrel.presentation.sections.base import Tables
from bayesrel.presentation.ticket_table import ticket_table
from bayesrel.presentation.title import title_of
from bayesrel.presentation.week_words import since_last_week

_FIRST: Kinds = (
    checklist.OpenGraveBugs,
    checklist.Checklist,
    remedies.Remedies,
    work_list.Uncounted,
    work_list.WorkList,
    work_list.Closings,
    releases.ReleaseState,
)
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

    @property
    def is_stale(self) -> bool:
        return any(fault.voids_counts for fault in self.question.faults)

    @property
    def _counts_too_few(self) -> bool:
        """Whether the verdict is withheld for the sake of targeted bugs. Those then matter more than the backlog."""
        return any(isinstance(fault, Uncounted) for fault in self.question.faults)

    def news(self) -> list[str]:
        if self.is_stale:
            return []
        uncounted = [] if self._counts_too_few else self.question.sections(work_list.Uncounted)
        return [
            *(sentence for section in uncounted for sentence in section.sentences()),
            *since_last_week(self.tickets),
        ]

    def lists(self) -> Tables:
        verdict = self.question.verdict
        if not has_backlog(self.data) or self.is_stale:
            return {}
        if self._counts_too_few:
            return self.question.section(work_list.Uncounted).tables()
        rows, is_a_choice = to_fix(self.tickets, verdict) if verdict and self.wants_verdict() else ((), False)
        title = f"To fix: {len(rows):,}, such as these, the gravest and oldest" if is_a_choice else "To fix"
        if not len(rows):
            grave = open_grave_bugs(self.tickets).values()
            rows, title = np.concatenate([np.empty(0, int), *grave]), "Grave bugs that are open"
        return {title: ticket_table(tickets_at(self.tickets, np.asarray(rows)))} if len(rows) else {}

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

    DETAILS = (
        *_FIRST,
        releases.Released,
        plans.Present,
        plans.Plans,
        releases.Unreleased,
        work_list.ProjectAfterRelease,
        *_LAST,
    )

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
    def earlier_counts(self) -> list[int]:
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
        so_far = Figure(f"reported in its first {when.days(self._age)}", f"{drawn:,}", "", spread(self.earlier_counts))
        return [so_far, *super().figures()]

    def users_bugs(self) -> list[Figure]:
        users = f"users' bugs in {when.length(self.data, self.window)}"
        coming = self.question.section(releases.Unreleased).planned.new_bugs
        return [figure(users, coming, spread(self.earlier_counts)), *self._of_them_grave()]

    def _of_the_release(self) -> list[Figure]:
        lead, planned = self.outlook.until_release or 0.0, self.question.section(releases.Unreleased).planned
        figures = self.users_bugs()
        if lead * self.tickets.unit_days < 1:
            return figures
        if planned.open_then is not None and not self._counts_too_few:
            shipped_with = [each.open_bugs for each in self._earlier[1] if each.open_bugs is not None]
            figures.append(figure("open on the day", planned.open_then, spread(shipped_with)))
        return [*figures, figure("found by testing until then", planned.found_until_then)]

    def remarks(self) -> list[str]:
        remarks = super().remarks()
        if awaits_release(self.outlook) and (counts := self.earlier_counts):
            chance = self.question.section(releases.Unreleased).chance_of_worse or 0.0
            those = f"any of those {len(counts)}" if len(counts) > 1 else "that one"
            remarks.insert(0, f"The chance that it draws more bugs than {those} is {percent(chance)}.")
        if release_of(self.tickets).state == "unknown":
            dates = f"{spelled('releases')} or {spelled('release_on')}"
            remarks.append(f"With no release date, this cannot tell testing from use. Give {dates}.")
        return remarks


def spread(counts: list[int]) -> str:
    if not counts:
        return ""
    return f"{min(counts):,}" if min(counts) == max(counts) else f"{min(counts):,} to {max(counts):,}"
