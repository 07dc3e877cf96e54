"""The verbs that every model and every fit share."""

import secrets
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from bayesrel.data import Data
from bayesrel.errors import InputError, Notice, check_choice, check_probability, check_whole
from bayesrel.files import PathLike, printable
from bayesrel.models import compat
from bayesrel.models.priors import Priors

CHAINS = 4
DRAWS = 4000
MAX_DRAWS = 200_000


def choose_seed(seed: int | None) -> int:
    """The user's seed, or a fresh one that is recorded so that the run can be repeated."""
    return secrets.randbelow(2**31) if seed is None else check_whole("seed", seed)


def interval(draws: ArrayLike, level: float = 0.95) -> dict[str, float]:
    """Mean, sd, median and the equal-tailed interval. Infinite draws ("never") give infinite figures."""
    values = np.asarray(draws, dtype=float).ravel()
    tail = (1 - check_probability("level", level)) / 2
    lower, median, upper = np.quantile(values, [tail, 0.5, 1 - tail], method="inverted_cdf")
    finite = np.isfinite(values).all()
    mean, sd = (values.mean(), values.std()) if finite else (np.inf, np.inf)
    return {"mean": float(mean), "sd": float(sd), "lower": float(lower), "median": float(median), "upper": float(upper)}


def only_ends(lower: float, upper: float) -> dict[str, float | None]:
    """An interval for a quantity that has bounds but no distribution."""
    return {"mean": None, "sd": None, "lower": lower, "median": None, "upper": upper}


def as_draws(values: np.ndarray, name: str | None = None, **coords: Any) -> xr.DataArray:
    """Flat draws, first axis, as an array over chain, draw and `coords`."""
    shaped = values.reshape(CHAINS, len(values) // CHAINS, *values.shape[1:])
    axes = {"chain": np.arange(CHAINS), "draw": np.arange(shaped.shape[1])}
    return xr.DataArray(shaped, axes | {dim: np.asarray(at) for dim, at in coords.items()}, [*axes, *coords], name)


def flat(array: xr.DataArray) -> np.ndarray:
    """The inverse of `as_draws`."""
    return array.to_numpy().reshape(-1, *array.shape[2:])


class Model(ABC):
    """Holds priors and settings only. Fitting changes neither the model nor the data."""

    name: str
    data_types: ClassVar[tuple[type[Data], ...]]
    engines: tuple[str, ...]
    methods: tuple[str, ...] = ("bayes",)
    priors: Priors = Priors({})

    def fit(
        self,
        data: Data,
        *,
        method: str | None = None,
        engine: str | None = None,
        draws: int = DRAWS,
        seed: int | None = None,
    ) -> Any:
        """Fit to `data`. `draws` is the total over four chains. Without a seed, one is chosen and recorded."""
        self.check_data(data)
        method = check_choice(f"method for {self.name}", method or self.methods[0], self.methods)
        draws = -(-check_whole("draws", draws, 100, MAX_DRAWS) // CHAINS) * CHAINS
        started = time.perf_counter()
        if method == "bayes":
            engine = check_choice(f"engine for {self.name}", engine or self.engines[0], self.engines)
            fit = self._fit_bayes(data, engine, draws, choose_seed(seed))
        else:
            if engine is not None:
                raise InputError("An engine draws from a posterior, so it does not go with the method 'mle'. Drop one.")
            fit = self._fit_mle(data)
        fit.diagnostics = {"ess_min": None, "rhat_max": None, **fit.diagnostics}
        fit.diagnostics["seconds"] = time.perf_counter() - started
        return fit

    def check_data(self, data: Data) -> None:
        if not isinstance(data, Data):
            raise InputError(f"Expected data from bayesrel.read(...), not {type(data).__name__}. Read it first.")
        if not isinstance(data, self.data_types):
            kinds = " or ".join(cls.kind for cls in self.data_types)
            raise InputError(f"The model {self.name} needs {kinds} data, but these are {data.kind}. Choose another.")

    def with_priors(self, **priors: Any) -> Self:
        """A copy with some priors replaced by name."""
        for name in priors:
            check_choice("prior", name, self.priors)
        settings = self.settings()
        return self.replace(priors=(settings["priors"] or {}) | priors)

    def replace(self, **settings: Any) -> Self:
        """A copy with some settings changed."""
        return type(self)(**self.settings() | settings)

    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """The constructor's arguments, as JSON values."""

    @abstractmethod
    def build(self, data: Any) -> Any:
        """An ordinary `pm.Model`, to sample or extend."""

    @abstractmethod
    def simulate(self, *, seed: int | None = None, **truth: Any) -> Any:
        """Data made by this model from given parameters."""

    @abstractmethod
    def simulate_from_prior(self, rng: np.random.Generator, **design: Any) -> tuple[dict[str, float], Any]:
        """True values drawn from the prior, under their names in the posterior, and data made from them."""

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> "Fit":
        raise NotImplementedError

    def _fit_mle(self, data: Any) -> "Fit":
        raise NotImplementedError

    @abstractmethod
    def fit_type(self, method: str) -> type["Fit"]:
        """The class of this model's fits, for loading them."""

    def __repr__(self) -> str:
        shown = ", ".join(f"{key}={value!r}" for key, value in self.settings().items() if key != "priors")
        return f"{type(self).__name__}({shown})" + "".join(f"\n  {line}" for line in repr(self.priors).splitlines())


@dataclass(eq=False, repr=False)
class Fit(ABC):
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
        """An interval for each parameter. Vectors give one entry an element, such as `reach[2]`."""
        found = {}
        for name, draws in self.posterior.items():
            if draws.ndim == 2:
                found[str(name)] = interval(draws, level)
            else:
                for index, label in enumerate(draws[draws.dims[2]].to_numpy()):
                    found[f"{name}[{label}]"] = interval(draws[:, :, index], level)
        return found

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        return pd.DataFrame.from_dict(self.parameters(level), orient="index").rename_axis("parameter")

    def to_arviz(self) -> Any:
        """InferenceData or DataTree, whichever the installed ArviZ takes."""
        return compat.to_arviz({"posterior": self.posterior, **self._arviz_groups()})

    def _arviz_groups(self) -> Mapping[str, xr.Dataset]:
        return {name: group for name, group in self.groups.items() if name == "sample_stats"}

    def save(self, path: PathLike) -> None:
        """Write one netCDF file, whole or not at all, that `bayesrel.load` opens."""
        from bayesrel.models.storage import save

        save(self, path)

    def random_stream(self, stream: int) -> np.random.Generator:
        """Predictions draw from their own streams, so asking twice gives the same answer."""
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


class Estimate(Fit):
    """A fit that maximises a likelihood."""

    @property
    def status(self) -> str:
        return self.diagnostics["status"]

    @property
    def loglik(self) -> float | None:
        return self.diagnostics["loglik"]
