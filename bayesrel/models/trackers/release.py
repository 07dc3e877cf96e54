"""One version's bugs, forecast from its recent weeks and from how the project's other versions rose and fell."""

from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

from bayesrel.data import Data, Dated
from bayesrel.data.tickets import Tickets
from bayesrel.errors import InputError, counted
from bayesrel.models.base import Fit
from bayesrel.models.checks import ALARM, Check
from bayesrel.models.draws import as_draws, flat, interval
from bayesrel.models.growth.checks import trend_check
from bayesrel.models.growth.combined import CombinedCurves
from bayesrel.models.growth.default import CombinedFit
from bayesrel.models.growth.fit import GrowthFit
from bayesrel.models.outlook import Outlook
from bayesrel.models.streams import Stream
from bayesrel.models.trackers.regression import Regression, gamma_shapes
from bayesrel.models.trackers.versions import (
    BIRTH_BUG,
    TRAINING_AGES,
    WINDOW_DISTANCES,
    WINDOW_EDGES,
    Versions,
    log_distance,
)
from bayesrel.options import spelled

# From benchmarks/fit_trackers.py, in the order of versions.FEATURES.
PRIOR_AMONG_OTHERS = Regression.prior(
    (-2.28, -0.46, -0.24, 0.33, -0.16, 0.42, -0.18, -0.62, 0.12, -1.73, 0.19), (-0.3, -0.63), level_sd=0.3
)
# With no other versions to explain it, a project's level is less certain.
PRIOR_ALONE = Regression.prior((-2.42, -0.4, -0.23, 0.48, -0.17, 0.26, -0.51, -0.48), (-0.45, -0.67), level_sd=0.7)

_STEPS = np.geomspace(14, WINDOW_EDGES[-1] + 14, 33) - 14  # edges, in days
_CORRELATION_DISTANCE = 2.0  # the log_distance over which the multipliers' correlation falls by a factor of e
_LAST_DECAY = 365.0  # days; the same for the rate itself, beyond the last window
_SHORTEST_ALONE = 56  # days; a shorter campaign is unlike the releases behind the prior
_BACKTEST_VERSIONS = 12
_BACKTEST_DAYS = 91.0
_BACKTEST_LEVEL = 0.9


class Course:
    """Futures of a rate in bugs a day: the regression's, times gamma multipliers that change slowly."""

    def __init__(self, log_rates: np.ndarray, steadiness: tuple[float, float], rng: np.random.Generator) -> None:
        distances = log_distance((_STEPS[1:] + _STEPS[:-1]) / 2)
        interpolation = np.array([np.interp(distances, WINDOW_DISTANCES, row) for row in np.eye(len(WINDOW_DISTANCES))])
        log_multipliers = _log_multipliers(distances, steadiness, rng, len(log_rates))
        self._rates = np.exp(np.minimum(log_rates @ interpolation + log_multipliers, 20))
        self._totals = np.pad((self._rates * np.diff(_STEPS)).cumsum(axis=1), ((0, 0), (1, 0)))

    def means(self, edges: np.ndarray) -> np.ndarray:
        """Each future's expected bugs between edges, in days."""
        step = np.minimum(np.searchsorted(_STEPS, edges, side="right"), len(_STEPS) - 1) - 1
        beyond = -_LAST_DECAY * np.expm1(-np.maximum(edges - _STEPS[-1], 0) / _LAST_DECAY)
        within = np.minimum(edges, _STEPS[-1]) - _STEPS[step] + beyond
        return np.maximum(np.diff(self._totals[:, step] + self._rates[:, step] * within), 0)


def _log_multipliers(
    distances: np.ndarray, steadiness: tuple[float, float], rng: np.random.Generator, draws: int
) -> np.ndarray:
    """Correlated normal draws, each turned into a gamma of mean 1 through a table of quantiles."""
    correlation = np.exp(-np.abs(distances[:, None] - distances) / _CORRELATION_DISTANCE)
    normal = rng.normal(size=(draws, len(distances))) @ np.linalg.cholesky(correlation).T
    shapes = gamma_shapes(steadiness, np.clip(distances, WINDOW_DISTANCES[0], WINDOW_DISTANCES[-1]))[:, None]
    nodes = np.linspace(-5, 5, 81)
    quantiles = np.log(np.maximum(special.gammaincinv(shapes, special.ndtr(nodes)) / shapes, 1e-12))
    return np.column_stack([np.interp(z, nodes, row) for z, row in zip(normal.T, quantiles, strict=True)])


class ReleaseOutlook(Outlook):
    """Given its course, each future is a Poisson process."""

    def __init__(self, fit: Fit) -> None:
        super().__init__(fit)
        self._tickets: Tickets = fit.data.tickets

    @cached_property
    def _course(self) -> Course:
        log_rates = flat(self.fit.groups["release"]["log_rate"])
        return Course(log_rates, self.fit.diagnostics["steadiness"], self._random(Stream.COURSE))

    def means(self, edges: ArrayLike) -> np.ndarray:
        return self._course.means(np.asarray(edges, float) * self._tickets.unit_days)

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        return self._random().poisson(self.means(edges))

    def chance(self, length: float, after: float = 0.0, allowed: int = 0) -> float:
        return float(special.pdtr(allowed, self.means([after, after + length])).mean())

    def expected(self, lengths: ArrayLike) -> np.ndarray:
        at, places = np.unique(np.r_[0, np.atleast_1d(lengths)], return_inverse=True)
        return np.r_[0, self.means(at).mean(axis=0).cumsum()][places[1:]]

    @property
    def trusted_to(self) -> float:
        return 365 / self._tickets.unit_days

    @property
    def sight(self) -> float:
        return WINDOW_EDGES[-1] / self._tickets.unit_days

    @property
    def learned_from(self) -> list[str]:
        return self.fit.diagnostics["learned_from"]


