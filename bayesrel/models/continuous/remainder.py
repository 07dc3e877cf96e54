"""The bugs that are left, for many values of the parameters at once."""

from collections.abc import Mapping

import numpy as np

from bayesrel.models.continuous.access import EVEN, Access, scenarios_of
from bayesrel.models.continuous.likelihood import stretches
from bayesrel.models.continuous.rates import RATES, density
from bayesrel.models.size_biased.evidence import Evidence

_TOO_RARE_TO_COUNT = 1e-3


class Remainder:
    """Expected bugs by row of `values` and by node. Times are in histories, from the end of the data.

    values: the parameters, with `drift`, the factor by which the future differs, and `failed_repairs`.
    """

    def __init__(self, values: Mapping[str, np.ndarray], evidence: Evidence) -> None:
        scenarios, self.scenario = scenarios_of(values)
        self.values, self.access = values, Access.of(scenarios)
        lengths = evidence.inputs / evidence.exposure
        self.phase_length = float(lengths[lengths > 0].mean())
        finding, walk = np.zeros(1), self.access.walk(lengths, stretches(evidence))
        for length, exposed in zip(lengths, walk, strict=False):
            finding = finding - exposed * np.expm1(-RATES * length)
        self._unseen = next(walk)
        bugs = density(values["shape"], values["cutoff"])
        self.so_far = bugs * (values["found"] / (bugs * finding[self.scenario]).sum(axis=1))[:, None]
        self.bugs = self.so_far * values["drift"][:, None]
        self.works = 1 - float(values["failed_repairs"].mean())
        self._finding, self._removing = (self.access.hazard(self.phase_length, share) for share in (1, self.works))

    def new_by_node(self, further: float) -> np.ndarray:
        return self.bugs * self.access.removed(self._unseen, self._finding, further)[self.scenario]

    def new(self, further: np.ndarray) -> np.ndarray:
        """By row and length: the bugs first found within each length of further testing."""
        found = np.stack([self.access.removed(self._unseen, self._finding, length) for length in further], axis=2)
        expected = np.empty((len(self.bugs), len(further)))
        for scenario, table in enumerate(found):
            rows = self.scenario == scenario
            expected[rows] = self.bugs[rows] @ table
        return expected

    def present(self, further: float) -> np.ndarray:
        """Those of the bugs now unseen that are still there after further testing."""
        return self.bugs * np.add(*self.access.left(self._unseen, self._removing, further))[self.scenario]

    def met(self, further: float, length: float) -> tuple[np.ndarray, np.ndarray]:
        """The bugs that use of some length, with nothing fixed, would meet after further testing.

        The first are those not yet found by then, and the second those found on the way whose repair failed.
        """
        unseen, closed = self.access.left(self._unseen, self._finding, further)
        present = self.access.left(self._unseen, self._removing, further)[0]
        # A bug that opens on the way counts for the share of the way that is left.
        share = 1 + np.expm1(-length / self.access.opening) * self.access.opening / length
        tables = unseen + closed * share, np.maximum(present - unseen, 0)
        unfound, again = (self.bugs * (self.access.reach * table)[self.scenario] for table in tables)
        return unfound, again

    def unrepaired(self, further: float) -> np.ndarray:
        """By node: the chance that a failed repair outlasts further testing. A found bug stays within reach."""
        return np.exp(-Access.of(EVEN).hazard(self.phase_length, self.works) * further)


def draw_bugs(rng: np.random.Generator, expected: np.ndarray) -> np.ndarray:
    """Bugs by node. The rarest count as their mean, so that no future is wholly free of bugs."""
    bugs, counted = expected.copy(), RATES >= _TOO_RARE_TO_COUNT
    bugs[:, counted] = rng.poisson(np.where(expected[:, counted] > 1e-12, expected[:, counted], 0))
    return bugs


def thinned(rng: np.random.Generator, bugs: np.ndarray, survival: np.ndarray) -> np.ndarray:
    """Drawn bugs, of which each survives with its chance."""
    left = bugs * survival
    counted = (bugs > 0) & (RATES >= _TOO_RARE_TO_COUNT)
    left[counted] = rng.binomial(
        bugs[counted].astype(np.int64), np.clip(np.broadcast_to(survival, bugs.shape)[counted], 0, 1)
    )
    return left
