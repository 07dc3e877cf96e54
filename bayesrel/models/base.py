"""The verbs that every model and every fit share."""

import inspect
import json
import time
from abc import ABC
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from bayesrel.data import Data
from bayesrel.data.conversion import as_one_of
from bayesrel.data.lengths import Length, Lengths, checked_length, checked_lengths
from bayesrel.errors import InputError, Notice, check_choice, check_probability, check_whole
from bayesrel.files import PathLike, printable
from bayesrel.models import compat, likelihoods, mcmc, nuts, registry, storage
from bayesrel.models.checks import Check, one_step
from bayesrel.models.draws import CHAINS, DRAWS, MAX_DRAWS, as_draws, choose_seed, flat, interval
from bayesrel.models.interrupts import interruptible
from bayesrel.models.outlook import FromArrivals, Outlook
from bayesrel.models.priors import Priors
from bayesrel.models.traces import FROM_TRACE, Trace

AnyFit = TypeVar("AnyFit", bound="Fit")


class Model(ABC):
    """The base of every model. It holds priors and settings only: fitting changes neither the model nor the data.

    To add one, subclass this with a `name`, the `data_types` that it takes, and two methods:

    * `sample(data, draws, rng)` gives posterior draws, as arrays by name with one row a draw.
    * `arrivals(parameters, data, edges, rng)` gives, for each draw, the new bugs between each pair of edges, which
      count from the end of the data.

    With `build(data)`, a `pm.Model`, it also has the engine "nuts" and `from_trace`, and needs no `sample`.
    Keep each argument of the constructor in an attribute of the same name, so that it is saved.
    """

    name: str
    data_types: ClassVar[tuple[type[Data], ...]]
    engines: tuple[str, ...] = ("sample",)
    methods: tuple[str, ...] = ("bayes",)
    priors: Priors = Priors({})
    _fewest_bugs = 0

    def __init_subclass__(cls) -> None:
        cls._register()

    @classmethod
    def _register(cls) -> None:
        if "name" in vars(cls):
            registry.register(cls.name, cls)

    def fit(
        self,
        data: Data,
        *,
        method: str | None = None,
        engine: str | None = None,
        draws: int = DRAWS,
        seed: int | None = None,
        chains: int | None = None,
        tune: int | None = None,
        target_accept: float | None = None,
    ) -> Any:
        """Fit the model to data.

        Parameters
        ----------
        data : Data
            From `bayesrel.read` or `bayesrel.datasets.load`, or made by hand, and of one of the model's `data_types`.
            A model of failures also takes a log, as new bugs by phase, and runs between failures, as times.
        method : str, optional
            "bayes", or "mle" for maximum likelihood. The default is the first of the model's `methods`.
        engine : str, optional
            How the posterior is drawn from. The default is the first of the model's `engines`; "nuts" uses PyMC.
        draws : int, default 4000
            The number of posterior draws, in total over all chains.
        seed : int, optional
            Makes the fit and its predictions repeatable. Without one, a seed is chosen and recorded as `fit.seed`.
        chains : int, optional
            For the engines "nuts" and "augmented": how many to run, by default 4. The fit lays its draws out in four.
        tune : int, optional
            For those engines: the steps of warm-up in each chain, by default 500 and 50.
        target_accept : float, optional
            For "nuts": by default 0.9. Raise it if steps diverge.

        Returns
        -------
        Fit
            It has `summary()`, `warnings`, `save(path)` and the predictions of its family.

        Examples
        --------
        >>> import bayesrel as br
        >>> fit = br.GrowthCurve("weibull").fit(br.datasets.load("simulated-counts"), draws=400, seed=1)
        >>> list(fit.summary().index)
        ['a', 'location', 'scale']
        """
        data = self._accepted(data)
        method = check_choice(f"method for {self.name}", method or self.methods[0], self.methods)
        draws = -(-check_whole("draws", draws, 100, MAX_DRAWS) // CHAINS) * CHAINS
        started, sampling = time.perf_counter(), mcmc.Sampling.checked(chains, tune, target_accept)
        if method == "bayes":
            engines = self._usable_engines()
            engine = check_choice(f"engine for {self.name}", engine or engines[0], engines)
        elif engine is not None:
            raise InputError("An engine draws from a posterior, so it does not go with the method 'mle'. Drop one.")
        if sampling.given and engine not in mcmc.PYMC_ENGINES:
            raise InputError(
                f"{sampling.given[0]} is for PyMC's samplers, and {engine or method} uses none. Leave it out"
                + (", or give engine='nuts'." if "nuts" in self._usable_engines() else ".")
            )
        with interruptible():
            fit = (
                self._fit_mle(data)
                if engine is None
                else self._fit_with(data, engine, draws, choose_seed(seed), sampling)
            )
        return timed(fit, started)

    def from_trace(self, data: Data, trace: Any, *, seed: int | None = None) -> Any:
        """A full fit from your own draws of `build(data)`, with any terms that you added to it.

        Parameters
        ----------
        data : Data
            The data that the PyMC model was built for.
        trace : InferenceData or DataTree
            What `pm.sample` or nutpie returned.
        seed : int, optional
            For what is drawn afterwards, such as N.

        Returns
        -------
        Fit
            The same kind of fit as `fit` gives.
        """
        data = self._accepted(data)
        started, drawn = time.perf_counter(), Trace.of(trace)
        built = self.build(data) if self._is_own("build") else None
        fit = self._fit_built(data, built, lambda: drawn, FROM_TRACE, choose_seed(seed))
        drawn.check_data(self._observed(fit))
        return timed(fit, started)

    def _is_own(self, method: str) -> bool:
        """Whether a user wrote this method."""
        return not registry.is_built_in(next(cls for cls in type(self).__mro__ if method in vars(cls)))

    def _usable_engines(self) -> tuple[str, ...]:
        """The first is the default. Only NUTS sees what a user's `build` adds to one of our models."""
        if not self._is_own("build"):
            return self.engines
        if hasattr(self, "sample"):
            return tuple(dict.fromkeys((*self.engines, "nuts")))
        return ("nuts", *(engine for engine in self.engines if engine not in ("nuts", "sample")))

    def _fit_with(self, data: Any, engine: str, draws: int, seed: int, sampling: mcmc.Sampling) -> "Fit":
        if engine in mcmc.PYMC_ENGINES:
            fit = self._fit_by_pymc(data, engine, draws, seed, sampling)
        else:
            fit = self._fit_bayes(data, engine, draws, seed)
        if engine != "nuts" and self._is_own("build") and not hasattr(self, "sample"):
            message = f"The engine {engine} leaves out whatever {type(self).__name__}.build adds. Use the engine nuts."
            fit.warnings.append(Notice("build-ignored", message))
        return fit

    def _fit_by_pymc(self, data: Any, engine: str, draws: int, seed: int, sampling: mcmc.Sampling) -> "Fit":
        if engine != "nuts":  # a user's own engine of that name
            return self._fit_bayes(data, engine, draws, seed)
        built = self.build(data)
        return self._fit_built(data, built, lambda: Trace(*nuts.sample(built, draws, seed, sampling)), engine, seed)

    def _fit_built(self, data: Any, built: Any, trace: Callable[[], Trace], engine: str, seed: int) -> "Fit":
        """Where a user's `build` observes the data through a term, the answers are that term's."""
        if self._is_own("build") and not hasattr(self, "arrivals"):
            if term := likelihoods.term_for(built, data):
                return term._fit(trace(), engine, seed)
            self._check_built(built)
        return self._fit_trace(data, trace(), engine, seed)

    def _check_built(self, built: Any) -> None:
        """Refuse a user's `build` whose draws this model's formulas would misread."""
        return

    def _accepted(self, data: Data) -> Any:
        """The data as this model takes them, checked."""
        data = as_one_of(getattr(self, "data_types", ()), data)
        self.check_data(data)
        return data

    def check_data(self, data: Data) -> None:
        if missing := [name for name in ("name", "data_types") if not hasattr(self, name)]:
            raise InputError(f"The class {type(self).__name__} has no {missing[0]}. Set it in the class's body.")
        if not isinstance(data, Data):
            raise InputError(f"Expected data from bayesrel.read(...), not {type(data).__name__}. Read it first.")
        if not isinstance(data, self.data_types):
            kinds = " or ".join(cls.kind for cls in self.data_types)
            raise InputError(f"The model {self.name} needs {kinds} data, but these are {data.kind}. Choose another.")

    def with_priors(self, **priors: Any) -> Self:
        """A copy with some priors replaced by name.

        Parameters
        ----------
        **priors : Prior, str or a SciPy or PreliZ distribution
            The new priors, under the names that `print(model.priors)` shows.

        Examples
        --------
        >>> import bayesrel as br
        >>> br.SizeBiased(max_bugs=400).with_priors(psi="Beta(2, 5)").priors["psi"]
        Beta(alpha=2.0, beta=5.0)
        """
        for name in priors:
            check_choice("prior", name, self.priors)
        settings = self.settings()
        return self.replace(priors=(settings.get("priors") or {}) | priors)

    def replace(self, **settings: Any) -> Self:
        """A copy with some settings changed.

        Parameters
        ----------
        **settings
            Arguments of the model's constructor, with their new values.
        """
        return type(self)(**self.settings() | settings)

    def settings(self) -> dict[str, Any]:
        """The constructor's arguments, as JSON values."""
        kept = {name: getattr(self, name) for name in inspect.signature(type(self)).parameters if hasattr(self, name)}
        return {name: value.to_dict() if isinstance(value, Priors) else value for name, value in kept.items()}

    def build(self, data: Any) -> Any:
        """An ordinary `pm.Model`, to sample or extend.

        Parameters
        ----------
        data : Data
            The data that it observes.
        """
        raise self._lacks("build")

    def simulate(self, *, seed: int | None = None, **truth: Any) -> Any:
        """Data made by this model from given parameters.

        Parameters
        ----------
        seed : int, optional
            Makes the result repeatable.
        **truth
            The true value of each parameter, by name.
        """
        raise self._lacks("simulate")

    def simulate_from_prior(self, rng: np.random.Generator, **design: Any) -> tuple[dict[str, float], Any]:
        """True values drawn from the prior, under their names in the posterior, and data made from them."""
        raise self._lacks("simulate_from_prior")

    def fit_type(self, method: str) -> type["Fit"]:
        """The class of this model's fits, for loading them."""
        return OutlookFit

    def _lacks(self, method: str) -> InputError:
        return InputError(f"The model {self.name} has no method {method}. Write one, or choose another model.")

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> "Fit":
        if not hasattr(self, "sample"):
            raise self._lacks("sample")
        posterior = _as_posterior(self.name, self.sample(data, draws, np.random.default_rng(seed)), draws)
        return self.fit_type("bayes")(self, data, {"posterior": posterior}, "bayes", engine, seed)

    def _fit_trace(self, data: Any, trace: Trace, engine: str, seed: int) -> "Fit":
        if not self._is_own("build"):
            self.build(data)  # which says why there is none
        groups = {"posterior": _as_posterior(self.name, trace.everything(), trace.size), **trace.groups}
        return self.fit_type("bayes")(self, data, groups, "bayes", engine, seed, *trace.verdict)

    def _saved_fit_type(self, method: str, engine: str | None) -> type["Fit"]:
        return self.fit_type(method)

    def _log_prior(self, fit: Any) -> dict[str, np.ndarray]:
        """For each of the priors, its log density at each draw."""
        drawn = {name: flat(fit.posterior[name]) for name in self.priors if name in fit.posterior}
        return {name: self.priors[name].logpdf(values) for name, values in drawn.items()}

    def _observed(self, fit: Any) -> xr.Dataset:
        return xr.Dataset()

    def _predictive_groups(self, fit: Any) -> dict[str, xr.Dataset]:
        """The log-likelihood, and the prior and both predictive groups. A user's own come from their PyMC model."""
        if not self._is_own("build"):
            return {}
        return mcmc.predictive_groups(self.build(fit.data), fit.posterior, fit.seed)

    def _fit_mle(self, data: Any) -> "Fit":
        raise self._lacks("for maximum likelihood")

    def _outlook(self, fit: Any) -> Outlook:
        raise self._lacks("arrivals")

    def _checks(self, fit: Any) -> list[Check]:
        return one_step(fit)

    def _shared_among_versions(self) -> "Model":
        """The model to fit to several versions of one export, where that saves work."""
        return self

    def _classes(self) -> list[type]:
        """Those whose code decides the answers."""
        return [type(self)]

    def _own_classes(self) -> list[str]:
        return [cls.__name__ for cls in self._classes() if not registry.is_built_in(cls)]

    def _saved_settings(self) -> dict[str, Any]:
        """The settings, once it is known that they and the name bring back this very model."""
        refusal = f"A fit of {self._classes()[-1].__name__} cannot be saved"
        try:
            settings = json.loads(storage.as_json(self.settings()))
        except (AttributeError, TypeError) as error:
            raise InputError(f"{refusal}: its settings must be numbers, text or lists of them.") from error
        known = registry.is_known(self.name)
        try:
            twin = registry.make_model(self.name, **settings) if known else None
        except InputError:
            twin = None
        if (
            not known
            or (twin is None and registry.CLASSES.get(self.name) is not type(self))
            or (twin is not None and twin._classes() != self._classes())
        ):
            raise InputError(
                f"{refusal}: the name {self.name!r} would load another class. Give the class a name of its own, or if "
                "it was defined again since, fit again."
            )
        if twin is None or _plain_state(twin) != _plain_state(self):
            raise InputError(
                f"{refusal}: its settings() would not rebuild it. Keep each argument of the constructor in an "
                "attribute of the same name, or return it from settings()."
            )
        return settings

    def __repr__(self) -> str:
        shown = ", ".join(f"{key}={value!r}" for key, value in self.settings().items() if key != "priors")
        return f"{type(self).__name__}({shown})" + "".join(f"\n  {line}" for line in repr(self.priors).splitlines())


def timed(fit: AnyFit, started: float) -> AnyFit:
    fit.diagnostics = {"ess_min": None, "rhat_max": None, **fit.diagnostics, "seconds": time.perf_counter() - started}
    return fit


def _plain_state(model: Model) -> dict[str, str]:
    """The attributes that can be compared by value."""
    state = {}
    for name, value in vars(model).items():
        with suppress(AttributeError, TypeError, ValueError):
            state[name] = storage.as_json({name: value.to_dict() if isinstance(value, Priors) else value})
    return {name: text for name, text in state.items() if not name.startswith("_")}


def _as_posterior(model: str, drawn: Any, draws: int) -> xr.Dataset:
    if not isinstance(drawn, Mapping) or not drawn:
        raise InputError(f"sample of the model {model} must return a dictionary of draws by name.")
    posterior = {}
    for name, values in drawn.items():
        array = np.asarray(values)
        if array.ndim not in (1, 2) or len(array) != draws or array.dtype.kind not in "biuf" or np.isnan(array).any():
            raise InputError(
                f"sample of the model {model} gave {name!r} the shape {array.shape}, or values that are not numbers. "
                f"Return {draws:,} numbers, or {draws:,} rows of them."
            )
        posterior[name] = as_draws(array, None, **{f"{name}_index": np.arange(size) for size in array.shape[1:]})
    return xr.Dataset(posterior)


@dataclass(eq=False, repr=False)
class Fit:
    """A model fitted to data. Everything in these fields, and nothing else, is saved."""

    model: Any
    data: Any
    groups: dict[str, xr.Dataset]
    method: str = "bayes"
    engine: str | None = None
    seed: int | None = None
    diagnostics: dict[str, Any] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    goal: dict[str, Any] = field(default_factory=dict)  # of the analysis that made it, which a report repeats
    named: bool = True  # whether the user chose the model, and so answers for a misfit
    tests: "Fit | None" = field(default=None, kw_only=True)  # of a suite that its analysis judged with it

    @cached_property
    def outlook(self) -> Outlook:
        """What happens next, as every command has it."""
        return FromArrivals(self) if hasattr(self.model, "arrivals") else self.model._outlook(self)

    @property
    def is_unbounded(self) -> bool:
        """Whether an arbitrary cap, not the data, sets the number of bugs."""
        return any(notice.code == "unbounded" for notice in self.warnings)

    @property
    def posterior(self) -> xr.Dataset:
        if "posterior" not in self.groups:
            raise InputError("A maximum-likelihood fit has no posterior. Fit with method='bayes' to get one.")
        return self.groups["posterior"]

    def parameters(self, level: float = 0.95) -> dict[str, dict[str, Any]]:
        """An interval for each parameter. Vectors give one entry an element, such as `reach[2]`.

        Parameters
        ----------
        level : float, default 0.95
            The probability that an interval covers.
        """
        found = {}
        for name, draws in self.posterior.items():
            if draws.ndim == 2:
                found[str(name)] = interval(draws, level)
            else:
                for index, label in enumerate(draws[draws.dims[2]].to_numpy()):
                    found[f"{name}[{label}]"] = interval(draws[:, :, index], level)
        return found

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """The parameters as a table, with an estimate and an interval in each row.

        Parameters
        ----------
        level : float, default 0.95
            The probability that an interval covers.
        """
        return pd.DataFrame.from_dict(self.parameters(level), orient="index").rename_axis("parameter")

    def to_arviz(self) -> Any:
        """InferenceData or DataTree, whichever the installed ArviZ takes."""
        groups = {key: self.groups[key] for key in {"sample_stats"} & set(self.groups)}
        groups = {"posterior": self.posterior.assign(self._derived_draws())} | groups
        with interruptible(), np.errstate(all="ignore"):
            log_prior = {
                name: as_draws(values.reshape(len(values), -1).sum(axis=1))
                for name, values in self.model._log_prior(self).items()
            }
            groups |= {"observed_data": self.model._observed(self), "log_prior": xr.Dataset(log_prior)}
            groups |= self.model._predictive_groups(self)
        kept = {name: group for name, group in groups.items() if group}
        return compat.to_arviz(
            {
                name: group.rename({key: storage.variable_name(str(key)) for key in group})
                for name, group in kept.items()
            }
        )

    def _derived_draws(self) -> dict[str, xr.DataArray]:
        """What ArviZ gets beside the posterior."""
        return {}

    def save(self, path: PathLike) -> None:
        """Write one netCDF file, whole or not at all, that `bayesrel.load` opens.

        Parameters
        ----------
        path : str or Path
            The file to write, such as "fit.nc". One that is there already is replaced.
        """
        storage.write(path, *self._stored())

    def _stored(self) -> tuple[storage.Record, storage.Groups]:
        record = {
            "model": self.model.name,
            "settings": self.model._saved_settings(),
            "classes": self.model._own_classes(),
            "warnings": [asdict(notice) for notice in self.warnings],
        } | {key: getattr(self, key) for key in ("method", "engine", "seed", "diagnostics", "goal", "named")}
        return storage.packed(record, self.data, self.groups, self.tests._stored() if self.tests else None)

    def random_stream(self, stream: int) -> np.random.Generator:
        """Predictions draw from their own streams, so asking twice gives the same answer.

        Parameters
        ----------
        stream : int
            The number of the stream. With the fit's seed, it decides the draws.
        """
        return np.random.default_rng([self.seed or 0, stream])

    def _heading(self) -> str:
        return f"{self.model.name} fit ({self.engine or self.method}) to {self.data.bugs_found:,} bugs"

    def __repr__(self) -> str:
        table = self.summary().rename(index=printable).to_string(float_format="{:.4g}".format)
        return "\n".join([self._heading(), table, *(f"Warning: {printable(item.message)}" for item in self.warnings)])

    def _repr_html_(self) -> str:
        from html import escape

        warnings = "".join(f"<p><b>Warning:</b> {escape(item.message)}</p>" for item in self.warnings)
        table = self.summary().to_html(float_format="{:.4g}".format)
        return f"<p><b>{escape(self._heading())}</b></p>{table}{warnings}"


class OutlookFit(Fit):
    """A fit whose predictions are all its outlook's."""

    def reliability(self, mission: Length, further: Length = 0.0) -> float:
        """The chance of no failure in a mission, now or after further testing.

        Parameters
        ----------
        mission : float, str or Timedelta
            The length of use that must pass without a failure, in the data's unit or such as "90d".
        further : float, str or Timedelta, default 0.0
            The testing still to be done first, in the data's unit or such as "90d".

        Examples
        --------
        >>> import bayesrel as br
        >>> fit = br.analyse("dataset:simulated-tracker", draws=400, seed=1).fit
        >>> fit.reliability("2w") == fit.reliability(14)
        True
        """
        return self.outlook.chance(
            checked_length("mission", mission, self.data), checked_length("further", further, self.data, or_zero=True)
        )

    def further_time(self, mission: Length, target: float = 0.95, *, poisson_form: bool = False) -> float:
        """The testing after which `reliability(mission)` reaches the target; infinite if none does.

        Parameters
        ----------
        mission : float, str or Timedelta
            The length of use that must pass without a failure, in the data's unit or such as "90d".
        target : float, default 0.95
            The reliability to reach.
        poisson_form : bool, default False
            Take the failures in the mission as Poisson, with no bursts.

        Returns
        -------
        float
            In the data's unit.
        """
        goal = checked_length("mission", mission, self.data), check_probability("target", target)
        return self.outlook.poisson_time_until(*goal) if poisson_form else self.outlook.time_until(*goal)

    def expected_new_bugs(self, further: Lengths) -> np.ndarray:
        """The expected new failures within each length of further testing.

        Parameters
        ----------
        further : float, str, Timedelta or a list of them
            Lengths from the end of the data, in the data's unit or such as "90d".
        """
        return self.outlook.expected(checked_lengths("further", further, self.data))

    def new_bugs(self, length: Length, further: Length = 0.0) -> xr.DataArray:
        """Predictive draws of the failures in a window of this length that starts after further testing.

        Parameters
        ----------
        length : float, str or Timedelta
            The length of the window, in the data's unit or such as "90d".
        further : float, str or Timedelta, default 0.0
            The testing still to be done first, in the data's unit or such as "90d".
        """
        window = (
            checked_length("length", length, self.data),
            checked_length("further", further, self.data, or_zero=True),
        )
        return as_draws(self.outlook.new_bugs(*window), "new_bugs")


class Estimate(Fit):
    """A fit that maximises a likelihood."""

    @property
    def status(self) -> str:
        return self.diagnostics["status"]

    @property
    def loglik(self) -> float | None:
        return self.diagnostics["loglik"]
