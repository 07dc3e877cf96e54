"""The verdict on failure times or counts, in words."""

from typing import Any

import numpy as np
import pandas as pd

from bayesrel.data import Failures
from bayesrel.models.growth import laplace, running_mean
from bayesrel.presentation.check_text import doubts, extrapolation, failed, met_phrase
from bayesrel.presentation.figures import amount, interval_table, number, percent, span, stated


def trend_facts(data: Failures) -> dict[str, Any]:
    trend, means = laplace(data), running_mean(data)
    rising = float((means[1:] > means[:-1]).mean()) if len(means) > 1 else None
    return {"laplace": trend.statistic, "p_value": trend.p_value, "shows_growth": trend.shows_growth} | {
        "running_mean_rising": rising
    }


def left_phrase(left: dict[str, float] | None) -> str:
    return "-" if left is None else "no finite number" if np.isinf(left["lower"]) else span(left)


def analysis_sentences(facts: dict[str, Any], about_the_data: str) -> list[str]:
    if facts["remaining_bugs"] is None:
        cause = "they do not bound the bugs left" if facts["reliability"] is not None else "this model has no estimate"
        sentences = [f"These data cannot tell you how many bugs are left, or when to stop: {cause}."]
        sentences.append(facts["checks"][0].message)
    else:
        sentences = [*target_sentences(facts), f"Bugs left: {left_phrase(facts['remaining_bugs'])}."]
        if {"u-plot", "bursts"} & set(failed(facts)):
            opening = (
                "No curve fits these data" if facts["alternatives"] else f"The model {facts['model']} does not fit"
            )
            sentences.insert(0, f"{opening}, so do not rely on what follows; see the checks.")
    sentences.append(about_the_data)
    if facts["forecast"]:
        sentences.append(
            f"The figures combine several curves by how well each predicted these data. If the rate may also wander, "
            f"the next mission brings {span(facts['forecast']['new_bugs'])} new bugs."
        )
    return sentences + doubts(facts, ("max-bugs", "prior", "convergence") if facts["remaining_bugs"] else ())


def tables(facts: dict[str, Any]) -> dict[str, pd.DataFrame]:
    found = {}
    if facts["reliability"] is not None:
        shown = {"bugs left": facts["remaining_bugs"], "failure rate now": facts["intensity"]}
        shown["mean time to the next failure"] = facts["mean_time_to_failure"]
        # A mixture's parameters have such long tails that their means and deviations say nothing.
        table = interval_table(shown if facts["alternatives"] else facts["parameters"] | shown)
        title = f"Model {facts['model']}, with {stated(facts['level'])} intervals"
        found[title] = table.drop(columns=["mean", "sd"]) if facts["alternatives"] else table
    if facts["alternatives"]:
        rows = [
            (row["model"], f"{row['weight']:.0%}", left_phrase(row["remaining_bugs"]), percent(row["reliability"]))
            for row in facts["alternatives"]
        ]
        found["By each curve"] = pd.DataFrame(rows, columns=["curve", "weight", "bugs left", "mission passes"])
    return found


def target_sentences(facts: dict[str, Any]) -> list[str]:
    goal, further = facts["goal"], facts["further_time"]
    unit = facts.get("data", {}).get("unit", "units of time")
    now = f"The chance of no failure in a mission of {amount(goal['mission'], unit)} is "
    now += percent(facts["reliability"])
    if facts["target_met"]:
        verdict = f"{met_phrase(facts)} {now}, against a target of {stated(goal['target'])}."
    elif facts["reliability"] >= goal["target"]:
        verdict = (
            f"These data cannot tell you whether to stop. {now} if the rate follows a smooth curve, but "
            f"{percent(facts['forecast']['chance_of_none'])} if it may wander; the target is {stated(goal['target'])}."
        )
    else:
        verdict = f"Keep testing. {now}, short of the {stated(goal['target'])} target."
        if further is not None:
            reachable = f"Reaching it takes about {number(further)} more {unit}."
            verdict += f" {reachable if np.isfinite(further) else 'By this model no amount of testing reaches it.'}"
    plan = facts.get("mle_plan")
    if not plan or plan["reliability"] >= goal["target"]:
        return [verdict, *extrapolation(further, facts)]
    return [
        verdict,
        *extrapolation(further, facts),
        f"Maximum likelihood would stop after {number(plan['further_time'])}, but that ignores doubt about the "
        f"parameters and delivers only {percent(plan['reliability'])}.",
    ]
