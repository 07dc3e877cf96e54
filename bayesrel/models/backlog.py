"""The bugs that will be open: those open now and those to come, less those that are fixed by then.

The rate of fixing depends on a bug's age, since most are fixed soon and the rest linger. Open bugs count as censored.

Each band of age has a gamma prior on its rate. Its mean is the usual rate, times the pace that the band before it
showed against the usual. So a team that leaves no bug open for a month is not taken to leave them for years. A slow
pace is carried over only within a project, since a slow project still closes its old bugs in sweeps.

The gravest bugs are fixed about three times as fast in the four weeks before a planned release.
"""

from copy import copy
from dataclasses import replace

import numpy as np

from bayesrel.data import Dated
from bayesrel.data.releases import release_of
from bayesrel.data.severities import of_gravest
from bayesrel.data.tickets import Tickets
from bayesrel.errors import InputError
from bayesrel.models.outlook import Outlook
from bayesrel.models.shares import part_of
from bayesrel.models.streams import Stream
from bayesrel.options import spelled

AGE_BANDS = np.array([0, 1, 7, 30, 90, 365, np.inf])  # days; the rate of fixing is steady between them
# Fixes a day for each open bug, from benchmarks/fit_trackers.py.
USUAL_RATES = np.array([0.16, 0.038, 0.011, 0.0033, 0.00099, 0.00018])
_RECENT_DAYS = 180  # days; what was fixed earlier says little of today's team
_WORTH_OF_PRIOR = 3.0  # in fixes at each age
_WORTH_OF_UNDATED = 4.0  # at most, since they show only roughly at which age bugs are fixed
_PACE_SD = 0.4  # of the log of the coming pace of fixing, about the past one
_RUSH_DAYS, _RUSH = 28, 3.0
_AGE_GROUPS = 24  # open bugs of like age are drawn together


def has_backlog(data: object) -> bool:
    """Not a release's work list: what is open on its day is the team's decision, and no rule has forecast it."""
    return isinstance(data, Dated) and data.tickets.closed is not None and data.tickets.fix_version is None


def days_at_each_age(young: np.ndarray, old: np.ndarray) -> np.ndarray:
    """By bug and band of age, the days spent between two ages."""
    return np.maximum(np.minimum(old[:, None], AGE_BANDS[1:]) - np.maximum(young[:, None], AGE_BANDS[:-1]), 0)


