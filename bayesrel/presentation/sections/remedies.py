"""What would meet a goal that is not met."""

from dataclasses import asdict
from functools import cached_property

from bayesrel.decisions.checklist import Item, checklist
from bayesrel.decisions.criteria import OpenBugs
from bayesrel.decisions.goals import MissionGoal
from bayesrel.decisions.releases import time_to_release
from bayesrel.decisions.remedies import Pace, nearest_goal, pace_needed
from bayesrel.decisions.stopping import VerdictKind
from bayesrel.decisions.work_list import ListedBugs, WorkListGoal
from bayesrel.errors import counted
from bayesrel.presentation import when
from bayesrel.presentation.checklist_words import bug_noun, first_names, joined
from bayesrel.presentation.figures import stated
from bayesrel.presentation.goal_words import criterion_phrase
from bayesrel.presentation.sections.base import Basis, Facts
from bayesrel.presentation.sections.mission import MissionFinding

_FEW_TICKETS = 5  # so many can be named, and fixed without a plan


def _when(item: Item, pace: Pace) -> str:
    return "on the planned date" if item.chance_on_release is not None else f"in {when.days(pace.days)}"


class Remedies(MissionFinding):
    """The fixes that a limit on open bugs takes, and the nearest goal where waiting does not reach this one."""

    basis = Basis.VERDICT

    def applies(self) -> bool:
        is_judged = super().applies() and self.question.wants_verdict
        return is_judged and self.verdict.kind is VerdictKind.NOT_READY and self.outlook.has_futures

    @cached_property
    def _fixes(self) -> list[tuple[Item, int, Pace | None]]:
        """For each limit on open bugs that fails: how many too many are open, and the pace that it takes."""
        fixes = []
        for item in checklist(self.assessment, self.verdict):
            if not isinstance(item.criterion, OpenBugs) or item.count is None:
                continue
            excess = max(item.count - item.criterion.limit, 0)
            is_at_risk = item.chance_on_release is not None and item.chance_on_release < self.goal.target
            needs_a_pace = is_at_risk or (excess > _FEW_TICKETS and item.chance_on_release is None)
            is_forecast = not isinstance(item.criterion, ListedBugs)
            pace = pace_needed(item.criterion, self.goal, self.outlook) if needs_a_pace and is_forecast else None
            if excess or pace:
                fixes.append((item, excess, pace))
        return fixes

    @cached_property
    def _nearest(self) -> MissionGoal | None:
        lead, further = time_to_release(self.data), self.verdict.further
        if lead is None:
            is_in_sight = further is not None and further <= self.goal.sight(self.outlook) and further < float("inf")
            # For a count, the nearest limit today is the count itself.
            only_counts_fail = all(each.met or isinstance(each.criterion, OpenBugs) for each in self.verdict.results)
            if is_in_sight or (only_counts_fail and self._fixes):
                return None
        goal = self.goal.of_forecasts if isinstance(self.goal, WorkListGoal) else self.goal
        if goal is None or self.verdict.chance is None or self.fit.method == "mle":
            return None
        return nearest_goal(goal, self.outlook)

    def facts(self) -> Facts:
        fixes = [
            {"name": self._name(item), "fix_now": excess, "pace": None if pace is None else asdict(pace)}
            for item, excess, pace in self._fixes
        ]
        return {"remedies": {"fixes": fixes, "nearest_goal": None if self._nearest is None else self._nearest.record()}}

    def paces(self) -> list[str]:
        """In short: the fastest fixing that any limit takes."""
        needed = [(pace, item) for item, _, pace in self._fixes if pace is not None and pace.fixes_a_week]
        if not needed:
            return []
        pace, item = max(needed, key=lambda each: each[0].fixes_a_week)
        said = f"Having {self._name(item)} {_when(item, pace)} takes about {when.rough(pace.fixes_a_week)} fixes a week"
        return [f"{said}." if pace.lately is None else f"{said}; lately there were {when.rough(pace.lately)}."]

    def sentences(self) -> list[str]:
        if self.data.source.doubts:  # no other goal would be sure today either
            return []
        return [*(self._fixing(*each) for each in self._fixes), *self._nearest_goal()]

    def _name(self, item: Item) -> str:
        return criterion_phrase(item.criterion, self.goal, self.data)

    def _fixing(self, item: Item, excess: int, pace: Pace | None) -> str:
        sentences = []
        if excess:
            sentences.append(f"To have {self._name(item)} today, fix {self._which(item, excess)}.")
        if pace is not None:
            moment = _when(item, pace)
            needed = (
                f"To have {'that' if excess else self._name(item)} {moment}, with the bugs still to come, expect to "
                f"fix about {when.rough(pace.fixes_a_week)} a week, or {when.rough(pace.fixes_a_week_to_be_sure)} to "
                f"be {stated(self.goal.target)} sure"
            )
            if pace.lately is not None:
                needed += f"; lately {f'{when.rough(pace.lately)} a week' if pace.lately else 'none'} were closed"
            sentences.append(f"{needed}.")
        return " ".join(sentences)

    def _which(self, item: Item, excess: int) -> str:
        assert isinstance(item.criterion, OpenBugs) and item.count is not None
        if excess < item.count:
            return f"{excess:,} of the {item.count:,}"
        names = first_names(item.behind, _FEW_TICKETS, item.count)
        return names or f"the {counted(excess, bug_noun(item.criterion))}"

    def _nearest_goal(self) -> list[str]:
        if self._nearest is None:
            return []
        raised = [each for each in self._nearest.criteria if each not in self.goal.criteria]
        limits = joined([criterion_phrase(each, self.goal, self.data) for each in raised])
        moment = "today" if time_to_release(self.data) is None else "on the planned date"
        rest = ", with the rest unchanged" if len(raised) < len(self.goal.criteria) else ""
        return [f"As things go, the nearest goal that is {stated(self.goal.target)} sure {moment} is {limits}{rest}."]
