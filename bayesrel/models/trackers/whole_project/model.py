"""The model of a long-running project's bugs, whatever their version.

`whole-project` starts from a moving average of the daily bugs, which forgets by a factor of e in 56 days. A
negative-binomial regression says how each of ten windows ahead will differ from that average.

- An average that forgets in 14 days: the forecast moves about 40% of the way towards it, on a log scale.
- The typical week of the last months, from square roots: about half of the way, so one wild week counts for little.
- An average that forgets in a year; how far ahead the window is: hardly anything; a project's own past may give them
  weight.
- How the same windows went one and two years earlier: about a third of that rise or fall comes again.

The scatter grows with distance, and is smaller in busy projects. The prior is fitted to 21 open-source projects. The
export's own past, looked at every four weeks, then updates it; evidence halves in weight every 1,000 days.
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
from bayesrel.models.mcmc import independent_diagnostics
from bayesrel.models.streams import Stream
from bayesrel.models.trackers.base import RateOutlook, TrackerFit, TrackerModel
from bayesrel.models.trackers.course import WINDOW_EDGES, Course
from bayesrel.models.trackers.regression import Observations, Regression
from bayesrel.models.trackers.track_record import BACKTEST_DAYS, BACKTEST_DRAWS, track_record
from bayesrel.models.trackers.whole_project.weeks import FEATURES, FIRST_LOOK, Weeks
from bayesrel.options import spelled


def project_prior(coefficients: tuple[float, ...], steadiness: tuple[float, ...]) -> Regression:
    """The recent rate sets the level, so projects differ little in it."""
    return Regression.prior(coefficients, steadiness, level_sd=0.07)


# From benchmarks/fit_whole_project.py, in the order of weeks.FEATURES.
PRIOR = project_prior((0.04, 0.02, 0.43, -0.08, 0.52, 0.32), (1.29, -0.36, 0.48))

_HALF_LIFE = 1000  # days, of the evidence of a project's past
_BACKTEST_QUARTERS = 12
_SHORTEST = 364  # days
_FEWEST_BUGS = 12  # in the last year, or in the later half of a shorter history
_DYING_SHARE = 0.5  # of the bugs of as long a time before that


class ProjectOutlook(RateOutlook):
    """It names no date for a goal. Its ranges widen with distance, and that alone would seem to bring one closer."""

    can_plan = False

    @cached_property
    def _course(self) -> Course:
        ahead = self.fit.groups["project"]
        return Course.drawn(flat(ahead["log_rate"]), ahead["shape"].to_numpy(), self._random(Stream.COURSE))

    def _so_far(self, days: np.ndarray) -> np.ndarray:
        """Beyond the last window the rate stays as it is, where a version's would die out."""
        last = WINDOW_EDGES[-1]
        last_rates = np.diff(self._course.so_far(np.array([last - 1, last])))
        return self._course.so_far(np.minimum(days, last)) + last_rates * np.maximum(days - last, 0)

    @property
    def sight(self) -> float:
        return 0.0

    @property
    def usual_horizon(self) -> float:
        return min(super().usual_horizon, self.trusted_to)


class ProjectFit(TrackerFit):
    @property
    def bounds_the_bugs(self) -> bool:
        return False

    def remaining_bugs(self) -> xr.DataArray:
        """Infinite, as for a curve without limit: new code keeps bringing new bugs."""
        return as_draws(np.full(len(self.outlook.rates()), np.inf), "remaining_bugs")


class WholeProject(TrackerModel):
    """For the dated bugs of a project that is still being worked on. docs/trackers.md has its features."""

    name = "whole-project"
    finite = False

    @staticmethod
    def _suits(tickets: Tickets) -> bool:
        """Whether these are a long-running project's bugs, and not a campaign's or a list that is dying out."""
        if tickets.version is not None or tickets.end < _SHORTEST:
            return False
        # Against the year before, not the busiest: old projects often settle far below their peak, and stay there.
        weeks = Weeks.of(tickets)
        span = min(_SHORTEST, weeks.days // 2)
        earlier, latest = weeks.counts(weeks.days - span * np.array([2, 1, 0]))
        return bool(latest >= max(_FEWEST_BUGS, _DYING_SHARE * earlier))

    def check_data(self, data: Data) -> None:
        if not isinstance(data, Dated) or data.tickets.narrowed or data.tickets.end < FIRST_LOOK:
            raise InputError(
                f"{self.name} needs at least 13 weeks of bugs with their dates, without {spelled('severity')} or "
                f"{spelled('component')}. Leave out {spelled('model')}."
            )

    def fit_type(self, method: str) -> type[Fit]:
        return ProjectFit

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> Fit:
        weeks, rng = Weeks.of(data.tickets), np.random.default_rng([seed, Stream.RELEASE_POSTERIOR])
        posterior = _posterior_on(weeks.days, weeks.observations())
        coefficients = posterior.draw_coefficients(rng, draws)
        log_rates, shapes = _forecast_on(weeks.days, weeks, posterior, coefficients)
        ahead = {"log_rate": as_draws(log_rates, window_end=WINDOW_EDGES[1:]), "shape": ("window_end", shapes)}
        groups = {
            "posterior": xr.Dataset({"coefficient": as_draws(coefficients, feature=list(FEATURES))}),
            "project": xr.Dataset(ahead),
        }
        return ProjectFit(self, data, groups, "bayes", engine, seed, independent_diagnostics(draws))

    def _evidence(self, fit: Fit) -> tuple[Regression, Observations]:
        weeks = Weeks.of(fit.data.tickets)
        return PRIOR, weeks.observations().known_on(weeks.days, _HALF_LIFE)

    def _outlook(self, fit: Fit) -> ProjectOutlook:
        return ProjectOutlook(fit)

    def _checks(self, fit: Fit) -> list[Check]:
        return _track_record(fit.data.tickets, fit.random_stream(Stream.FIRST_CHECK))


def _posterior_on(day: int, seen: Observations) -> Regression:
    return PRIOR.posterior(seen.known_on(day, _HALF_LIFE))


def _forecast_on(
    day: int, weeks: Weeks, posterior: Regression, coefficients: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The log of the bugs a day, by draw and window, and each window's gamma shape."""
    looks = weeks.looks(np.array([day]))
    return coefficients @ looks.features[0].T + np.log(looks.recent_rates), posterior.shapes(looks.spread_features[0])


def _track_record(tickets: Tickets, rng: np.random.Generator) -> list[Check]:
    """The same forecast for each of the latest quarters, from what the export held when it began."""
    weeks, quarter = Weeks.of(tickets), int(BACKTEST_DAYS)
    seen, trials = weeks.observations(), {}
    for day in reversed(range(weeks.days - quarter, FIRST_LOOK, -quarter)[:_BACKTEST_QUARTERS]):
        posterior = _posterior_on(day, seen)
        log_rates, shapes = _forecast_on(day, weeks, posterior, posterior.draw_coefficients(rng, BACKTEST_DRAWS))
        forecast = rng.poisson(Course.drawn(log_rates, shapes, rng).so_far(np.array([BACKTEST_DAYS])))
        trials[f"after {tickets.day(day)}"] = forecast, weeks.counts(np.array([day, day + quarter]))[0]
    return track_record(trials, "past quarter", "each forecast from the bugs before it")