def fixes_and_days(tickets: Tickets, among: np.ndarray, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By band of age. For closings without a date, these are the expectations under `rates`."""
    assert tickets.closed is not None
    undated = np.isnan(tickets.closed)
    fixes, days = _seen(tickets, among & ~undated)
    expected_fixes, expected_days = _expected(tickets, among & undated, rates)
    return fixes + expected_fixes, days + expected_days


def _recent_days(tickets: Tickets) -> float:
    """Where no closing has a date, the recent ones cannot be told from the rest."""
    return _RECENT_DAYS if tickets.has_closing_dates else np.inf


def _seen(tickets: Tickets, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The recent fixes, and days spent open, of bugs that are open or have a date of closing."""
    assert tickets.closed is not None
    opened, closed = tickets.opened[among], tickets.closed[among]
    since = tickets.end - _recent_days(tickets)
    ages = np.minimum(closed, tickets.end) - opened
    fixed = ages[np.isfinite(closed) & (closed > since)]
    return np.histogram(fixed, AGE_BANDS)[0], days_at_each_age(np.maximum(since - opened, 0), ages).sum(axis=0)


def _expected(tickets: Tickets, among: np.ndarray, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same, of bugs that are only known to have been closed by the end."""
    ages = np.maximum(tickets.end - tickets.opened[among], 1e-3)
    ages_then = np.maximum(ages - _recent_days(tickets), 0)
    open_then = np.exp(-days_at_each_age(np.zeros(len(ages)), ages_then) @ rates)[:, None]
    hazards = days_at_each_age(ages_then, ages) * rates
    ended = open_then * np.exp(hazards - hazards.cumsum(axis=1)) * -np.expm1(-hazards)
    never = open_then * np.exp(-hazards.sum(axis=1, keepdims=True))
    days = (ended / rates - never * hazards / rates) / (1 - never)
    return (ended / (1 - never)).sum(axis=0), days.sum(axis=0)


def _posterior_rates(
    tickets: Tickets, among: np.ndarray, prior: np.ndarray, least_pace: float
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and gamma shape of each band's rate. Closings without a date take rounds of EM."""
    assert tickets.closed is not None
    undated = among & np.isnan(tickets.closed)
    rates = prior
    for _ in range(40 if undated.any() else 1):
        fixes, days = fixes_and_days(tickets, among, rates)
        rates, pace = np.empty(len(prior)), 1.0
        for band, usual in enumerate(prior):
            rates[band] = (fixes[band] + _WORTH_OF_PRIOR) / (days[band] + _WORTH_OF_PRIOR / (pace * usual))
            pace = max(rates[band] / usual, least_pace)
    dated_fixes, _ = _seen(tickets, among & ~undated)
    return rates, _WORTH_OF_PRIOR + dated_fixes + np.minimum(fixes - dated_fixes, _WORTH_OF_UNDATED)


class Backlog:
    def __init__(self, outlook: Outlook, usual: np.ndarray = USUAL_RATES) -> None:
        if not has_backlog(outlook.data):
            raise InputError(
                "These data do not say which bugs are open. Export the dates of closing too, or name their column "
                f"with {spelled('columns', 'closed=NAME')}; or leave out {spelled('max_open')}."
            )
        tickets = outlook.data.tickets
        self._outlook, self._unit = outlook, tickets.unit_days
        others = ~tickets.chosen
        project, _ = _posterior_rates(tickets, others, usual, least_pace=1.0)
        rates, shapes = _posterior_rates(tickets, tickets.chosen, project, least_pace=0.0 if others.any() else 1.0)
        rng, futures = outlook._random(Stream.FIX_RATES), len(outlook.new_bugs(0.0))
        past_rates = rng.gamma(shapes, rates / shapes, (futures, len(rates)))
        self._rates = past_rates * rng.lognormal(0, _PACE_SD, (futures, 1))
        ages = tickets.end - tickets.opened[tickets.chosen & tickets.is_open]
        groups = [group for group in np.array_split(ages, _AGE_GROUPS) if len(group)]
        self._ages = np.array([np.median(group) for group in groups])
        self._open = np.array([len(group) for group in groups], int)
        release = release_of(tickets)
        is_gravest = tickets.part.any() and of_gravest(tickets)[tickets.part].all()
        self._rush_ends = None  # in days from now
        if is_gravest and release.day is not None and release.state == "unreleased":
            self._rush_ends = release.day - tickets.end

    def of_part(self, among: np.ndarray) -> "Backlog":
        """Of the bugs in that mask, such as the blockers. They are a share of the same futures, with their own pace."""
        tickets = self._outlook.data.tickets
        share = part_of(self._outlook, tickets.only(tickets.part), among[tickets.part])
        share.data = self._outlook.data._with_tickets(replace(tickets, part=tickets.part & among, narrowed=True))
        return Backlog(share)

    def if_released(self, after: float) -> "Backlog":
        """The same bugs and pace of fixing, with the release after so much more testing."""
        moved = copy(self)
        moved._outlook = self._outlook.if_released(after)
        if self._rush_ends is not None:
            moved._rush_ends = after * self._unit
        return moved

    def futures(self, after: float, window: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """Draws of the bugs open after so much more time, and in the same futures, of the new bugs in a window then."""
        days, rng = after * self._unit, self._outlook._random(Stream.FIXES)
        ages = np.unique(np.minimum(np.r_[0, 2.0 ** np.arange(-1, 11), days], days))[::-1]
        arrivals = self._outlook.arrivals(np.r_[(days - ages) / self._unit, after + window])
        middles = (ages[1:] + ages[:-1]) / 2
        old = rng.binomial(self._open, self._survival(self._ages, self._ages + days, days))
        new = rng.binomial(arrivals[:, :-1], self._survival(np.zeros_like(middles), middles, days))
        return old.sum(axis=1) + new.sum(axis=1), arrivals[:, -1]

    def without_fixes(self, after: float) -> np.ndarray:
        """Draws of the bugs that would be open after so much more time, if none were fixed."""
        return self._open.sum() + self._outlook.new_bugs(after)

    def _survival(self, young: np.ndarray, old: np.ndarray, days: float) -> np.ndarray:
        """The chance of staying open from one age to another, which is reached in so many days from now."""
        exposed = days_at_each_age(young, old)
        if self._rush_ends is not None:
            first, last = (old - days + min(day, days) for day in (self._rush_ends - _RUSH_DAYS, self._rush_ends))
            exposed = exposed + (_RUSH - 1) * days_at_each_age(np.maximum(young, first), last)
        return np.exp(-self._rates @ exposed.T)
