"""The verdict on failure times or counts, in words."""

from typing import Any

import numpy as np

from bayesrel.data import Failures
from bayesrel.models.growth import laplace, running_mean
from bayesrel.presentation.figures import number, percent, span, stated

CAVEAT = (
    "The ranges assume that this one model is right and that failures do not come in bursts. Neither has been "
    "checked, and real forecasts of this kind are often too narrow."
)


def trend_facts(data: Failures) -> dict[str, Any]:
    trend, means = laplace(data), running_mean(data)
    rising = float((means[1:] > means[:-1]).mean()) if len(means) > 1 else None
    return {"laplace": trend.statistic, "p_value": trend.p_value, "shows_growth": trend.shows_growth} | {
        "running_mean_rising": rising
    }


def trend_sentence(trend: dict[str, Any]) -> str:
    course = "falling" if trend["shows_growth"] else "rising" if trend["p_value"] > 0.95 else "not clearly falling"
    return f"The failure rate is {course} (Laplace statistic {trend['laplace']:.2f})."


def left_phrase(left: dict[str, float] | None) -> str:
    return "-" if left is None else "no finite number" if np.isinf(left["lower"]) else span(left)


def verdict_sentences(facts: dict[str, Any]) -> list[str]:
    if facts["remaining_bugs"] is None:
        cause = "they do not bound the bugs left" if facts["reliability"] is not None else "this model has no estimate"
        return [f"These data cannot tell you how many bugs are left, or when to stop: {cause}."]
    sentences = [*target_sentences(facts), f"Bugs left: {left_phrase(facts['remaining_bugs'])}."]
    if rivals := [row for row in facts["alternatives"][1:] if "reliability" in row]:
        worst = min(rivals, key=lambda row: row["reliability"])
        sentences.append(
            f"The data hardly tell this model from {', '.join(row['model'] for row in rivals)}, so weigh their figures "
            f"below too. By {worst['model']}, the mission's chance is {percent(worst['reliability'])}."
        )
    return sentences


def target_sentences(facts: dict[str, Any]) -> list[str]:
    goal, further = facts["goal"], facts["further_time"]
    now = f"The chance of no failure in a mission of {number(goal['mission'])} is {percent(facts['reliability'])}"
    if facts["target_met"]:
        verdict = f"The target is met, so testing can stop. {now}, against a target of {stated(goal['target'])}."
    elif facts["reliability"] >= goal["target"]:
        verdict = (
            f"These data cannot tell you whether to stop. {now} by one model, but others fall short of the target."
        )
    else:
        verdict = f"Keep testing. {now}, short of the {stated(goal['target'])} target."
        if further is not None:
            reachable = f"Reaching it takes about {number(further)} more units of time."
            verdict += f" {reachable if np.isfinite(further) else 'By this model no amount of testing reaches it.'}"
    plan = facts.get("mle_plan")
    if not plan or plan["reliability"] >= goal["target"]:
        return [verdict]
    return [
        verdict,
        f"Maximum likelihood would stop after {number(plan['further_time'])}, but that ignores doubt about the "
        f"parameters and delivers only {percent(plan['reliability'])}.",
    ]
