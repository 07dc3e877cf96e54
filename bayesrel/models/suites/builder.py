"""The same posterior as a PyMC model. Each build's log-likelihood enters with its weight.

The default Beta priors put much of their weight nearer to 0 or 1 than a float can tell, where a sampler diverges. So
such a chance is sampled as z = arcsinh(log odds), which draws those tails in, and the likelihood reads the log odds.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from bayesrel.models.priors import Beta, Prior
from bayesrel.models.suites import posterior
from bayesrel.models.suites.history import GROUPS, History

if TYPE_CHECKING:
    from pymc import Model
    from pytensor.tensor import TensorVariable

SAMPLED_AS = "{}_arcsinh_logit"


def build(history: History, priors: Mapping[str, Prior], half_life: float, names_bugs: bool) -> "Model":
    import pymc as pm

    terms = []
    with pm.Model() as model:
        for group in GROUPS:
            log_hit, log_spared = _log_chances(f"{group}_chance", priors[f"{group}_chance"])
            level, spread = (priors[f"{group}_{part}"].to_pymc(f"{group}_{part}") for part in ("level", "spread"))
            failed, ran, weights = posterior.group_counts(history, group, half_life)
            if len(ran):
                if_hit = log_hit + _log_if_hit(failed, ran, level, spread)
                each = pm.math.where(failed == 0, pm.math.logaddexp(if_hit, log_spared), if_hit)
                terms.append((weights * each).sum())
        for name, (wiped, spared) in posterior.wipeout_counts(history, half_life).items():
            log_wiped, log_spared = _log_chances(name, priors[name])
            terms.append(wiped * log_wiped + spared * log_spared)
        for name in posterior.BUG_RATES if names_bugs else ():
            rate = priors[name].to_pymc(name)
            bugs, exposure, weights = posterior.bug_counts(history, name, half_life)
            if len(bugs):
                each = pm.logp(pm.NegativeBinomial.dist(mu=rate * exposure, alpha=posterior.BUG_SHAPE), bugs)
                terms.append((weights * each).sum())
        pm.Potential("builds", pm.math.stack(terms).sum())
    return model


def _log_if_hit(
    failed: np.ndarray, ran: np.ndarray, level: "TensorVariable", spread: "TensorVariable"
) -> "TensorVariable":
    """By build, the log chance of its count where it hits the group."""
    import pymc as pm

    # The nodes cannot tell spreads that are finer than they are, and would give those a slope like a saw's.
    distance = (posterior.LOG_ODDS - level) / pm.math.maximum(spread, posterior.NODE_STEP)
    nodes = pm.math.softmax(-0.5 * distance**2, axis=0)
    return pm.math.log(pm.math.dot(posterior.binomial_at_nodes(failed, ran), nodes) + 1e-300)


def _log_chances(name: str, prior: Prior) -> tuple["TensorVariable", "TensorVariable"]:
    """Add a chance p to the open model, and return log p and log(1 - p)."""
    import pymc as pm

    if not isinstance(prior, Beta):
        chance = prior.to_pymc(name)
        return pm.math.log(chance), pm.math.log(1 - chance)
    shapes = np.array([prior.alpha, prior.beta])

    def logs(z: "TensorVariable") -> tuple["TensorVariable", "TensorVariable"]:
        return -pm.math.log1pexp(-pm.math.sinh(z)), -pm.math.log1pexp(pm.math.sinh(z))

    def log_density(z: "TensorVariable") -> "TensorVariable":
        log_p, log_rest = logs(z)
        return shapes[0] * log_p + shapes[1] * log_rest + pm.math.log(pm.math.cosh(z)) - special.betaln(*shapes)

    def draw(rng: np.random.Generator, size: tuple[int, ...] | None = None) -> np.ndarray:
        """The odds are a ratio of two Gammas, and Gamma(a) is Gamma(a + 1) U^(1/a), whose logarithm stays finite."""
        logs = [np.log(rng.gamma(shape + 1, size=size)) - rng.exponential(size=size) / shape for shape in shapes]
        return np.arcsinh(logs[0] - logs[1])

    z = pm.CustomDist(SAMPLED_AS.format(name), logp=log_density, random=draw)
    pm.Deterministic(name, pm.math.sigmoid(pm.math.clip(pm.math.sinh(z), -posterior.FARTHEST, posterior.FARTHEST)))
    return logs(z)
