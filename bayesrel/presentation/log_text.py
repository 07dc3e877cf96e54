"""The verdict on a log, in words."""

from typing import Any

import numpy as np
import pandas as pd

from bayesrel.errors import counted
from bayesrel.presentation.figures import interval_table, number, percent, span, stated


def goal_phrase(goal: dict[str, Any]) -> str:
    if goal["max_failure_probability"] is not None:
        return f"one input fails with probability at most {goal['max_failure_probability']:g}"
    return f"the bugs left have a total size of at most {number(goal['epsilon'])}"


def verdict_sentence(facts: dict[str, Any]) -> str:
    goal, done = facts["goal"], facts["data"]["phases"]
    target = stated(goal["target"])
    now = f"The chance that {goal_phrase(goal)} is {percent(facts['reliability'])}"
    if facts["stopping_phase_distribution"] is None:
        return "These data cannot tell you how many bugs are left, or when to stop: too few bugs were hit twice."
    if facts["target_met"]:
        return f"The target is met, so testing can stop. {now}, against a target of {target}."
    opening = f"Keep testing. {now}, short of the {target} target."
    if facts["further_inputs"] is None:
        return f"{opening} The testing that is planned does not reach it."
    needed = f"{opening} Reaching it takes about {counted(facts['further_inputs'], 'more input')}"
    if facts["stopping_phase"] is None:
        return f"{needed}, which is more than the plan holds."
    pace = "on your plan" if np.ndim(goal["future_inputs"]) else f"at {counted(goal['future_inputs'], 'input')} each"
    more = counted(facts["stopping_phase"] - done, "more phase")
    return f"{needed}: {more} {pace}, stopping after phase {facts['stopping_phase']:,}."


def remaining_sentence(facts: dict[str, Any]) -> str:
    failure = f"The chance that one more input fails is {span(facts['failure_probability'])}."
    if facts["stopping_phase_distribution"] is None:
        return f"At least {number(facts['remaining_bugs']['lower'])} bugs are probably left. {failure}"
    return (
        f"Bugs left: {span(facts['remaining_bugs'])}, of which {span(facts['remaining_bugs_with_size_above_0'])} "
        f"can be hit by an input. {failure}"
    )


def caveat_sentence(facts: dict[str, Any]) -> str:
    return (
        f"Ranges are {stated(facts['level'])} intervals. They assume that every bug could be reached in every phase, "
        "which has not been checked; if some were blocked or not yet built, more is left than this says."
    )


def estimates_table(facts: dict[str, Any]) -> pd.DataFrame:
    names = {"N": "bugs in all, N", "groups": "groups in all", "r": "hit rate per unit of size, r"}
    return interval_table(
        {label: facts["parameters"].get(name) for name, label in names.items()}
        | {
            "bugs left": facts["remaining_bugs"],
            "bugs left that can be hit": facts["remaining_bugs_with_size_above_0"],
            "remaining size, B": facts["remaining_size"],
            "failure probability of one input": facts["failure_probability"],
            "first phase that meets the goal": facts["stopping_phase_distribution"],
        }
    )
