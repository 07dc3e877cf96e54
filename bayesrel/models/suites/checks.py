"""Whether the model's forecasts would have held in this suite's own latest builds."""

from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import Suite
from bayesrel.models.checks import ALARM, Check, odds_phrase

_LATEST_BUILDS = 10
_FEWEST_FORECASTS = 3
_LEVEL = 0.9
_DRAWS = 400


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
    """Each is forecast from those before it, given its plan. A count of failures may miss its range now and then."""
    suite = fit.data
    builds = np.flatnonzero(suite.inputs)[2:][-_LATEST_BUILDS:]
    if len(builds) < _FEWEST_FORECASTS:
        return []
    failures = np.bincount(suite.runs.build[suite.runs.failed], minlength=len(suite.phases))
    above = below = 0
    for build in builds:
        past = suite.first(build)
        new_tests = np.count_nonzero(suite.states[:, build].astype(bool) & ~suite.states[:, :build].any(axis=1))
        outlook = fit.model.fit(past, draws=_DRAWS, seed=fit.seed).outlook
        draws = outlook.builds(1, int(suite.inputs[build]), int(new_tests)).failures
        lower, upper = np.quantile(draws, [(1 - _LEVEL) / 2, (1 + _LEVEL) / 2], method="inverted_cdf")
        above, below = above + int(failures[build] > upper), below + int(failures[build] < lower)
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