class ReleaseFit(CombinedFit):
    """The posterior and the mean curve are the combined curves', and describe the past. All else is the outlook's."""

    bounds_the_bugs = True

    def remaining_bugs(self) -> xr.DataArray:
        """Draws of the bugs that are still to be reported against this version."""
        return as_draws(self.outlook.new_bugs(100 * self.outlook.sight), "remaining_bugs")


class ReleaseHistory(CombinedCurves):
    """For one version of a tracker's export. docs/trackers.md has the features of its regression."""

    name = "release-history"

    @staticmethod
    def _suits(tickets: Tickets) -> bool:
        if tickets.version is None:
            return False
        is_long = tickets.end >= _SHORTEST_ALONE and tickets.whole.sum() >= BIRTH_BUG
        return is_long or bool(_learned_from(Versions.of(tickets)))

    def check_data(self, data: Data) -> None:
        if not isinstance(data, Dated) or data.tickets.version is None or data.tickets.narrowed:
            raise InputError(
                f"{self.name} needs all the bugs of one version in a tracker's export. Give "
                f"{spelled('affects_version')} without {spelled('severity')} or {spelled('component')}, or leave out "
                f"{spelled('model')}."
            )
        super().check_data(data)

    def fit_type(self, method: str) -> type[GrowthFit]:
        return ReleaseFit

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> GrowthFit:
        fit, versions = super()._fit_bayes(data, engine, draws, seed), Versions.of(data.tickets)
        log_rates, posterior = draw_log_rates(versions, np.random.default_rng([seed, Stream.RELEASE_POSTERIOR]), draws)
        fit.groups["release"] = xr.Dataset({"log_rate": as_draws(log_rates, window_end=WINDOW_EDGES[1:])})
        del fit.diagnostics["weights"]
        fit.diagnostics |= {"steadiness": list(posterior.steadiness), "learned_from": _learned_from(versions)}
        fit.warnings = []  # they were about the curves' forecasts
        return fit

    def _outlook(self, fit: GrowthFit) -> Outlook:
        return ReleaseOutlook(fit)

    def _checks(self, fit: GrowthFit) -> list[Check]:
        return [trend_check(fit.data), *track_record(fit.data, fit.random_stream(Stream.FIRST_CHECK))]


def draw_log_rates(
    versions: Versions,
    rng: np.random.Generator,
    draws: int,
    among_others: Regression = PRIOR_AMONG_OTHERS,
    alone: Regression = PRIOR_ALONE,
) -> tuple[np.ndarray, Regression]:
    """For the first version: draws of the log rate in each window ahead, and the posterior behind them."""
    prior = among_others if len(versions.names) > 1 else alone
    posterior = prior.posterior(versions.past(), versions.end)
    return posterior.log_rates(versions.present().features[0], rng, draws), posterior


def _learned_from(versions: Versions) -> list[str]:
    """The other versions that are old enough to have given a case."""
    is_old_enough = versions.born + TRAINING_AGES[0] + WINDOW_EDGES[1] <= versions.end
    return [versions.names[at] for at in np.argsort(versions.born) if at > 0 and is_old_enough[at]]


def track_record(data: Dated, rng: np.random.Generator) -> list[Check]:
    """Forecasts for the latest other versions at this one's age, each from what the export held on that day."""
    versions = Versions.of(data.tickets)
    days = versions.born + min(versions.end - versions.born[0], TRAINING_AGES[-1])
    finished = [at for at in np.argsort(days) if at > 0 and days[at] + _BACKTEST_DAYS <= versions.end]
    tried = np.array(finished[-_BACKTEST_VERSIONS:], int)
    if not len(tried):
        return []
    past, then, held = versions.past(), versions.cases(tried, days[tried]), 0
    for day, features, observed_counts in zip(then.day, then.features, then.observed_counts, strict=True):
        posterior = PRIOR_AMONG_OTHERS.posterior(past, day)
        course = Course(posterior.log_rates(features, rng, 1000), posterior.steadiness, rng)
        ends = interval(rng.poisson(course.means(np.array([0, _BACKTEST_DAYS]))), _BACKTEST_LEVEL)
        held += int(ends["lower"] <= observed_counts[WINDOW_EDGES[1:] <= _BACKTEST_DAYS].sum() <= ends["upper"])
    passed = bool(special.bdtr(held, len(tried), _BACKTEST_LEVEL) >= ALARM)
    kind = "earlier" if (versions.born[tried] < versions.born[0]).all() else "other"
    message = (
        f"On {counted(len(tried), f'{kind} version')} in this file, at the same age, its {_BACKTEST_LEVEL:.0%} "
        f"range for the next 13 weeks held {counted(held, 'time')}."
    )
    if not passed:
        message += " That is too seldom, so its ranges are too narrow here."
    details = {"versions": [versions.names[at] for at in tried], "held": held, "level": _BACKTEST_LEVEL}
    return [Check("track-record", passed, message, details, True)]
