"""Declaring, fitting and simulating the size-biased model."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from bayesrel.data import Data, DetectionLog, GroupedLog, Log
from bayesrel.errors import InputError, Notice, check_choice, check_positive, check_probability, check_whole, counted
from bayesrel.models import mcmc
from bayesrel.models.base import Model, as_draws, choose_seed
from bayesrel.models.cap import CUT_OFF, cap_notice
from bayesrel.models.priors import Beta, Gamma, LogitUniform, Prior, Priors, Uniform
from bayesrel.models.size_biased import simulate
from bayesrel.models.size_biased.engines import ENGINES, Draws
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.fit import SizeBiasedFit
from bayesrel.models.size_biased.inclusion import Inclusion
from bayesrel.models.size_biased.sizes import hazard

LARGEST_CAP = 10**7
_INPUTS = 2000
_FLAT = Beta(1, 1)


def failure_bound(inputs: int, level: float = 0.95) -> float:
    """The upper confidence bound on the failure probability after `inputs` inputs without a failure."""
    return float(-np.expm1(np.log1p(-level) / inputs))


class SizeBiased(Model):
    """Bugs differ in size, and one input hits a bug of size S with probability 1 − (1 − r)^S.

    Each of `max_bugs` candidates is a real bug with probability ψ, and S ~ Poisson(λ) with λ ~ Gamma.
    Source: Dey and Chakraborty, "Estimating Software Reliability Using Size-biased Concepts".

    max_bugs: the most bugs (or groups) that there could be. Left out, it is raised until it no longer matters.
    size_shape, size_rate: shorthand for the prior `size`, Gamma(0.5, 0.01).
    recurrence: for a bug seen in several phases, "first" uses its first phase and its hits there;
        "last" moves all its hits to its last phase, as the authors did.
    found_by_inspection: bugs found without running tests. They add to the totals and not to the likelihood.
    priors: replacements, by name, for `size` (a Gamma), `r` (any prior within 0 to 1) and `psi` (a Beta).
    """

    name = "size-biased"
    data_types: ClassVar[tuple[type[Data], ...]] = (DetectionLog, GroupedLog)
    engines: tuple[str, ...] = tuple(ENGINES)
    _simulates_groups = False

    def __init__(
        self,
        max_bugs: int | None = None,
        *,
        size_shape: float | None = None,
        size_rate: float | None = None,
        recurrence: str = "first",
        found_by_inspection: int = 0,
        priors: Mapping[str, Any] | None = None,
    ) -> None:
        self.max_bugs = None if max_bugs is None else check_whole("max_bugs", max_bugs, 1, LARGEST_CAP)
        self.recurrence = check_choice("recurrence", recurrence, ("first", "last"))
        self.found_by_inspection = check_whole("found_by_inspection", found_by_inspection, 0, LARGEST_CAP)
        chosen = Priors(self._default_priors(), priors)
        if not isinstance(chosen["size"], Gamma):
            raise InputError("The prior 'size' must be a Gamma, such as Gamma(0.5, 0.01).")
        shape = chosen["size"].shape if size_shape is None else check_positive("size_shape", size_shape)
        rate = chosen["size"].rate if size_rate is None else check_positive("size_rate", size_rate)
        if not (1e-3 <= shape <= 1e4 and 1e-9 <= rate <= 1e4):
            raise InputError("Keep the size prior's shape from 0.001 to 10,000 and its rate from 1e-9 to 10,000.")
        self.priors = Priors(chosen, {"size": Gamma(shape, rate)})
        if not 0 <= chosen["r"].support[0] < chosen["r"].support[1] <= 1:
            raise InputError("r is a probability, so its prior must lie within 0 to 1, such as Uniform(0, 1).")
        if self._psi != _FLAT and max_bugs is None:
            raise InputError("A prior on psi is a prior on N / max_bugs, so give max_bugs with it.")

    def _default_priors(self) -> dict[str, Prior]:
        return {"size": Gamma(0.5, 0.01), "r": LogitUniform(-20, 20), "psi": Uniform(0, 1)}

    @property
    def _psi(self) -> Beta:
        prior = self.priors["psi"]
        if prior != Uniform(0, 1) and not isinstance(prior, Beta):
            raise InputError("The prior 'psi' must be Uniform(0, 1) or a Beta, such as Beta(2, 2).")
        return prior if isinstance(prior, Beta) else _FLAT

    def settings(self) -> dict[str, Any]:
        kept = {key: getattr(self, key) for key in ("max_bugs", "recurrence", "found_by_inspection")}
        return kept | {"priors": self.priors.to_dict()}

    def fit_type(self, method: str) -> type[SizeBiasedFit]:
        return SizeBiasedFit

    def build(self, data: Log, engine: str = "nuts") -> Any:
        """A `pm.Model`: of r and ψ with z and S summed out, or for "augmented" with z, λ and S as published."""
        self.check_data(data)
        check_choice("engine with a PyMC model", engine, ("nuts", "augmented"))
        collapsed = self._settle_cap(self._evidence(data))[0]
        from bayesrel.models.size_biased.augmented import augmented_model
        from bayesrel.models.size_biased.marginal import marginal_model

        return marginal_model(collapsed) if engine == "nuts" else augmented_model(collapsed)

    def simulate(  # type: ignore[override]
        self,
        *,
        N: int = 200,
        r: float = 1.5e-5,
        inputs: int | Sequence[int] = _INPUTS,
        phases: int | None = None,
        seed: int | None = None,
    ) -> Log:
        """A log of `N` bugs (or groups) with sizes from the prior. `inputs` is a list, or a number for 5 phases."""
        return self._simulated(np.random.default_rng(choose_seed(seed)), N, r, inputs, phases)[0]

    def simulate_from_prior(self, rng: np.random.Generator, **design: Any) -> tuple[dict[str, float], Log]:
        if self.max_bugs is None:
            raise InputError("The prior on N runs up to max_bugs, so give max_bugs to simulate from it.")
        for name in design:
            check_choice("design setting", name, ("inputs", "phases"))
        r, psi = self.priors["r"].sample(rng), self._psi.sample(rng)
        total = rng.binomial(self.max_bugs, psi)
        log, remaining = self._simulated(rng, total, r, design.get("inputs", _INPUTS), design.get("phases"))
        total += self.found_by_inspection
        return {"r": r, "psi": psi} | (
            {"groups": total} if self._simulates_groups else {"N": total, "B": remaining}
        ), log

    def _simulated(
        self, rng: np.random.Generator, bugs: int, r: float, inputs: int | Sequence[int], phases: int | None
    ) -> tuple[Log, int]:
        """A log, and the total size of the bugs that it missed."""
        plan = simulate.phase_inputs("inputs", inputs, 5 if phases is None and np.ndim(inputs) == 0 else phases)
        sizes = simulate.draw_sizes(rng, self.priors["size"], check_whole("N", bugs, 0, 10**7 // max(len(plan), 1)))
        hits = simulate.run_phases(rng, sizes, check_probability("r", r), plan)
        return simulate.as_log(hits, plan, self._simulates_groups), int(sizes[~hits.any(axis=1)].sum())

    def _evidence(self, log: Log) -> Evidence:
        if log.bugs_found == 0:
            raise InputError(
                f"The log has no detections, so the bugs left cannot be estimated. Its {log.exposure:,} inputs show "
                f"only that one input fails with probability below {failure_bound(log.exposure):.2g} (95% confidence). "
                "If bugs were found, name their column with --column defect=NAME."
            )
        evidence = Evidence.of(log, self.recurrence)
        if self.max_bugs is not None and self.max_bugs < evidence.found:
            raise InputError(
                f"max_bugs is {self.max_bugs:,}, but {evidence.found:,} {'groups' if evidence.grouped else 'bugs'} "
                "were already found. Raise --max-bugs, or leave it out to have it chosen."
            )
        return evidence

    def collapsed(self, evidence: Evidence, max_bugs: int) -> Collapsed:
        inclusion = Inclusion(evidence.found, max_bugs, self._psi)
        return Collapsed(evidence, self.priors["size"], self.priors["r"], inclusion)

    def _settle_cap(self, evidence: Evidence) -> tuple[Collapsed, list[Notice]]:
        """Choose max_bugs if it was left out, and say whether it drives the answer."""
        cap = self.max_bugs or max(100, 4 * evidence.found)
        collapsed = self.collapsed(evidence, cap)
        if self._psi != _FLAT:
            return collapsed, []
        while (wider := self.collapsed(evidence, 4 * cap)).chance_above(cap) > CUT_OFF:
            if self.max_bugs or cap >= min(max(100 * evidence.found, 5000), LARGEST_CAP // 4):
                return collapsed, [cap_notice(cap, wider.chance_above(cap), given=bool(self.max_bugs))]
            cap, collapsed = 4 * cap, wider
        return (collapsed if self.max_bugs else wider), []

    def _fit_bayes(self, data: Log, engine: str, draws: int, seed: int) -> SizeBiasedFit:
        collapsed, notices = self._settle_cap(self._evidence(data))
        rng = np.random.default_rng(seed)
        drawn = ENGINES[engine](collapsed, rng, draws, seed)
        groups = self._posterior_groups(rng, data, collapsed.evidence, drawn) | drawn.groups
        if engine == "exact":
            diagnostics = mcmc.independent_diagnostics(draws)
        else:
            diagnostics, faults = mcmc.chain_diagnostics(groups["posterior"], groups["sample_stats"])
            notices += faults
        notices += self._data_notices(data, collapsed.evidence) + _edge_notices(collapsed)
        diagnostics["max_bugs"] = collapsed.inclusion.max_bugs
        return SizeBiasedFit(self, data, groups, "bayes", engine, seed, diagnostics, notices)

    def _posterior_groups(
        self, rng: np.random.Generator, log: Log, evidence: Evidence, drawn: Draws
    ) -> dict[str, xr.Dataset]:
        unseen, population = drawn.unseen, drawn.population
        draws, known = len(unseen), log.bugs_found + self.found_by_inspection
        if evidence.grouped:
            population = population.with_group_counts(rng, hazard(drawn.r), evidence.exposure)
            totals = {
                "N": known + population.total_bugs(draws),
                "groups": evidence.found + self.found_by_inspection + unseen,
            }
        else:
            totals = {"N": known + unseen}
        values = totals | {"r": drawn.r, "psi": drawn.psi, "B": population.total_size(draws)}
        posterior = xr.Dataset({name: as_draws(value) for name, value in values.items()})
        return {"posterior": posterior, "unseen": population.to_dataset()}

    def _data_notices(self, log: Log, evidence: Evidence) -> list[Notice]:
        notices = []
        if came_back := int(((log.hits > 0).sum(axis=1) > 1).sum()):
            used = "its first phase" if self.recurrence == "first" else "its last phase, with all its hits"
            message = (
                f"{came_back:,} of {counted(evidence.found, 'group' if evidence.grouped else 'bug')} "
                f"({came_back / evidence.found:.0%}) came back in a later phase. Each counts once, in {used}. "
                "The model takes repairs to work, so found bugs that are still there come on top of this answer."
            )
            notices.append(Notice("bugs-came-back", message))
        faced = evidence.hits + evidence.misses
        if evidence.grouped and evidence.exposure > 10 * np.median(faced) and evidence.exposure > 2 * faced.max():
            message = (
                f"Unseen groups are taken to have faced {evidence.exposure:,} inputs, but no found group faced more "
                f"than {faced.max():,}. That assumption drives the answer: check the rows of the group 'undetected'."
            )
            notices.append(Notice("unseen-exposure", message))
        return notices


class GroupedSizeBiased(SizeBiased):
    """The size-biased model for groups of bugs that share a size; `max_bugs` counts groups.

    `SizeBiased` fits a grouped log in the same way. This class also simulates one.
    """

    name = "size-biased-grouped"
    data_types = (GroupedLog,)
    _simulates_groups = True


def _edge_notices(collapsed: Collapsed) -> list[Notice]:
    lower, upper = collapsed.logit_bounds
    grid = collapsed.grid
    if grid.weights[(grid.points < lower + 0.1) | (grid.points > upper - 0.1)].sum() < 0.02:
        return []
    message = "r is pressed against the edge of its prior, which therefore drives the answer. Widen the prior on r."
    return [Notice("prior-edge", message)]
