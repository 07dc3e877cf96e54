"""The size-biased model and its variants as a `pm.Model`, with z and S summed out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from scipy import special

from bayesrel.models import variables
from bayesrel.models.priors import Priors
from bayesrel.models.size_biased import predictive
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.histories import Histories, Points
from bayesrel.models.size_biased.sampled import histories_of, points_of
from bayesrel.models.variables import Parameters


def marginal_model(collapsed: Collapsed, priors: Priors) -> pm.Model:
    """The data are `new_bugs` by phase, and each found bug's `hits` given its phase."""
    evidence, inclusion = collapsed.evidence, collapsed.inclusion
    log = _Log(histories_of(collapsed, priors), inclusion.max_bugs)
    coords = {"phase": np.arange(1, len(evidence.inputs) + 1), "bug": list(evidence.names)}
    with pm.Model(coords=coords) as model:
        p = {"r": collapsed.r.to_pymc("r"), "psi": inclusion.prior.to_pymc("psi")}
        if "shape" in priors:
            p["shape"] = priors["shape"].to_pymc("shape")
        if "reach" in priors:
            p["reach"] = priors["reach"].to_pymc("reach", dims="phase")
        variables.observed("hits", evidence.hits, p, log.log_hits, log.draw_hits, "bug")
        if evidence.grouped:  # each group has its own inputs, so there is no common law for the phase that finds one
            pm.Potential("found", log.log_groups(p))
        else:
            variables.observed("new_bugs", log.histories.new_bugs, p, log.log_new_bugs, log.draw_new_bugs, "phase")
    return model


@dataclass(frozen=True)
class _Log:
    """Every chance is a sum over sizes, and one table holds them all.

    Its rows are each pattern of found bugs; then being found at all on that pattern's occasion; then in each phase.
    """

    histories: Histories
    max_bugs: int

    def _sums(self, p: Parameters) -> tuple[Any, Any, Any]:
        """The log chance of each row, but for the reach of the phase that finds the bug."""
        histories, rows = self.histories, self.histories.rows
        patterns, phases = len(histories.count), len(histories.new_bugs)
        before = np.arange(len(histories.stretch_phase)) < np.arange(phases)[:, None]
        own = slice(patterns if histories.evidence.grouped else 0)  # a bug's occasion is its phase
        survived = np.vstack([histories.survived[:-1], histories.survived[own], before])
        inputs = np.maximum(np.r_[np.ones(patterns), rows.inputs[own], histories.evidence.inputs], 1)
        times = np.r_[rows.hits[:-1], np.ones(len(inputs) - patterns)]
        misses = np.r_[rows.misses[:-1], np.zeros(len(inputs) - patterns)]
        lengths, length = np.unique(inputs, return_inverse=True)
        one_input = -pt.log1p(-p["r"]) * histories.classes.size
        hit = pt.log(-pt.expm1(-lengths[:, None] * one_input))
        terms = _log_mass(histories, p.get("shape"))[1:] + pt.dot(times[:, None] * np.eye(len(lengths))[length], hit)
        if "reach" in p:
            caught = pt.expm1(-histories.stretch_inputs[:, None] * one_input)
            terms += pt.dot(survived, pt.log1p(p["reach"][histories.stretch_phase, None] * caught))
        else:
            misses = misses + survived @ histories.stretch_inputs
        sums = variables.log_sum(terms - misses[:, None] * one_input)
        occasions = sums[patterns : 2 * patterns] if histories.evidence.grouped else sums[-phases:][rows.phase[:-1]]
        return sums[:patterns], occasions, sums[-phases:]

    def log_hits(self, p: Parameters) -> Any:
        whole, occasions, _ = self._sums(p)
        return (whole - occasions)[self.histories.pattern] + predictive.log_orders(self.histories.evidence)

    def _log_finding(self, p: Parameters) -> tuple[Any, Any]:
        """By phase: the log chance that it finds a given candidate, and that the candidate is unseen after it."""
        log_chance = pt.log(p["psi"] * p.get("reach", 1.0)) + self._sums(p)[2]
        tested = (self.histories.evidence.inputs > 0) | (self.histories.new_bugs > 0)
        return log_chance, pt.log1p(-pt.dot(np.tri(len(tested)) * tested, pt.exp(log_chance)))

    def log_new_bugs(self, p: Parameters) -> Any:
        """Each phase's number is binomial, given those before."""
        (log_chance, log_unseen), new = self._log_finding(p), self.histories.new_bugs
        left = self.max_bugs - new.cumsum()
        orders = -np.log1p(left + new) - special.betaln(new + 1, left + 1)
        return orders + new * log_chance + pt.dot(np.diag(left) - np.diag(left[:-1], -1), log_unseen)

    def log_groups(self, p: Parameters) -> Any:
        histories, found = self.histories, self.histories.evidence.found
        real = found * pt.log(p["psi"]) + ((histories.new_bugs * pt.log(p["reach"])).sum() if "reach" in p else 0)
        unseen = (self.max_bugs - found) * self._log_finding(p)[1][-1]
        return real + (histories.count * self._sums(p)[1]).sum() + unseen

    def _point(self, p: Parameters) -> Points:
        values = {name: row if name == "reach" else row[0] for name, row in p.items()}
        return points_of(values, len(self.histories.new_bugs))

    def draw_hits(self, rng: np.random.Generator, p: Parameters) -> np.ndarray:
        return predictive.hits_given_phase(rng, self.histories, self._point(p))

    def draw_new_bugs(self, rng: np.random.Generator, p: Parameters) -> np.ndarray:
        return predictive.new_bugs(rng, self.histories, self._point(p), rng.binomial(self.max_bugs, p["psi"][0]))


def _log_mass(histories: Histories, shape: pt.TensorVariable | None) -> pt.TensorVariable:
    if shape is None:
        return histories.log_mass(None)[0]
    size = np.r_[0, histories.classes.size]
    choices = pt.gammaln(shape + size) - special.gammaln(size + 1) + np.log(np.r_[1, histories.classes.width])
    weights = choices - size * pt.log1p(shape / histories.mean_size)
    return weights - variables.log_sum(weights)
