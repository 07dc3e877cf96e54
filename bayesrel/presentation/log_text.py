"""The verdict on a log, in words."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.errors import counted
from bayesrel.presentation.check_text import doubts, extrapolation, met_phrase
from bayesrel.presentation.figures import interval_table, number, percent, span, stated


def goal_phrase(goal: dict[str, Any]) -> str:
    if goal["max_failure_probability"] is not None:
        return f"one input fails with probability at most {goal['max_failure_probability']:g}"
    return f"the bugs left have a total size of at most {number(goal['epsilon'])}"


def analysis_sentences(facts: dict[str, Any], about_the_data: str, chosen_by_user: bool) -> list[str]:
    sentences = [verdict_sentence(facts), about_the_data, remaining_sentence(facts)]
    if not facts["fits"]:
        opening = f"The model {facts['model']} does not fit this log" if chosen_by_user else "No model fits this log"
        sentences.insert(0, f"{opening}, so do not rely on what follows; see the checks.")
    for other in facts["alternatives"]:
        cause = next(check.message for check in other["checks"] if not check.passed).partition(" Use --model")[0]
        sentences.append(
            f"This answer lets bugs be out of reach in some phases, because the plain model failed a check. {cause}"
        )
    if facts["fits"] and not facts["alternatives"]:
        sentences.append(f"The model {facts['model']} reproduces this log.")
    sentences += [check.message for check in facts["checks"] if check.details.get("decision_changes")]
    return (
        sentences
        + extrapolation(facts["further_inputs"], facts)
        + doubts(facts, ("max-bugs", "prior", "convergence", "unseen-exposure"))
    )


def verdict_sentence(facts: dict[str, Any]) -> str:
    goal, done = facts["goal"], facts["data"]["phases"]
    target = stated(goal["target"])
    now = f"The chance that {goal_phrase(goal)} is {percent(facts['reliability'])}"
    if facts["stopping_phase_distribution"] is None:
        cause = "new bugs have not clearly thinned out" if "reach" in facts["model"] else "too few bugs were hit twice"
        return f"These data cannot tell you how many bugs are left, or when to stop: {cause}."
    if facts["target_met"]:
        return f"{met_phrase(facts)} {now}, against a target of {target}."
    if facts["reliability"] >= goal["target"]:
        return f"These data cannot tell you whether to stop. {now}, but only by a model that does not fit."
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


def tables(facts: dict[str, Any]) -> dict[str, pd.DataFrame]:
    title = f"Model {facts['model']}, with {stated(facts['level'])} intervals (seed {facts['seed']})"
    found = {title: estimates_table(facts)}
    if facts["alternatives"]:
        rows = [
            {"model": row["model"], "fits": row["fits"]} | _outcomes(row, "remaining_size")
            for row in (facts, *facts["alternatives"])
        ]
        found["Both answers"] = pd.DataFrame(rows).drop(columns="failure probability")
    return found


def _outcomes(row: dict[str, Any], first: str) -> dict[str, Any]:
    return {
        first.replace("_", " "): span(row[first]),
        "bugs left": span(row["remaining_bugs"]),
        "failure probability": span(row["failure_probability"]),
        "stopping phase": row["stopping_phase"],
    }


def sensitivity_sentences(facts: dict[str, Any], credible: Sequence[dict[str, Any]]) -> list[str]:
    def shapes(met: bool) -> str:
        return ", ".join(f"{row['size_shape']:g}" for row in credible if row["target_met"] == met)

    def ends(values: list[float]) -> str:
        return f"from {number(min(values))} to {number(max(values))}"

    if facts["decision_changes"]:
        verdict = (
            f"The decision changes with the size prior: the target is met with the shapes {shapes(True)}, and not "
            f"with {shapes(False)}."
        )
    else:
        decision = "the target is met" if credible[0]["target_met"] else "keep testing"
        verdict = f"The decision does not change with the size prior: {decision}."
    among = "that the log does not contradict" if credible[0]["fits_the_log"] else "tried, none of which fits the log"
    return [
        verdict,
        f"Over the priors {among}, the bugs left run {ends([row['remaining_bugs']['median'] for row in credible])}, "
        f"the failure probability {ends([row['failure_probability']['median'] for row in credible])}, and the stopping "
        f"phase {ends([row['stopping_phase'] or np.inf for row in credible])}.",
    ]


def sensitivity_tables(facts: dict[str, Any]) -> dict[str, pd.DataFrame]:
    rows = [{"shape": row["size_shape"], "fits": row["fits_the_log"]} | _outcomes(row, "N") for row in facts["priors"]]
    return {f"Model {facts['model']}, at one mean size, with {stated(facts['level'])} intervals": pd.DataFrame(rows)}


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
