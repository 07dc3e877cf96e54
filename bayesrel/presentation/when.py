"""Times, rates and goals in a team's words: dates for dated data, and two significant figures."""

import math
from collections.abc import Mapping
from datetime import date

from bayesrel.data import Data, Dated
from bayesrel.decisions.plans import date_after
from bayesrel.presentation.figures import amount, number, two_figures

MONTHS = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
]


def day(when: date) -> str:
    return f"{when.day} {MONTHS[when.month - 1]} {when.year}"


def short_day(when: date) -> str:
    return f"{when.day} {MONTHS[when.month - 1][:3]}"


def rough(value: float) -> str:
    return number(two_figures(value))


def rough_span(interval: Mapping[str, float], noun: str = "") -> str:
    return f"{rough(interval['median'])}{noun} ({rough(interval['lower'])} to {rough(interval['upper'])})"


def length(data: Data, value: float) -> str:
    if not isinstance(data, Dated):
        return amount(value, data.unit)
    return amount(value * data.tickets.unit_days, "days")


def moment(data: Data, further: float) -> str:
    """To follow a verb: "now", "on 9 May 2026" or "after 40 more hours"."""
    if not further:
        return "now"
    reached = date_after(data, further)
    if reached is None:
        return f"after {rough(further)} more {data.unit}"
    return f"on {day(reached)}"


def per(data: Data) -> tuple[float, str]:
    """The length that rates are stated for, and its words: a week, or a power of ten that holds about one bug."""
    if not isinstance(data, Dated):
        mean_gap = data.exposure / max(data.bugs_found, 1)
        units = 10.0 ** round(math.log10(max(mean_gap, 1)))
        return units, f"in {amount(units, data.unit)}"
    return 7 / data.tickets.unit_days, "a week"
