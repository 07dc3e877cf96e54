"""What all models of failure times and counts share: the search, the priors and the engines."""

import inspect
from abc import abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.data import Data, FailureCounts, Failures, FailureTimes
from bayesrel.data.base import SIMULATED
from bayesrel.errors import InputError, Notice, check_choice, check_positive, check_whole
from bayesrel.models import compat, importance
from bayesrel.models.base import Model
from bayesrel.models.checks import Check
from bayesrel.models.draws import as_draws, choose_seed
from bayesrel.models.growth import observations, search
from bayesrel.models.growth.checks import failure_checks
from bayesrel.models.growth.fit import BayesFit, GrowthFit, MleFit
from bayesrel.models.growth.ops import NUMPY, Array, Ops, Values, pymc_ops
from bayesrel.models.growth.outlook import GrowthOutlook
from bayesrel.models.growth.parameters import Kind
from bayesrel.models.outlook import Outlook, Silent
from bayesrel.models.priors import Prior, Priors
from bayesrel.models.storage import variable_name
from bayesrel.models.streams import GrowthStream
from bayesrel.models.traces import Trace
from bayesrel.models.trend import laplace

STATUSES = {
    "converged": "",
    "zero-gaps": "Some gaps are 0, which this model cannot produce; they are taken as shorter than the shortest other.",
    "boundary": "The optimum lies on the edge of what the model allows, so intervals are approximate.",
    "no-growth": "The data show no reliability growth, and the likelihood has no peak. There is no estimate.",
    "at-infinity": "The likelihood keeps rising as parameters run off to a limit. There is no estimate.",
    "failed": "The search found no optimum. There is no estimate.",
}
_BATCH_CELLS = 200_000


