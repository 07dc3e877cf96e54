"""A goal in words. Each criterion has its own phrase; the figures in it are written here."""

from dataclasses import dataclass

from bayesrel.data import Data, Dated
from bayesrel.decisions.criteria import Criterion
from bayesrel.decisions.goals import Goal, MissionGoal
from bayesrel.presentation import when
from bayesrel.presentation.figures import limit_in_inputs, number
from bayesrel.presentation.suite_words import known_failures_aside


def goal_phrase(goal: Goal, data: Data) -> str:
    """To follow "the chance of", or for a log "the chance that"."""
    return goal.describe(_Words(goal, data))


def criterion_phrase(criterion: Criterion, goal: Goal, data: Data) -> str:
    return criterion.describe(_Words(goal, data))


@dataclass(frozen=True)
class _Words:
    goal: Goal
    data: Data

    def mission(self) -> str:
        assert isinstance(self.goal, MissionGoal)
        return when.length(self.data, self.goal.mission)

    def rate(self, value: float) -> str:
        length, length_phrase = when.per(self.data)
        if isinstance(self.data, Dated):  # a limit is no estimate, so it is by the week however short the data
            length, length_phrase = 7 / self.data.tickets.unit_days, "a week"
        # Rounded, so that 2 a week is still 2 after being turned into days and back.
        return f"{number(round(value * length, 12))} {length_phrase}"

    def number(self, value: float) -> str:
        return number(value)

    def share_of_inputs(self, value: float) -> str:
        return limit_in_inputs(value)

    def known_failures_aside(self) -> str:
        return known_failures_aside(self.data)
