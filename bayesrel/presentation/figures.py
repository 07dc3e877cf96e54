"""Numbers for people. Rounding happens here and nowhere else."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import pandas as pd


def number(value: float | None) -> str:
    if value is None or math.isnan(value):
        return "-"
    if math.isinf(value):
        return "unbounded"
    if abs(value) < 1e13 and (abs(value) >= 1000 or value == round(value)):
        return f"{value:,.0f}"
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


def percent(probability: float) -> str:
    """Never rounds to certainty."""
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
    return f"1 in {two_figures(1 / probability):,.0f}"


def two_figures(value: float) -> float:
    """Rounded to two significant figures."""
    return float(f"{value:.2g}")
