"""How far an answer follows the priors, by raising each to a power and reweighting the draws.

Source: Kallioinen, Paananen, Bürkner and Vehtari, "Detecting and diagnosing prior and likelihood sensitivity with
power-scaling" (2024). Nothing is refitted, so terms that a user added in PyMC stay in.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.decisions.goals import Goal
from bayesrel.decisions.judge import judge
from bayesrel.errors import InputError
from bayesrel.models.base import Fit
from bayesrel.models.draws import flat, interval

POWERS = (0.5, 2.0)  # for a normal prior: twice the variance, and half
_MIN_EFFECTIVE_DRAWS = 100


def scaled_rows(fit: Fit, goal: Goal, level: float) -> list[dict[str, Any]]:
    """The answer as it is, then under each power of each prior that is not flat."""
    with np.errstate(all="ignore"):
        log_priors = fit.model._log_prior(fit) if fit.method == "bayes" else {}
    log_priors = {name: values for name, values in log_priors.items() if np.ptp(values) > 0}
    if not log_priors:
        raise InputError(f"This fit of {fit.model.name} has no priors to vary. Use a Bayesian fit that has some.")
    rows = [{"prior": None, "power": 1.0, "reliable": True} | _answer(fit, goal, level)]
    for name, log_prior in log_priors.items():
        by_draw = log_prior.reshape(len(log_prior), -1).sum(axis=1)
        for power in POWERS:
            weights = special.softmax((power - 1) * by_draw)
            effective_draws = 1 / (weights**2).sum()
            about = {"prior": name, "power": power, "reliable": bool(effective_draws >= _MIN_EFFECTIVE_DRAWS)}
            rows.append(about | _answer(_reweighted(fit, weights), goal, level))
    return rows


def _reweighted(fit: Fit, weights: np.ndarray) -> Fit:
    """Systematic resampling, with each kept draw in its old place, adds the least noise."""
    copies_so_far = np.round(weights.cumsum() * len(weights)).astype(int)
    copies = np.diff(copies_so_far, prepend=0)
    rows = np.arange(len(weights))
    # The places of the dropped draws go to the extra copies of the others.
    rows[copies == 0] = np.repeat(rows, np.maximum(copies - 1, 0))

    def resampled(draws: xr.DataArray) -> xr.DataArray:
        return draws.copy(data=flat(draws)[rows].reshape(draws.shape)) if "draw" in draws.dims else draws

    return replace(fit, groups={name: group.map(resampled) for name, group in fit.groups.items()})


def _answer(fit: Any, goal: Goal, level: float) -> dict[str, Any]:
    verdict, outlook = judge(goal, fit.outlook), fit.outlook
    return {
        "remaining_bugs": fit.bugs_left(level) if getattr(fit, "bounds_the_bugs", False) else None,
        "new_bugs": interval(outlook.new_bugs(outlook.usual_horizon), level),
        "reliability": verdict.chance,
        "further_time": verdict.further,
        "target_met": verdict.met,
    }
