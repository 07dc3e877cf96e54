"""The model of a long-running project's bugs, whatever their version.

`whole-project` is the regression of `regression.py`, on ten windows ahead. Write A_m for the moving average of the
daily bugs that forgets by a factor of e in m days. The baseline is A_56, and the features say how a window will differ
from it:

- last weeks: log(A_14 / A_56). The forecast moves about 40% of the way towards the last weeks.
- typical week: log(R / A_56), where R averages the square roots of the weekly bugs, forgetting in 120 days, and is
  squared again. It moves about half of the way, so one wild week counts for little.
- last year: log(A_364 / A_56). distance: log((days ahead + 14) / 105). They count for next to nothing, unless a
  project's own past gives them weight.
- season: log((bugs + 5) / (those that A_56 foretold + 5)) in the same window one and two years earlier. About a third
  of that rise or fall comes again.

The scatter grows with distance, and falls with log A_56. The prior is fitted to 21 open-source projects. The export's
own past, looked at every four weeks, then updates it.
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
from bayesrel.models.draws import as_draws
from bayesrel.models.mcmc import independent_diagnostics
from bayesrel.models.streams import Stream
from bayesrel.models.trackers.base import RateOutlook, TrackerFit, TrackerModel
from bayesrel.models.trackers.course import WINDOW_EDGES, Course
from bayesrel.models.trackers.regression import Regression, Windows
from bayesrel.models.trackers.track_record import BACKTEST_DAYS, track_record, trial
from bayesrel.models.trackers.whole_project.weeks import FIRST_LOOK, Weeks
from bayesrel.options import spelled

# From benchmarks/fit_whole_project.py.
PRIOR = Regression.prior(
    rate={
        "level": 0.04,
        "distance": 0.02,
        "last weeks": 0.43,
        "last year": -0.08,
        "typical week": 0.52,
        "season": 0.32,
    },
    shape={"level": 1.29, "distance": -0.36, "recent rate": 0.48},
    level_sd=0.07,  # the recent rate sets the level, so projects differ little in it
    slope_sd=0.15,
    half_life=1000,
)

_BACKTEST_QUARTERS = 12
_SHORTEST = 364  # days
_FEWEST_BUGS = 12  # in the last year, or in the later half of a shorter history
_DYING_SHARE = 0.5  # of the bugs of as long a time before that


class ProjectOutlook(RateOutlook):
    """It names no date for a goal. Its ranges widen with distance, and that alone would seem to bring one closer."""

    can_plan = False

    @cached_property
    def _course(self) -> Course:
        return Course.of_group(self.fit.groups["project"], self._random(Stream.COURSE))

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
        present = weeks.cases(np.array([weeks.days]))[0]
        ahead = PRIOR.posterior_on(weeks.days, weeks.past()).forecast(present, rng, draws)
        groups = {
            "posterior": xr.Dataset({"coefficient": as_draws(ahead.coefficients, feature=list(PRIOR.rate))}),
            "project": ahead.as_group(),
        }
        return ProjectFit(self, data, groups, "bayes", engine, seed, independent_diagnostics(draws))

    def _evidence(self, fit: Fit) -> tuple[Regression, Windows]:
        weeks = Weeks.of(fit.data.tickets)
        return PRIOR, PRIOR.evidence(weeks.past(), weeks.days)

    def _outlook(self, fit: Fit) -> ProjectOutlook:
        return ProjectOutlook(fit)

    def _checks(self, fit: Fit) -> list[Check]:
        return _track_record(fit.data.tickets, fit.random_stream(Stream.FIRST_CHECK))


def _track_record(tickets: Tickets, rng: np.random.Generator) -> list[Check]:
    """The same forecast for each of the latest quarters, from what the export held when it began."""
    weeks, quarter = Weeks.of(tickets), int(BACKTEST_DAYS)
    days = np.arange(weeks.days - quarter, FIRST_LOOK, -quarter)[:_BACKTEST_QUARTERS][::-1]
    past, then = weeks.past(), weeks.cases(days)
    trials = {
        f"after {tickets.day(day)}": trial(PRIOR, past, day, then[case], rng) for case, day in enumerate(days.tolist())
    }
    return track_record(trials, "past quarter", "each forecast from the bugs before it")
