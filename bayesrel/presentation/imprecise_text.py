"""Bounds and possibilities, in words."""

from typing import Any

import pandas as pd

from bayesrel.errors import counted
from bayesrel.presentation.check_text import failed, met_phrase
from bayesrel.presentation.figures import amount, number, percent, stated

_ERRORS = {"R1": "the lower mean", "R2": "the upper mean", "R3": "their mix", "R4": "the precise model"}


def _between(lower: str, upper: str) -> str:
    return lower if lower == upper else f"between {lower} and {upper}"


def sentences(facts: dict[str, Any]) -> list[str]:
    ahead = f"the next {amount(facts['horizon'], facts['data']['unit'])}"
    if facts["vacuous"]:
        return [f"These data cannot tell you what comes next: the fit of {facts['model']} is vacuous."]
    if "possibility" in facts:
        return [
            f"Getting through {ahead} without a failure has a possibility of {facts['possibility']:.3g} and a "
            f"necessity of {facts['necessity']:.3g}. The most possible next gap is {number(facts['next_gap'])}.",
            "A possibility is a degree of fit, not a probability, so it cannot show that a target is met.",
        ]
    passing, mean = facts["reliability_bounds"], facts["mean_bounds"]
    chance = f"The chance of no failure in {ahead} is {_between(percent(passing['lower']), percent(passing['upper']))}"
    if "goal" in facts:
        target = facts["goal"]["target"]
        undecided = "These data cannot tell you whether to stop." if passing["upper"] >= target else "Keep testing."
        chance = (
            f"{met_phrase(facts) if facts['target_met'] else undecided} {chance}, against a target of {stated(target)}"
        )
    what, ends = (
        ("failures then", facts["new_bugs"])
        if facts["new_bugs"]
        else ("runs to the next failure", facts["next_run_length"])
    )
    found = [
        f"{chance}.",
        f"The expected number of {what} is {_between(number(mean['lower']), number(mean['upper']))}; with at least "
        f"{stated(facts['level'])} probability it will be {number(ends['lower'])} to {number(ends['upper'])}.",
        "The bounds allow for doubt about the prior, but take the estimated growth as known.",
    ]
    return [f"The model {facts['model']} does not fit, so do not rely on what follows."] * bool(failed(facts)) + found


def tables(facts: dict[str, Any]) -> dict[str, pd.DataFrame]:
    if facts["vacuous"]:
        return {}
    estimates = [(name, value["estimate"]) for name, value in facts["parameters"].items()]
    title = f"Model {facts['model']} ({facts['status']}, log-likelihood {facts['loglik']:.3f})"
    found = {title: pd.DataFrame(estimates, columns=["parameter", "estimate"])}
    if "cdf" in facts:
        found["The chance of at most each value"] = pd.DataFrame(facts["cdf"][:: -(-len(facts["cdf"]) // 9)])
    return found


def validation_sentences(facts: dict[str, Any]) -> list[str]:
    return [
        f"For {row['model']}, {_ERRORS[min(_ERRORS, key=row.__getitem__)]} erred least over "
        f"{counted(len(row['steps']), 'step')}."
        if row["steps"]
        else f"The bounds of {row['model']} were vacuous at every step."
        for row in facts["validation"]
    ]


def validation_tables(facts: dict[str, Any]) -> dict[str, pd.DataFrame]:
    rows = [
        {"model": row["model"], "steps": len(row["steps"]), "vacuous": row["vacuous_steps"]}
        | {key: row[key] for key in _ERRORS}
        for row in facts["validation"]
    ]
    return {"Mean absolute one-step errors: R1 lower mean, R2 upper, R3 their mix, R4 precise": pd.DataFrame(rows)}