class GrowthModel(Model):
    """priors: replacements by name. Each applies to a scaled value with no unit of time; see docs/growth.md."""

    data_types: ClassVar[tuple[type[Data], ...]] = (FailureTimes, FailureCounts)
    engines: tuple[str, ...] = ("importance", "nuts")
    methods: tuple[str, ...] = ("bayes", "mle")
    kinds: dict[str, Kind]
    finite = True
    _fewest_bugs = 2
    _outlook_type: ClassVar[type[Outlook]] = GrowthOutlook

    def __init__(self, *, priors: Mapping[str, Any] | None = None) -> None:
        self.priors = Priors(self._default_priors(), priors)
        for name, kind in self.kinds.items():
            if not kind.signed and self.priors[name].support[0] < 0:
                raise InputError(
                    f"{name} is positive, so give it a prior on positive numbers, such as LogNormal(0, 1)."
                )

    def _default_priors(self) -> dict[str, Prior]:
        return {name: kind.prior for name, kind in self.kinds.items()}

    def settings(self) -> dict[str, Any]:
        return {"priors": self.priors.to_dict()}

    def _curve_argument(self, name: str, curve: Any) -> dict[str, Any]:
        """The curve as an argument of the constructor, unless a subclass has settled it."""
        return {name: curve} if name in inspect.signature(type(self)).parameters else {}

    def fit_type(self, method: str) -> type[GrowthFit]:
        return BayesFit if method == "bayes" else MleFit

    def _outlook(self, fit: GrowthFit) -> Outlook:
        if not fit.has_estimate:
            return Silent(fit.data, f"{fit.warnings[0].message} Choose another model, or the method 'bayes'.")
        return self._outlook_type(fit)

    def _checks(self, fit: GrowthFit) -> list[Check]:
        return failure_checks(fit)

    @abstractmethod
    def loglik(self, xp: Ops, p: Values, data: Any) -> Array:
        """With all its constants, and with the failure-free time at the end."""

    @abstractmethod
    def _log_terms(self, xp: Ops, p: Values, data: Any) -> Array:
        """`loglik` in one term for each observation."""

    @abstractmethod
    def _replicate(self, rng: np.random.Generator, p: Values, data: Any) -> np.ndarray:
        """The observations afresh, for each row. A failure that has not come by the end of testing is put there."""

    @abstractmethod
    def mean(self, p: Values, data: Any, t: np.ndarray) -> np.ndarray:
        """Expected failures from the start of testing to each time."""

    @abstractmethod
    def intensity(self, p: Values, data: Any, further: float) -> np.ndarray:
        """The expected failure rate after further testing, given the data."""

    @abstractmethod
    def survival(self, p: Values, data: Any, further: float, mission: float) -> np.ndarray:
        """The chance of no failure in a mission that starts after further testing."""

    @abstractmethod
    def next_failures(self, rng: np.random.Generator, p: Values, data: Any, count: int) -> np.ndarray:
        """Draws of the times of the next failures, from the start of testing; infinite for never."""

    @abstractmethod
    def _simulate_times(self, rng: np.random.Generator, p: Values, end: float) -> np.ndarray: ...

    def expected_new(self, p: Values, data: Any, further: np.ndarray) -> np.ndarray:
        """Expected new failures within each length of further testing, given the data."""
        return self.mean(p, data, data.exposure + further) - self.mean(p, data, np.array([data.exposure]))

    def draw_new(self, rng: np.random.Generator, p: Values, data: Any, further: float, length: float) -> np.ndarray:
        """Draws of the failures in a window that starts after further testing."""
        return self._arrivals(rng, p, data, further + np.array([0, length]))

    def _arrivals(self, rng: np.random.Generator, p: Values, data: Any, edges: np.ndarray) -> np.ndarray:
        return self._counts(rng, p, np.diff(self.expected_new(p, data, edges)))

    def _at_most(self, p: Values, data: Any, further: float, length: float, allowed: int) -> np.ndarray:
        """The chance of at most so many failures in a window."""
        return special.pdtr(
            allowed, np.maximum(np.diff(self.expected_new(p, data, further + np.array([0, length]))), 0)
        )

    def _counts(self, rng: np.random.Generator, p: Values, expected: np.ndarray) -> np.ndarray:
        return rng.poisson(np.clip(expected, 0, 1e15))

    def remaining(self, p: Values, data: Any) -> np.ndarray:
        """Expected bugs left."""
        return p["N"] - data.bugs_found

    def draw_remaining(self, rng: np.random.Generator, p: Values, data: Any) -> np.ndarray:
        return np.round(self.remaining(p, data))

    def mean_gap(self, p: Values, data: Any) -> np.ndarray:
        return 1 / self.intensity(p, data, 0.0)

    def reported(self, p: Values) -> Values:
        return p

    def natural(self, xp: Ops, scaled: Values, data: Any) -> Values:
        return {name: kind.natural(scaled[name], data) for name, kind in self.kinds.items() if name in scaled}

    def _scaled(self, p: Values, data: Any) -> Values:
        """The inverse of `natural`."""
        return {name: kind.behind(p[name], data) for name, kind in self._sampled.items()}

    @property
    def _sampled(self) -> dict[str, Kind]:
        """The parameters that a sampler moves."""
        return self.kinds

    def at(self, x: np.ndarray, data: Any) -> Values:
        """Parameters for rows of search coordinates."""
        return self.natural(NUMPY, _scaled_at(self.kinds, x), data)

    def loglik_at(self, x: np.ndarray, data: Any) -> np.ndarray:
        return _in_batches(lambda rows: self.loglik(NUMPY, self.at(rows, data), data), x, data)

    @property
    def bounds(self) -> np.ndarray:
        return np.array([kind.bounds for kind in self.kinds.values()], float)

    def check_data(self, data: Data) -> None:
        super().check_data(data)
        if data.bugs_found < self._fewest_bugs:
            raise InputError(f"A growth model needs at least 2 failures; there are {data.bugs_found}. Test further.")
        if isinstance(data, FailureCounts) and len(data.counts) < len(self.kinds):
            raise InputError(f"{self.name} has more parameters than there are intervals. Choose a simpler model.")

    def simulate(self, *, end: float = 1.0, intervals: Any = None, seed: int | None = None, **truth: Any) -> Failures:
        """Failure times or counts made by this model from given parameters.

        Parameters
        ----------
        end : float, default 1.0
            When testing ends.
        intervals : int, optional
            Gives counts in so many equal intervals. Without it, the result is failure times.
        seed : int, optional
            Makes the result repeatable.
        **truth
            The true value of every parameter, by name.

        Examples
        --------
        >>> import bayesrel as br
        >>> counts = br.GrowthCurve("goel-okumoto").simulate(a=100, b=0.05, end=40, intervals=8, seed=1)
        >>> len(counts.counts), counts.source.simulated
        (8, True)
        """
        rng = np.random.default_rng(choose_seed(seed))
        names = self._simulated_parameters()
        if set(truth) != set(names):
            raise InputError(f"To simulate {self.name}, give exactly these parameters: {', '.join(names)}.")
        for name, value in truth.items():
            signed = name in self.kinds and self.kinds[name].signed
            check_positive(name, abs(value) if signed else value, or_zero=signed or name == "N")
        return self._simulated(rng, self._from_reported(truth), check_positive("end", end), intervals)

    def _simulated_parameters(self) -> list[str]:
        return list(self.kinds)

    def _from_reported(self, truth: Values) -> Values:
        return truth

    def _simulated(self, rng: np.random.Generator, p: Values, end: float, intervals: int | None) -> Failures:
        with np.errstate(all="ignore"):
            times = np.sort(self._simulate_times(rng, p, end))
        if intervals is None:
            return FailureTimes(times, end, source=SIMULATED)
        counts, edges = np.histogram(times, check_whole("intervals", intervals, 1, 10**6), (0, end))
        return FailureCounts(counts, edges[1:], source=SIMULATED)

    def simulate_from_prior(self, rng: np.random.Generator, **design: Any) -> tuple[dict[str, float], Failures]:
        raise InputError(
            f"The priors of {self.name} are scaled by the failures found, so they cannot be simulated from."
        )

    def _search(self, data: Any) -> search.Optimum:
        starts = [kind.starts for kind in self.kinds.values()]
        return search.maximise(lambda x: self.loglik_at(x, data), starts, self.bounds)

    def has_zero_gaps(self, data: Any) -> bool:
        return False

    def _status(self, optimum: search.Optimum, data: Any) -> str:
        if not optimum.settled:
            return "failed"
        if not optimum.loose.any():
            return "zero-gaps" if self.has_zero_gaps(data) else "converged"
        at_zero = np.array([kind.zero_allowed for kind in self.kinds.values()]) & (optimum.x < 0)
        if at_zero[optimum.loose].all():
            return "boundary"
        return "no-growth" if laplace(data).statistic >= 0 else "at-infinity"

    def _fit_mle(self, data: Any) -> GrowthFit:
        with np.errstate(all="ignore"):
            optimum = self._search(data)
        status = self._status(optimum, data)
        diagnostics = {"status": status, "loglik": optimum.loglik if optimum.settled else None}
        notices = [Notice(status, f"{self.name}: {STATUSES[status]}")] if STATUSES[status] else []
        groups = {"optimum": xr.Dataset({"x": ("coordinate", optimum.x)})}
        return self.fit_type("mle")(self, data, groups, "mle", diagnostics=diagnostics, warnings=notices)

    def build(self, data: Data) -> Any:
        """A `pm.Model` of the observed `failures`. Each parameter follows from `NAME_scaled`, which has the prior.

        Parameters
        ----------
        data : FailureTimes, FailureCounts or DetectionLog
            The data that it observes. A log is taken as new bugs by phase.
        """
        data = self._accepted(data)
        pm = compat.pymc()
        with pm.Model(coords={dim: at.to_numpy() for dim, at in observations.observed(data).coords.items()}) as model:
            scaled = {name: self.priors[name].to_pymc(variable_name(f"{name}_scaled")) for name in self._sampled}
            p = self.natural(pymc_ops(), scaled, data)
            # The data hang on the named variables wherever they can, so that pm.do and predictions go through them.
            reported = self.reported(p).items()
            named = {name: (value, pm.Deterministic(variable_name(name), value)) for name, value in reported}
            self._add_data(p | {name: kept for name, (value, kept) in named.items() if value is p.get(name)}, data)
        return model

    def _add_data(self, p: Values, data: Any) -> None:
        pm, xp, values = compat.pymc(), pymc_ops(), observations.observed(data)
        from bayesrel.models import variables

        log_terms, replicate = partial(self._log_terms, xp, data=data), partial(self._replicate, data=data)
        variables.observed("failures", values.to_numpy(), p, log_terms, replicate, str(values.dims[0]))
        if self._is_own("loglik"):
            pm.Potential("own_loglik", self.loglik(xp, p, data) - log_terms(p).sum())

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> GrowthFit:
        rng = np.random.default_rng(seed)
        with np.errstate(all="ignore"):
            p, diagnostics, notices = self._importance(rng, data, draws)
            p, more = self._completed(rng, p, data)
        return self._bayes_fit(data, p, {}, engine, seed, diagnostics, notices + more)

    def _fit_trace(self, data: Any, trace: Trace, engine: str, seed: int) -> GrowthFit:
        scaled = {
            name: trace.of_prior(variable_name(f"{name}_scaled"), self.priors[name])[:, None] for name in self._sampled
        }
        with np.errstate(all="ignore"):
            p = self.natural(NUMPY, scaled, data)
            trace.check_derived(self.reported(p))
            p, more = self._completed(np.random.default_rng(seed), p, data)
        diagnostics, notices = trace.verdict
        return self._bayes_fit(data, p, trace.groups, engine, seed, diagnostics, notices + more)

    def _importance(self, rng: np.random.Generator, data: Any, draws: int) -> tuple[Values, dict, list[Notice]]:
        kinds = self._sampled

        def values(x: np.ndarray) -> Values:
            return self.natural(NUMPY, _scaled_at(kinds, x), data)

        def log_posterior(x: np.ndarray) -> np.ndarray:
            priors = [kind.log_prior(self.priors[name], x[:, at]) for at, (name, kind) in enumerate(kinds.items())]
            loglik = _in_batches(lambda rows: self._sampled_loglik(values(rows), data), x, data)
            return np.nan_to_num(loglik + sum(priors), nan=-np.inf, neginf=-np.inf)

        start = np.column_stack([kind.coordinate(self.priors[name].sample(rng, 1000)) for name, kind in kinds.items()])
        x, log_weights = importance.weighted(rng, log_posterior, np.clip(start, -50, 50), max(3 * draws, 3000))
        chosen, diagnostics, notices = importance.resample(rng, log_weights, draws)
        return values(x[chosen]), diagnostics, notices

    def _sampled_loglik(self, p: Values, data: Any) -> np.ndarray:
        return self.loglik(NUMPY, p, data)

    def _completed(self, rng: np.random.Generator, p: Values, data: Any) -> tuple[Values, list[Notice]]:
        """The draws with whatever was summed out, and warnings."""
        return p, []

    def _from_prior(self, rng: np.random.Generator, data: Any, size: Any) -> Values:
        return self.natural(NUMPY, {name: self.priors[name].sample(rng, size) for name in self._sampled}, data)

    def _log_prior(self, fit: GrowthFit) -> dict[str, np.ndarray]:
        scaled = self._scaled(fit.values, fit.data).items()
        return {name: self.kinds[name].log_density(self.priors[name], x[:, 0]) for name, x in scaled}

    def _as_modelled(self, data: Any) -> Failures:
        return data

    def _observed(self, fit: GrowthFit) -> xr.Dataset:
        return xr.Dataset({"failures": observations.observed(self._as_modelled(fit.data))})

    def _predictive_groups(self, fit: GrowthFit) -> dict[str, xr.Dataset]:
        rng, p, data = fit.random_stream(GrowthStream.PREDICTIVE), fit.values, self._as_modelled(fit.data)
        prior = self._from_prior(rng, fit.data, next(iter(p.values())).shape)
        tables = {
            "log_likelihood": self._log_terms(NUMPY, p, data),
            "posterior_predictive": self._replicate(rng, p, data),
            "prior_predictive": self._replicate(rng, prior, data),
        }
        return observations.as_groups(tables, data) | {"prior": _as_dataset(self.reported(prior))}

    def _bayes_fit(
        self, data: Any, p: Values, groups: dict, engine: str, seed: int, diagnostics: dict, notices: list[Notice]
    ) -> GrowthFit:
        groups |= {"posterior": _as_dataset(self.reported(p)), "working": _as_dataset(p)}
        if not laplace(data).shows_growth:
            message = "The failure rate is not clearly falling, so the prior, not the data, bounds the bugs left."
            notices.append(Notice("no-growth", message))
        return self.fit_type("bayes")(self, data, groups, "bayes", engine, seed, diagnostics, notices)


def _as_dataset(p: Values) -> xr.Dataset:
    return xr.Dataset({name: as_draws(column[:, 0]) for name, column in p.items()})


def _scaled_at(kinds: dict[str, Kind], x: np.ndarray) -> Values:
    return {name: kind.scaled(x[:, [at]]) for at, (name, kind) in enumerate(kinds.items())}


def _in_batches(loglik: Callable[[np.ndarray], np.ndarray], x: np.ndarray, data: Any) -> np.ndarray:
    rows = max(_BATCH_CELLS // len(data.cumulative()[0]), 1)
    with np.errstate(all="ignore"):
        values = np.concatenate([loglik(x[at : at + rows]) for at in range(0, len(x), rows)])
    return np.where(np.isfinite(values), values, -np.inf)


def prior_design(design: dict[str, Any]) -> tuple[FailureTimes, int | None]:
    """The time span, as data with no failures yet, and the intervals of a simulation from the prior."""
    for name in design:
        check_choice("design setting", name, ("end", "intervals"))
    return FailureTimes(np.empty(0), design.get("end", 1.0)), design.get("intervals")
