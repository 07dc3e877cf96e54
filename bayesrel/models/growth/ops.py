"""The functions that a model's formulas use, so that one formula serves both NumPy and PyMC."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import special

Ops = Any
Array = Any
Values = dict[str, Any]  # parameters by name: columns with one row a point, or PyMC scalars

_SHARED = ("exp", "expm1", "log", "log1p", "logaddexp", "maximum", "where")

NUMPY = SimpleNamespace(
    **{name: getattr(np, name) for name in _SHARED},
    gammaln=special.gammaln,
    gammainc=special.gammainc,
    log_ndtr=special.log_ndtr,
)


def pymc_ops() -> Ops:
    import pytensor.tensor as pt
    from pymc.distributions.dist_math import normal_lcdf

    shared = {name: getattr(pt, name) for name in (*_SHARED, "gammaln", "gammainc")}
    return SimpleNamespace(**shared, log_ndtr=lambda z: normal_lcdf(0.0, 1.0, z))
