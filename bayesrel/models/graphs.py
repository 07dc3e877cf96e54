"""Working out quantities of a `pm.Model` from values of its free variables. Importing this imports PyMC.

Nothing here runs often enough to repay a compiler.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np
import pymc as pm
import pytensor
from pymc.logprob.abstract import MeasurableOp
from pytensor.graph import ancestors, vectorize_graph
from pytensor.tensor import TensorVariable as Tensor

from bayesrel.models import mcmc

Values = dict[str, np.ndarray]

_BLOCK = 500  # draws at a time, to bound memory


@contextmanager
def uncompiled() -> Iterator[None]:
    with mcmc.quiet_sampler(), pytensor.config.change_flags(cxx="", mode="FAST_COMPILE"), np.errstate(all="ignore"):
        yield


def free_variables(model: pm.Model, outputs: Mapping[str, Tensor]) -> list[Tensor]:
    """Those on which the outputs depend, directly or through a prior."""
    behind = set(ancestors(outputs.values()))
    return [variable for variable in model.free_RVs if variable in behind]


def is_settled_by_free_variables(model: pm.Model, output: Tensor) -> bool:
    """Whether nothing else in it is random."""
    free = set(model.free_RVs)
    others = (variable for variable in ancestors([output], blockers=free) if variable not in free)
    return not any(variable.owner and isinstance(variable.owner.op, MeasurableOp) for variable in others)


def starting_values(model: pm.Model) -> Values:
    """Where a sampler would start each free variable, as a single draw."""
    with uncompiled():
        point = (
            pm.initial_point.make_initial_point_fn(model=model, return_transformed=False)(0) if model.free_RVs else {}
        )
    return {name: np.asarray(value)[None] for name, value in point.items()}


def prior_values(variables: list[Tensor], draws: int, rng: np.random.Generator) -> Values | None:
    """Draws from the prior; None where one cannot be drawn from, as a flat one cannot."""
    try:
        with uncompiled():
            drawn = pm.draw(variables, draws, random_seed=rng) if variables else []
    except NotImplementedError:
        return None
    return {variable.name: values for variable, values in zip(variables, drawn, strict=True)}


def evaluated(model: pm.Model, outputs: Mapping[str, Tensor], values: Values, draws: int) -> Values:
    """Each output, with one row a draw. Where a distribution does not allow its parameters, its log density is −∞."""
    variables = free_variables(model, outputs)
    batches = [pytensor.tensor.tensor(dtype=each.dtype, shape=(None, *each.type.shape)) for each in variables]
    with uncompiled():
        batched = vectorize_graph(list(outputs.values()), dict(zip(variables, batches, strict=True)))
        function = pm.compile(batches, batched, mode="FAST_COMPILE", on_unused_input="ignore")
        columns = [values[each.name].astype(each.dtype) for each in variables]
        blocks = [function(*(column[at : at + _BLOCK] for column in columns)) for at in range(0, draws, _BLOCK)]
    found = {}
    for (name, output), parts in zip(outputs.items(), zip(*blocks, strict=True), strict=True):
        is_constant = parts[0].ndim == output.ndim
        found[name] = np.broadcast_to(parts[0], (draws, *parts[0].shape)) if is_constant else np.concatenate(parts)
    return found
