"""A log's failure rate, now and after more phases. None of it needs a goal."""

from typing import Any

import numpy as np
import pandas as pd

from bayesrel.errors import counted
from bayesrel.models.draws import interval
from bayesrel.presentation.figures import odds, stated
from bayesrel.presentation.sections.base import Facts, Question, Tables
from bayesrel.presentation.when import rough_span

_MORE_PHASES = (1, 2, 5)


def wants_log_verdict(question: Question) -> bool:
    """Whoever names the published model gets its published goal too."""
    assessment = question.assessment
    return question.wants_verdict or (assessment.named and assessment.paper is assessment.fit)


def least_chance(fit: Any) -> float:
    """The paper's sizes are whole, so it has no chance between 0 and r. No log speaks of one far below 1 / inputs."""
    has_whole_sizes = fit.posterior["B"].dtype.kind == "i"
    return float(fit.posterior["r"].median()) if has_whole_sizes else 0.01 / fit.data.exposure


def failure_rate_parts(fit: Any, chance: Facts) -> tuple[str, str]:
    """Such as "1 in 25" and "1 in 52 to 1 in 6". Never 0, nor a figure that only the model's limits give."""
    least = least_chance(fit)
    if chance["lower"] >= least / 2:
        return odds(chance["median"]), f"{odds(chance['lower'])} to {odds(chance['upper'])}"
    rarest = f"fewer than {odds(least).removeprefix('under ')}"
    if chance["upper"] <= least:
        return rarest, ""
    median = f"probably {rarest}" if chance["median"] < least / 2 else odds(chance["median"])
    return median, f"at worst {odds(chance['upper'])}"


def failure_rate_phrase(fit: Any, chance: Facts, noun: str = "") -> str:
    middle, span = failure_rate_parts(fit, chance)
    return f"{middle}{noun} ({span})" if span else f"{middle}{noun}"


def more_phases_table(fit: Any, future_inputs: Any, level: float) -> Tables:
    """What one, two and five more phases bring. future_inputs: one number for every phase, or one number a phase."""
    plan = list(future_inputs) if np.ndim(future_inputs) else [future_inputs] * max(_MORE_PHASES)
    plan = plan[: max(_MORE_PHASES)]
    sizes = fit.remaining_size(plan)
    done = len(fit.data.phases)
    outlook = fit.outlook if np.ndim(future_inputs) else fit.outlook.at_pace(future_inputs)
    rows = [("now", "", "", failure_rate_phrase(fit, interval(fit.failure_probability(), level)))]
    for phases in _MORE_PHASES:
        if phases > len(plan):
            break
        inputs = sum(plan[:phases])
        chance = interval(fit._chance_of_failing(sizes[..., done + phases - 1]), level)
        new_bugs = rough_span(interval(outlook.new_bugs(inputs), level)) if inputs else "0"
        rows.append(
            (f"after {counted(phases, 'more phase')}", f"{inputs:,}", new_bugs, failure_rate_phrase(fit, chance))
        )
    table = pd.DataFrame(rows, columns=["ship", "more inputs", "new bugs found", "inputs that would fail"])
    return {f"What more testing would bring, with {stated(level)} ranges": table}
