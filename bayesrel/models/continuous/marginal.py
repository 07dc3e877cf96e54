"""The model with continuous rates as a `pm.Model`, with each bug's rate summed out."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayesrel.models import variables
from bayesrel.models.continuous.access import EVEN, Access
from bayesrel.models.continuous.predictive import Chances
from bayesrel.models.continuous.rates import RATES, STEP, density
from bayesrel.models.priors import Priors
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.variables import Parameters


def marginal_model(evidence: Evidence, priors: Priors) -> pm.Model:
    """The data are `new_bugs` by phase, and each found bug's `hits` given its phase."""
    chances, (_, pattern, repeats) = Chances(evidence, Access.of(EVEN)), evidence.patterns

    def log_hits(p: Parameters) -> Any:
        whole, occasions = (pt.log(pt.dot(table, _bugs(p))) for table in (chances.histories, chances.occasions))
        return (whole - occasions)[pattern] + chances.constants

    def draw_hits(rng: np.random.Generator, p: Parameters) -> np.ndarray:
        return chances.draw_hits(rng, density(p["shape"][0], p["cutoff"][0]))

    coords = {"phase": np.arange(1, len(evidence.inputs) + 1), "bug": list(evidence.names)}
    with pm.Model(coords=coords) as model:
        p = {name: priors[name].to_pymc(name) for name in ("shape", "cutoff")}
        found = priors["found"].to_pymc("found")
        variables.observed("hits", evidence.hits, p, log_hits, draw_hits, "bug")
        bugs = _bugs(p) * found / pt.dot(chances.by_phase.sum(axis=0), _bugs(p))
        if evidence.grouped:  # each group has its own inputs, so there is no common law for the phase that finds one
            pm.Potential("groups_found", (repeats * pt.log(pt.dot(chances.occasions, bugs))).sum() - found)
        else:
            new_bugs = np.bincount(evidence.phase, minlength=len(evidence.inputs))
            pm.Poisson("new_bugs", pt.dot(chances.by_phase + 1e-150, bugs), observed=new_bugs, dims="phase")
    return model


def _bugs(p: Parameters) -> Any:
    """As `density`."""
    lowest = 1 + (RATES[0] == RATES) * (-1 / pt.expm1(-(1 + p["shape"]) * STEP) - 1)
    return lowest * pt.exp(pt.maximum(p["shape"] * np.log(RATES) - p["cutoff"] * RATES, -300))
