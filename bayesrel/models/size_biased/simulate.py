"""Making logs from known parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bayesrel.data import DetectionLog, GroupedLog, Log
from bayesrel.data.base import SIMULATED, frozen_array
from bayesrel.errors import InputError, check_probability, check_whole
from bayesrel.models.draws import choose_seed
from bayesrel.models.priors import Gamma, Prior, Priors, as_prior
from bayesrel.models.size_biased.sizes import hazard

MAX_PHASES = 10_000
_USUAL_PHASES = 5
_MOST_CELLS = 10**7  # bugs × phases


class Campaign(NamedTuple):
    """A simulated log, and what only the simulator knows."""

    log: Log
    missed_sizes: np.ndarray  # of the bugs, or groups, that the log did not find
    reach: np.ndarray | None


@dataclass(frozen=True, kw_only=True)
class Truth:
    """The arguments of `simulate`."""

    N: int
    r: float
    inputs: int | Sequence[int]
    phases: int | None = None
    sizes: Prior | str | None = None
    reach: float | Sequence[float] | None = None

    def campaign(self, priors: Priors, grouped: bool, seed: int | None) -> Campaign:
        """The model's priors give the sizes and the reach, where those are left out."""
        rng, phases = np.random.default_rng(choose_seed(seed)), self.phases
        if phases is None and np.ndim(self.inputs) == 0 and np.ndim(self.reach) == 1:  # type: ignore[arg-type]
            phases = np.size(self.reach)  # type: ignore[arg-type]
        plan = planned_inputs(self.inputs, phases)
        reach = self._reach(rng, priors["reach"], len(plan)) if "reach" in priors else None
        bugs = checked_bugs(self.N, plan)
        sizes = draw_sizes(rng, priors["size"], bugs) if self.sizes is None else _sizes_of_law(rng, self.sizes, bugs)
        return run_campaign(rng, sizes, self.r, plan, reach, grouped)

    def _reach(self, rng: np.random.Generator, prior: Prior, phases: int) -> np.ndarray:
        given = prior.sample(rng, phases) if self.reach is None else np.atleast_1d(self.reach)
        reach = frozen_array("reach", given, whole=False)
        if len(reach) not in (1, phases) or (reach > 1).any():
            raise InputError(f"Give reach as one probability, or as one for each of the {phases} phases.")
        return reach


def planned_inputs(inputs: int | Sequence[int], phases: int | None) -> np.ndarray:
    return phase_inputs("inputs", inputs, _USUAL_PHASES if phases is None and np.ndim(inputs) == 0 else phases)


def checked_bugs(bugs: int, plan: np.ndarray) -> int:
    return check_whole("N", bugs, 0, _MOST_CELLS // max(len(plan), 1))


def phase_inputs(name: str, inputs: int | Sequence[int] | np.ndarray, phases: int | None) -> np.ndarray:
    """Inputs by phase, from a list or from one number for each of `phases` phases."""
    plan = np.array([check_whole(name, count, 0, 10**12) for count in np.ravel(np.array(inputs, object))], np.int64)
    if np.ndim(inputs) == 0:
        return np.repeat(plan, check_whole("phases", 1 if phases is None else phases, 0, MAX_PHASES))
    if phases is not None and phases != len(plan):
        raise InputError(f"{name} lists {len(plan)} phases but phases is {phases}. Give only the list.")
    return plan


def draw_sizes(rng: np.random.Generator, prior: Gamma, bugs: int) -> np.ndarray:
    return rng.poisson(prior.sample(rng, bugs))


def _sizes_of_law(rng: np.random.Generator, given: Prior | str, bugs: int) -> np.ndarray:
    law = as_prior(given)
    if law.support[0] < 0:
        raise InputError(f"Sizes cannot be negative, but {law} can. Give sizes a law such as 'LogNormal(1.9, 2)'.")
    with np.errstate(over="ignore"):
        sizes = np.asarray(law.sample(rng, bugs), float)
    if not np.isfinite(sizes.sum()):
        raise InputError(f"{law} gives sizes too large to compute with. Give sizes a narrower law.")
    return sizes


def run_campaign(
    rng: np.random.Generator, sizes: np.ndarray, r: float, plan: np.ndarray, reach: np.ndarray | None, grouped: bool
) -> Campaign:
    hits = run_phases(rng, sizes, check_probability("r", r), plan, reach)
    return Campaign(as_log(hits, plan, grouped), sizes[~hits.any(axis=1)], reach)


def run_phases(
    rng: np.random.Generator, sizes: np.ndarray, r: ArrayLike, inputs: np.ndarray, reach: np.ndarray | None = None
) -> np.ndarray:
    """Hits by bug and phase. A bug is fixed at the end of the phase that finds it. r is one value, or one a phase."""
    hits = rng.binomial(inputs, -np.expm1(-hazard(np.asarray(r)) * sizes[:, None]))
    if reach is not None:
        hits *= rng.random(hits.shape) < reach
    seen = hits > 0
    return hits * (seen.cumsum(axis=1) == 1)


def as_log(hits: np.ndarray, inputs: np.ndarray, grouped: bool) -> DetectionLog | GroupedLog:
    found = hits[hits.any(axis=1)]
    found = found[np.argsort(found.argmax(axis=1), kind="stable")]
    if not grouped:
        return DetectionLog(inputs, found, source=SIMULATED)
    faced = inputs * (np.arange(len(inputs)) <= found.argmax(axis=1)[:, None])
    return GroupedLog(inputs, found, faced, source=SIMULATED)
