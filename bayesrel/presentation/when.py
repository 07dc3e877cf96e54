"""Times, rates and goals in a team's words: dates for dated data, and two significant figures."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta

from bayesrel.data import Data, Dated
from bayesrel.decisions.faults import is_short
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
# The most days between the earliest and the latest date of a range, for one of them to be named so closely.
_SPREAD_FOR_A_DAY = 7
_SPREAD_FOR_A_WEEK = 42
_DAYS_SAID_IN_MONTHS = 100
_DAYS_SAID_IN_YEARS = 700
_LEAST_RATE = 0.01  # bugs in the period of `per`


def day(when: date) -> str:
    return f"{when.day} {MONTHS[when.month - 1]} {when.year}"


def short_day(when: date) -> str:
    return f"{when.day} {MONTHS[when.month - 1][:3]}"


def rough(value: float | None) -> str:
    return number(None if value is None else two_figures(value))


def rough_span(interval: Mapping[str, float], noun: str = "") -> str:
    centre = interval["median"] if "median" in interval else interval["estimate"]
    return f"{rough(centre)}{noun} ({rough(interval['lower'])} to {rough(interval['upper'])})"


def rate_span(interval: Mapping[str, float], period: str) -> str:
    """Such as "about 5.3 a week (1.3 to 14)". A rate too small to picture is not given a figure."""
    if interval["upper"] < _LEAST_RATE:
        return f"under {_LEAST_RATE} {period}"
    if interval["median"] < _LEAST_RATE:
        return f"almost none (at most {rough(interval['upper'])} {period})"
    lower = "almost none" if interval["lower"] < _LEAST_RATE else rough(interval["lower"])
    return f"about {rough(interval['median'])} {period} ({lower} to {rough(interval['upper'])})"


def more(value: float, unit: str) -> str:
    """Such as "40 more hours" or "1 more week"."""
    figure, _, noun = amount(two_figures(value), unit).partition(" ")
    return f"{figure} more {noun}"


def stretch(data: Data, value: float) -> str:
    """A long time as people say it: "2 years", "6 months", "40 days" or "9,100 seconds"."""
    if not isinstance(data, Dated):
        return amount(two_figures(value), data.unit)
    count = value * data.tickets.unit_days
    if count >= _DAYS_SAID_IN_YEARS:
        return amount(round(count / 365.25, 1), "years")
    if count >= _DAYS_SAID_IN_MONTHS:
        return amount(round(count / 30.44), "months")
    return days(count)


def count_span(interval: Mapping[str, float]) -> str:
    """For a table: a count that is certain stands alone."""
    return number(interval["median"]) if interval["sd"] == 0 else rough_span(interval)


def days(count: float) -> str:
    return amount(max(round(count), 1), "days")


def length(data: Data, value: float) -> str:
    if not isinstance(data, Dated):
        return amount(round(value) if value >= 100 else value, data.unit)
    return amount(value * data.tickets.unit_days, "days")


def moment(data: Data, further: float) -> str:
    """To follow a verb: "now", "on 9 May 2026" or "after 40 more hours"."""
    if not further:
        return "now"
    reached = date_after(data, further)
    if reached is None:
        return f"after {more(further, data.unit)}"
    return f"on {day(reached)}"


def moments(data: Data, furthers: Sequence[float | None]) -> list[str]:
    """The moments of one range, each as a day, a week or a month, as its width allows. None is out of sight."""
    known = [further for further in furthers if further is not None]
    if not isinstance(data, Dated) or not known:
        return ["" if further is None else moment(data, further) for further in furthers]
    spread = (max(known) - min(known)) * data.tickets.unit_days if len(known) == len(furthers) else math.inf
    return ["" if further is None else _moment_within(data, further, spread) for further in furthers]


def _moment_within(data: Data, further: float, spread: float) -> str:
    reached = date_after(data, further)
    if not further or reached is None or spread <= _SPREAD_FOR_A_DAY:
        return moment(data, further)
    if spread <= _SPREAD_FOR_A_WEEK:
        return f"in the week of {day(reached - timedelta(days=reached.weekday()))}"
    return f"in {MONTHS[reached.month - 1]} {reached.year}"


def shortened(phrase: str) -> str:
    """One of `moments`, to label a point: "9 May", "week of 4 May" or "May"."""
    words = phrase.removeprefix("on ").removeprefix("in ").removeprefix("the ").split()[:-1]
    return " ".join(word[:3] if word in MONTHS else word for word in words)


def per(data: Data) -> tuple[float, str]:
    """The length that rates are stated for, and its words: a week, or a power of ten that holds about one bug.

    A day or two of data gives no weekly rate, so theirs is by the hour.
    """
    if isinstance(data, Dated) and is_short(data):
        return 1 / 24 / data.tickets.unit_days, "an hour"
    if not isinstance(data, Dated):
        mean_gap = data.exposure / max(data.bugs_found, 1)
        units = 10.0 ** round(math.log10(max(mean_gap, 1)))
        if units == 1:
            return units, f"per {amount(1, data.unit).removeprefix('1 ')}"
        return units, f"in {amount(units, data.unit)}"
    return 7 / data.tickets.unit_days, "a week"
