"""The size-biased model and its variants as a `pm.Model`: their priors, and the likelihood that any term has."""

import pymc as pm
import pytensor.tensor as pt

from bayesrel.models.priors import Priors
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.histories import Histories
from bayesrel.models.size_biased.likelihood import Likelihood
from bayesrel.models.size_biased.points import GammaSizes
from bayesrel.models.size_biased.size_laws import SizeLaw


def marginal_model(collapsed: Collapsed, priors: Priors) -> pm.Model:
    evidence, inclusion = collapsed.evidence, collapsed.inclusion
    with pm.Model(coords={"phase": range(1, len(evidence.inputs) + 1)}) as model:
        r, psi = collapsed.r.to_pymc("r"), inclusion.prior.to_pymc("psi")
        shape = priors["shape"].to_pymc("shape") if "shape" in priors else None
        reach = priors["reach"].to_pymc("reach", dims="phase") if "reach" in priors else None
        law = SizeLaw.of_the_paper(GammaSizes.of(evidence, priors), shape)
        Likelihood(Histories(evidence), inclusion.max_bugs, law, -pt.log1p(-r), psi, reach)
    return model
