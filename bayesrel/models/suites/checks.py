"""Whether the model's forecasts would have held in this suite's own latest builds.

Each check fails when:

- `builds`: there are fewer than four builds, so the priors decide much of the forecast.
- `latest-builds`: too many of the last ten builds had failures outside the 90% range forecast from the builds before (a
  binomial test at 1%). It needs five builds, and failing it is a misfit.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import Suite
from bayesrel.data.suites import WIPEOUT_TESTS
from bayesrel.models.checks import ALARM, Check, odds_phrase
from bayesrel.models.streams import Stream
from bayesrel.models.suites import posterior
from bayesrel.models.suites.futures import failure_chances
from bayesrel.models.suites.history import History, history_of

_LATEST_BUILDS = 10
_FEWEST_FORECASTS = 3
_LEVEL = 0.9
_DRAWS = 1000


def checks_of(fit: Any) -> list[Check]:
    return [_enough_builds(fit.data), *_latest_builds(fit)]


def _enough_builds(suite: Suite) -> Check:
    builds = np.count_nonzero(suite.inputs)
    if builds > _FEWEST_FORECASTS:
        return Check("builds", True, f"The rates are learned from the {builds - 1:,} builds after the first.")
    message = (
        "The first build gives no rate, and too few have followed it, so the forecast rests largely on the priors. "
        "Ask again after more builds."
    )
    return Check("builds", False, message)


def _latest_builds(fit: Any) -> list[Check]:
    """Each is forecast from those before it. A count of failures may miss its range now and then."""
    history = history_of(fit.data)
    builds = range(len(history.ran))[2:][-_LATEST_BUILDS:]
    if len(builds) < _FEWEST_FORECASTS:
        return []
    rng, above, below = fit.random_stream(Stream.FIRST_CHECK), 0, 0
    for build in builds:
        draws, came = _forecast_of(build, history, fit, rng), history.failed[build].sum()
        lower, upper = np.quantile(draws, [(1 - _LEVEL) / 2, (1 + _LEVEL) / 2], method="inverted_cdf")
        above, below = above + int(came > upper), below + int(came < lower)
    p_value = float(special.bdtrc(above + below - 1, len(builds), 1 - _LEVEL))
    message = (
        f"Of the last {len(builds)} builds, {len(builds) - above - below} had a number of failures within the "
        f"{_LEVEL:.0%} range forecast from the builds before"
    )
    if p_value < ALARM:
        message += (
            f"; {above} had more and {below} fewer ({odds_phrase(p_value, 1000)}). The suite has changed faster than "
            "the model follows, so its ranges are too narrow."
        )
    else:
        message += "."
    return [Check("latest-builds", p_value >= ALARM, message, {"p_value": p_value}, of_fit=True)]


def _forecast_of(build: int, history: History, fit: Any, rng: np.random.Generator) -> np.ndarray:
    """Draws of the tests that fail in a past build, from the counts before it and the tests that it ran."""
    before = replace(history, ran=history.ran[:build], failed=history.failed[:build], wipeout=history.wipeout[:build])
    drawn = posterior.sample(before, fit.model.priors, fit.model._half_life(fit.data), False, _DRAWS, rng)
    ran = history.ran[build]
    wiped = rng.random(_DRAWS) < drawn["wipeout_again" if before.wipeout[-1] else "wipeout"]
    wiped &= ran.sum() >= WIPEOUT_TESTS
    return rng.binomial(ran[:, None], np.where(wiped, 1.0, failure_chances(drawn, rng))).sum(axis=0)
