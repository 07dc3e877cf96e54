"""Simulated data, with the bugs that they missed. Their future is drawn once, so it is the same for every model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesrel.data import Data, DetectionLog
from bayesrel.decisions.goals import LogGoal
from bayesrel.models.base import Model
from bayesrel.models.continuous.model import SizeBiasedContinuous
from bayesrel.models.continuous.simulate import found_later, later_bugs, rate_left
from bayesrel.models.growth.base import GrowthModel
from bayesrel.models.priors import as_prior
from bayesrel.models.quadrature import first_whole_number
from bayesrel.models.size_biased import SizeBiased
from bayesrel.models.size_biased.log_fit import thresholds_of
from bayesrel.models.size_biased.simulate import Truth
from bayesrel.models.size_biased.sizes import hazard

_MOST_PHASES = 10**13
_MOST_DRAWN = 20_000  # of endlessly many bugs


@dataclass(frozen=True)
class MissedByLog:
    """The bugs that a log missed. One input hits a bug with the chance 1 − exp(−theta × size).

    endurance: a bug is found once minus the log of its chance of staying unseen exceeds this.
    reach: the chance that a bug is within reach in a further phase.
    mean_size: that of the sizes' law, which sets their unit. None where the simulator has only rates.
    count: None where there are too many to draw. `size_undrawn(further inputs)` is then the rarest's expected total.
    """

    log: DetectionLog
    sizes: np.ndarray
    endurance: np.ndarray
    theta: float = 1.0
    reach: float = 1.0
    mean_size: float | None = None
    count: int | None = None
    size_undrawn: Callable[[float], float] = lambda further_inputs: 0.0

    @property
    def size(self) -> float:
        return float(self.sizes.sum()) + self.size_undrawn(0)

    @property
    def failure_probability(self) -> float:
        return float(-np.expm1(-self.theta * self.size))

    @property
    def mean_inputs(self) -> int:
        return max(round(self.log.inputs.mean()), 1)

    def found_within(self, histories: int) -> int:
        """How many are found if the log's phases are run so many times more."""
        return int((histories * self._wear(self.log.inputs) > self.endurance).sum())

    def phases_needed(self, goal: LogGoal) -> float | None:
        """The further phases after which the goal holds. Infinite if the plan ends first; None if it has no unit."""
        limits = {"epsilon": None, "max_failure_probability": None} | goal.threshold
        if limits["epsilon"] is not None and self.mean_size is None:
            return None
        largest_size = thresholds_of(np.array([self.theta]), **limits)[0]
        plan = np.asarray(self.mean_inputs if goal.future_inputs is None else goal.future_inputs, float)

        def holds(phases: int) -> bool:
            run, repeats = (plan[:phases], 1) if plan.ndim else (plan[None], phases)
            left = self.sizes[repeats * self._wear(run) <= self.endurance].sum()
            return left + self.size_undrawn(repeats * run.sum()) <= largest_size

        phases = first_whole_number(holds, 1, _MOST_PHASES)
        return np.inf if phases is None else phases

    def _wear(self, plan: np.ndarray) -> np.ndarray:
        """By bug: minus the log of its chance of staying unseen through these phases."""
        inputs, repeats = np.unique(plan, return_counts=True)
        exposure = self.theta * np.outer(self.sizes, inputs)
        return (exposure if self.reach == 1 else -np.log1p(self.reach * np.expm1(-exposure))) @ repeats


@dataclass(frozen=True)
class LaterFailures:
    """The waits for the failures that follow simulated times or counts. `count` is None where they never end."""

    waits: np.ndarray
    count: int | None

    def spare_time(self, stop: float, mission: float, allowed: int) -> float | None:
        """For how long before the stop a mission had met at most `allowed` of them; or minus the wait until it does.

        None if the mission lies beyond the failures that were drawn.
        """
        if len(self.waits) == _MOST_DRAWN and stop + mission > self.waits[-1]:
            return None

        def in_mission(starts: np.ndarray) -> np.ndarray:
            before, by_the_end = (np.searchsorted(self.waits, starts + at, side="right") for at in (0, mission))
            return by_the_end - before

        # The count falls only where the mission's start passes a failure.
        counts = in_mission(self.waits)
        if in_mission(np.array(stop)) > allowed:
            return float(stop - self.waits[(self.waits > stop) & (counts <= allowed)][0])
        return float(stop - self.waits[(self.waits <= stop) & (counts >= allowed)].max(initial=0))


Hidden = MissedByLog | LaterFailures | None


def simulate_with_hidden(model: Model, truth: Mapping[str, Any], seed: int, future_seed: int) -> tuple[Data, Hidden]:
    """What `model.simulate` gives. Nothing is known of what a user's simulator hides, nor of a missed group's bugs."""
    data, rng = model.simulate(**truth, seed=seed), np.random.default_rng(future_seed)
    if isinstance(model, SizeBiased) and isinstance(data, DetectionLog) and not model._is_own("simulate"):
        return data, _of_sizes(rng, model, Truth(**truth), seed)
    if isinstance(model, SizeBiasedContinuous) and not model._is_own("simulate"):
        return data, _of_rates(rng, data, truth["shape"], truth["cutoff"], truth["found"])
    if isinstance(model, GrowthModel) and type(model).simulate is GrowthModel.simulate:
        return data, _of_growth(rng, model, data, truth)
    return data, None


def _of_sizes(rng: np.random.Generator, model: SizeBiased, truth: Truth, seed: int) -> MissedByLog:
    log, sizes, reach = truth.campaign(model.priors, False, seed)
    assert isinstance(log, DetectionLog)
    # A prior need not know its mean. The seed is fixed, so that every replicate gets the same.
    law = as_prior(truth.sizes or model.priors["size"])
    mean_size = float(np.mean(law.sample(np.random.default_rng(0), 200_000)))
    return MissedByLog(
        log,
        sizes,
        endurance=rng.exponential(size=len(sizes)),
        theta=float(hazard(np.asarray(truth.r))),
        reach=1.0 if reach is None else float(reach.mean()),
        mean_size=mean_size,
        count=len(sizes),
    )


def _of_rates(rng: np.random.Generator, log: DetectionLog, shape: float, cutoff: float, found: float) -> MissedByLog:
    histories = 1e6
    while histories > 200 and found_later(shape, cutoff, found, histories) > _MOST_DRAWN:
        histories /= 2
    rates, waits = later_bugs(rng, shape, cutoff, found, histories)

    def size_undrawn(further_inputs: float) -> float:
        return rate_left(shape, cutoff, found, max(histories, further_inputs / log.exposure)) / log.exposure

    return MissedByLog(log, rates / log.exposure, endurance=rates * waits, size_undrawn=size_undrawn)


def _of_growth(rng: np.random.Generator, model: GrowthModel, data: Data, truth: Mapping[str, Any]) -> LaterFailures:
    parameters = model._from_reported({name: truth[name] for name in model._simulated_parameters()})
    columns = {name: np.full((1, 1), value, float) for name, value in parameters.items()}
    with np.errstate(all="ignore"):
        times = model.next_failures(rng, columns, data, _MOST_DRAWN)[0]
    waits = times[np.isfinite(times)] - data.exposure
    return LaterFailures(waits, len(waits) if model.finite and len(waits) < _MOST_DRAWN else None)
