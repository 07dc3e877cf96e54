"""A log's likelihood at one point, term by term and with its gradient, for any size law.

With mass w_k on the size s_k, θ_j = −log(1 − r_j) and reach c_j, a bug is found in phase j with y hits with the chance

    Σ_k w_k Π_{i<j} (1 − c_i + c_i exp(−T_i θ_i s_k)) c_j C(T_j, y) (1 − exp(−θ_j s_k))^y exp(−(T_j − y) θ_j s_k).

The gradient is written out, since PyMC would take minutes to compile it. Each step returns its values and a function
that carries slopes back through it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrel.models.size_biased import predictive
from bayesrel.models.size_biased.histories import Histories
from bayesrel.models.size_biased.quadrature_rule import Rule
from bayesrel.models.size_biased.sizes import log_hit

Arrays = tuple[np.ndarray, ...]


class Point(NamedTuple):
    """theta and reach are single values, or have one a phase. sizes and log_density are at the nodes of a `Rule`."""

    theta: np.ndarray
    reach: np.ndarray
    psi: np.ndarray
    sizes: np.ndarray
    log_density: np.ndarray


class Terms(NamedTuple):
    """hits: the log chance of each found bug's hits, given its phase.

    counts: that of each phase's new bugs, given those before; for groups, one term for which of them were found when.
    expected_found: the bugs that such a log finds on average.
    """

    hits: np.ndarray
    counts: np.ndarray
    expected_found: np.ndarray


class Density:
    """Every chance is a sum over sizes, and one table holds them all.

    Its rows are each pattern of found bugs; then for groups, being found at all on that occasion; then in each phase.
    """

    def __init__(self, histories: Histories, rule: Rule, max_bugs: int, *, has_one_r: bool, has_reach: bool) -> None:
        self.histories, self.rule, self.max_bugs, self.has_reach = histories, rule, max_bugs, has_reach
        rows, evidence = histories.rows, histories.evidence
        patterns, phases = len(histories.count), len(evidence.inputs)
        own = slice(patterns if evidence.grouped else 0)
        phase = np.r_[rows.phase[:-1], rows.phase[own], :phases]
        before = np.arange(len(histories.stretch_phase)) < np.arange(phases)[:, None]
        survived = np.vstack([histories.survived[:-1], histories.survived[own], before])
        # A row is hit so many `times` within a run of so many `inputs`, and missed by so many others.
        inputs = np.maximum(np.r_[np.ones(patterns), rows.inputs[own], evidence.inputs], 1)
        times = np.r_[rows.hits[:-1], np.ones(len(phase) - patterns)]
        misses = np.r_[rows.misses[:-1], np.zeros(len(phase) - patterns)]
        # Times θ, each of the next three tables gives a hazard for a unit of size.
        theta_of = np.ones((phases, 1)) if has_one_r else np.eye(phases)
        self._runs, run = np.unique(inputs[:, None] * theta_of[phase], axis=0, return_inverse=True)
        self._stretches = histories.stretch_inputs[:, None] * theta_of[histories.stretch_phase]
        self._missed = misses[:, None] * theta_of[phase] + (0 if has_reach else survived @ self._stretches)
        self._times = times[:, None] * np.eye(len(self._runs))[run.ravel()]
        self._survived = survived if has_reach else survived[:, :0]

        self._occasion = (patterns + (np.arange(patterns) if evidence.grouped else rows.phase[:-1]))[histories.pattern]
        self._orders_of_hits = predictive.log_orders(evidence)
        self._tested = (evidence.inputs > 0) | (histories.new_bugs > 0)
        self._left = max_bugs - histories.new_bugs.cumsum()
        self._orders_of_counts = -np.log1p(self._left + histories.new_bugs)
        self._orders_of_counts -= special.betaln(histories.new_bugs + 1, self._left + 1)

    def at(self, inputs: Sequence[np.ndarray]) -> tuple[Terms, Callable[[Sequence[np.ndarray]], Point]]:
        """For a `Point`: the terms, and the function from something's slopes in them to its slopes in the point."""
        point = Point(*inputs)
        pattern, phases = self.histories.pattern, len(self._left)
        reach = point.reach * np.ones(phases)
        log_mass, through_rule = self.rule.log_mass_at(point.log_density)
        sums, through_sums = self._log_sums(point.theta.ravel(), reach, point.sizes, log_mass)
        log_present = np.log(point.psi * reach)
        counts, found, through_counts = self._log_counts(log_present, sums)

        def backward(by_terms: Sequence[np.ndarray]) -> Point:
            slopes = Terms(*by_terms)
            by_present, by_sums = through_counts(slopes.counts, self.max_bugs * slopes.expected_found)
            by_sums += np.bincount(pattern, slopes.hits, len(sums)) - np.bincount(
                self._occasion, slopes.hits, len(sums)
            )
            by_theta, by_reach, by_sizes, by_log_mass = through_sums(by_sums)
            by_reach += by_present / reach
            return Point(
                by_theta.reshape(point.theta.shape),
                by_reach if point.reach.ndim else by_reach.sum(),
                by_present.sum() / point.psi,
                by_sizes,
                through_rule(by_log_mass),
            )

        hits = sums[pattern] - sums[self._occasion] + self._orders_of_hits
        return Terms(hits, counts, self.max_bugs * found), backward

    def _log_sums(
        self, theta: np.ndarray, reach: np.ndarray, sizes: np.ndarray, log_mass: np.ndarray
    ) -> tuple[np.ndarray, Callable[[np.ndarray], Arrays]]:
        """The log chance of each row, but for the reach of the phase that finds the bug."""
        runs, missed, stretch_phase = self._runs @ theta, self._missed @ theta, self.histories.stretch_phase
        in_runs = np.outer(runs, sizes)
        weights, profiles = [np.ones(len(missed)), -missed, self._times], [log_mass, sizes, log_hit(in_runs)]
        if self.has_reach:
            stretches, within = self._stretches @ theta, reach[stretch_phase, None]
            escaped = np.exp(-np.minimum(np.outer(stretches, sizes), 700))
            survival = 1 - within + within * escaped
            weights, profiles = [*weights, self._survived], [*profiles, np.log(survival)]
        design = np.column_stack(weights)
        table = design @ np.vstack(profiles)
        peak = table.max(axis=1)
        table -= peak[:, None]
        np.exp(np.maximum(table, -60, out=table), out=table)
        total = table.sum(axis=1)

        def backward(by_sums: np.ndarray) -> Arrays:
            by_table = by_sums / total
            by_profile = (design.T * by_table) @ table
            by_runs = by_profile[2 : 2 + len(runs)] / np.expm1(in_runs)
            by_theta = (by_runs @ sizes) @ self._runs - (by_table * (table @ sizes)) @ self._missed
            by_sizes, by_reach = by_profile[1] + runs @ by_runs, np.zeros(len(reach))
            if self.has_reach:
                by_survival = by_profile[2 + len(runs) :] / survival
                by_stretches = -by_survival * within * escaped
                by_theta += (by_stretches @ sizes) @ self._stretches
                by_sizes += stretches @ by_stretches
                by_reach += np.bincount(stretch_phase, (by_survival * (escaped - 1)).sum(axis=1))
            return by_theta, by_reach, by_sizes, by_profile[0]

        return peak + np.log(total), backward

    def _log_counts(
        self, log_present: np.ndarray, sums: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, Callable[[np.ndarray, np.ndarray], Arrays]]:
        """log_present: that a candidate is real and within reach, by phase. Also gives the chance that one is found."""
        new, left, phases = self.histories.new_bugs, self._left, len(self._left)
        finding = np.exp(log_present + sums[-phases:]) * self._tested
        unseen = np.maximum(1 - finding.cumsum(), 1e-15)
        left_unseen, grouped = left * np.log(unseen), self.histories.evidence.grouped
        if grouped:  # each group has its own inputs, so there is no common law for the phase that finds one
            counts = np.array([new @ log_present + sums[self._occasion].sum() + left_unseen[-1]])
        else:  # each phase's number is binomial, given those before
            counts = self._orders_of_counts + new * (log_present + sums[-phases:]) + left_unseen
            counts[1:] -= left_unseen[:-1]

        def backward(by_counts: np.ndarray, by_found: np.ndarray) -> Arrays:
            by_phase = by_counts * np.ones(phases)
            by_unseen = by_phase * left / unseen
            by_unseen[:-1] -= by_phase[1:] * left[:-1] / unseen[:-1]
            by_finding = finding * (by_found - by_unseen[::-1].cumsum()[::-1])
            by_occasion = by_phase[self.histories.evidence.phase]
            by_sums = np.bincount(self._occasion, by_occasion, len(sums)).astype(float)
            by_sums[-phases:] += by_finding
            return by_phase * new + by_finding, by_sums

        return counts, finding.sum(), backward
