"""One version's bugs, forecast from its recent weeks and from how the project's other versions rose and fell.

`release-history` is a negative-binomial regression of the version's bugs in ten windows, from two weeks to two years
ahead. Its age counts from its fifth bug, since the first few are often strays.

- How far ahead the window is: the rate falls, ever faster.
- Its bugs in the last 4 and 16 weeks: the last 4 matter most for the near windows.
- Its age; whether it is a patch, such as 2.1.3: older versions and patches fall faster.
- The number of newer versions; the share of the last 4 weeks' bugs that higher versions took: that share is the
  strongest sign of a fall.
- Earlier versions' rates at the same age: the rate moves towards theirs, the latest counting most.

The prior is fitted to ActiveMQ, Firefox, Hive and ZooKeeper, and ships as 23 numbers. The export's own versions, each
looked at at twelve ages, then update the coefficients and the scatter; evidence halves in weight every 700 days.
`--no-history` leaves the other versions out. Neighbouring windows rise and fall together, so each future is one course.
Beyond two years the rate falls by a factor of e a year.
"""

from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from bayesrel.data import Data, Dated
from bayesrel.data.tickets import Tickets
from bayesrel.errors import InputError
from bayesrel.models.base import Fit
from bayesrel.models.checks import Check
from bayesrel.models.draws import as_draws, flat
from bayesrel.models.growth.checks import trend_check
from bayesrel.models.mcmc import independent_diagnostics
from bayesrel.models.streams import Stream
from bayesrel.models.trackers.base import RateOutlook, TrackerFit, TrackerModel
from bayesrel.models.trackers.course import WINDOW_EDGES, Course
from bayesrel.models.trackers.regression import Observations, Regression
from bayesrel.models.trackers.track_record import BACKTEST_DAYS, BACKTEST_DRAWS, BACKTEST_VERSIONS, track_record
from bayesrel.models.trackers.versions import BIRTH_BUG, FEATURES, SPREAD_FEATURES, TRAINING_AGES, Cases, Versions
from bayesrel.options import spelled

# From benchmarks/fit_trackers.py, in the order of versions.FEATURES.
PRIOR_AMONG_OTHERS = Regression.prior(
    (-2.28, -0.46, -0.24, 0.33, -0.16, 0.42, -0.18, -0.62, 0.12, -1.73, 0.19), (-0.3, -0.63), level_sd=0.3
)
# With no other versions to explain it, a project's level is less certain.
PRIOR_ALONE = Regression.prior((-2.42, -0.4, -0.23, 0.48, -0.17, 0.26, -0.51, -0.48), (-0.45, -0.67), level_sd=0.7)

_SHORTEST_ALONE = 56  # days; a shorter campaign is unlike the releases behind the prior


class ReleaseOutlook(RateOutlook):
    @cached_property
    def _course(self) -> Course:
        shapes = np.exp(SPREAD_FEATURES @ self.fit.diagnostics["steadiness"])
        return Course.drawn(flat(self.fit.groups["release"]["log_rate"]), shapes, self._random(Stream.COURSE))

    def _so_far(self, days: np.ndarray) -> np.ndarray:
        return self._course.so_far(days)

    @property
    def learned_from(self) -> list[str]:
        return self.fit.diagnostics["learned_from"]


class ReleaseHistory(TrackerModel):
    """For one version of a tracker's export, with no release date. docs/trackers.md has its features."""

    name = "release-history"
    engines = ("laplace", "importance")  # one engine; the second name is what scripts may call it
    _fewest_bugs = 2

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
        if data.bugs_found < self._fewest_bugs:
            raise InputError(f"{self.name} needs at least two bugs. Give a date with {spelled('release_on')}.")

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> Fit:
        versions = Versions.of(data.tickets)
        prior = _prior_for(versions)
        posterior = self._once(versions.teachers, lambda: _posterior(prior, versions.past(), versions.end))
        coefficients = posterior.draw_coefficients(np.random.default_rng([seed, Stream.RELEASE_POSTERIOR]), draws)
        size = len(posterior.coefficients)
        log_rates = coefficients @ versions.present().features[0, :, :size].T
        groups = {
            "posterior": xr.Dataset({"coefficient": as_draws(coefficients, feature=FEATURES[:size])}),
            "release": xr.Dataset({"log_rate": as_draws(log_rates, window_end=WINDOW_EDGES[1:])}),
        }
        learned = {"steadiness": list(posterior.steadiness), "learned_from": _learned_from(versions)}
        return TrackerFit(self, data, groups, "bayes", self.engines[0], seed, independent_diagnostics(draws) | learned)

    def _outlook(self, fit: Fit) -> ReleaseOutlook:
        return ReleaseOutlook(fit)

    def _evidence(self, fit: Fit) -> tuple[Regression, Observations]:
        versions = Versions.of(fit.data.tickets)
        prior = _prior_for(versions)
        return prior, versions.past().observations(versions.end, len(prior.coefficients))

    def _checks(self, fit: Fit) -> list[Check]:
        rng = fit.random_stream(Stream.FIRST_CHECK)
        return [trend_check(fit.data), *_track_record(Versions.of(fit.data.tickets), rng)]


def _prior_for(versions: Versions) -> Regression:
    return PRIOR_AMONG_OTHERS if len(versions.names) > 1 else PRIOR_ALONE


def _posterior(prior: Regression, cases: Cases, day: float) -> Regression:
    return prior.posterior(cases.observations(day, len(prior.coefficients)))


def _learned_from(versions: Versions) -> list[str]:
    """The other versions that are old enough to have given a case."""
    is_old_enough = versions.born + TRAINING_AGES[0] + WINDOW_EDGES[1] <= versions.end
    return [versions.names[at] for at in np.argsort(versions.born) if at > 0 and is_old_enough[at]]


def _track_record(versions: Versions, rng: np.random.Generator) -> list[Check]:
    """Forecasts for the latest other versions at this one's age, each from what the export held on that day."""
    days = versions.born + min(versions.end - versions.born[0], TRAINING_AGES[-1])
    finished = [at for at in np.argsort(days) if at > 0 and days[at] + BACKTEST_DAYS <= versions.end]
    tried = np.array(finished[-BACKTEST_VERSIONS:], int)
    if not len(tried):
        return []
    past, then = versions.past(), versions.cases(tried, days[tried])
    trials = {}
    for at, day, features, counts in zip(tried, then.day, then.features, then.observed_counts, strict=True):
        posterior = _posterior(PRIOR_AMONG_OTHERS, past, day)
        log_rates = posterior.draw_coefficients(rng, BACKTEST_DRAWS) @ features.T
        course = Course.drawn(log_rates, posterior.shapes(SPREAD_FEATURES), rng)
        forecast = rng.poisson(course.so_far(np.array([BACKTEST_DAYS])))
        trials[versions.names[at]] = forecast, counts[WINDOW_EDGES[1:] <= BACKTEST_DAYS].sum()
    kind = "earlier version" if (versions.born[tried] < versions.born[0]).all() else "other version"
    return track_record(trials, kind, "at the same age")
