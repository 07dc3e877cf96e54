"""Good-Turing, Chao1 and the jackknife: what the bugs hit once or twice say about those never hit.

With f1 and f2 bugs hit once and twice in T inputs, and k = (T − 1) / T:

* Good-Turing: the next input hits a new bug with the chance f1 / T.
* Chao1: at least f0 = k f1² / (2 f2) bugs are left, or k f1 (f1 − 1) / 2 where f2 is 0.
* The first-order jackknife: f0 = k f1.
* Given f0, m more inputs find f0 (1 − (1 − f1 / (T f0 + f1))^m) new bugs.

They assume that a found bug stays to be hit again. A fix prevents that, and would make common bugs look rare. So they
get only the last phase, and only the bugs that were new in it: those stayed throughout, whatever was fixed before.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bayesrel.data import DetectionLog
from bayesrel.models.draws import DRAWS, interval

GOOD_TURING, CHAO1, JACKKNIFE = ESTIMATORS = ("good-turing", "chao1", "jackknife")


@dataclass(frozen=True)
class Singletons:
    """A phase of so many inputs, which found so many new bugs, of which some were hit once and some twice.

    Estimates are the formulas. Ranges put Gamma(f + ½) draws through them, the posterior of a Poisson count's mean
    under Jeffreys's prior, so a phase that found nothing does not claim that nothing is left.
    """

    inputs: int
    bugs: int
    once: int
    twice: int
    seed: int

    @classmethod
    def of(cls, log: DetectionLog, seed: int) -> "Singletons":
        last = np.flatnonzero(log.inputs)[-1]
        hits = log.hits[~log.hits[:, :last].any(axis=1), last]
        inputs = int(log.inputs[last]) if log.bugs_found else log.exposure  # with nothing to fix, all is one phase
        return cls(inputs, len(hits), int((hits == 1).sum()), int((hits == 2).sum()), seed)

    def failure_probability(self, level: float) -> dict[str, float]:
        """Good-Turing's. The unseen bugs' expected hits differ from f1 with the variance f1 + 2 f2."""
        mean = self.once + 0.5
        scale = 1 + 2 * self.twice / mean
        hits = np.random.default_rng(self.seed).gamma(mean / scale, scale, DRAWS)
        return _estimate(min(self.once / self.inputs, 1), np.minimum(hits / self.inputs, 1), level)

    def bugs_left(self, estimator: str, level: float) -> dict[str, float]:
        rng = np.random.default_rng(self.seed)
        drawn = self._unseen(estimator, *self._drawn_counts(rng))
        estimate = float(self._unseen(estimator, self.once, self.twice))
        return _estimate(estimate, rng.poisson(np.minimum(drawn, 1e15)), level)

    def new_bugs(self, estimator: str, further: float) -> np.ndarray:
        """Draws. Good-Turing has no number of bugs to run out of, so its rate holds steady."""
        rng = np.random.default_rng(self.seed)
        once, twice = self._drawn_counts(rng)
        if estimator == GOOD_TURING:
            return rng.poisson(further * once / self.inputs)
        unseen = np.maximum(self._unseen(estimator, once, twice), 1e-9)
        return rng.poisson(unseen * -np.expm1(-further * np.log1p(once / (self.inputs * unseen))))

    def _drawn_counts(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        return rng.gamma(self.once + 0.5, size=DRAWS), rng.gamma(self.twice + 0.5, size=DRAWS)

    def _unseen(self, estimator: str, once: ArrayLike, twice: ArrayLike) -> np.ndarray:
        f1, f2, k = np.asarray(once, float), np.asarray(twice, float), 1 - 1 / self.inputs
        if estimator == JACKKNIFE:
            return k * f1
        return k * (f1**2 / (2 * f2) if f2.all() else f1 * np.maximum(f1 - 1, 0) / 2)


def _estimate(value: float, draws: np.ndarray, level: float) -> dict[str, float]:
    ends = interval(draws, level)
    return {"estimate": value, "lower": min(ends["lower"], value), "upper": max(ends["upper"], value)}
