"""A fit with reach or a learned shape. Its future depends on how testing is cut into phases, and is simulated."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from bayesrel.data.base import frozen_array
from bayesrel.errors import check_positive, check_probability
from bayesrel.models.draws import flat
from bayesrel.models.quadrature import pick
from bayesrel.models.size_biased.fit import MOST_INPUTS, SizeBiasedFit
from bayesrel.models.size_biased.log_fit import Plan, thresholds_of
from bayesrel.models.size_biased.population import Population
from bayesrel.models.streams import SizeBiasedStream

_DRAWN_PHASES = 50


class SampledFit(SizeBiasedFit):
    """Each future phase takes the reach of an observed one, chosen at random. Figures carry Monte Carlo noise."""

    def reliability(
        self, epsilon: float | None = None, *, max_failure_probability: float | None = None, further_inputs: int = 0
    ) -> float:
        """P(B ≤ ε) now, or after `further_inputs` in phases of the mean length so far.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        further_inputs : int, default 0
            The inputs still to be run first.
        """
        steps = self._steps_for(check_positive("further_inputs", further_inputs, or_zero=True))
        left = self._left_after(self.random_stream(SizeBiasedStream.FUTURE), steps)
        thresholds = thresholds_of(self._theta, epsilon, max_failure_probability)
        return float((left.total_size(self._draws) <= thresholds).mean())

    def further_inputs(
        self,
        epsilon: float | None = None,
        *,
        max_failure_probability: float | None = None,
        target: float = 0.95,
        future_inputs: Plan = None,
    ) -> int | None:
        """The inputs in the fewest whole phases that reach the target; None if the plan does not.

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
        phase = self.stopping_phase(
            epsilon, future_inputs, max_failure_probability=max_failure_probability, target=target
        )
        return None if phase is None else self.inputs_until(phase, future_inputs)

    def expected_new_bugs(self, further_inputs: ArrayLike, future_inputs: int | None = None) -> np.ndarray:
        """The expected new bugs, or groups, within each number of further inputs, in phases of `future_inputs`.

        Parameters
        ----------
        further_inputs : int or list of int
            The numbers of inputs to be run.
        future_inputs : int, optional
            The inputs in each future phase; by default the mean so far.
        """
        further = frozen_array("further_inputs", np.atleast_1d(further_inputs), whole=False)
        left, each = self._unseen, future_inputs or self.mean_inputs
        one_input, reach = self._theta[left.draw] * left.size, self._usable_reach.mean(axis=1)[left.draw]
        # Bugs alike in both respects share one term, which makes a search over many lengths cheap.
        _, cell = np.unique(np.round(100 * np.log(one_input)) + np.round(100 * reach) / 128, return_inverse=True)
        bugs = np.bincount(cell, left.count)
        one_input, reach = (np.bincount(cell, left.count * values) / bugs for values in (one_input, reach))
        whole = 1 + reach * np.expm1(-one_input * each)
        missed = (whole ** (at // each) * (1 + reach * np.expm1(-one_input * (at % each))) for at in further)
        return np.array([bugs @ (1 - chance) for chance in missed]) / self._draws

    @property
    def _computed(self) -> bool:
        return False

    @cached_property
    def _usable_reach(self) -> np.ndarray:
        """A phase with no inputs says nothing about reach."""
        return self.points.reach[:, self._evidence.inputs > 0]

    @cached_property
    def _found_sizes(self) -> np.ndarray:
        if "found" in self.groups:
            return flat(self.groups["found"]["size"])
        rng, histories, parts = self.random_stream(SizeBiasedStream.SIZES), self.histories, []
        for block in histories.blocks(self.points):
            terms = histories.log_terms(block)[:-1, :, 1:]
            rows = histories.pattern * len(block) + np.arange(len(block))[:, None]
            parts.append(histories.classes.draw(rng, pick(rng, terms.reshape(-1, terms.shape[2]), rows)))
        return np.concatenate(parts)

    def _steps_for(self, further: float) -> list[tuple[int, int]]:
        """The steps that run so many further inputs; the last phase may be short."""
        each = self.mean_inputs
        steps, (phases, rest) = [], divmod(round(min(further, MOST_INPUTS)), each)
        for _, repeats in self._steps(each):
            if phases <= 0:
                break
            steps.append((each, min(repeats, phases)))
            phases -= repeats
        return steps + [(rest, 1)] * (rest > 0)

    def _left_after(self, rng: np.random.Generator, steps: list[tuple[int, int]]) -> Population:
        return deque(chain([self._unseen], self._walk(rng, self._unseen, steps)), maxlen=1)[0]

    def _total_rates(self, rng: np.random.Generator, after: float, each: int) -> np.ndarray:
        return super()._total_rates(rng, after, each) * self._usable_reach.mean(axis=1)

    def _log_survivals(self, rng: np.random.Generator, edges: np.ndarray, each: int) -> Iterator[np.ndarray]:
        usable, draw = self._usable_reach, self._unseen.draw
        one_input, mean_reach = self._theta[draw] * self._unseen.size, usable.mean(axis=1)[draw]
        # Each phase keeps its reach wherever the edges fall in it. Over many phases, reach averages out.
        chosen = rng.integers(usable.shape[1], size=(_DRAWN_PHASES, self._draws))

        def missed(phase: int, inputs: float) -> np.ndarray:
            reach = usable[draw, chosen[phase, draw]] if phase < _DRAWN_PHASES else mean_reach
            return np.log(np.maximum(1 + reach * np.expm1(-one_input * inputs), 1e-300))

        so_far, done = np.zeros(len(draw)), 0
        for edge in edges:
            phases, rest = divmod(edge, each)
            while done < phases:
                stride = 1 if done < _DRAWN_PHASES else int(phases) - done
                so_far, done = so_far + stride * missed(done, each), done + stride
            yield so_far + missed(done, rest)

    def _walk(
        self, rng: np.random.Generator, population: Population, steps: Iterable[tuple[int, int]], replay: bool = False
    ) -> Iterator[Population]:
        usable, every = self._usable_reach, np.arange(self._draws)
        for phase, (inputs, repeats) in enumerate(steps):
            if replay:
                reach = self.points.reach[:, phase]
            else:  # over a stride of many phases, reach averages out
                reach = (
                    usable[every, rng.integers(usable.shape[1], size=len(every))] if repeats == 1 else usable.mean(1)
                )
            exposure = self._theta[population.draw] * population.size * float(inputs)
            population = population.thinned(rng, (1 + reach[population.draw] * np.expm1(-exposure)) ** repeats)
            yield population
