"""Numbers for people. Rounding happens here and nowhere else."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.decisions.goals import USUAL_TARGET

PROBABLY = 0.5  # the chance from which words are hopeful, though the target is not reached
_MOST_INPUTS = 1e9  # a failure rarer than one in so many is not given a figure


def number(value: float | None) -> str:
    if value is None or math.isnan(value):
        return "-"
    if math.isinf(value):
        return "unbounded"
    if abs(value) < 1e13 and (abs(value) >= 1000 or value == round(value)):
        return f"{value:,.0f}"
    if 1e-12 <= abs(value) < 1e-4:  # Python would write 3.2e-07
        return np.format_float_positional(value, precision=3, fractional=False, trim="-")
    return f"{value:.4g}" if 100 <= abs(value) < 1000 else f"{value:.3g}"


def amount(value: float, unit: str) -> str:
    """`unit` is a plural, such as "days" or "units of time"."""
    if value == 1:
        unit = re.sub(r"s(?= |$)", "", unit, count=1)  # the first plural word: "unit of time"
    return f"{number(value)} {unit}"


def cell(value: Any) -> str:
    """Any value, as a table shows it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if value is None or isinstance(value, Real) else str(value)  # type: ignore[arg-type]


def percent(probability: float, target: float = USUAL_TARGET) -> str:
    """A forecast's chance, to two figures. It is never rounded to certainty, nor across the target."""
    if not 0.01 <= probability <= 0.99:
        shown = round(probability, 3)
        text = fine_percent(probability)
    else:
        shown = two_figures(probability)
        text = stated(shown)
    if not 0.001 <= probability <= 0.999:
        return text
    if probability < target <= shown:
        return f"just under {stated(target)}"
    if shown < target <= probability:
        return f"just over {stated(target)}"
    return text


def fine_percent(probability: float) -> str:
    """To a tenth of a point, for exact calculations and comparisons. Never rounds to certainty."""
    if probability > 0.999:
        return "over 99.9%"
    if probability < 0.001:
        return "under 0.1%"
    return f"{probability:.1%}".replace(".0%", "%")


def stated(probability: float) -> str:
    """A level or target as the user gave it."""
    return f"{100 * probability:.10g}%"


def span(interval: Mapping[str, float]) -> str:
    """An interval or an estimate, such as "12 (5 to 30)"."""
    centre = interval["median"] if "median" in interval else interval["estimate"]
    return f"{number(centre)} ({number(interval['lower'])} to {number(interval['upper'])})"


def interval_table(intervals: Mapping[str, Mapping[str, float] | None]) -> pd.DataFrame:
    rows = {name: interval for name, interval in intervals.items() if interval is not None}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("").reset_index()


def between(lower: str, upper: str) -> str:
    return lower if lower == upper else f"between {lower} and {upper}"


def left_phrase(left: Mapping[str, float] | None) -> str:
    """The interval of the bugs left, which a model may not have or may not bound."""
    if left is None:
        return "-"
    return "no finite number" if math.isinf(left["lower"]) else span(left)


def one_in(probability: float) -> str:
    """To stand before a plural: "25% of" or "1 in 3,400"."""
    if probability >= 0.1:
        return f"{percent(probability)} of"
    if probability == 0:
        return "none of the"
    return odds(probability)


def odds(probability: float) -> str:
    """Such as "1 in 25", "1 in 6" or "4 in 10"."""
    if probability < 1 / _MOST_INPUTS:
        return "under 1 in a billion"
    if probability > 0.95:
        return "nearly all"
    if probability > 1 / 3:
        return f"{round(10 * probability)} in 10"
    return f"1 in {two_figures(round(1 / probability)):,.0f}"


def limit_in_inputs(probability: float) -> str:
    """A limit as the user gave it, unrounded: "1 in 50 inputs" or "3% of inputs"."""
    inputs = 1 / probability
    if math.isclose(inputs, round(inputs)):
        return f"1 in {inputs:,.0f} inputs"
    return f"{np.format_float_positional(100 * probability, precision=10, fractional=False, trim='-')}% of inputs"


def two_figures(value: float) -> float:
    """Rounded to two significant figures."""
    return float(f"{value:.2g}")
