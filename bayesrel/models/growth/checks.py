"""Checks on a fit to failure times or counts.

Each check fails when:

- `trend`: the rate is rising now; or it is not falling now, and Laplace's test over the whole history shows no fall at
  5%.
- `track-record`: one version of a tracker: such forecasts held too seldom on the project's other versions.
- `u-plot`: one-step forecasts of the later half are not uniform, by Kolmogorov's test at 1%. The model is refitted five
  times; counts use a randomised position. It needs five steps. The local trend and your own models are instead refitted
  before each of the last eight sixteenths. `combined` checks the part with more weight.
- `bursts`: Pearson's test at 1%, on pooled counts, finds more scatter than the model allows. Combined curves fit the
  size of bursts, so for them it fails when bursts and lulls last too long: under 1% of replicates have as high a
  correlation between neighbouring residuals. That needs eight pooled counts, and misses a single long burst at the end.
- `max-bugs`: Jelinski-Moranda's cap matters.
- `prior`: the rate is not falling, or the range of bugs left goes beyond ten times those found.
- `convergence`: R-hat is above 1.01, or under 400 draws are effective; or a search finds no optimum.

A failed `u-plot`, `bursts` or `track-record` is a misfit; in `combined`, `bursts` is one only if the curves have more
weight. `combined-curves` says "stop" only if `combined` agrees, since curves cannot follow a rate that falls and rises
again.

Imprecise models have `informative`, which fails if the fit is vacuous, and `one-step`, which fails if too many
observations fell outside their 95% bounds (a binomial test at 1%).
"""

from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import Failures, FailureTimes
from bayesrel.errors import InputError
from bayesrel.models.checks import ALARM, Check, convergence, odds_phrase, position, u_plot
from bayesrel.models.growth.fit import GrowthFit
from bayesrel.models.growth.ops import Values
from bayesrel.models.pooling import pooled
from bayesrel.models.streams import Stream
from bayesrel.models.trend import is_falling, laplace, present_trend
from bayesrel.options import spelled

_REFITS = 5
_MOST_STEPS = 300
_DRAWS = 400


def trend_check(data: Failures) -> Check:
    trend, now, falling = laplace(data), present_trend(data), is_falling(data)
    if now == "falling":
        course = "is falling" if trend.shows_growth else "is falling now, though not over the whole history"
    else:
        course = "has fallen" if falling else "is rising" if now == "rising" else "is not clearly falling"
    remedy = "" if falling else " Forecasts need no fall, but a distant date does."
    message = f"The failure rate {course} (Laplace statistic {trend.statistic:.2f} overall).{remedy}"
    return Check("trend", falling, message, {"p_value": trend.p_value, "now": now})


def failure_checks(fit: GrowthFit, *own: Check) -> list[Check]:
    """`own` are the model's further checks."""
    if fit.method == "known":
        return []
    if not fit.has_estimate:
        return [trend_check(fit.data), convergence(fit)]
    found = [trend_check(fit.data), *step_by_step(fit), *_bursts(fit), *own]
    return [*found, *([prior_check(fit)] if fit.method == "bayes" and fit.model.finite else []), convergence(fit)]


def step_by_step(fit: GrowthFit) -> list[Check]:
    return u_plot(prequential(fit), isinstance(fit.data, FailureTimes))


def prequential(fit: GrowthFit) -> np.ndarray:
    """Where each gap or count in the later half fell in the forecast made from the data before it, from 0 to 1.

    A right model gives uniform values. It is refitted a few times, not at every step.
    """
    data, rng, positions = fit.data, fit.random_stream(Stream.FIRST_CHECK), []
    rows = len(data.times if isinstance(data, FailureTimes) else data.counts)
    steps = np.arange(max(rows // 2, 2), rows, -(-rows // (2 * _MOST_STEPS)))
    for block in filter(len, np.array_split(steps, _REFITS)):
        try:
            early = fit.model.fit(data.first(block[0]), method=fit.method, draws=_DRAWS, seed=fit.seed)
        except InputError:  # too few failures so far
            continue
        p = early.values if fit.method == "bayes" else {k: v.repeat(_DRAWS, 0) for k, v in early.optimum.items()}
        with np.errstate(all="ignore"):
            positions += [_position(rng, fit.model, p, data, step) for step in block]
    return np.array([position for position in positions if np.isfinite(position)])


def _position(rng: np.random.Generator, model: Any, p: Values, data: Failures, step: int) -> float:
    so_far = data.first(step)
    possible = model.remaining(p, so_far)[:, 0] >= 0  # some draws have fewer bugs than were found since
    if not possible.any():
        return np.nan
    p = {name: column[possible] for name, column in p.items()}
    if isinstance(data, FailureTimes):
        ended, at_all = (
            1 - model.survival(p, so_far, 0.0, t - so_far.exposure).mean() for t in (data.times[step], data.exposure)
        )
        # Where testing ended at a set time, only gaps that ended before it were seen.
        return ended / at_all if data.times[-1] < data.exposure else ended
    return position(rng, model.draw_new(rng, p, so_far, 0.0, data.lengths[step]), data.counts[step])


def _bursts(fit: GrowthFit) -> list[Check]:
    bins = pooled(fit.data)
    with np.errstate(all="ignore"):
        expected = np.diff(fit.model.mean(fit.some_values, fit.data, bins.ends).mean(axis=0), prepend=0)
    # Pearson's statistic needs a few expected failures in each cell, so thin bins are merged.
    cell = np.unique(
        np.minimum(expected.cumsum() - expected / 2, max(expected.sum() - 3, 0)) // 5, return_inverse=True
    )[1]
    counts, expected = np.bincount(cell, bins.counts), np.bincount(cell, expected)
    if (freedom := len(counts) - len(fit.model.kinds)) < 2 or not (expected > 0).all():
        return []
    statistic = ((counts - expected) ** 2 / expected).sum()
    dispersion, p_value = float(statistic / freedom), float(special.chdtrc(freedom, statistic))
    message = f"Failures scatter about the curve no more than the model allows ({odds_phrase(p_value, 1000)})."
    if p_value < ALARM:
        message = (
            f"Failures scatter about the curve {dispersion:.1f} times as much as the model allows, so its ranges are "
            f"too narrow. Leave out {spelled('model')} to allow for bursts."
        )
    return [Check("bursts", p_value >= ALARM, message, {"p_value": p_value, "dispersion": dispersion}, True)]


def prior_check(fit: GrowthFit) -> Check:
    if fit.bounds_the_bugs and fit.bugs_left()["upper"] <= 10 * fit.data.bugs_found:
        return Check(
            "prior", True, "The curve has flattened enough to keep the bugs left within ten times those found."
        )
    message = (
        "The curve has not flattened enough to limit the bugs left, so the priors set the upper end. Test further, or "
        "go by the near future with 'bayesrel forecast'."
    )
    return Check("prior", False, message)
