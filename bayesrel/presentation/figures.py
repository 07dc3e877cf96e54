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
    return f"{number(value)} {re.sub(r's( |$)', lambda end: end[1], unit, count=1) if value == 1 else unit}"


def cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if value is None or isinstance(value, Real) else str(value)  # type: ignore[arg-type]


def percent(probability: float) -> str:
    """Never rounds to certainty."""
    if probability > 0.999:
        return "over 99.9%"
    return "under 0.1%" if probability < 0.001 else f"{probability:.1%}".replace(".0%", "%")


def stated(probability: float) -> str:
    """A level or target as the user gave it."""
    return f"{100 * probability:.10g}%"


def span(interval: Mapping[str, float]) -> str:
    centre = interval["median"] if "median" in interval else interval["estimate"]
    return f"{number(centre)} ({number(interval['lower'])} to {number(interval['upper'])})"


def interval_table(intervals: Mapping[str, Mapping[str, float] | None]) -> pd.DataFrame:
    rows = {name: interval for name, interval in intervals.items() if interval is not None}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("").reset_index()


def between(lower: str, upper: str) -> str:
    return lower if lower == upper else f"between {lower} and {upper}"


def left_phrase(left: Mapping[str, float] | None) -> str:
    return "-" if left is None else "no finite number" if math.isinf(left["lower"]) else span(left)


def one_in(probability: float) -> str:
    if probability >= 0.1:
        return f"{percent(probability)} of"
    return f"1 in {float(f'{1 / probability:.2g}'):,.0f}" if probability else "none of the"
