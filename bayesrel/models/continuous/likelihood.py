"""A log's likelihood, as tables over the grid of rates."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from bayesrel.models.continuous.access import Access
from bayesrel.models.continuous.rates import RATES, hit_kernel
from bayesrel.models.size_biased.evidence import Evidence

_STRETCHES = 8


def stretches(evidence: Evidence) -> np.ndarray:
    """For each phase, its stretch: at most eight, of about equal inputs. Groups have no common order, so share one."""
    if evidence.grouped:
        return np.zeros(len(evidence.inputs), int)
    if len(evidence.inputs) <= _STRETCHES:
        return np.arange(len(evidence.inputs))
    starts = evidence.inputs.cumsum() - evidence.inputs
    return np.unique(np.minimum(starts * _STRETCHES // evidence.exposure, _STRETCHES - 1), return_inverse=True)[1]


@dataclass(frozen=True)
class Tables:
    """Times the density of rates, each gives an expected number of bugs. The last two axes are scenario and node.

    histories: of bugs with each pattern of phase and hits, up to a constant; `repeats` bugs had it.
    finding: of bugs first found in each stretch; `counts` were.
    """

    histories: np.ndarray
    repeats: np.ndarray
    finding: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, evidence: Evidence, access: Access) -> "Tables":
        example, _, repeats = evidence.patterns
        phase, stretch = evidence.phase[example], stretches(evidence)
        lengths = evidence.inputs / evidence.exposure
        finding = np.zeros((stretch.max() + 1, len(access.reach), len(RATES)))
        alive = np.empty((len(example), *finding.shape[1:]))
        for at, (length, exposed) in enumerate(zip(lengths, access.walk(lengths, stretch), strict=False)):
            finding[stretch[at]] += exposed * -np.expm1(-RATES * length)
            alive[phase == at] = exposed
        if evidence.grouped:  # each has faced its own inputs
            for row, own in enumerate(evidence.own_inputs[example] / evidence.exposure):
                alive[row] = next(islice(access.walk(own, stretch), phase[row], None))
        kernel = hit_kernel(evidence.hits[example], evidence.own_inputs[example, phase], evidence.exposure)
        # Tiny numbers are cut off, since denormal ones make a matrix product crawl.
        alive *= np.exp(np.maximum(kernel, -350))[:, None]
        histories = np.maximum(alive, 1e-150, out=alive)
        return cls(histories, repeats, finding, np.bincount(stretch[evidence.phase], minlength=len(finding)))

    def given_the_total(self, bugs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For rows of `density`: the log-likelihood given the number found, and each stretch's share of that number."""
        expected = self.finding @ bugs.T
        total = expected.sum(axis=0)
        value = -self.counts.sum() * np.log(total)
        for first in range(0, len(self.repeats), 100):  # in blocks, to bound memory
            rows = slice(first, first + 100)
            block = np.log(self.histories[rows].reshape(-1, bugs.shape[1]) @ bugs.T)
            value += np.tensordot(self.repeats[rows], block.reshape(-1, *total.shape), 1)
        return value, expected / total
