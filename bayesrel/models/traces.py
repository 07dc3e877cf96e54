"""A sampler's output, in whatever chains it came, as the flat draws that fits are made from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from bayesrel.errors import InputError, Notice, listing
from bayesrel.models import compat, mcmc
from bayesrel.models.draws import CHAINS, as_draws, flat

FROM_TRACE = "trace"  # the engine of a fit made from the user's own draws
_FEWEST = 100
_REMEDY = "Sample what this model's build gives for these same data."


def is_from_trace(fit: Any) -> bool:
    return (fit.engine or "").startswith(FROM_TRACE)


@dataclass(frozen=True)
class Trace:
    posterior: xr.Dataset
    stats: xr.Dataset
    observed: xr.Dataset = field(default_factory=xr.Dataset)

    @classmethod
    def of(cls, given: Any) -> "Trace":
        """From InferenceData, a DataTree, or a Dataset of the posterior alone."""
        groups = {"posterior": given} if isinstance(given, xr.Dataset) else compat.groups_of(given)
        posterior = groups.get("posterior")
        if posterior is None or not {"chain", "draw"} <= set(posterior.dims):
            raise InputError("This trace has no posterior over chain and draw. Give what pm.sample returned.")
        posterior = posterior[[name for name in posterior if not str(name).endswith("__")]]
        others = (groups.get(name, xr.Dataset()) for name in ("sample_stats", "observed_data"))
        trace = cls(posterior.transpose("chain", "draw", ...), *others)
        if trace.size < _FEWEST:
            raise InputError(f"This trace has under {_FEWEST} draws. Sample for longer.")
        return trace

    @property
    def size(self) -> int:
        """Fits lay their draws out in four equal chains, so up to three are dropped."""
        return self.posterior.sizes["chain"] * self.posterior.sizes["draw"] // CHAINS * CHAINS

    def __contains__(self, name: str) -> bool:
        return name in self.posterior

    def without(self, *names: str) -> "Trace":
        return replace(self, posterior=self.posterior.drop_vars(names, errors="ignore"))

    def draws(self, name: str, *shape: int, within: tuple[float, float] = (-np.inf, np.inf)) -> np.ndarray:
        """One row a draw, each of this shape."""
        if name not in self:
            raise InputError(f"This trace has no variable {name!r}, only {listing(self.posterior)}. {_REMEDY}")
        values = flat(self.posterior[name])[: self.size]
        if values.shape[1:] != shape or not (np.isfinite(values) & (within[0] <= values) & (values <= within[1])).all():
            raise InputError(f"{name!r} in this trace has a shape or values that the model does not allow. {_REMEDY}")
        return values

    def of_prior(self, name: str, prior: Any, *shape: int) -> np.ndarray:
        """The draws of a parameter with this prior, whose bounds they may pass only by rounding."""
        ends = np.array(prior.support, float)
        return self.draws(name, *shape, within=tuple(ends + 1e-9 * np.abs(ends) * [-1, 1]))

    def everything(self) -> dict[str, np.ndarray]:
        """Each scalar and vector."""
        kept = {str(name): draws for name, draws in self.posterior.items() if draws.ndim <= 3}
        return {name: self.draws(name, *draws.shape[2:]) for name, draws in kept.items()}

    def check_derived(self, derived: dict[str, np.ndarray]) -> None:
        """Models that share their variables' names differ in what they derive from them."""
        for name, values in derived.items():
            if name in self and not np.allclose(self.draws(name), values.ravel(), 1e-4, 0):
                raise InputError(f"{name!r} in this trace is not what the model makes of its other draws. {_REMEDY}")

    def check_data(self, expected: xr.Dataset) -> None:
        for name in set(expected) & set(self.observed):
            if not np.array_equal(expected[name], self.observed[name]):
                raise InputError(f"This trace was sampled on other data: its {name!r} differ. {_REMEDY}")

    @property
    def groups(self) -> dict[str, xr.Dataset]:
        """The sampler's statistics that are worth keeping."""
        names = [name for name in ("diverging", "energy") if name in self.stats and self.stats[name].ndim == 2]
        kept = {name: as_draws(flat(self.stats[name])[: self.size]) for name in names}
        return {"sample_stats": xr.Dataset(kept)} if kept else {}

    @cached_property
    def verdict(self) -> tuple[dict[str, Any], list[Notice]]:
        """Diagnostics and warnings, from the chains as they were run."""
        chains, half = self.posterior, self.posterior.sizes["draw"] // 2
        if chains.sizes["chain"] == 1:  # R-hat needs two, so it gets the halves
            bare = chains.drop_vars(["chain", "draw"], errors="ignore")
            chains = xr.concat([bare.head(draw=half), bare.tail(draw=half)], "chain")
        return mcmc.chain_diagnostics(chains, self.stats)
