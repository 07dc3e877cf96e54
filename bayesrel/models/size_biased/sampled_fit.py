"""A fit that is only its draws. Its future depends on how testing is cut into phases, and is simulated."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain

import numpy as np

from bayesrel.models.draws import flat
from bayesrel.models.quadrature import pick
from bayesrel.models.size_biased.fit import MOST_INPUTS, SizeBiasedFit
from bayesrel.models.size_biased.log_fit import thresholds_of
from bayesrel.models.size_biased.population import Population
from bayesrel.models.streams import SizeBiasedStream

_DRAWN_PHASES = 50


class SampledFit(SizeBiasedFit):
    """Each future phase takes the reach and the r of an observed one, chosen at random."""

    def _chance_within(self, further: float, epsilon: float | None, max_failure_probability: float | None) -> float:
        steps = self._steps_for(further)
        left = self._left_after(self.random_stream(SizeBiasedStream.FUTURE), steps)
        thresholds = thresholds_of(self._theta, epsilon, max_failure_probability)
        return float((left.total_size(self._draws) <= thresholds).mean())

    def _expected_new_bugs(self, further: np.ndarray, each: int) -> np.ndarray:
        left = self._unseen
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
            terms, point = histories.log_terms(block)[:-1], np.arange(len(block))[:, None]
            size_class = pick(rng, terms.reshape(-1, terms.shape[2]), histories.pattern * len(block) + point)
            parts.append(block.draw_sizes(rng, point, size_class))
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

    def _phase_ahead(self, number: int, like: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        """θ and reach, by draw, in the future phase of this number, counted from 0.

        like: the observed phase that it takes after in each draw. Over a stride of many phases they average out.
        """
        reach = self._usable_reach
        return self._theta, reach.mean(axis=1) if like is None else reach[np.arange(self._draws), like]

    def _log_survivals(self, rng: np.random.Generator, edges: np.ndarray, each: int) -> Iterator[np.ndarray]:
        unseen = self._unseen
        # Each phase stays the same wherever the edges fall in it.
        like = rng.integers(self._usable_reach.shape[1], size=(_DRAWN_PHASES, self._draws))

        def missed(phase: int, inputs: float) -> np.ndarray:
            theta, reach = self._phase_ahead(phase, like[phase] if phase < _DRAWN_PHASES else None)
            return np.log(np.maximum(_survival(unseen, theta, reach, inputs), 1e-300))

        so_far, done = np.zeros(len(unseen.draw)), 0
        for edge in edges:
            phases, rest = divmod(edge, each)
            while done < phases:
                stride = 1 if done < _DRAWN_PHASES else int(phases) - done
                so_far, done = so_far + stride * missed(done, each), done + stride
            yield so_far + missed(done, rest)

    def _walk(
        self, rng: np.random.Generator, population: Population, steps: Iterable[tuple[int, int]], replay: bool = False
    ) -> Iterator[Population]:
        done = 0
        for inputs, repeats in steps:
            if replay:
                theta, reach = self.points.theta_in(np.array([done]))[:, 0], self.points.reach[:, done]
            else:
                like = rng.integers(self._usable_reach.shape[1], size=self._draws) if repeats == 1 else None
                theta, reach = self._phase_ahead(done, like)
            population = population.thinned(rng, _survival(population, theta, reach, inputs) ** repeats)
            done += repeats
            yield population


def _survival(bugs: Population, theta: np.ndarray, reach: np.ndarray, inputs: float) -> np.ndarray:
    """The chance that each of the bugs gets through one phase, given its θ and reach by draw."""
    return 1 + reach[bugs.draw] * np.expm1(-theta[bugs.draw] * bugs.size * float(inputs))
