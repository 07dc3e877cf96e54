"""A release plan, in words."""

from typing import Any

import numpy as np
import pandas as pd

from bayesrel.errors import Notice
from bayesrel.presentation import failure_text
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.figures import number, span, stated


def answer(facts: dict[str, Any], unit: str, warnings: list[Notice] | None = None, fit: Any = None) -> Answer:
    sentences, tables = [], {}
    if "goal" in facts:
        sentences += failure_text.target_sentences(facts)
    if facts["release_time"] is not None:
        sentences.append(_cost_sentence(facts, unit))
    if facts["calendar_hours"] is not None:
        hours, dates = facts["calendar_hours_interval"], facts["release_date_interval"]
        sentences.append(
            f"That is {facts['calendar_hours']:,.2f} working hours ({number(hours['lower'])} to "
            f"{number(hours['upper'])}), ending on {facts['release_date']} ({dates['lower']} to "
            f"{dates['upper'] or 'no limit'})."
        )
        if facts["limits"]:
            tables["What limits progress, by testing time from now"] = pd.DataFrame(facts["limits"])
            savings = facts["hours_saved_by_one_more"].items()
            tables["What one more of each would save"] = pd.DataFrame(savings, columns=["resource", "hours"])
    if fit is not None:
        sentences.append(f"This holds if the model does; 'bayesrel analyse --model {fit.model.name}' checks that.")
    return Answer(facts, sentences, tables, warnings or [], fit)


def _cost_sentence(facts: dict[str, Any], unit: str) -> str:
    time, cost = facts["release_time"], number(facts["expected_cost"])
    if time == 0:
        return f"It is cheapest to release now, at an expected cost of {cost}."
    if np.isinf(time):
        return f"With free testing it never pays to stop; the expected cost falls towards {cost}."
    return (
        f"It is cheapest to release after {number(time)} more {unit}, at an expected cost of {cost}, against "
        f"{number(facts['cost_of_releasing_now'])} for releasing now."
    )


def seeding_sentence(faults: dict[str, Any], level: float) -> str:
    if faults["estimate"] is None:
        return f"No seeded fault was found, so there is only a floor: {number(faults['lower'])} real faults."
    return f"Real faults, found or not, with a {stated(level)} interval: {span(faults)}."


def repair_sentence(estimate: dict[str, float]) -> str:
    return (
        f"From the bugs that came back, repairs are taken to work with probability {span(estimate)}. That errs on the "
        "high side; --repair-probability sets another."
    )
