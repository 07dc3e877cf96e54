"""Declaring, fitting and simulating the size-biased model.

With reach:

- A future phase takes the reach of an observed one, chosen at random. Shorter phases therefore find more for the same
  inputs, and `further_inputs` is in whole phases.
- Reliability is counted among the draws, so the stopping phase can move by a phase or two with the seed.
- Without `max_bugs`, it is fitted once under 400 times the bugs found (at least 20,000). The data do not bound N if
  over 0.5% of the draws exceed a quarter of that. One phase never bounds it.
- It takes at most 300 phases. Its time grows with the phases, and with the root of the most hits on one bug.

`--learn-shape`, in either model, gives the size prior's shape the prior `shape`, LogUniform(0.05, 10), and keeps its
mean. N grows without limit as the shape falls, so it then follows that prior's lower end; the failure probability does
so far less. Such a fit is sampled, as the reach model's is.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.data import GroupedLog, Log
from bayesrel.errors import InputError, Notice, check_choice, check_positive, check_whole
from bayesrel.models import compat, mcmc
from bayesrel.models.base import Fit
from bayesrel.models.cap import CUT_OFF, cap_notice
from bayesrel.models.checks import Check
from bayesrel.models.likelihoods import note_built_in, require_built_in
from bayesrel.models.log_outlook import failure_bound
from bayesrel.models.priors import Beta, Gamma, LogitUniform, LogUniform, Prior, Priors, Uniform
from bayesrel.models.size_biased import predictive, simulate
from bayesrel.models.size_biased.checks import log_checks
from bayesrel.models.size_biased.engines import ENGINES, Draws, is_sampled, of_candidates, of_marginal, sees_own_terms
from bayesrel.models.size_biased.estimate import SizeBiasedEstimate, estimate
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.fit import SizeBiasedFit
from bayesrel.models.size_biased.inclusion import Inclusion
from bayesrel.models.size_biased.log_model import LogModel
from bayesrel.models.size_biased.points import GammaSizes
from bayesrel.models.size_biased.sampled import Sampled, mass_above
from bayesrel.models.size_biased.sampled_fit import SampledFit
from bayesrel.models.size_biased.sizes import with_shape
from bayesrel.models.traces import FROM_TRACE, Trace
from bayesrel.options import spelled

LARGEST_CAP = 10**7
_INPUTS = 2000
_OF_CANDIDATES = f"{FROM_TRACE}-augmented"  # the engine of a fit from a user's draws of z and S
_FLAT = Beta(1, 1)
_LEARNED_SHAPE = Notice(
    "learned-shape",
    "With the shape learned, N and the bugs left grow without limit as the shape falls, since no log can count bugs "
    "that are too small to hit. They follow the prior on the shape. Go by the failure probability instead.",
)


class SizeBiased(LogModel):
    """Bugs differ in size, and one input hits a bug of size S with probability 1 − (1 − r)^S.

    Each of `max_bugs` candidates is a real bug with probability ψ, and S ~ Poisson(λ) with λ ~ Gamma.
    Source: Dey and Chakraborty, "Estimating software reliability using size-biased modelling" (2024).
    For another size law, or r by phase, see `SizeBiasedTerm`.

    Parameters
    ----------
    max_bugs : int, optional
        The most bugs that there could be. Left out, it is raised until it no longer matters.
    size_shape : float, optional
        Shorthand for the shape of the prior `size`, which is Gamma(0.5, 0.01).
    size_rate : float, optional
        Shorthand for its rate.
    recurrence : str, default "first"
        For a bug seen in several phases, "first" uses its first phase and its hits there; "last" moves all its hits to
        its last phase, as Dey and Chakraborty did.
    found_by_inspection : int, default 0
        Bugs found without running tests. They add to the totals and not to the likelihood.
    learn_shape : bool, default False
        Learn the size prior's shape, under the prior `shape`, and keep only its mean.
    priors : mapping, optional
        Replacements, by name, for `size` (a Gamma), `r` (any prior within 0 to 1) and `psi` (a Beta).

    Examples
    --------
    >>> import bayesrel as br
    >>> log = br.datasets.load("simulated-log")
    >>> fit = br.SizeBiased(max_bugs=400).fit(log, seed=1)
    >>> fit.reliability(epsilon=100) < fit.reliability(epsilon=100, further_inputs=50_000)
    True
    """

    name = "size-biased"
    _simulates_groups = False
    _fewest_bugs = 1

    def __init__(
        self,
        max_bugs: int | None = None,
        *,
        size_shape: float | None = None,
        size_rate: float | None = None,
        recurrence: str = "first",
        found_by_inspection: int = 0,
        learn_shape: bool = False,
        priors: Mapping[str, Any] | None = None,
    ) -> None:
        self.learn_shape = bool(learn_shape)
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
        for name, (lower, upper) in {"reach": (0, 1), "shape": (0.01, 100)}.items():
            if name in chosen and not lower <= chosen[name].support[0] < chosen[name].support[1] <= upper:
                raise InputError(f"The prior {name!r} must lie within {lower} to {upper}. Give one with such bounds.")
        self.engines = ("hmc", "nuts") if is_sampled(chosen) else ("exact", "nuts", "augmented")
        self.methods = ("bayes",) if is_sampled(chosen) else ("bayes", "mle")

    def _default_priors(self) -> dict[str, Prior]:
        learned = {"shape": LogUniform(0.05, 10)} if self.learn_shape else {}
        return {"size": Gamma(0.5, 0.01), "r": LogitUniform(-20, 20), "psi": Uniform(0, 1), **learned}

    @property
    def _psi(self) -> Beta:
        prior = self.priors["psi"]
        if prior != Uniform(0, 1) and not isinstance(prior, Beta):
            raise InputError("The prior 'psi' must be Uniform(0, 1) or a Beta, such as Beta(2, 2).")
        return prior if isinstance(prior, Beta) else _FLAT

    def settings(self) -> dict[str, Any]:
        kept = {key: getattr(self, key) for key in ("max_bugs", "recurrence", "found_by_inspection", "learn_shape")}
        return kept | {"priors": self.priors.to_dict()}

    def fit_type(self, method: str) -> type[Any]:
        if method == "mle":
            return SizeBiasedEstimate
        return SampledFit if is_sampled(self.priors) else SizeBiasedFit

    def _saved_fit_type(self, method: str, engine: str | None) -> type[SizeBiasedFit]:
        """A user's terms on z or S are in no formula, so the future is then drawn."""
        return SampledFit if engine == _OF_CANDIDATES else self.fit_type(method)

    def _checks(self, fit: SizeBiasedFit) -> list[Check]:
        return log_checks(fit)

    def with_reach(self) -> "SizeBiasedReach":
        """The reach model with the same settings."""
        return SizeBiasedReach(**self.settings())

    def reach_evidence(self, rng: np.random.Generator, log: Log, max_bugs: int) -> float:
        """The log Bayes factor of the reach model against the plain one, with the same priors otherwise."""
        collapsed, priors = self.collapsed(Evidence.of(log, self.recurrence), max_bugs), self.with_reach().priors
        plain = Priors({name: prior for name, prior in priors.items() if name != "reach"})
        return Sampled(collapsed, priors).log_evidence(rng) - Sampled(collapsed, plain).log_evidence(rng)

    def build(self, data: Log, engine: str = "nuts") -> Any:
        """A `pm.Model`: of r and ψ with z and S summed out, or for "augmented" with z, λ and S as published.

        ψ is the expected share of `max_bugs`, so give that if a term of yours is about the number of bugs.

        Parameters
        ----------
        data : DetectionLog or GroupedLog
            The log that it observes.
        engine : str, default "nuts"
            "nuts" or "augmented": the engine whose model is wanted.
        """
        self.check_data(data)
        check_choice("engine with a PyMC model", engine, self.engines[1:])
        collapsed = self._settle_cap(self._evidence(data))[0]
        compat.pymc()
        from bayesrel.models.size_biased.augmented import augmented_model
        from bayesrel.models.size_biased.builder import marginal_model

        if engine == "nuts":
            return note_built_in(marginal_model(collapsed, self.priors))
        return note_built_in(augmented_model(collapsed, self.found_by_inspection))

    def step_method(self, built: Any = None) -> Any:
        """The step method that mixes on `build(data, engine="augmented")`, for `pm.sample(step=...)`.

        It moves r with the rest summed out, then ψ, z, λ and S as one block. Terms that you added to the model decide
        whether each such move is kept, so one that fights the log slows it. Your own variables get PyMC's steps.

        Parameters
        ----------
        built : pm.Model, optional
            The augmented model; by default the one that is open.
        """
        compat.pymc()
        from bayesrel.models.size_biased.augmented import step_for

        return step_for(built)

    def _check_built(self, built: Any) -> None:
        require_built_in(built, type(self).__name__)

    def simulate(  # type: ignore[override]
        self,
        *,
        N: int = 200,
        r: float = 1.5e-5,
        inputs: int | Sequence[int] = _INPUTS,
        phases: int | None = None,
        sizes: Prior | str | None = None,
        seed: int | None = None,
    ) -> Log:
        """A log of bugs, or groups, with sizes from the prior.

        Parameters
        ----------
        N : int, default 200
            The true number of bugs, or of groups.
        r : float, default 1.5e-05
            The chance that one input hits a bug of size 1.
        inputs : int or list of int, default 2000
            The inputs in each phase: one number for all, or one a phase.
        phases : int, optional
            The number of phases, where `inputs` is one number. By default there are 5.
        sizes : Prior or str, optional
            Another law for the sizes, such as "LogNormal(1.9, 2)". Its draws are the sizes themselves, unrounded.
        seed : int, optional
            Makes the result repeatable.

        Examples
        --------
        >>> import bayesrel as br
        >>> log = br.SizeBiased().simulate(N=100, inputs=1000, phases=3, seed=1)
        >>> log.exposure
        3000
        """
        truth = simulate.Truth(N=N, r=r, inputs=inputs, phases=phases, sizes=sizes)
        return truth.campaign(self.priors, self._simulates_groups, seed).log

    def simulate_from_prior(self, rng: np.random.Generator, **design: Any) -> tuple[dict[str, float], Log]:
        if self.max_bugs is None:
            raise InputError("The prior on N runs up to max_bugs, so give max_bugs to simulate from it.")
        for name in design:
            check_choice("design setting", name, ("inputs", "phases"))
        plan = simulate.planned_inputs(design.get("inputs", _INPUTS), design.get("phases"))
        truth = {"r": self.priors["r"].sample(rng), "psi": self._psi.sample(rng)}
        total = rng.binomial(self.max_bugs, truth["psi"])
        learned = {"reach": len(plan), "shape": None}
        truth |= {name: self.priors[name].sample(rng, size) for name, size in learned.items() if name in self.priors}
        size = with_shape(self.priors["size"], truth["shape"]) if "shape" in truth else self.priors["size"]
        sizes = simulate.draw_sizes(rng, size, simulate.checked_bugs(total, plan))
        log, missed, _ = simulate.run_campaign(rng, sizes, truth["r"], plan, truth.get("reach"), self._simulates_groups)
        total += self.found_by_inspection
        return truth | ({"groups": total} if self._simulates_groups else {"N": total, "B": int(missed.sum())}), log

    def _evidence(self, log: Log) -> Evidence:
        if log.bugs_found == 0:
            raise InputError(
                f"The log has no detections, so the bugs left cannot be estimated. Its {log.exposure:,} inputs show "
                f"only that one input fails with probability below {failure_bound(log.exposure):.2g} (95% "
                f"confidence). If bugs were found, name their column with {spelled('columns', 'defect=NAME')}."
            )
        evidence = Evidence.of(log, self.recurrence)
        if self.max_bugs is not None and self.max_bugs < evidence.found:
            raise InputError(
                f"max_bugs is {self.max_bugs:,}, but {evidence.found:,} {'groups' if evidence.grouped else 'bugs'} "
                f"were already found. Raise {spelled('max_bugs')}, or leave it out to have it chosen."
            )
        return evidence

    def collapsed(self, evidence: Evidence, max_bugs: int) -> Collapsed:
        inclusion = Inclusion(evidence.found, max_bugs, self._psi)
        return Collapsed(evidence, self.priors["size"], self.priors["r"], inclusion)

    def _settle_cap(self, evidence: Evidence) -> tuple[Collapsed, list[Notice]]:
        """Choose max_bugs if it was left out, and say whether it drives the answer."""
        highest = min(max(100 * evidence.found, 5000), LARGEST_CAP // 4)
        if is_sampled(self.priors):  # one run, under a generous cap, which is judged afterwards from the draws
            return self.collapsed(evidence, self.max_bugs or 4 * highest), []
        cap = self.max_bugs or max(100, 4 * evidence.found)
        collapsed = self.collapsed(evidence, cap)
        if self._psi != _FLAT:
            return collapsed, []
        while (wider := self.collapsed(evidence, 4 * cap)).chance_above(cap) > CUT_OFF:
            if self.max_bugs or cap >= highest:
                return collapsed, [cap_notice(cap, wider.chance_above(cap), given=bool(self.max_bugs))]
            cap, collapsed = 4 * cap, wider
        return (collapsed if self.max_bugs else wider), []

    def _judge_cap(self, inclusion: Inclusion, drawn: Draws) -> list[Notice]:
        if drawn.log_p0 is None or self._psi != _FLAT:
            return []
        cap = inclusion.max_bugs
        if self.max_bugs:
            beyond = mass_above(inclusion, Inclusion(inclusion.found, 4 * cap, _FLAT), drawn.log_p0[::4])
        else:
            beyond = float((inclusion.found + drawn.unseen > cap / 4).mean())
        return [cap_notice(cap, beyond, given=bool(self.max_bugs))] if beyond > CUT_OFF else []

    def _fit_bayes(self, data: Log, engine: str, draws: int, seed: int) -> SizeBiasedFit:
        collapsed, notices = self._settle_cap(self._evidence(data))
        rng = np.random.default_rng(seed)
        drawn = ENGINES[engine](collapsed, self.priors, rng, draws, seed)
        return self._fit_of(rng, data, collapsed, drawn, engine, seed, notices)

    def _fit_mle(self, data: Log) -> SizeBiasedEstimate:
        if self._is_own("build"):
            raise InputError(
                f"The method mle would leave out whatever {type(self).__name__}.build changes. Use the method bayes."
            )
        return estimate(self, data)

    def _fit_by_pymc(self, data: Log, engine: str, draws: int, seed: int, sampling: mcmc.Sampling) -> Fit:
        if engine == "nuts":
            return super()._fit_by_pymc(data, engine, draws, seed, sampling)
        compat.pymc()
        from bayesrel.models.size_biased.augmented import sample_augmented

        collapsed, notices = self._settle_cap(self._evidence(data))
        trace = Trace(*sample_augmented(collapsed, draws, seed, sampling))
        drawn = replace(of_candidates(collapsed, trace), verdict=trace.without("z", "S").verdict)
        return self._fit_of(np.random.default_rng(seed), data, collapsed, drawn, engine, seed, notices)

    def _fit_trace(self, data: Log, trace: Trace, engine: str, seed: int) -> SizeBiasedFit:
        if "hits" not in trace.observed and any(str(name).endswith("_hits") for name in trace.observed):
            raise InputError("This trace is of a model with a SizeBiasedTerm. Give it to that term's from_trace.")
        (collapsed, notices), rng = self._settle_cap(self._evidence(data)), np.random.default_rng(seed)
        if "z" in trace and "S" in trace and not is_sampled(self.priors):
            trace.check_data(
                xr.Dataset({"y": ("candidate", np.pad(collapsed.evidence.hits, (0, collapsed.inclusion.spare)))})
            )
            drawn, engine = of_candidates(collapsed, trace), _OF_CANDIDATES
            trace = trace.without("z", "S", "lambda", "p")  # of hundreds of candidates, one would look amiss by chance
        else:
            drawn = of_marginal(collapsed, self.priors, rng, trace)
        cap = collapsed.inclusion.max_bugs
        # The cap was chosen without the user's terms, which may press N against it.
        if not (notices or self.max_bugs) and (collapsed.evidence.found + drawn.unseen > 0.9 * cap).mean() > CUT_OFF:
            notices = [cap_notice(cap, 1.0, given=False)]
        return self._fit_of(rng, data, collapsed, replace(drawn, verdict=trace.verdict), engine, seed, notices)

    def _fit_of(
        self,
        rng: np.random.Generator,
        log: Log,
        collapsed: Collapsed,
        drawn: Draws,
        engine: str,
        seed: int,
        of_the_cap: list[Notice],
    ) -> SizeBiasedFit:
        groups = self._posterior_groups(rng, log, collapsed.evidence, drawn) | drawn.groups
        diagnostics, faults = drawn.verdict
        notices = (of_the_cap or self._judge_cap(collapsed.inclusion, drawn)) + faults
        notices += self._data_notices(log, collapsed.evidence) + _edge_notices(collapsed, drawn.values["r"])
        notices += [_LEARNED_SHAPE] * self.learn_shape
        diagnostics["max_bugs"] = collapsed.inclusion.max_bugs
        fit = self._saved_fit_type("bayes", engine)(self, log, groups, "bayes", engine, seed, diagnostics, notices)
        if not sees_own_terms(engine):
            fit._collapsed = collapsed  # with its grid, which a loaded fit computes again
        return fit

    def _prior_groups(self, rng: np.random.Generator, fit: SizeBiasedFit) -> dict[str, xr.Dataset]:
        evidence, inclusion, draws = fit._evidence, fit._collapsed.inclusion, len(fit.points)
        learned = {"r": draws, "reach": (draws, len(evidence.inputs)), "shape": draws}
        values = {name: self.priors[name].sample(rng, size) for name, size in learned.items() if name in self.priors}
        points = GammaSizes.of(evidence, self.priors).points(values, len(evidence.inputs))
        total = rng.binomial(inclusion.max_bugs, psi := inclusion.prior.sample(rng, draws))
        totals = {"groups" if evidence.grouped else "N": total + self.found_by_inspection}
        return {
            "prior": predictive.as_dataset({**totals, **values, "psi": psi}),
            "prior_predictive": predictive.predicted_afresh(rng, fit.histories, points, total),
        }


class GroupedSizeBiased(SizeBiased):
    """The size-biased model for groups of bugs that share a size.

    `SizeBiased` fits a grouped log in the same way. This class also simulates one.

    Parameters
    ----------
    max_bugs : int, optional
        The most groups that there could be. Left out, it is raised until it no longer matters.
    size_shape : float, optional
        Shorthand for the shape of the prior `size`, which is Gamma(0.5, 0.01).
    size_rate : float, optional
        Shorthand for its rate.
    recurrence : str, default "first"
        For a bug seen in several phases, "first" uses its first phase and its hits there; "last" moves all its hits to
        its last phase, as Dey and Chakraborty did.
    found_by_inspection : int, default 0
        Bugs found without running tests. They add to the totals and not to the likelihood.
    learn_shape : bool, default False
        Learn the size prior's shape, under the prior `shape`, and keep only its mean.
    priors : mapping, optional
        Replacements, by name, for `size` (a Gamma), `r` (any prior within 0 to 1) and `psi` (a Beta).
    """

    name = "size-biased-grouped"
    data_types = (GroupedLog,)
    _simulates_groups = True


class SizeBiasedReach(SizeBiased):
    """The size-biased model in which a live bug is within reach in phase j only with probability c_j.

    Other bugs may block it, or its code may not be in the build. The prior `reach`, Uniform(0, 1), holds for each c_j.

    Parameters
    ----------
    max_bugs : int, optional
        The most bugs that there could be. Left out, it is raised until it no longer matters.
    size_shape : float, optional
        Shorthand for the shape of the prior `size`, which is Gamma(0.5, 0.01).
    size_rate : float, optional
        Shorthand for its rate.
    recurrence : str, default "first"
        For a bug seen in several phases, "first" uses its first phase and its hits there; "last" moves all its hits to
        its last phase, as Dey and Chakraborty did.
    found_by_inspection : int, default 0
        Bugs found without running tests. They add to the totals and not to the likelihood.
    learn_shape : bool, default False
        Learn the size prior's shape, under the prior `shape`, and keep only its mean.
    priors : mapping, optional
        Replacements, by name, for `reach`, and for `size`, `r` and `psi` as in `SizeBiased`.
    """

    name = "size-biased-reach"
    MOST_PHASES = 300

    def _default_priors(self) -> dict[str, Prior]:
        return super()._default_priors() | {"reach": Uniform(0, 1)}

    def check_data(self, data: Any) -> None:
        super().check_data(data)
        if len(data.phases) > self.MOST_PHASES:
            raise InputError(
                f"The reach model takes at most {self.MOST_PHASES} phases, and there are {len(data.phases):,}. Name a "
                f"coarser phase with {spelled('columns', 'phase=NAME')}."
            )

    def simulate(  # type: ignore[override]
        self,
        *,
        N: int = 200,
        r: float = 1.5e-5,
        reach: float | Sequence[float] | None = None,
        inputs: int | Sequence[int] = _INPUTS,
        phases: int | None = None,
        sizes: Prior | str | None = None,
        seed: int | None = None,
    ) -> Log:
        """A log of bugs with sizes from the prior, each of which may be out of reach in a phase.

        Parameters
        ----------
        N : int, default 200
            The true number of bugs, or of groups.
        r : float, default 1.5e-05
            The chance that one input hits a bug of size 1.
        reach : float or list of float, optional
            The chance of being within reach: one number, or one a phase. Left out, it is drawn from its prior.
        inputs : int or list of int, default 2000
            The inputs in each phase: one number for all, or one a phase.
        phases : int, optional
            The number of phases, where `inputs` is one number. By default there are 5.
        sizes : Prior or str, optional
            Another law for the sizes, such as "LogNormal(1.9, 2)". Its draws are the sizes themselves, unrounded.
        seed : int, optional
            Makes the result repeatable.
        """
        truth = simulate.Truth(N=N, r=r, inputs=inputs, phases=phases, sizes=sizes, reach=reach)
        return truth.campaign(self.priors, self._simulates_groups, seed).log


def _edge_notices(collapsed: Collapsed, r: np.ndarray) -> list[Notice]:
    lower, upper = special.expit(np.add(collapsed.logit_bounds, [0.1, -0.1]))
    if ((r < lower) | (r > upper)).mean() < 0.02:
        return []
    message = "r is pressed against the edge of its prior, which therefore drives the answer. Widen the prior on r."
    return [Notice("prior-edge", message)]
