"""Jelinski and Moranda's model: a fixed count of bugs with exponential detection times."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from bayesrel.data import FailureCounts
from bayesrel.errors import check_positive, check_whole
from bayesrel.models import mcmc
from bayesrel.models.growth.curves import GoelOkumoto
from bayesrel.models.growth.fit import GrowthFit, KnownFit
from bayesrel.models.growth.fixed_count import FixedCount
from bayesrel.models.growth.ops import NUMPY, Array, Ops, Values
from bayesrel.models.growth.parameters import RATE
from bayesrel.models.priors import LogUniform, Prior
from bayesrel.models.quadrature import Grid


class JelinskiMoranda(FixedCount):
    """A fixed number of bugs, each found after an exponential time with rate beta.

    Parameters
    ----------
    max_bugs : int, optional
        The number of bugs, N, is uniform up to this; by default ten times the failures found, and at least 1,000.
    priors : mapping, optional
        Replacements for `beta`, whose prior is for beta × the time tested, and for `N`, whose default Uniform(0, 1) is
        for N / max_bugs. That of `N` may also be a Poisson.

    Examples
    --------
    >>> import bayesrel as br
    >>> counts = br.FailureCounts([20, 14, 9, 7, 4, 3], ends=[1, 2, 3, 4, 5, 6])
    >>> fit = br.JelinskiMoranda().fit(counts, seed=1)
    >>> sorted(fit.parameters())
    ['N', 'beta']
    """

    name = "jelinski-moranda"
    engines = ("exact", "nuts")
    law = GoelOkumoto()

    def __init__(self, max_bugs: int | None = None, *, priors: Mapping[str, Any] | None = None) -> None:
        self._set_up({"beta": RATE}, max_bugs, priors)

    def _default_priors(self) -> dict[str, Prior]:
        return super()._default_priors() | {"beta": LogUniform(1e-8, 1e4)}

    def _of_law(self, p: Values) -> Values:
        return {"b": p["beta"]}

    def _log_survival(self, p: Values, t: Any, xp: Ops = NUMPY) -> Array:
        return self.law.log_survival(t, self._of_law(p))

    def given(self, bugs: int, rate: float, found: int = 0) -> KnownFit:
        """Known parameters, to question like a fit.

        Parameters
        ----------
        bugs : int
            The bugs in all, found or not.
        rate : float
            The rate at which each bug is found.
        found : int, default 0
            How many of them are already removed.
        """
        known = {"N": check_whole("bugs", bugs, check_whole("found", found)), "beta": check_positive("rate", rate)}
        # The law has no memory, so the time already tested serves only as a scale for searches.
        return KnownFit(
            self, FailureCounts(np.array([found]), np.array([1 / rate])), {"known": xr.Dataset(known)}, "known"
        )

    def fit_type(self, method: str) -> type[GrowthFit]:
        return KnownFit if method == "known" else super().fit_type(method)

    def _grid(self, data: Any, spare: int) -> Grid:
        """The posterior of log(beta × time)."""

        def log_density(x: np.ndarray) -> np.ndarray:
            p = {"beta": np.exp(x)[:, None] / data.exposure}
            return RATE.log_prior(self.priors["beta"], x) + self._sampled_loglik(p, data, spare)

        with np.errstate(divide="ignore"):
            lower, upper = np.clip(np.log(self.priors["beta"].support), -25, 12)
            return Grid.covering(log_density, lower + 1e-9, upper - 1e-9)

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> GrowthFit:
        def beyond(wider: int) -> float:
            grid = self._grid(data, wider)
            found = self._found_share({"beta": np.exp(grid.points)[:, None] / data.exposure}, data)
            return 1 - grid.weights @ np.exp(-self._log_gain(found, data, wider))

        rng = np.random.default_rng(seed)
        beta = np.exp(self._grid(data, self._spare(data)).sample(rng, draws)) / data.exposure
        p, notices = self._with_total(rng, {"beta": beta[:, None]}, data), self._cap_notices(data, beyond)
        return self._bayes_fit(data, p, {}, engine, seed, mcmc.independent_diagnostics(draws), notices)
