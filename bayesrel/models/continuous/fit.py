"""What a fit with continuous rates says. It answers all that a fit of the paper's model does."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bayesrel.data.base import frozen_array
from bayesrel.errors import InputError, check_positive, check_probability
from bayesrel.models.continuous.found import Found
from bayesrel.models.continuous.rates import RATES, chance_at_most, density
from bayesrel.models.continuous.remainder import Remainder, draw_bugs, thinned
from bayesrel.models.draws import as_draws, flat
from bayesrel.models.log_outlook import COUNTED_TO
from bayesrel.models.quadrature import pick
from bayesrel.models.size_biased.fit import SizeBiasedFit
from bayesrel.models.size_biased.log_fit import LogFit, Plan, thresholds_of
from bayesrel.models.size_biased.sizes import hazard
from bayesrel.models.streams import ContinuousStream
from bayesrel.options import spelled

_FARTHEST = 1e6  # histories


class ContinuousFit(LogFit):
    """A size is a rate over r, which comes from the paper's model of the same log.

    The posterior holds `shape`, `cutoff` and `found`; N, r and B; and whatever else the model learns. The group
    `working` has every parameter of each draw, and `points` those of an even spread that takes no seed.
    """

    def remaining_bugs(self, *, size_above_0: bool = False) -> xr.DataArray:
        """Draws of the bugs that a hundred times the testing so far would find.

        Parameters
        ----------
        size_above_0 : bool, default False
            Makes no difference here, since every bug has a size above 0.
        """
        return (self.posterior["N"] - self.data.bugs_found - self.model.found_by_inspection).rename("remaining_bugs")

    def failure_probability(self) -> xr.DataArray:
        """The chance that one more input fails: on a bug not yet found, within reach or not, or on a failed repair."""
        return self._chance_of_failing(self.posterior["B"])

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
            Must be False: only the paper's models can simulate the observed phases afresh.
        """
        self._refuse(replicate)
        removed = np.zeros((len(self._evidence.inputs), len(self._found_sizes)))
        np.add.at(removed, self._evidence.phase, self._found_sizes.T)
        so_far = removed.cumsum(axis=0)
        past = flat(self.posterior["B"]) + (so_far[-1] - so_far)
        sizes = np.column_stack([*past, *self._walk(self._plan(future_inputs, future_phases))])
        return as_draws(sizes, "remaining_size", phase=np.arange(1, sizes.shape[1] + 1))

    def reliability(
        self, epsilon: float | None = None, *, max_failure_probability: float | None = None, further_inputs: int = 0
    ) -> float:
        """P(B ≤ ε) now, or after `further_inputs`. It is computed, not sampled, so no seed changes it.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        further_inputs : int, default 0
            The inputs still to be run first.
        """
        further = check_positive("further_inputs", further_inputs, or_zero=True) / self.data.exposure
        size = thresholds_of(np.array([self._theta]), epsilon, max_failure_probability)[0]
        if (key := (size, further)) not in self._known:
            # Many bugs make a narrow peak, which needs more terms.
            terms, total = int(min(16 + np.sqrt(self._evidence.found), 150)), size * self._theta * self.data.exposure
            known = self._still_there * self._points.unrepaired(further)
            self._known[key] = chance_at_most(self._points.present(further), known, max(total, 1e-12), terms)
        return self._known[key]

    def further_inputs(
        self,
        epsilon: float | None = None,
        *,
        max_failure_probability: float | None = None,
        target: float = 0.95,
        future_inputs: Plan = None,
    ) -> int | None:
        """The further inputs, to three figures, after which reliability reaches the target; None if out of sight.

        It is None too for a goal in sizes, where the paper's model leaves their unit to a cap.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        target : float, default 0.95
            The reliability to reach.
        future_inputs : int or list of int, optional
            Makes no difference here: only the total of the inputs counts.
        """
        goal = {"epsilon": epsilon, "max_failure_probability": max_failure_probability}

        def enough(further: float) -> bool:
            return self.reliability(**goal, further_inputs=further) >= check_probability("target", target)  # type: ignore[arg-type]

        if enough(0):
            return 0
        if max_failure_probability is None and not self.diagnostics["r_is_learned"]:
            return None
        low, high = 0, self.data.exposure
        while not enough(high):
            if (high := 4 * (low := high)) > _FARTHEST * self.data.exposure:
                return None
        while (middle := int(float(f"{(low + high) / 2:.3g}"))) not in (low, high) and low < middle < high:
            low, high = (low, middle) if enough(middle) else (middle, high)
        return high

    def stopping_phase_draws(
        self,
        epsilon: float | None = None,
        future_inputs: Plan = None,
        *,
        max_failure_probability: float | None = None,
        replicate: bool = False,
    ) -> xr.DataArray:
        """Quantiles, in random order, of the first phase from now with B_j ≤ ε; infinite where the plan ends first.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        future_inputs : int or list of int, optional
            The inputs in each future phase (by default the mean so far), or a list with one number a phase.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        replicate : bool, default False
            Must be False: only the paper's models can simulate the observed phases afresh.
        """
        self._refuse(replicate)
        further, chances = [0.0], [self.reliability(epsilon, max_failure_probability=max_failure_probability)]
        for step in self.data.exposure * 2.0 ** np.arange(-3, np.log2(_FARTHEST)):
            if chances[-1] > 0.999:
                break
            further.append(step)
            chances.append(
                self.reliability(epsilon, max_failure_probability=max_failure_probability, further_inputs=step)
            )
        levels = (
            self.random_stream(ContinuousStream.FUTURE).permutation(count := self.posterior["B"].size) + 0.5
        ) / count
        reached = np.maximum.accumulate(chances)
        needed = np.interp(levels, reached, further, right=further[-1] if reached[-1] > 0.999 else np.inf)
        return as_draws(self._phases_for(needed, future_inputs), "stopping_phase")

    def expected_new_bugs(self, further_inputs: ArrayLike, future_inputs: int | None = None) -> np.ndarray:
        """The expected number of new bugs, or groups, found within each number of further inputs.

        Parameters
        ----------
        further_inputs : int or list of int
            The numbers of inputs to be run.
        future_inputs : int, optional
            Makes no difference here: only the total of the inputs counts.
        """
        further = frozen_array("further_inputs", np.atleast_1d(further_inputs), whole=False)
        return self._remainder.new(further / self.data.exposure).mean(axis=0)

    @cached_property
    def paper(self) -> SizeBiasedFit:
        """The paper's model, fitted to the same log."""
        return self.model._paper().fit(self.data, draws=self.groups["working"]["shape"].size, seed=self.seed)

    @property
    def histories(self) -> Any:
        """The paper's model's."""
        return self.paper.histories

    @property
    def points(self) -> Any:
        """The paper's model's."""
        return self.paper.points

    def _first_phase_that_met(self, epsilon: float | None, max_failure_probability: float | None, target: float) -> int:
        return len(self._evidence.inputs)  # an earlier one would come from draws, and so move with the seed

    def _refuse(self, replicate: bool) -> None:
        if replicate:
            raise InputError(
                f"{spelled('replicate')} is the paper's way with its own model. Add {spelled('model', 'size-biased')}."
            )

    def _values(self, group: str) -> dict[str, np.ndarray]:
        return {str(name): values.to_numpy().ravel() for name, values in self.groups[group].items()}

    @cached_property
    def _found(self) -> Found:
        p = self._values("points")
        prior = density(np.median(p["shape"], keepdims=True), np.median(p["cutoff"], keepdims=True))[0]
        return Found(self.data.hits, self._evidence, prior, float(p["reach"].mean()))

    @cached_property
    def _remainder(self) -> Remainder:
        return Remainder(self._values("working"), self._evidence)

    @cached_property
    def _points(self) -> Remainder:
        return Remainder(self._values("points"), self._evidence)

    @property
    def _theta(self) -> Any:
        return float(hazard(np.array(self.diagnostics["r"])))

    def _sizes(self, bugs: np.ndarray) -> np.ndarray:
        return bugs @ RATES / (self.data.exposure * self._theta)

    def _drawn_now(self) -> list[np.ndarray]:
        """The unseen bugs of each draw, and those whose repair failed."""
        rng = self.random_stream(ContinuousStream.NOW)
        return [draw_bugs(rng, self._remainder.present(0.0)), self._drawn_unrepaired()]

    def _drawn_unrepaired(self) -> np.ndarray:
        return self._found.draw_still_there(
            self.random_stream(ContinuousStream.REPAIRS), self._remainder.values["failed_repairs"]
        )

    @cached_property
    def _still_there(self) -> np.ndarray:
        return self._found.still_there(1 - self._points.works)

    def _totals(self) -> dict[str, np.ndarray]:
        """The posterior's N, r and B, and what of B is failed repairs."""
        unseen, unrepaired = map(self._sizes, self._drawn_now())
        rng, known = self.random_stream(ContinuousStream.COUNT), self.model.found_by_inspection
        more = rng.poisson(self._remainder.new(np.array([COUNTED_TO]))[:, 0])
        totals = {"N": self.data.bugs_found + known + more, "r": np.full(len(more), self.diagnostics["r"])}
        if self._evidence.grouped:
            totals["N"] += rng.poisson(more * self._further_bugs_in_a_group)
            totals["groups"] = self._evidence.found + known + more
        return totals | {"B": unseen + unrepaired} | ({"B_unrepaired": unrepaired} if self._found.came_back else {})

    @cached_property
    def _further_bugs_in_a_group(self) -> float:
        """A group's hits are bugs, so the phase that finds it may find more than one."""
        one_input, inputs = RATES / self.data.exposure, self.mean_inputs
        hits = inputs * np.expm1(-one_input) / np.expm1(-one_input * inputs)
        return float(np.average(np.maximum(hits - 1, 0), weights=self._points.new_by_node(1.0).sum(axis=0)))

    def _walk(self, plan: np.ndarray) -> Iterator[np.ndarray]:
        def left(further: float) -> tuple[np.ndarray, np.ndarray]:
            return self._remainder.present(further), self._remainder.unrepaired(further)

        rng, drawn, before = self.random_stream(ContinuousStream.FUTURE), self._drawn_now(), left(0.0)
        for further in plan.cumsum() / self.data.exposure:
            after = left(further)
            steps = zip(drawn, after, before, strict=True)
            drawn, before = [thinned(rng, bugs, now / np.maximum(then, 1e-300)) for bugs, now, then in steps], after
            yield self._sizes(np.add(*drawn))

    @cached_property
    def _found_sizes(self) -> np.ndarray:
        rates = self._found.rates
        rows = np.tile(np.arange(len(rates)), (self.posterior["B"].size, 1))
        return RATES[pick(self.random_stream(ContinuousStream.SIZES), np.log(rates + 1e-300), rows)] / (
            self.data.exposure * self._theta
        )
