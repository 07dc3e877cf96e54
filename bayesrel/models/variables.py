"""PyMC variables whose density or draws come from NumPy. Importing this imports PyMC."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.transforms import Interval
from pytensor.gradient import disconnected_grad
from pytensor.graph import Apply, Op

Parameters = dict[str, Any]
Replicate = Callable[[np.random.Generator, Parameters], np.ndarray]


def observed(
    name: str,
    values: np.ndarray,
    parameters: Mapping[str, Any],
    log_terms: Callable[[Parameters], Any],
    replicate: Replicate,
    dims: str | None = None,
) -> Any:
    """Add data to the current model. `replicate` gets one draw of the parameters, as a row.

    `log_terms` gives each observation's log-likelihood. It is written for these values, so any others get NaN.
    """
    axes = {key: value.ndim for key, value in parameters.items()}

    def logp(value: Any, *given: Any) -> Any:
        # PyMC may have put axes of length 1 before each parameter's own.
        own = {key: item[(0,) * (item.ndim - axes[key])] for key, item in zip(axes, given, strict=True)}
        return log_terms(own) + pt.switch(pt.eq(value, values), 0.0, np.nan)

    def random(*given: Any, rng: np.random.Generator, size: Any = None) -> np.ndarray:
        rows = {key: np.reshape(item, (1, -1)) for key, item in zip(axes, given, strict=True)}
        with np.errstate(all="ignore"):
            return np.reshape(replicate(rng, rows), values.shape)

    return pm.CustomDist(
        name,
        *parameters.values(),
        logp=logp,
        random=random,
        signature=",".join(f"(k{at})" if count else "()" for at, count in enumerate(axes.values())) + "->()",
        dtype=str(values.dtype),
        observed=values,
        dims=dims,
    )


def log_sum(terms: Any) -> Any:
    """logsumexp along the last axis. PyTensor's own can overflow in its gradient."""
    peak = disconnected_grad(terms.max(axis=-1, keepdims=True))
    return peak[..., 0] + pt.log(pt.exp(terms - peak).sum(axis=-1))


class _LogDensity(Op):
    """A prior's log density, or its slope by a central difference."""

    def __init__(self, prior: Any, slope: bool = False) -> None:
        self.prior, self.slope = prior, slope

    def make_node(self, x: Any) -> Apply:
        x = pt.as_tensor(x).astype("float64")
        return Apply(self, [x], [x.type()])

    def perform(self, node: Apply, inputs: list[np.ndarray], outputs: list[list[Any]]) -> None:
        x, (lower, upper) = inputs[0], self.prior.support
        with np.errstate(all="ignore"):
            if self.slope:
                step = 1e-5 * np.minimum(np.minimum(x - lower, upper - x), 1 + np.abs(x))
                value = (self.prior.logpdf(x + step) - self.prior.logpdf(x - step)) / (2 * step)
            else:
                value = np.where((lower <= x) & (x <= upper), self.prior.logpdf(x), -np.inf)
        outputs[0][0] = np.asarray(value, float)

    def grad(self, inputs: list[Any], output_gradients: list[Any]) -> list[Any]:
        return [output_gradients[0] * _LogDensity(self.prior, slope=True)(inputs[0])]


def prior_variable(prior: Any, name: str, **options: Any) -> Any:
    """Add to the current model any prior that has a `logpdf`, a `support` and a `sample`."""
    ends = [float(end) if np.isfinite(end) else None for end in prior.support]
    middle = float(np.median(prior.sample(np.random.default_rng(0), 101)))
    return pm.CustomDist(
        name,
        logp=_LogDensity(prior).__call__,
        random=lambda rng, size: np.asarray(prior.sample(rng, size or None), float),
        support_point=lambda variable, size: pt.full_like(variable, middle),
        **{"default_transform": None if ends == [None, None] else Interval(*ends)} | options,
    )
