"""Simulation-based calibration (Talts, Betancourt, Simpson, Vehtari and Gelman, 2018).

Draw parameters from the prior and data from the parameters, then fit. If the engine is right, the rank of each true
value among its posterior draws is uniform.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.errors import InputError, check_whole
from bayesrel.models.base import Model
from bayesrel.models.draws import choose_seed, flat

_FALSE_ALARM = 0.01


@dataclass(frozen=True, eq=False)
class Calibration:
    """`ranks` has one row a simulation and one column a parameter, scaled to 0..1.

    `skipped` counts data sets that the model refuses, such as logs with no detections. Leaving them out depends on
    the data alone, so the ranks stay uniform.
    """

    ranks: pd.DataFrame
    skipped: int
    seed: int

    def summary(self) -> pd.DataFrame:
        """For each parameter: the coverage of 50% and 95% intervals, and a p-value for uniform ranks."""
        from scipy import stats

        off_centre = 2 * (self.ranks - 0.5).abs()
        # The ranks show a shifted posterior; their distance from the centre shows one too narrow or too wide.
        p_values = [stats.ks_1samp(values, stats.uniform.cdf).pvalue for values in (self.ranks, off_centre)]
        return pd.DataFrame(
            {
                "coverage_50": (off_centre <= 0.5).mean(),
                "coverage_95": (off_centre <= 0.95).mean(),
                "p_value": np.minimum(2 * np.minimum(*p_values), 1),
            }
        )

    @property
    def passed(self) -> bool:
        """A right engine fails at most one time in a hundred."""
        return bool((self.summary()["p_value"] > _FALSE_ALARM / self.ranks.shape[1]).all())

    def __repr__(self) -> str:
        verdict = "No miscalibration found" if self.passed else "Miscalibrated"
        return f"{verdict} in {len(self.ranks)} simulations ({self.skipped} skipped).\n{self.summary()}"


def calibrate(
    model: Model,
    simulations: int = 200,
    *,
    engine: str | None = None,
    draws: int = 400,
    seed: int | None = None,
    **design: Any,
) -> Calibration:
    """Check an engine against its own model, by simulation-based calibration.

    Parameters
    ----------
    model : Model
        One that can simulate data from its priors.
    simulations : int, default 200
        How many data sets to simulate and fit; at least 10.
    engine : str, optional
        The engine to check; by default the model's first.
    draws : int, default 400
        The posterior draws of each fit.
    seed : int, optional
        Makes the result repeatable.
    **design
        For the simulator, such as `inputs=[500, 500]` for a log, or `end` and `intervals` for a curve.

    Returns
    -------
    Calibration
        With `ranks`, `summary()` and `passed`.
    """
    seed = choose_seed(seed)
    rows, refusals = [], []
    for number in range(check_whole("simulations", simulations, 10)):
        rng = np.random.default_rng([seed, number])
        truth, data = model.simulate_from_prior(rng, **design)
        try:
            fit = model.fit(data, engine=engine, draws=draws, seed=int(rng.integers(2**31)))
        except InputError as error:
            refusals.append(error)
            continue
        # Correlated draws would bend the ranks, so keep about as many as are effectively independent.
        every = int(np.ceil(draws / max(np.nan_to_num(fit.diagnostics["ess_min"]), 20)))
        ranks = {}
        for name, value in truth.items():
            kept = flat(fit.posterior[name])[::every].reshape(-1, np.size(value))
            for at, (column, true) in enumerate(zip(kept.T, np.ravel(value), strict=True), 1):
                ranks[f"{name}[{at}]" if np.ndim(value) else name] = _rank(rng, column, true)
        rows.append(ranks)
    if len(rows) < 10:
        raise InputError(f"Only {len(rows)} of {simulations} simulated data sets could be fitted: {refusals[0]}")
    return Calibration(pd.DataFrame(rows), len(refusals), seed)


def _rank(rng: np.random.Generator, draws: np.ndarray, truth: float) -> float:
    """Ties are broken at random, which makes the rank of a count uniform too."""
    return ((draws < truth).sum() + rng.random() * ((draws == truth).sum() + 1)) / (len(draws) + 1)
