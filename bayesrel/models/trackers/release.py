"""One version's bugs, forecast from its recent weeks and from how the project's other versions rose and fell.

`release-history` is the regression of `regression.py`, on ten windows from two weeks to two years ahead. Write n_w for
the version's bugs in the last w weeks, and D(t) = log((t + 14) / 105) for t days. Its age counts from its fifth bug,
since the first few are often strays. The features, before they are centred:

- ahead: D(the middle of the window), and its square. The rate falls, ever faster.
- last 4 weeks, last 16 weeks: log(n_w + 0.5). The last 4 matter most for the near windows.
- age: D(age). patch: 1 for the like of 2.1.3. Older versions and patches fall faster.
- newer versions: log(1 + their number).
- share lost to higher versions: h / (h + n_4 + 1), where they drew h bugs in 4 weeks. It is the strongest sign of a
  fall.
- earlier versions at this age: how far their log rates in that window lay above this one's in its last 8 weeks, in a
  mean whose weights halve every four versions back.

The prior is fitted to ActiveMQ, Firefox, Hive and ZooKeeper. The export's own versions, each looked at at twelve ages,
then update it; `--no-history` leaves the others out. Neighbouring windows rise and fall together, so each future is one
course. Beyond two years the rate falls by a factor of e a year.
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
from bayesrel.models.trackers.course import WINDOW_DISTANCES, WINDOW_EDGES, Course
from bayesrel.models.trackers.regression import Regression, Windows
from bayesrel.models.trackers.track_record import BACKTEST_DAYS, BACKTEST_VERSIONS, track_record, trial
from bayesrel.models.trackers.versions import BIRTH_BUG, TRAINING_AGES, Versions
from bayesrel.options import spelled

# From benchmarks/fit_trackers.py.
PRIOR_AMONG_OTHERS = Regression.prior(
    rate={
        "level": -2.29,
        "ahead": -0.45,
        "ahead squared": -0.24,
        "last 4 weeks": 0.34,
        "last 4 weeks × ahead": -0.16,
        "last 16 weeks": 0.43,
        "age": -0.17,
        "patch": -0.59,
        "newer versions": 0.12,
        "share lost to higher versions": -1.75,
        "earlier versions at this age": 0.21,
    },
    shape={"level": -0.3, "ahead": -0.64},
    level_sd=0.3,
    slope_sd=0.15,
    half_life=700,
)
PRIOR_ALONE = Regression.prior(
    rate={
        "level": -2.43,
        "ahead": -0.4,
        "ahead squared": -0.23,
        "last 4 weeks": 0.48,
        "last 4 weeks × ahead": -0.17,
        "last 16 weeks": 0.26,
        "age": -0.52,
        "patch": -0.45,
    },
    shape={"level": -0.45, "ahead": -0.67},
    level_sd=0.7,  # with no other versions to explain it, a project's level is less certain
    slope_sd=0.15,
    half_life=700,
)

_SHORTEST_ALONE = 56  # days; a shorter campaign is unlike the releases behind the prior


class ReleaseOutlook(RateOutlook):
    @cached_property
    def _course(self) -> Course:
        level, slope = self.fit.diagnostics["steadiness"]  # the coefficients of the shape
        shapes = np.exp(level + slope * WINDOW_DISTANCES)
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
        posterior = self._once(versions.training_versions, lambda: prior.posterior_on(versions.end, versions.past()))
        ahead = posterior.forecast(versions.present(), np.random.default_rng([seed, Stream.RELEASE_POSTERIOR]), draws)
        groups = {
            "posterior": xr.Dataset({"coefficient": as_draws(ahead.coefficients, feature=list(prior.rate))}),
            "release": ahead.as_group(),
        }
        learned = {"steadiness": list(posterior.shape.values()), "learned_from": _learned_from(versions)}
        return TrackerFit(self, data, groups, "bayes", self.engines[0], seed, independent_diagnostics(draws) | learned)

    def _outlook(self, fit: Fit) -> ReleaseOutlook:
        return ReleaseOutlook(fit)

    def _evidence(self, fit: Fit) -> tuple[Regression, Windows]:
        versions = Versions.of(fit.data.tickets)
        prior = _prior_for(versions)
        return prior, prior.evidence(versions.past(), versions.end)

    def _checks(self, fit: Fit) -> list[Check]:
        rng = fit.random_stream(Stream.FIRST_CHECK)
        return [trend_check(fit.data), *_track_record(Versions.of(fit.data.tickets), rng)]


def _prior_for(versions: Versions) -> Regression:
    return PRIOR_AMONG_OTHERS if len(versions.names) > 1 else PRIOR_ALONE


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
    trials = {
        versions.names[at]: trial(PRIOR_AMONG_OTHERS, past, days[at], then[case], rng) for case, at in enumerate(tried)
    }
    kind = "earlier version" if (versions.born[tried] < versions.born[0]).all() else "other version"
    return track_record(trials, kind, "at the same age")
