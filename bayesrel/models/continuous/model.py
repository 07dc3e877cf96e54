"""Declaring, fitting and simulating the model with continuous rates.

The priors:

- `shape`: Uniform(−0.95, 1).
- `cutoff`: LogUniform(1e-6, 100).
- `found`, the expected number of bugs found so far: LogUniform(0.01, 1e8).

The `exact` engine puts rates on a grid in steps of 22%, which shows where a single bug makes up the total, and the
parameters on one that zooms in on the posterior. Draws are independent. A bug with over 32 hits is weighted down to 32
at the same rate, which fixes that rate to 18%. `nuts` samples `model.build(log)`, which has the same likelihood.

Both fits have the methods of the paper's, but for `replicate`. Their posteriors have no ψ.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.data import DetectionLog, GroupedLog, Log
from bayesrel.errors import InputError, Notice, check_choice, check_positive, check_whole
from bayesrel.models import compat, mcmc
from bayesrel.models.base import Model
from bayesrel.models.checks import Check
from bayesrel.models.continuous import checks, predictive
from bayesrel.models.continuous.access import EVEN, Access
from bayesrel.models.continuous.fit import ContinuousFit
from bayesrel.models.continuous.likelihood import Tables
from bayesrel.models.continuous.outlook import ContinuousOutlook
from bayesrel.models.continuous.posterior import UNIFORMS, Belief, Table, lattice
from bayesrel.models.continuous.rates import CUTOFFS, LOWEST_SHAPE
from bayesrel.models.continuous.simulate import found_later, simulate_log
from bayesrel.models.draws import as_draws, choose_seed
from bayesrel.models.likelihoods import note_built_in, require_built_in
from bayesrel.models.log_outlook import COUNTED_TO
from bayesrel.models.priors import LogUniform, Prior, Priors, Uniform
from bayesrel.models.size_biased import SizeBiased
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.predictive import observed
from bayesrel.models.size_biased.simulate import planned_inputs
from bayesrel.models.streams import ContinuousStream
from bayesrel.models.traces import Trace

Values = dict[str, np.ndarray]

_POINTS = 1000
_HIGHEST_SHAPE = 10.0
_OF_SCENARIO = ("reach", "late", "opening", "unsteadiness")


class SizeBiasedContinuous(Model):
    """Bugs' rates z, in hits per history, are a Poisson process with intensity ∝ z^(shape − 1) exp(−cutoff z).

    Above a shape of 0 this is the paper's model without whole sizes. Below it there are ever more, ever rarer bugs,
    with a finite total rate: the generalised gamma process. `found` is the expected number of bugs found so far.

    Parameters
    ----------
    recurrence : str, default "first"
        For a bug seen in several phases, "first" uses its first phase and its hits there; "last" moves all its hits to
        its last phase, as Dey and Chakraborty did.
    found_by_inspection : int, default 0
        Bugs found without running tests. They add to the totals and not to the likelihood.
    priors : mapping, optional
        Replacements, by name, for `shape` (above −0.95), `cutoff` (within 1e-6 to 100) and `found`.
    """

    name = "size-biased-continuous"
    data_types = (DetectionLog, GroupedLog)
    engines: tuple[str, ...] = ("exact", "nuts")
    _fewest_bugs = 1
    _reported: tuple[str, ...] = ("shape", "cutoff", "found")

    def __init__(
        self, *, recurrence: str = "first", found_by_inspection: int = 0, priors: Mapping[str, Any] | None = None
    ) -> None:
        self.recurrence = check_choice("recurrence", recurrence, ("first", "last"))
        self.found_by_inspection = check_whole("found_by_inspection", found_by_inspection, 0, 10**7)
        defaults = {"shape": self._shape_prior(), "cutoff": LogUniform(*CUTOFFS), "found": LogUniform(0.01, 1e8)}
        self.priors = Priors(defaults, priors)
        self._check_priors()

    def _shape_prior(self) -> Prior:
        return Uniform(LOWEST_SHAPE, 1)

    def _check_priors(self) -> None:
        for name, (lower, upper) in self._limits().items():
            if not lower <= self.priors[name].support[0] < self.priors[name].support[1] <= upper:
                raise InputError(
                    f"The prior {name!r} must lie within {lower:g} to {upper:g}. Give one with such bounds."
                )

    def _limits(self) -> dict[str, tuple[float, float]]:
        return {"shape": (LOWEST_SHAPE, _HIGHEST_SHAPE), "cutoff": CUTOFFS, "found": (0, np.inf)}

    def fit_type(self, method: str) -> type[ContinuousFit]:
        return ContinuousFit

    def build(self, data: Log) -> Any:
        """A `pm.Model` of the shape, the cutoff and `found`, with each bug's rate summed out.

        Parameters
        ----------
        data : DetectionLog or GroupedLog
            The log that it observes.
        """
        self.check_data(data)
        compat.pymc()
        from bayesrel.models.continuous.marginal import marginal_model

        return note_built_in(marginal_model(self._paper()._evidence(data), self.priors))

    def _check_built(self, built: Any) -> None:
        require_built_in(built, type(self).__name__)

    def simulate(  # type: ignore[override]
        self,
        *,
        shape: float = -0.35,
        cutoff: float = 0.01,
        found: float = 100,
        inputs: int | Sequence[int] = 2000,
        phases: int | None = None,
        seed: int | None = None,
    ) -> Log:
        """A log made by this model from given parameters.

        Parameters
        ----------
        shape : float, default -0.35
            Above −1. The lower it is, the more of the bugs are rare.
        cutoff : float, default 0.01
            Rates far above 1 / cutoff hits per history hardly occur.
        found : float, default 100
            The number of bugs that the log is expected to find.
        inputs : int or list of int, default 2000
            The inputs in each phase: one number for all, or one a phase.
        phases : int, optional
            The number of phases, where `inputs` is one number. By default there are 5.
        seed : int, optional
            Makes the result repeatable.
        """
        check_positive("1 + shape", 1 + shape)
        check_whole("found", np.ceil(check_positive("found", found)), 1, 10**5)
        rng = np.random.default_rng(choose_seed(seed))
        return simulate_log(rng, shape, check_positive("cutoff", cutoff), found, _plan(inputs, phases))

    def simulate_from_prior(self, rng: np.random.Generator, **design: Any) -> tuple[dict[str, float], Log]:
        if self.priors["found"].support[1] > 10**5 and isinstance(self.priors["found"], Uniform):
            raise InputError("The prior 'found' is too wide to simulate from. Give one such as LogUniform(10, 300).")
        for name in design:
            check_choice("design setting", name, ("inputs", "phases"))
        shape, cutoff, found = (float(self.priors[name].sample(rng)) for name in ("shape", "cutoff", "found"))
        log = simulate_log(rng, shape, cutoff, found, _plan(design.get("inputs", 2000), design.get("phases")))
        later = rng.poisson(found_later(shape, cutoff, found, COUNTED_TO))
        truth = {"shape": shape, "cutoff": cutoff, "found": found}
        return truth | {"N": log.bugs_found + self.found_by_inspection + later}, log

    def _paper(self) -> SizeBiased:
        return SizeBiased(recurrence=self.recurrence, found_by_inspection=self.found_by_inspection)

    def _belief(self, evidence: Evidence) -> Belief:
        shape, cutoff, found = (self.priors[name] for name in ("shape", "cutoff", "found"))
        return Belief(shape.logpdf, shape.support, cutoff, found, EVEN, np.ones(1), {0.0: 1.0}, (40, 61))

    def _drift(self, unsteadiness: np.ndarray) -> np.ndarray:
        """The standard deviation of the log of the factor by which the future differs from the past."""
        return 0 * unsteadiness

    def _outlook(self, fit: ContinuousFit) -> ContinuousOutlook:
        return ContinuousOutlook(fit)

    def _checks(self, fit: ContinuousFit) -> list[Check]:
        return checks.log_checks(fit)

    def _against_the_log(self, fit: ContinuousFit) -> list[Check]:
        return checks.predictive_checks(fit)

    def _detections(self, fit: ContinuousFit) -> dict[str, Any]:
        return checks.replicated_detections(fit)

    def _fit_bayes(self, data: Log, engine: str, draws: int, seed: int) -> ContinuousFit:
        belief = self._belief(evidence := self._paper()._evidence(data))
        table = Table.covering(belief, Tables.of(evidence, Access.of(belief.scenarios)))
        fit = ContinuousFit(self, data, {}, "bayes", engine, seed, mcmc.independent_diagnostics(draws))
        uniforms = np.random.default_rng(seed).random((draws, UNIFORMS))
        return self._completed(fit, table.draw(uniforms), table.draw(lattice(_POINTS, UNIFORMS)))

    def _fit_trace(self, data: Log, trace: Trace, engine: str, seed: int) -> ContinuousFit:
        drawn = {name: trace.of_prior(name, prior) for name, prior in self.priors.items()}
        drawn |= dict(zip(_OF_SCENARIO, np.outer([*EVEN[0], 0], np.ones(trace.size)), strict=True))
        points = {name: values[:: max(trace.size // _POINTS, 1)] for name, values in drawn.items()}
        fit = ContinuousFit(self, data, trace.groups, "bayes", engine, seed, *trace.verdict)
        return self._completed(fit, drawn, points)

    def _observed(self, fit: ContinuousFit) -> xr.Dataset:
        return observed(fit._evidence)

    def _predictive_groups(self, fit: ContinuousFit) -> dict[str, xr.Dataset]:
        rng, evidence, drawn = fit.random_stream(ContinuousStream.PREDICTIVE), fit._evidence, fit._values("working")
        prior = self._belief(evidence).sample(rng, len(drawn["shape"]))
        predicted, log_likelihood = predictive.tables(rng, evidence, drawn)
        return {
            "prior": _as_posterior({name: prior[name] for name in self._reported}),
            "prior_predictive": predictive.tables(rng, evidence, prior)[0],
            "posterior_predictive": predicted,
            "log_likelihood": log_likelihood,
        }

    def _completed(self, fit: ContinuousFit, drawn: Values, points: Values) -> ContinuousFit:
        """Add what follows from the parameters: the drift, the repairs, the unit of size and the totals."""
        fit.groups["points"] = _as_points(points)
        spread = lattice(len(points["shape"]), UNIFORMS + 2)[:, UNIFORMS:]
        for values, uniforms in (
            (drawn, fit.random_stream(ContinuousStream.PAST).random((len(drawn["shape"]), 2))),
            (points, spread),
        ):
            values["drift"] = np.exp(self._drift(values["unsteadiness"]) * special.ndtri(uniforms[:, 0]))
            values["failed_repairs"] = fit._found.failing_share(uniforms[:, 1])
        fit.groups |= {"points": _as_points(points), "working": _as_posterior(drawn)}
        paper = fit.paper
        fit.diagnostics |= {"r": paper._median_r, "r_is_learned": not paper.is_unbounded}
        fit.warnings += [notice for notice in paper.warnings if notice.code == "unseen-exposure"]
        reported = [*self._reported, *["failed_repairs"] * bool(fit._found.came_back)]
        fit.groups["posterior"] = _as_posterior(fit._totals() | {name: drawn[name] for name in reported})
        if fit._found.came_back:
            bugs = int(((fit.data.hits > 0).sum(axis=1) > 1).sum())
            message = (
                f"{bugs:,} of {fit.data.bugs_found:,} bugs were seen again in a later phase. They are taken as not "
                "fixed between cycles, and count in the failure probability."
            )
            fit.warnings.append(Notice("bugs-came-back", message))
        return fit


def _as_posterior(values: Values) -> xr.Dataset:
    like = as_draws(values["shape"])
    return xr.Dataset({name: (like.dims, draws.reshape(like.shape)) for name, draws in values.items()}, like.coords)


def _as_points(values: Values) -> xr.Dataset:
    return xr.Dataset({name: ("point", column) for name, column in values.items()})


def _plan(inputs: int | Sequence[int], phases: int | None) -> np.ndarray:
    plan = planned_inputs(inputs, phases)
    check_positive("The sum of the inputs", int(plan.sum()))
    return plan
