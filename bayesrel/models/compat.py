"""Every difference between PyMC 5 with ArviZ 0 and PyMC 6 with ArviZ 1."""

import warnings
from collections.abc import Mapping
from typing import Any

import xarray as xr


def arviz() -> Any:
    with warnings.catch_warnings():
        # ArviZ 0.23 announces its successor on import.
        warnings.simplefilter("ignore", FutureWarning)
        import arviz as az
    return az


def pymc() -> Any:
    """PyMC, with ArviZ imported quietly first."""
    arviz()
    import pymc as pm

    return pm


def to_arviz(groups: Mapping[str, xr.Dataset]) -> Any:
    az = arviz()
    copies = {name: group.copy(deep=True) for name, group in groups.items()}
    return az.InferenceData(**copies) if az.__version__.startswith("0.") else xr.DataTree.from_dict(copies)


def group_of(trace: Any, name: str) -> xr.Dataset:
    """One group of a sampler's output as a plain Dataset."""
    group = trace[name]
    return group.to_dataset() if isinstance(group, xr.DataTree) else group


def groups_of(trace: Any) -> dict[str, xr.Dataset]:
    """Every group by name; none, if this is no sampler's output."""
    names = trace.children if isinstance(trace, xr.DataTree) else trace.groups() if hasattr(trace, "groups") else ()
    return {name: group_of(trace, name) for name in names}
