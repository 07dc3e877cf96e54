"""A PyMC distribution of sizes, as its density at the nodes of a rule. Importing this imports PyMC."""

from dataclasses import dataclass

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.transforms import _default_transform
from pymc.logprob.transforms import IntervalTransform, LogOddsTransform
from pytensor.tensor import TensorVariable as Tensor
from scipy import special

from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.points import NO_SIZE, GammaSizes
from bayesrel.models.size_biased.quadrature_rule import Rule


@dataclass(frozen=True)
class SizeLaw:
    rule: Rule
    sizes: Tensor
    log_density: Tensor

    @classmethod
    def of(cls, size: Tensor, evidence: Evidence, theta: Tensor) -> "SizeLaw":
        """Any distribution on the numbers from 0 up. theta: one value, or one a phase."""
        if not size.dtype.startswith("float"):
            rule, whole = Rule.of_whole_sizes(evidence)
            return cls(rule, pt.as_tensor(np.maximum(whole, NO_SIZE)), pm.logp(size, whole) + rule.places)
        rule, (lower, upper) = Rule.of_rates(evidence), _ends(size)
        gap = np.exp(rule.places) / (pt.dot(theta, evidence.inputs / evidence.exposure) if theta.ndim else theta)
        # Sizes count from the law's lower end, and close in on any upper end, so that neither falls between two nodes.
        share = 1.0 if upper is None else (1 - 1e-12) / (1 + gap / (upper - lower))
        sizes = lower + gap * share
        return cls(rule, sizes, pm.logp(size, sizes) + pt.log(gap * share**2))

    @classmethod
    def of_the_paper(cls, law: GammaSizes, shape: Tensor | None) -> "SizeLaw":
        """On the classes that the engine hmc uses."""
        log_mass, size = law.log_mass()[0], np.r_[0, law.classes.size]
        if shape is not None:
            choices = pt.gammaln(shape + size) - special.gammaln(size + 1) + np.log(law.width)
            log_mass = choices - size * pt.log1p(shape / law.mean)
        return cls(Rule.of_classes(law.width), pt.as_tensor(law.sizes), pt.as_tensor(log_mass))


def _ends(size: Tensor) -> tuple[Tensor | float, Tensor | float | None]:
    """Of the law's support, as far as PyMC knows them."""
    transform = _default_transform(size.owner.op, size)
    if isinstance(transform, LogOddsTransform):
        return 0.0, 1.0
    if not isinstance(transform, IntervalTransform):
        return 0.0, None
    lower, upper = transform.args_fn(*size.owner.inputs)
    return 0.0 if lower is None else lower, upper
