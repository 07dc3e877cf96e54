"""The size-biased model and its variants as a `pm.Model`, with z and S summed out."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayesrel.models.priors import Priors
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.histories import Histories
from bayesrel.models.size_biased.sampled import histories_of


def marginal_model(collapsed: Collapsed, priors: Priors) -> pm.Model:
    evidence, inclusion, histories = collapsed.evidence, collapsed.inclusion, histories_of(collapsed, priors)
    rows, sizes = histories.rows, histories.classes.size
    coords = {"phase": np.arange(1, len(evidence.inputs) + 1), "bug": list(evidence.names)}
    with pm.Model(coords=coords) as model:
        r = collapsed.r.to_pymc("r")
        psi = inclusion.prior.to_pymc("psi")
        one_input = -pt.log1p(-r) * sizes
        log_mass = _log_mass(histories, priors["shape"].to_pymc("shape") if "shape" in priors else None)
        terms = log_mass[1:] + rows.hits[:, None] * pt.log(-pt.expm1(-one_input))
        log_found = evidence.found * pt.log(psi)
        if "reach" in priors:
            reach = priors["reach"].to_pymc("reach", dims="phase")
            hit = pt.expm1(-histories.stretch_inputs[:, None] * one_input)
            terms += pt.dot(histories.survived, pt.log1p(reach[histories.stretch_phase, None] * hit))
            terms -= rows.misses[:, None] * one_input
            log_found += (histories.new_bugs * pt.log(reach)).sum()
        else:
            terms -= (rows.misses + histories.survived @ histories.stretch_inputs)[:, None] * one_input
        log_rows = pt.logsumexp(terms, axis=1)
        pm.Potential("found", log_found + (histories.count * log_rows[:-1]).sum())
        p0 = pt.exp(log_mass[0]) + pt.exp(log_rows[-1])
        pm.Potential("not_found", inclusion.spare * pt.log1p(psi * (p0 - 1)))
    return model


def _log_mass(histories: Histories, shape: pt.TensorVariable | None) -> pt.TensorVariable:
    if shape is None:
        return histories.log_mass(None)[0]
    size = np.r_[0, histories.classes.size]
    choices = pt.gammaln(shape + size) - pt.gammaln(size + 1) + np.log(np.r_[1, histories.classes.width])
    weights = choices - size * pt.log1p(shape / histories.mean_size)
    return weights - pt.logsumexp(weights)
