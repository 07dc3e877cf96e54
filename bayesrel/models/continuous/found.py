"""The bugs that were found: their rates, and whether their repairs worked."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayesrel.models.continuous.access import missed
from bayesrel.models.continuous.rates import RATES, hit_kernel
from bayesrel.models.quadrature import pick
from bayesrel.models.size_biased.evidence import Evidence

_SHARES = np.sin(np.pi / 2 * (np.arange(200) + 0.5) / 200) ** 2  # equally likely under Jeffreys's prior


@dataclass(frozen=True)
class Found:
    """hits: by bug and phase. prior: bugs by node. reach: the chance that a phase reaches a bug."""

    hits: np.ndarray
    evidence: Evidence
    prior: np.ndarray
    reach: float

    @cached_property
    def _log_missed(self) -> np.ndarray:
        """By phase and node: the log chance of getting through all the phases before."""
        phases = [missed(inputs / self.evidence.exposure, min(self.reach, 0.999)) for inputs in self.evidence.inputs]
        return np.pad(np.log(phases).cumsum(axis=0), ((1, 0), (0, 0)))

    @cached_property
    def _last(self) -> np.ndarray:
        return self.hits.shape[1] - 1 - (self.hits[:, ::-1] > 0).argmax(axis=1)

    @cached_property
    def rates(self) -> np.ndarray:
        """By bug and node: the chance of each rate, given the bug's history until it was last seen."""
        bug, phase = np.nonzero(self.hits)
        inputs = np.bincount(bug, self.evidence.own_inputs[bug, phase])
        log_chance = np.log(self.prior) + hit_kernel(self.hits.sum(axis=1), inputs, self.evidence.exposure)
        if not self.evidence.grouped:
            log_chance += self._log_missed[self._last + 1]
            np.subtract.at(log_chance, bug, np.diff(self._log_missed, axis=0)[phase])
        return special.softmax(log_chance, axis=1)

    @property
    def came_back(self) -> int:
        """The repairs that are known to have failed. A group seen again may just hold another bug."""
        return 0 if self.evidence.grouped else int(np.count_nonzero(self.hits) - len(self.hits))

    @cached_property
    def _unnoticed(self) -> np.ndarray:
        """By bug and node: the chance of that rate, and of no hit since, had the last repair failed."""
        since = 1 - self.evidence.inputs.cumsum()[self._last] / self.evidence.exposure
        return self.rates * np.exp(-np.minimum(since[:, None] * RATES, 300))

    def failing_share(self, uniforms: np.ndarray) -> np.ndarray:
        """Quantiles of the share of repairs that fail. It allows for failures that no test has shown yet.

        A log in which nothing came back may list only first detections, so its repairs are taken to work.
        """
        if not self.came_back:
            return np.zeros(len(uniforms))
        quiet = np.log1p(-_SHARES[:, None] * (1 - self._unnoticed.sum(axis=1))).sum(axis=1)
        ladder = special.softmax(self.came_back * np.log(_SHARES) + quiet).cumsum()
        return np.interp(uniforms, np.r_[0, ladder], np.sin(np.linspace(0, np.pi / 2, len(_SHARES) + 1)) ** 2)

    def still_there(self, share: float) -> np.ndarray:
        """By bug and node: the chance of that rate, and that the last repair failed."""
        unnoticed = self._unnoticed if self.came_back else self._unnoticed[:0]
        return unnoticed * self._odds(np.array([share]), unnoticed).T

    def draw_still_there(self, rng: np.random.Generator, shares: np.ndarray) -> np.ndarray:
        """For each share of failing repairs: the found bugs at each node whose last repair failed."""
        bugs = np.zeros((len(shares), len(RATES)))
        if self.came_back:
            unnoticed = self._unnoticed[self._unnoticed.sum(axis=1) > 1e-6]
            chances = self._odds(shares, unnoticed) * unnoticed.sum(axis=1)
            draw, bug = np.nonzero(rng.random(chances.shape) < chances)
            if len(bug):
                np.add.at(bugs, (draw, pick(rng, np.log(unnoticed + 1e-300), bug)), 1)
        return bugs

    @staticmethod
    def _odds(shares: np.ndarray, unnoticed: np.ndarray) -> np.ndarray:
        return shares[:, None] / (1 - shares[:, None] * (1 - unnoticed.sum(axis=1)) + 1e-12)
