"""The model of a version whose day of release is known or planned.

- Testing: the bugs in each window until the release, from the version's recent rate, with memories of 14, 45 and 120
  days; how that rate changed in earlier releases over the same stretch; whether it is a patch.
- The first days: the bugs in the 91 days from the release, from what earlier releases drew in theirs; the version's
  last 13 weeks and the project's last half year, each against its value at earlier releases; whether it has a bug yet,
  and is a patch.
- In use: the bugs in ten windows, up to two years ahead, from its rate since the release, which takes over from the
  eve's forecast in about six weeks; its age; newer releases, and the share of reports that they take; earlier releases
  at the same age.

Of the earlier releases, recent ones and those of the same kind count most: feature release, patch, or preview such as
`2.0-rc1`. Releases from before the export's first bug of another version are left out, since they would look free of
bugs. Before the release, the second regression sets the size of each future's time in use, and the third only its
shape.

The priors are fitted to 17 open-source projects. The export's last 80 releases then update the coefficients and the
scatter, by Laplace's approximation; evidence halves in weight every 1,000 days. A fit's `parameters` are those
coefficients. Testing is forecast up to half a year ahead; a release later than planned is taken to go on as in the
plan's last two weeks.
"""

from typing import Any

import numpy as np
import xarray as xr

from bayesrel.data import Data, Dated
from bayesrel.data.releases import release_days
from bayesrel.data.tickets import Tickets
from bayesrel.errors import InputError
from bayesrel.models.base import Fit
from bayesrel.models.checks import Check
from bayesrel.models.draws import as_draws
from bayesrel.models.mcmc import independent_diagnostics
from bayesrel.models.streams import Stream
from bayesrel.models.trackers.base import TrackerFit, TrackerModel
from bayesrel.models.trackers.course import WINDOW_EDGES, Course
from bayesrel.models.trackers.regression import Regression
from bayesrel.models.trackers.shipping import learning, stages
from bayesrel.models.trackers.shipping.history import MAX_RELEASES, History
from bayesrel.models.trackers.shipping.learning import Learned
from bayesrel.models.trackers.shipping.outlook import ShippingOutlook
from bayesrel.models.trackers.track_record import BACKTEST_DAYS, BACKTEST_DRAWS, BACKTEST_VERSIONS, track_record
from bayesrel.options import spelled


class Shipping(TrackerModel):
    """For one version with a release date. docs/trackers.md has its three regressions."""

    name = "shipping"

    @staticmethod
    def _suits(tickets: Tickets) -> bool:
        return tickets.version in release_days(tickets)

    def check_data(self, data: Data) -> None:
        if not isinstance(data, Dated) or data.tickets.narrowed or not self._suits(data.tickets):
            raise InputError(
                f"{self.name} needs all the bugs of one version, and its date of release. Give "
                f"{spelled('affects_version')} with {spelled('releases')} or {spelled('release_on')}, or leave out "
                f"{spelled('model')}."
            )

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> Fit:
        history = History.of(data.tickets)
        learned = self._once(_teachers(history), lambda: Learned(history, learning.PRIORS))
        lead = float(history.released[history.asked])
        drawing = _Drawing(history, np.random.default_rng([seed, Stream.RELEASE_POSTERIOR]), draws)
        expected = learned.log_expected(history)
        if lead >= 0:
            drawing.add_course("testing", learned.testing, stages.testing(history, lead))
            expected[history.asked] = drawing.add_first_days(learned.first_days, stages.first_days(history, lead))
        drawing.add_course("in_use", learned.in_use, stages.in_use(history, max(-lead, 0), expected))
        shipped = [name for at, name in enumerate(history.names) if at != history.asked]
        diagnostics = independent_diagnostics(draws) | {"days_to_release": lead, "learned_from": shipped}
        return TrackerFit(self, data, drawing.groups, "bayes", engine, seed, diagnostics)

    def _outlook(self, fit: Fit) -> ShippingOutlook:
        return ShippingOutlook(fit)

    def _checks(self, fit: Fit) -> list[Check]:
        return _track_record(History.of(fit.data.tickets), fit.random_stream(Stream.FIRST_CHECK))


def _teachers(history: History) -> tuple[float | str, ...]:
    """The start and the releases that decide what is learned. One older than very many others adds little."""
    is_long_past = history.asked == 0 and len(history) > MAX_RELEASES
    names = history.names[1:] if is_long_past else history.names
    return round(history.first_day, 3), *names


class _Drawing:
    """Gathers the groups of a fit, stage by stage."""

    def __init__(self, history: History, rng: np.random.Generator, draws: int) -> None:
        self._asked, self._rng, self._draws = history.asked, rng, draws
        self.groups = {"posterior": xr.Dataset()}

    def add_course(self, stage: str, posterior: Regression, look: stages.Look) -> None:
        log_rates, shapes = self._forecast(stage, posterior, look)
        drawn = as_draws(log_rates, window_end=WINDOW_EDGES[1:])
        self.groups[stage] = xr.Dataset({"log_rate": drawn, "shape": ("window_end", shapes)})

    def add_first_days(self, posterior: Regression, look: stages.Look) -> float:
        """Returns the mean log of the bugs a day."""
        log_rates, (shape,) = self._forecast("first_days", posterior, look)
        expected = stages.FIRST_DAYS * np.exp(log_rates[:, 0]) * self._rng.gamma(shape, 1 / shape, self._draws)
        self.groups["first_days"] = xr.Dataset({"expected_bugs": as_draws(expected)})
        return float(log_rates.mean())

    def _forecast(self, stage: str, posterior: Regression, look: stages.Look) -> tuple[np.ndarray, np.ndarray]:
        coefficients = posterior.draw_coefficients(self._rng, self._draws)
        self.groups["posterior"][stage] = as_draws(coefficients, None, **{f"{stage}_feature": list(look.features)})
        features, spread_features = look.tables()
        return coefficients @ features[:, self._asked].T, posterior.shapes(spread_features[:, self._asked])


def _track_record(history: History, rng: np.random.Generator) -> list[Check]:
    """The same forecast for the latest releases, each from what the export held at the same point in its life."""
    lead, learned = history.released[history.asked], Learned(history, learning.PRIORS)
    if lead >= 0:
        look, prior, seen = stages.first_days(history, lead), learning.PRIORS.first_days, learned.seen_in_first_days
        when = "as long before their release"
    else:
        look = stages.in_use(history, -lead, learned.log_expected(history))
        prior, seen = learning.PRIORS.in_use, learned.seen_in_use
        when = "as long after their release"
    features, spread_features = look.tables()
    days, starts = history.released - lead, look.starts[0]
    counts = history.counts(starts, starts + BACKTEST_DAYS)
    trials = {}
    for at in np.flatnonzero((starts + BACKTEST_DAYS <= 0) & (days > history.first_day))[-BACKTEST_VERSIONS:]:
        posterior = learning.posterior_on(days[at], prior, seen)
        log_rates = posterior.draw_coefficients(rng, BACKTEST_DRAWS) @ features[:, at].T
        shapes = posterior.shapes(spread_features[:, at])
        if lead >= 0:
            means = BACKTEST_DAYS * np.exp(log_rates) * rng.gamma(shapes, 1 / shapes, log_rates.shape)
        else:
            means = Course.drawn(log_rates, shapes, rng).so_far(np.array([BACKTEST_DAYS]))
        trials[history.names[at]] = rng.poisson(means), counts[at]
    kind = "earlier release" if lead >= 0 else "other release"
    return track_record(trials, kind, when)
