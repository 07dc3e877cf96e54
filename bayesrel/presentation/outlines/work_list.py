"""A release, by the bugs that are targeted at it."""

from bayesrel.decisions.faults import TooEarly
from bayesrel.decisions.releases import awaits_release, state_of
from bayesrel.decisions.stopping import Fault
from bayesrel.options import spelled
from bayesrel.presentation import when
from bayesrel.presentation.outlines.base import figure
from bayesrel.presentation.outlines.tracker import VersionOutline, spread
from bayesrel.presentation.screen import Figure
from bayesrel.presentation.sections.base import Tables
from bayesrel.presentation.sections.work_list import WHOLE_PROJECT, Closings, ProjectAfterRelease, WorkList
from bayesrel.presentation.ticket_table import ticket_table


class WorkListOutline(VersionOutline):
    """The verdict and what changed; then the criteria, the list, and how much of it will be closed."""

    @property
    def _work_list(self) -> WorkList:
        return self.question.section(WorkList)

    def faults(self) -> list[Fault]:
        """A list is never too early, and a remark says what forecasts would need."""
        is_withheld = self.question.verdict is not None and self.question.verdict.withheld is not None
        is_needed = is_withheld and self.wants_verdict()
        return [fault for fault in super().faults() if is_needed or not isinstance(fault, TooEarly)]

    def finding(self) -> str:
        return self._work_list.size()

    def next_steps(self) -> list[str]:
        verdict = self.question.verdict
        return [] if verdict is None or verdict.chance is None else super().next_steps()

    def news(self) -> list[str]:
        if self.is_stale:
            return []
        notes = [*super().news(), *self._work_list.without_a_target()]
        if state_of(self.data) == "unknown":
            notes.append(f"For forecasts, give its date with {spelled('release_on')} or {spelled('releases')}.")
            notes += self.how_to_ask()
        return notes

    def lists(self) -> Tables:
        listed = self._work_list.listed
        return {self._work_list.title: ticket_table(listed)} if listed and not self.is_stale else {}

    def figures(self) -> list[Figure]:
        state = state_of(self.data)
        if state == "unknown" or not self.has_futures:
            return []
        if state == "released":
            return super().figures()
        return [*self._of_the_list(), *self._of_users()]

    def _of_the_list(self) -> list[Figure]:
        closings = self.question.section(Closings)
        if closings.closed_and_left is None or not closings.is_worth_saying:
            return []
        closed, left = closings.closed_and_left
        return [figure(f"of the {self.tickets.open_bugs:,}, closed by then", closed), figure("to put off", left)]

    def _of_users(self) -> list[Figure]:
        if awaits_release(self.outlook):
            return self.users_bugs()
        after = self.question.section(ProjectAfterRelease)
        if not after.applies():  # a model that was named may know nothing of the release
            return []
        label = f"the project's bugs in {when.length(self.data, self.window)} after it"
        return [figure(label, after.shipment.new_bugs, spread(self.earlier_counts))]

    def remarks(self) -> list[str]:
        if state_of(self.data) == "unknown":
            return []
        of_the_project = [WHOLE_PROJECT] if self.tickets.version is None else []
        return [*of_the_project, *super().remarks()]
