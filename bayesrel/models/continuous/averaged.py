"""The default for logs: continuous rates, averaged over what real testing does.

- A heavy tail: the shape; prior: Normal(−0.35, 0.15), with a twentieth flat from −0.95 to 1.
- Nothing more: every bug is always within reach; prior: 75%.
- Bugs out of reach: a phase reaches a bug with some chance: one throughout, from 0.3 to 0.9, or one for each stretch,
  from 0.2 to 1; prior: 7.5%.
- New ground: 0.05 to 3 times as many bugs again open to testing later, after an exponential wait with a mean of 0.1,
  0.3 or 1 history; prior: 17.5%.
- Bursts: each stretch's new bugs have a gamma factor, whose spread is the `unsteadiness` u; prior: 0.1, 0.3 or 0.6, at
  2 : 2 : 1.
- Drift: the future differs by one log-normal factor, with a log standard deviation of √(0.25² + u² / 2).

A stretch is a phase, or an eighth of the inputs where there are more than eight phases. Reach by stretch is summed over
40 importance-weighted points, and so only roughly. Phases that show no new ground move the weight to the plain case and
narrow the ranges; one phase cannot. `SizeBiasedAveraged(uneven=0.25, drift=0.25)` sets the two shares.

Bugs not fixed between cycles. If any bug was seen again, their share gets Jeffreys's prior and is estimated from the
log, allowing for those that no test has shown yet. They count in the failure probability, and later bugs stay as often.
The JSON calls them failed repairs, but only a suite can tell a repair that failed from one that was never made. If none
was seen again, repairs are taken to work, since many logs list only first detections.

Grouped logs. A group counts as one bug with its own inputs, and brings the further bugs of the phase that finds it. The
failure probability is the chance that an input hits an unseen group. The remaining size is not weighted by counts, as
the paper's is, so it is the stricter. It is not tested on a real grouped campaign.
"""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from bayesrel.errors import InputError, check_positive, check_probability
from bayesrel.models.continuous.access import EVEN
from bayesrel.models.continuous.likelihood import stretches
from bayesrel.models.continuous.model import SizeBiasedContinuous
from bayesrel.models.continuous.posterior import Belief
from bayesrel.models.continuous.rates import LOWEST_SHAPE
from bayesrel.models.continuous.varying import varying_reach
from bayesrel.models.draws import flat
from bayesrel.models.priors import Normal, Prior
from bayesrel.models.size_biased.evidence import Evidence

_SHAPES = (LOWEST_SHAPE, 1.0)
_ANY_SHAPE = 0.05  # the prior's share that is flat, so that a log can overrule what other campaigns showed
_REACHES = (0.9, 0.7, 0.5, 0.3)
_LATE = np.geomspace(0.05, 3, 6)
_OPENINGS = {0.1: 0.1, 0.3: 0.1, 1.0: 0.5}  # with their shares of the uneven scenarios; reach has the rest
_UNSTEADINESS = {0.1: 0.4, 0.3: 0.4, 0.6: 0.2}


class SizeBiasedAveraged(SizeBiasedContinuous):
    """Continuous rates, with bugs that may be out of reach, new ground, bursts and drift. The log weighs them all.

    This is the model that `analyse` uses for a test log.

    Parameters
    ----------
    uneven : float, default 0.25
        The prior chance that some bugs are out of reach in each phase, or lie on ground that opens late.
    drift : float, default 0.25
        The least standard deviation of the log of the factor by which the future differs from the past.
    recurrence : str, default "first"
        For a bug seen in several phases, "first" uses its first phase and its hits there; "last" moves all its hits to
        its last phase, as Dey and Chakraborty did.
    found_by_inspection : int, default 0
        Bugs found without running tests. They add to the totals and not to the likelihood.
    priors : mapping, optional
        As for `SizeBiasedContinuous`. That on the shape is cut to −0.95 to 1, and a twentieth of it is flat.

    Examples
    --------
    >>> import bayesrel as br
    >>> fit = br.SizeBiasedAveraged().fit(br.datasets.load("simulated-log"), draws=400, seed=1)
    >>> fit.new_bugs(further_inputs=10_000).dims
    ('chain', 'draw')
    """

    name = "size-biased-averaged"
    engines = ("exact",)
    _reported = ("shape", "cutoff", "found", "reach", "late", "unsteadiness")

    def __init__(
        self,
        *,
        uneven: float = 0.25,
        drift: float = 0.25,
        recurrence: str = "first",
        found_by_inspection: int = 0,
        priors: Mapping[str, Any] | None = None,
    ) -> None:
        self.uneven, self.drift = check_probability("uneven", uneven), check_positive("drift", drift, or_zero=True)
        super().__init__(recurrence=recurrence, found_by_inspection=found_by_inspection, priors=priors)

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise InputError(f"{self.name} is a mixture, which cannot be built or simulated. Use size-biased-continuous.")

    build = simulate = simulate_from_prior = from_trace = _refuse

    def _shape_prior(self) -> Prior:
        return Normal(-0.35, 0.15)

    def _limits(self) -> dict[str, tuple[float, float]]:
        return super()._limits() | {"shape": (-np.inf, np.inf)}

    def _log_shape(self, shape: np.ndarray) -> np.ndarray:
        prior = self.priors["shape"]
        with np.errstate(all="ignore"):
            inside = np.where((prior.support[0] < shape) & (shape < prior.support[1]), np.exp(prior.logpdf(shape)), 0)
        return np.log((1 - _ANY_SHAPE) * inside + _ANY_SHAPE / np.ptp(_SHAPES))

    def _log_prior(self, fit: Any) -> dict[str, np.ndarray]:
        return super()._log_prior(fit) | {"shape": self._log_shape(flat(fit.posterior["shape"]))}

    def _belief(self, evidence: Evidence) -> Belief:
        varies = stretches(evidence).max() > 0
        of_reach = (1 - sum(_OPENINGS.values())) / (1 + varies)
        uneven = {(reach, 0.0, 1.0): of_reach / len(_REACHES) for reach in _REACHES}
        uneven |= {(1.0, late, mean): share / len(_LATE) for mean, share in _OPENINGS.items() for late in _LATE}
        rows = np.vstack([EVEN, list(uneven)])
        weights = np.r_[1 - self.uneven, self.uneven * np.array(list(uneven.values()))]
        if varies:
            more, shares = varying_reach(evidence)
            rows = np.vstack([np.hstack([rows, rows[:, :1].repeat(more.shape[1] - 3, axis=1)]), more])
            weights = np.r_[weights, self.uneven * of_reach * shares]
        priors = self.priors["cutoff"], self.priors["found"]
        return Belief(self._log_shape, _SHAPES, *priors, rows, weights, _UNSTEADINESS, (20, 9))

    def _drift(self, unsteadiness: np.ndarray) -> np.ndarray:
        """Of the spread between stretches, half the variance is taken to last."""
        return np.sqrt(self.drift**2 + unsteadiness**2 / 2)
