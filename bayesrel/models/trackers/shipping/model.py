"""The model of a version whose day of release is known or planned.

Each of three stages is the regression of `regression.py`. Below, R_m is a version's bugs a day with a memory of m days,
L(r) = log(56 r + 0.5), D(t) = log((t + 14) / 105), and "mean" is a weighted mean over the earlier releases. Recent ones
and those of the same kind count most in it: feature release, patch, or preview such as `2.0-rc1`.

**Testing**: the bugs in each window until the release.

- ahead: D(the middle of the window). patch: 1 for the like of 2.1.3.
- recent rate: L(R_45). last two weeks, last four months against that: L(R_14) − L(R_45) and L(R_120) − L(R_45).
- change in earlier releases: the mean of L(rate in the window) − L(R_45), as long before their own release.

**The first days**: the bugs in the 91 days from the release. No feature uses the planned date, since no tracker shows
that waiting spares users; so every date gets the same forecast.

- earlier releases: log(1 + the mean of what they drew in theirs).
- own last 13 weeks, project's last half year, against earlier: log(1 + bugs), less its mean on the earlier eves.
- any bug yet, and patch: 0 or 1.
- maintenance: 1 if a higher version has shipped. share lost to higher releases: their share of the project's last 13
  weeks.

**In use**: the bugs in ten windows, up to two years ahead. Write y = exp(−age / 45), and e for the bugs a day that the
prior of the first days expected on the eve.

- rate since release: log S_112, where S_m = (bugs + 1.5 y + 0.4 (1 − y)) / (days + 1.5 y / e), both with a memory of m
  days. last month against that: log(S_28 / S_112). expected on the eve, while young: y log(e / S_112).
- ahead: D(the middle of the window), its square, and y times it. age: D(age). patch.
- newer releases: log(1 + their number). share lost to them: h / (h + own + 1), of the bugs of the last four weeks.
- change in earlier releases: the mean of log((bugs + 0.5) / (those that S_112 foretold + 0.5)) at the same age.

Before the release, the second stage sets the size of each future's time in use, and the third only its shape.

The priors, in `priors.py`, are fitted to 17 open-source projects, and the export's last 80 releases update them. Those
from before its first bug of another version are left out, since they would look free of bugs. A fit's `parameters` are
the coefficients. Testing is forecast up to half a year ahead.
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
from bayesrel.models.trackers.regression import Forecast, Regression, Windows
from bayesrel.models.trackers.shipping import priors, stages
from bayesrel.models.trackers.shipping.history import MAX_RELEASES, History
from bayesrel.models.trackers.shipping.outlook import ShippingOutlook
from bayesrel.models.trackers.shipping.training import Training
from bayesrel.models.trackers.track_record import BACKTEST_DAYS, BACKTEST_VERSIONS, Trial, track_record, trial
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
        history, lead = History.of(data.tickets), _lead(data.tickets)
        training = self._once(_training_releases(history), lambda: Training(history, priors.PRIORS))
        rng, groups = np.random.default_rng([seed, Stream.RELEASE_POSTERIOR]), {"posterior": xr.Dataset()}

        def forecast(stage: str, posterior: Regression, windows: Windows) -> Forecast:
            made = posterior.forecast(windows[history.asked], rng, draws)
            names = {f"{stage}_feature": list(posterior.rate)}
            groups["posterior"][stage] = as_draws(made.coefficients, None, **names)
            return made

        if lead >= 0:
            # The outlook works out the rates of testing for each date, and takes only the shapes from this.
            testing = stages.testing(history, history.released, stages.LONGEST_LEAD)
            groups["testing"] = forecast("testing", training.testing, testing).as_group()[["shape"]]
            _, log_rates, (shape,) = forecast(
                "first_days", training.first_days, stages.first_days(history, history.released)
            )
            expected = stages.FIRST_DAYS * np.exp(log_rates[:, 0]) * rng.gamma(shape, 1 / shape, draws)
            groups["first_days"] = xr.Dataset({"expected_bugs": as_draws(expected)})
        in_use = stages.in_use(history, max(-lead, 0), training.expected_on_the_eve(history))
        groups["in_use"] = forecast("in_use", training.in_use, in_use).as_group()
        shipped = [name for at, name in enumerate(history.names) if at != history.asked]
        diagnostics = independent_diagnostics(draws) | {"days_to_release": lead, "learned_from": shipped}
        return TrackerFit(self, data, groups, "bayes", engine, seed, diagnostics)

    def _outlook(self, fit: Fit) -> ShippingOutlook:
        return ShippingOutlook(fit)

    def _checks(self, fit: Fit) -> list[Check]:
        tickets = fit.data.tickets
        lead = _lead(tickets)
        trials = past_trials(History.of(tickets), lead, fit.random_stream(Stream.FIRST_CHECK))
        if lead >= 0:
            return track_record(trials, "earlier release", "as long before their release")
        return track_record(trials, "other release", "as long after their release")


def _lead(tickets: Tickets) -> float:
    """The days until the release; below 0 once it has shipped."""
    return float(release_days(tickets)[tickets.version or ""] - tickets.end)


def _training_releases(history: History) -> tuple[float | str, ...]:
    """The start and the releases that decide what is learned. One older than very many others adds little."""
    is_long_past = history.asked == 0 and len(history) > MAX_RELEASES
    names = history.names[1:] if is_long_past else history.names
    return round(history.first_day, 3), *names


def past_trials(history: History, lead: float, rng: np.random.Generator) -> dict[str, Trial]:
    """The same forecast for the latest releases, each from what the export held at the same point in its life."""
    training, days = Training(history, priors.PRIORS), history.released - lead
    if lead >= 0:
        prior, past, then = training.priors.first_days, training.past_first_days, stages.first_days(history, days)
    else:
        prior, past = training.priors.in_use, training.past_use
        then = stages.in_use(history, -lead, training.expected_on_the_eve(history))
    is_over = then.starts[:, 0] + BACKTEST_DAYS <= 0
    tried = np.flatnonzero(is_over & (days > history.first_day))[-BACKTEST_VERSIONS:]
    return {history.names[at]: trial(prior, past, days[at], then[at], rng) for at in tried}
