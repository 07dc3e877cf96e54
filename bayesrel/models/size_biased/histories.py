"""The probability of each bug's history, with its size summed out, for many values of the parameters at once.

A live bug is within reach in phase j with probability c_j, so it survives T inputs with 1 − c_j + c_j exp(−θ_j S T).
The plain model has c_j = 1. Arrays run over rows (bugs, or stretches of testing), points and size classes.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.points import Points
from bayesrel.models.size_biased.sizes import log_hit

# From the log chance of staying unseen to the log-likelihood of the spare candidates, and its derivative.
UnseenTerm = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

HIT_CLASSES = (1, 2, 3, 5, 9)  # where each class of hits begins
_BLOCK_CELLS = 400_000
_SURE_HIT = 700.0  # a hazard; larger ones would be lost to rounding when they are subtracted


@dataclass(frozen=True)
class Rows:
    """Each row survived the stretches start..stop, and was then hit `hits` times by `inputs` inputs in `phase`."""

    start: np.ndarray
    stop: np.ndarray
    phase: np.ndarray
    inputs: np.ndarray
    hits: np.ndarray

    @property
    def misses(self) -> np.ndarray:
        return np.maximum(self.inputs - self.hits, 0)  # hits moved here from earlier phases can exceed the inputs


class Histories:
    """A log as rows of distinct histories, which serve for any size law."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence, phases = evidence, len(evidence.inputs)
        own = evidence.own_inputs if evidence.grouped else np.empty((evidence.found, 0), int)
        _, example, pattern, self.count = np.unique(
            np.column_stack([evidence.phase, evidence.hits, own]), True, True, True, axis=0
        )
        self.pattern, phase = pattern.ravel(), evidence.phase[example]
        # The first stretches are the phases themselves; a group then adds its own, up to the phase that found it.
        row, before = np.nonzero(own[example] * (np.arange(own.shape[1]) < phase[:, None]))
        self.stretch_phase = np.r_[:phases, before]
        self.stretch_inputs = np.r_[evidence.inputs, own[example][row, before]].astype(float)
        edges = phases + np.searchsorted(row, np.arange(len(example) + 1))
        start, stop = (edges[:-1], edges[1:]) if evidence.grouped else (0 * phase, phase)
        found = (start, stop, phase, evidence.own_inputs[example, phase], evidence.hits[example])
        # One row for each pattern of found bugs, and a last one for a bug that was never found.
        self.rows = Rows(*(np.r_[column, last] for column, last in zip(found, (0, phases, 0, 0, 0), strict=True)))
        self.new_bugs = np.bincount(evidence.phase, minlength=phases)

    def blocks(self, points: Points) -> Iterator[Points]:
        """Few enough points at a time to bound memory."""
        step = max(_BLOCK_CELLS // (points.sizes.shape[1] * (len(self.rows.hits) + len(self.stretch_phase))), 1)
        return (points[at : at + step] for at in range(0, len(points), step))

    def _stretches(self, points: Points) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each stretch: θ S T, the reach, and the chance to survive it."""
        exposure = self.stretch_inputs[:, None, None] * points.one_input(self.stretch_phase)
        reach = points.reach.T[self.stretch_phase, :, None]
        return exposure, reach, 1 - reach + reach * np.exp(-np.minimum(exposure, 700))

    def _log_alive(self, points: Points, rows: Rows, survival: np.ndarray) -> np.ndarray:
        """The log chance of each size and of surviving the row's stretches."""
        so_far = np.concatenate([np.zeros((1, *survival.shape[1:])), np.log(survival)]).cumsum(axis=0)
        alive = (so_far + points.log_mass)[rows.stop]
        return alive - so_far[rows.start] if self.evidence.grouped else alive

    def log_terms(self, points: Points, survival: np.ndarray | None = None) -> np.ndarray:
        """The log chance of each size and of each row's history, but for the reach of the phase that found it."""
        terms = self._log_alive(points, self.rows, self._stretches(points)[2] if survival is None else survival)
        one_input = points.one_input(self.rows.phase)
        outcomes = np.array([log_hit(one_input), -one_input])
        if points.has_one_r:  # then one matrix product serves all rows
            terms += (self._outcomes @ outcomes.reshape(2, -1)).reshape(terms.shape)
        else:
            terms += np.einsum("ro,orpk->rpk", self._outcomes, outcomes)
        return terms

    @cached_property
    def _outcomes(self) -> np.ndarray:
        return np.column_stack([self.rows.hits, self.rows.misses]).astype(float)

    @cached_property
    def survived(self) -> np.ndarray:
        """1 where a row survived a stretch."""
        stretch = np.arange(len(self.stretch_phase))
        return 1.0 * ((self.rows.start[:, None] <= stretch) & (stretch < self.rows.stop[:, None]))

    @cached_property
    def _design(self) -> np.ndarray:
        return np.column_stack([self._outcomes, np.ones(len(self._outcomes)), self.survived]).T.copy()

    def log_unseen(self, points: Points) -> np.ndarray:
        """By point and class: the log chance of that size and of never being found."""
        phases = len(self.new_bugs)
        return np.concatenate(
            [block.log_mass + np.log(self._stretches(block)[2][:phases]).sum(axis=0) for block in self.blocks(points)]
        )

    def log_likelihood(self, points: Points, unseen_term: UnseenTerm) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """With one r: the log-likelihood; its gradient in log θ and each reach; and that in each class's log mass."""
        exposure, reach, survival = self._stretches(points)
        weights = self.log_terms(points, survival)
        peak = weights.max(axis=2, keepdims=True)
        weights -= peak
        np.exp(np.maximum(weights, -60, out=weights), out=weights)
        total = weights.sum(axis=2)
        log_rows = peak[..., 0] + np.log(total)
        not_found, unseen = unseen_term(np.minimum(log_rows[-1], -1e-15))
        value = self.count @ log_rows[:-1] + np.log(points.reach) @ self.new_bugs + not_found
        # The gradient is the expected score of the complete data, so spread each row's bugs over the sizes.
        weights *= (np.vstack([np.outer(self.count, np.ones(len(points))), unseen]) / total)[..., None]
        sums = (self._design @ weights.reshape(len(weights), -1)).reshape(-1, *weights.shape[1:])
        hits, misses, bugs, survivors = sums[0], sums[1], sums[2], sums[3:] / survival
        one_input, missed = points.theta * points.sizes, survival - (1 - reach)
        by_theta = (one_input * (hits / np.expm1(one_input) - misses)).sum(axis=1)
        by_theta -= (survivors * missed * exposure).sum(axis=(0, 2))
        by_reach = self.new_bugs / points.reach
        np.add.at(by_reach.T, self.stretch_phase, (survivors * (missed / reach - 1)).sum(axis=2))
        return value, np.column_stack([by_theta, by_reach]), bugs

    @cached_property
    def occasions(self) -> tuple[Rows, np.ndarray]:
        """The occasions on which a bug could be found, and each found bug's: the phases, or a group's own."""
        if self.evidence.grouped:
            return Rows(*(column[:-1] for column in vars(self.rows).values())), self.pattern
        phase = np.arange(len(self.new_bugs))
        return Rows(0 * phase, phase, phase, self.evidence.inputs, 0 * phase), self.evidence.phase

    def finding_chances(self, points: Points, classes: tuple[int, ...] = HIT_CLASSES) -> np.ndarray:
        """The chance that one bug is found on each occasion with each class of hits, over point, occasion and class."""
        rows, parts = self.occasions[0], []
        inputs = rows.inputs[:, None, None].astype(float)
        for block in self.blocks(points):
            alive = np.exp(self._log_alive(block, rows, self._stretches(block)[2]))
            alive *= block.reach.T[rows.phase, :, None]
            one_input = block.one_input(rows.phase)
            one_input = np.minimum(one_input, _SURE_HIT)
            log_exactly, log_odds = -inputs * one_input, log_hit(one_input) + one_input
            at_least = [(alive * -np.expm1(log_exactly)).sum(axis=2)]
            for hits in range(1, classes[-1]):
                with np.errstate(divide="ignore"):
                    orders = np.log(np.maximum(inputs - hits + 1, 0) / hits)
                log_exactly = log_exactly + orders + log_odds
                at_least.append(at_least[-1] - (alive * np.exp(log_exactly)).sum(axis=2))
            parts.append(-np.diff(np.array(at_least)[np.array(classes) - 1], axis=0, append=0).T)
        return np.maximum(np.concatenate(parts), 0)
