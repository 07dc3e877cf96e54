"""The same posterior as a PyMC model. Each build's log-likelihood enters with its weight."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesrel.models.priors import Prior
from bayesrel.models.suites import posterior
from bayesrel.models.suites.history import GROUPS, History


def build(history: History, priors: Mapping[str, Prior], half_life: float, names_bugs: bool) -> Any:
    import pymc as pm

    terms = []
    with pm.Model() as model:
        for group in GROUPS:
            chance, level, spread = (
                priors[f"{group}_{part}"].to_pymc(f"{group}_{part}") for part in ("chance", "level", "spread")
            )
            failed, ran, weights = posterior.group_counts(history, group, half_life)
            if len(ran):
                nodes = pm.math.softmax(-0.5 * ((posterior.LOG_ODDS - level) / spread) ** 2, axis=0)
                if_hit = pm.math.dot(posterior.binomial_at_nodes(failed, ran), nodes) + 1e-300
                each = pm.math.log(chance * if_hit + (1 - chance) * np.where(failed == 0, 1.0, 0.0))
                terms.append((weights * each).sum())
        for name, (wiped, spared) in posterior.wipeout_counts(history, half_life).items():
            chance = priors[name].to_pymc(name)
            terms.append(wiped * pm.math.log(chance) + spared * pm.math.log(1 - chance))
        for name in posterior.BUG_RATES if names_bugs else ():
            rate = priors[name].to_pymc(name)
            bugs, exposure, weights = posterior.bug_counts(history, name, half_life)
            if len(bugs):
                each = pm.logp(pm.NegativeBinomial.dist(mu=rate * exposure, alpha=posterior.BUG_SHAPE), bugs)
                terms.append((weights * each).sum())
        pm.Potential("builds", pm.math.stack(terms).sum())
    return model
