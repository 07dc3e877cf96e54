"""What a size-biased fit says about the bugs that are left and about further testing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

from bayesrel.data.base import frozen_array
from bayesrel.errors import check_positive, check_probability
from bayesrel.models.draws import as_draws, flat
from bayesrel.models.quadrature import first_whole_number, pick
from bayesrel.models.size_biased.engines import sees_own_terms
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.histories import Histories
from bayesrel.models.size_biased.log_fit import LogFit, Plan, thresholds_of
from bayesrel.models.size_biased.points import GammaSizes, Points
from bayesrel.models.size_biased.population import Population
from bayesrel.models.size_biased.reliability import reliability
from bayesrel.models.size_biased.sizes import hazard, log_unseen
from bayesrel.models.streams import SizeBiasedStream

MOST_INPUTS = 10**13


class SizeBiasedFit(LogFit):
    """The posterior holds N, r, psi and B, the total size of the bugs not yet found; for groups also `groups`."""

    def remaining_bugs(self, *, size_above_0: bool = False) -> xr.DataArray:
        """Draws of the number of bugs not yet found.

        Parameters
        ----------
        size_above_0 : bool, default False
            Leave out bugs of size 0, which N counts though no input can hit them.
        """
        if size_above_0:
            return as_draws(self._unseen.total_bugs(self._draws), "remaining_bugs")
        return (self.posterior["N"] - self.data.bugs_found - self.model.found_by_inspection).rename("remaining_bugs")

    def remaining_size(
        self, future_inputs: Plan = None, *, future_phases: int | None = None, replicate: bool = False
    ) -> xr.DataArray:
        """B_j over chain, draw and phase: the observed phases, then the plan.

        Parameters
        ----------
        future_inputs : int or list of int, optional
            The inputs in each future phase (by default the mean so far), or a list with one number a phase.
        future_phases : int, optional
            How many future phases there are, where `future_inputs` is one number. By default there are 50.
        replicate : bool, default False
            Simulate the observed phases afresh, as Dey and Chakraborty did, rather than condition on what they found.
            Only the paper's models can.
        """
        plan = self._plan(future_inputs, future_phases)
        past, population, rng = self._past(replicate)
        future = [left.total_size(self._draws) for left in self._walk(rng, population, ((count, 1) for count in plan))]
        sizes = np.column_stack([past, *future])
        return as_draws(sizes, "remaining_size", phase=np.arange(1, sizes.shape[1] + 1))

    def failure_probability(self) -> xr.DataArray:
        """The chance that one more input fails now: 1 − (1 − r)^B."""
        return self._chance_of_failing(self.posterior["B"])

    def reliability(
        self, epsilon: float | None = None, *, max_failure_probability: float | None = None, further_inputs: int = 0
    ) -> float:
        """P(B ≤ ε) now, or after `further_inputs`.

        Where future phases are all alike it is computed. Where reach or r vary, it is counted among the draws, with
        the further inputs in phases of the mean length so far.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        further_inputs : int, default 0
            The inputs still to be run first.
        """
        further = check_positive("further_inputs", further_inputs, or_zero=True)
        return self._chance_within(further, epsilon, max_failure_probability)

    def _chance_within(self, further: float, epsilon: float | None, max_failure_probability: float | None) -> float:
        thresholds = thresholds_of(self._collapsed.nodes.theta, epsilon, max_failure_probability)
        return reliability(self._collapsed, further, thresholds)

    def further_inputs(
        self,
        epsilon: float | None = None,
        *,
        max_failure_probability: float | None = None,
        target: float = 0.95,
        future_inputs: Plan = None,
    ) -> int | None:
        """The fewest further inputs after which reliability reaches the target; None if no amount does.

        Where reach or r vary from phase to phase, they are the inputs of whole phases of the plan.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        target : float, default 0.95
            The reliability to reach.
        future_inputs : int or list of int, optional
            The inputs in each future phase (by default the mean so far), or a list with one number a phase.
        """
        check_probability("target", target)
        if not self._computed:
            goal = {"max_failure_probability": max_failure_probability, "target": target}
            phase = self.stopping_phase(epsilon, future_inputs, **goal)  # type: ignore[arg-type]
            return None if phase is None else self.inputs_until(phase, future_inputs)
        key = (epsilon, max_failure_probability, target)

        def enough(further: int) -> bool:
            reached = self.reliability(epsilon, max_failure_probability=max_failure_probability, further_inputs=further)
            return reached >= target

        if key not in self._known:
            self._known[key] = first_whole_number(enough, self._evidence.exposure, MOST_INPUTS)
        return self._known[key]

    def stopping_phase_draws(
        self,
        epsilon: float | None = None,
        future_inputs: Plan = None,
        *,
        max_failure_probability: float | None = None,
        replicate: bool = False,
    ) -> xr.DataArray:
        """The posterior of the first phase with B_j ≤ ε; infinite where the plan ends first.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        future_inputs : int or list of int, optional
            The inputs in each future phase (by default the mean so far), or a list with one number a phase.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        replicate : bool, default False
            Simulate the observed phases afresh, as Dey and Chakraborty did, rather than condition on what they found.
            Only the paper's models can.
        """
        key = (epsilon, max_failure_probability, repr(np.asarray(future_inputs).tolist()), replicate)
        if key not in self._known:
            thresholds = thresholds_of(self._theta, epsilon, max_failure_probability)
            self._known[key] = self._first_phases(thresholds, future_inputs, replicate)
        return as_draws(self._known[key].copy(), "stopping_phase")

    def _first_phases(self, thresholds: np.ndarray, future_inputs: Plan, replicate: bool) -> np.ndarray:
        if replicate or (flat(self.posterior["B"]) <= thresholds).any():
            past, population, rng = self._past(replicate)
        else:  # the goal never held in the past, so the found bugs' sizes need not be drawn
            past = np.broadcast_to(np.inf, (self._draws, len(self._evidence.inputs)))
            population, rng = self._unseen, self.random_stream(SizeBiasedStream.FUTURE)
        met = past <= thresholds[:, None]
        first = np.where(met.any(axis=1), met.argmax(axis=1) + 1.0, np.inf)
        steps = self._steps(future_inputs)
        phases = past.shape[1] + np.cumsum([repeats for _, repeats in steps])
        for phase, left in zip(phases, self._walk(rng, population, steps), strict=True):
            first[np.isinf(first) & (left.total_size(self._draws) <= thresholds)] = phase
            if np.isfinite(first).all():
                break
        return first

    def expected_new_bugs(self, further_inputs: ArrayLike, future_inputs: int | None = None) -> np.ndarray:
        """The expected number of new bugs, or groups, found within each number of further inputs.

        Parameters
        ----------
        further_inputs : int or list of int
            The numbers of inputs to be run.
        future_inputs : int, optional
            The inputs in each future phase, which matters only where reach or r vary; by default the mean so far.
        """
        further = frozen_array("further_inputs", np.atleast_1d(further_inputs), whole=False)
        return self._expected_new_bugs(further, future_inputs or self.mean_inputs)

    def _expected_new_bugs(self, further: np.ndarray, each: int) -> np.ndarray:
        collapsed, theta = self._collapsed, self._collapsed.nodes.theta[:, None]
        unseen = collapsed.inclusion.spare * np.bincount(
            collapsed.nodes.row, collapsed.nodes.weight * collapsed.nodes.unseen
        )
        later = log_unseen(collapsed.size, theta * (self._evidence.exposure + further))
        return unseen @ -np.expm1(later - collapsed.log_p0(theta))

    @cached_property
    def histories(self) -> Histories:
        return Histories(self._evidence)

    @cached_property
    def points(self) -> Points:
        values = {str(name): flat(draws) for name, draws in self.posterior.items()}
        return GammaSizes.of(self._evidence, self.model.priors).points(values, len(self._evidence.inputs))

    @cached_property
    def _collapsed(self) -> Collapsed:
        collapsed = self.model.collapsed(self._evidence, self.diagnostics["max_bugs"])
        if not sees_own_terms(self.engine):
            return collapsed
        # The grid knows nothing of terms that a user added in PyMC, so reliability then averages over the draws.
        return replace(collapsed, drawn=(flat(self.posterior["r"]), flat(self.posterior["psi"])))

    @cached_property
    def _unseen(self) -> Population:
        return Population.from_dataset(self.groups["unseen"])

    @cached_property
    def _theta(self) -> np.ndarray:
        return hazard(flat(self.posterior["r"]))

    @property
    def _median_r(self) -> float:
        """From the grid, so no seed moves it."""
        grid = self._collapsed.grid
        return float(special.expit(np.interp(0.5, grid.weights.cumsum() - grid.weights / 2, grid.points)))

    @property
    def _draws(self) -> int:
        return len(self._theta)

    @cached_property
    def _found_sizes(self) -> np.ndarray:
        if "found" in self.groups:
            return flat(self.groups["found"]["size"])
        rng, collapsed, pattern = (
            self.random_stream(SizeBiasedStream.SIZES),
            self._collapsed,
            self._evidence.patterns[1],
        )
        sizes = np.empty((self._draws, len(pattern)), np.int64)
        # Draws with nearly the same r share one table of size probabilities.
        cell = np.round(np.log(self._theta) / max(min(np.log(self._theta).std() / 16, 0.02), 1e-9))
        for value in np.unique(cell):
            draws = np.flatnonzero(cell == value)
            terms = collapsed.log_terms(self._theta[draws].mean())
            sizes[draws] = collapsed.classes.draw(rng, pick(rng, terms, np.tile(pattern, (len(draws), 1))))
        return sizes

    @property
    def _size_found(self) -> np.ndarray:
        return self._found_sizes @ self.data.hits.sum(axis=1) if self._evidence.grouped else super()._size_found

    def _steps(self, future_inputs: Plan) -> list[tuple[int, int]]:
        """(inputs a phase, phases) steps. An open-ended plan goes in strides of 2% after its first hundred phases."""
        plan = self._plan(future_inputs, None)
        if np.ndim(future_inputs):  # type: ignore[arg-type]
            return [(count, 1) for count in plan]
        steps, phases = [], 0
        while plan[0] and phases * plan[0] < MOST_INPUTS:
            steps.append((plan[0], max(1, phases // 50)))
            phases += steps[-1][1]
        return steps

    def _arrivals(self, rng: np.random.Generator, edges: np.ndarray, each: int) -> np.ndarray:
        """New bugs between edges, with `each` inputs a phase."""
        left, columns, before = self._unseen.count, [], 0.0
        for log_survival in self._log_survivals(rng, edges, each):
            found = rng.binomial(left, -np.expm1(np.minimum(log_survival - before, 0)))
            columns.append(np.bincount(self._unseen.draw, found * self._unseen.bugs, self._draws))
            left, before = left - found, log_survival  # type: ignore[assignment]
        return np.column_stack(columns[1:]).astype(np.int64)

    def _total_rates(self, rng: np.random.Generator, after: float, each: int) -> np.ndarray:
        """For each draw: the hazard with which an input meets a bug that is still unseen after further inputs."""
        unseen = self._unseen
        left = rng.binomial(unseen.count, np.exp(next(self._log_survivals(rng, np.array([after]), each))))
        return self._theta * np.bincount(unseen.draw, left * unseen.size.astype(float), self._draws)

    def _log_survivals(self, rng: np.random.Generator, edges: np.ndarray, each: int) -> Iterator[np.ndarray]:
        """For each edge, the log chance that each unseen bug is still unseen there."""
        return (-self._theta[self._unseen.draw] * self._unseen.size * edge for edge in edges)

    def _past(self, replicate: bool) -> tuple[np.ndarray, Population, np.random.Generator]:
        """B_j for the observed phases, the bugs left after them, and the generator with which to go on."""
        rng, evidence = self.random_stream(SizeBiasedStream.FUTURE), self._evidence
        held = self.data.hits.sum(axis=1) if evidence.grouped else 1
        if replicate:
            everything = self._unseen.joined(Population.of_sizes(self._found_sizes, held))
            walk = list(self._walk(rng, everything, ((count, 1) for count in evidence.inputs), replay=True))
            return np.column_stack([left.total_size(self._draws) for left in walk]), walk[-1], rng
        weighted = self._found_sizes * held if evidence.grouped else self._found_sizes
        removed = np.column_stack([weighted[:, evidence.phase == j].sum(axis=1) for j in range(len(evidence.inputs))])
        later = removed.sum(axis=1, keepdims=True) - removed.cumsum(axis=1)
        return flat(self.posterior["B"])[:, None] + later, self._unseen, rng

    def _walk(
        self, rng: np.random.Generator, population: Population, steps: Iterable[tuple[int, int]], replay: bool = False
    ) -> Iterator[Population]:
        """The bugs left after each step. With `replay`, the steps are the observed phases."""
        for inputs, repeats in steps:
            exposure = self._theta[population.draw] * population.size * float(inputs)
            population = population.thinned(rng, np.exp(-exposure * repeats))
            yield population
