"""A log one bug and one phase at a time, for ArviZ and PyMC. The names are those of the paper's model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.models.continuous.access import Access, scenarios_of
from bayesrel.models.continuous.likelihood import Tables, stretches
from bayesrel.models.continuous.rates import RATES, density, hit_constant
from bayesrel.models.draws import as_draws
from bayesrel.models.quadrature import pick
from bayesrel.models.size_biased import predictive
from bayesrel.models.size_biased.evidence import Evidence


@dataclass(frozen=True)
class Chances:
    """Under one scenario of access, what becomes of a bug at each node."""

    evidence: Evidence
    access: Access

    def _finding(self, inputs: np.ndarray) -> Any:
        lengths = inputs / self.evidence.exposure
        walk = self.access.walk(lengths, stretches(self.evidence))
        return (exposed[0] * -np.expm1(-RATES * length) for length, exposed in zip(lengths, walk, strict=False))

    @cached_property
    def by_phase(self) -> np.ndarray:
        """That each phase finds it."""
        return np.array(list(self._finding(self.evidence.inputs)))

    @cached_property
    def occasions(self) -> np.ndarray:
        """For each pattern of found bugs: that it is found in that phase. A group has faced its own inputs."""
        evidence, example = self.evidence, self.evidence.patterns[0]
        if not evidence.grouped:
            return self.by_phase[evidence.phase[example]] + 1e-150
        own = (next(islice(self._finding(evidence.own_inputs[at]), evidence.phase[at], None)) for at in example)
        return np.array(list(own)) + 1e-150

    @cached_property
    def histories(self) -> np.ndarray:
        """For each pattern: that it has just that history, but for `constants`."""
        return Tables.of(self.evidence, self.access).histories[:, 0]

    @cached_property
    def constants(self) -> np.ndarray:
        evidence = self.evidence
        inputs = predictive.finding_inputs(evidence)
        return predictive.log_orders(evidence) + hit_constant(evidence.hits, inputs, evidence.exposure)

    def log_likelihood(self, bugs: np.ndarray) -> np.ndarray:
        """For rows of bugs by node: the log chance of each found bug's history, given that it was found."""
        each = np.log(bugs @ self.histories.T) - np.log(bugs @ self.by_phase.sum(axis=0))[:, None]
        return each[:, self.evidence.patterns[1]] + self.constants

    def draw_hits(self, rng: np.random.Generator, bugs: np.ndarray) -> np.ndarray:
        """Each found bug's hits afresh, given the phase that found it."""
        rows, log_occasions = self.evidence.patterns[1], np.log(self.occasions)
        nodes = np.array([pick(rng, np.log(row + 1e-300) + log_occasions, rows) for row in bugs])
        return predictive.draw_hits(rng, self.evidence, RATES[nodes] / self.evidence.exposure)

    def draw_new_bugs(self, rng: np.random.Generator, bugs: np.ndarray, found: np.ndarray, spread: Any) -> np.ndarray:
        """`found` are expected in all. Each stretch has a burst with this relative spread."""
        shares, stretch = special.softmax(np.log(bugs @ self.by_phase.T + 1e-300), axis=1), stretches(self.evidence)
        steadiness = 1 / np.maximum(np.reshape(spread, (-1, 1)), 1e-6) ** 2
        bursts = rng.gamma(steadiness, size=(len(bugs), stretch.max() + 1)) / steadiness
        return rng.poisson(found[:, None] * shares * bursts[:, stretch])


def tables(rng: np.random.Generator, evidence: Evidence, p: Mapping[str, np.ndarray]) -> tuple[xr.Dataset, xr.Dataset]:
    """The predicted data and the log-likelihood, for draws by name."""
    bugs, (scenarios, scenario) = density(p["shape"], p["cutoff"]), scenarios_of(p)
    hits, log_likelihood = (np.empty((len(bugs), evidence.found), kind) for kind in (np.int64, float))
    new_bugs = np.empty((len(bugs), len(evidence.inputs)), np.int64)
    for at, row in enumerate(scenarios):
        chances, rows = Chances(evidence, Access.of(row[None])), scenario == at
        hits[rows], log_likelihood[rows] = chances.draw_hits(rng, bugs[rows]), chances.log_likelihood(bugs[rows])
        new_bugs[rows] = chances.draw_new_bugs(rng, bugs[rows], p["found"][rows], p["unsteadiness"][rows])
    by_bug = [xr.Dataset({"hits": as_draws(table, bug=evidence.names)}) for table in (hits, log_likelihood)]
    return by_bug[0].merge(predictive.as_dataset({} if evidence.grouped else {"new_bugs": new_bugs})), by_bug[1]
