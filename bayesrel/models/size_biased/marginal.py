"""The size-biased model as a `pm.Model`, with z and S summed out."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.sizes import SizeClasses

# Coarser size classes than the exact engine's: they shift the posterior by far less than a sampler's noise.
_RESOLUTION = 8


def marginal_model(collapsed: Collapsed) -> pm.Model:
    evidence, size, inclusion = collapsed.evidence, collapsed.size, collapsed.inclusion
    example, _, count = evidence.patterns
    classes = SizeClasses.covering(size, int(evidence.hits.max()), _RESOLUTION)
    hits, misses = (values[example, None].astype(float) for values in (evidence.hits, evidence.misses))
    coords = {"phase": np.arange(1, len(evidence.inputs) + 1), "bug": list(evidence.names)}
    with pm.Model(coords=coords) as model:
        r = collapsed.r.to_pymc("r")
        psi = inclusion.prior.to_pymc("psi")
        theta = -pt.log1p(-r)
        exposure = theta * classes.size
        terms = classes.log_mass(size.shape, size.rate) + hits * pt.log(-pt.expm1(-exposure)) - misses * exposure
        pm.Potential("found", evidence.found * pt.log(psi) + (count * pt.logsumexp(terms, axis=1)).sum())
        log_p0 = -size.shape * pt.log1p(-pt.expm1(-theta * evidence.exposure) / size.rate)
        pm.Potential("not_found", inclusion.spare * pt.log1p(psi * pt.expm1(log_p0)))
    return model
