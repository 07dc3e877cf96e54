"""Priors that both the NumPy engines and PyMC can use.

The usual families are written out, because importing scipy.stats would slow every command.
"""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from bayesrel.errors import InputError, check_choice, check_positive
from bayesrel.models import compat, library_priors, registry

__all__ = ["Beta", "Gamma", "LogNormal", "LogUniform", "LogitUniform", "Normal", "Poisson", "Prior", "Uniform"]


_FAMILIES: dict[str, type["Prior"]] = {}


class Prior(ABC):
    """The base of every prior.

    To write your own, subclass this with `logpdf` and `sample`, and with `support` unless it is the positive numbers.
    Keep each argument of the constructor in an attribute of the same name.
    """

    def __init_subclass__(cls) -> None:
        cls._register()

    @classmethod
    def _register(cls) -> None:
        if not cls.__name__.startswith("_"):
            _FAMILIES[cls._family()] = cls

    @classmethod
    def _family(cls) -> str:
        """A user's class is marked, so that it cannot come back from a file as one of ours."""
        return cls.__name__ if registry.is_built_in(cls) else f"own.{cls.__name__}"

    def _described(self) -> dict[str, Any]:
        names = inspect.signature(type(self)).parameters
        if missing := [name for name in names if not hasattr(self, name)]:
            raise InputError(
                f"The prior {type(self).__name__} could not be copied or saved. Keep its argument {missing[0]!r} in an "
                "attribute of the same name."
            )
        return {"family": self._family()} | {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        shown = ", ".join(f"{key}={value!r}" for key, value in self._described().items() if key != "family")
        return f"{type(self).__name__}({shown})"

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, np.inf

    @abstractmethod
    def logpdf(self, x: np.ndarray) -> np.ndarray:
        """The log density at points inside the support.

        Parameters
        ----------
        x : ndarray
            The points.
        """

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        """Random draws from the prior.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of randomness.
        size : int or tuple of int, optional
            The shape of the result. Without it, there is one number.
        """

    def to_pymc(self, name: str, **options: Any) -> Any:
        """Add this prior to the current PyMC model.

        Parameters
        ----------
        name : str
            The name of the variable.
        **options
            For PyMC's distribution, such as `dims`.
        """
        pm = compat.pymc()
        if registry.is_built_in(type(self)) and hasattr(pm, type(self).__name__):
            return getattr(pm, type(self).__name__)(name, *vars(self).values(), **options)
        from bayesrel.models.variables import prior_variable

        return prior_variable(self, name, **options)


@dataclass(frozen=True)
class Uniform(Prior):
    """Every value between the bounds is equally likely.

    Parameters
    ----------
    lower : float, default 0.0
        The smallest value.
    upper : float, default 1.0
        The largest value.
    """

    lower: float = 0.0
    upper: float = 1.0

    def __post_init__(self) -> None:
        if not -np.inf < self.lower < self.upper < np.inf:
            raise InputError(f"{self} needs finite bounds with the lower one first.")

    @property
    def support(self) -> tuple[float, float]:
        return self.lower, self.upper

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        return np.full(np.shape(x), -np.log(self.upper - self.lower))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return rng.uniform(self.lower, self.upper, size)


@dataclass(frozen=True)
class LogitUniform(Uniform):
    """A probability whose logit is uniform between the bounds.

    Parameters
    ----------
    lower : float, default -20.0
        The smallest logit.
    upper : float, default 20.0
        The largest logit.
    """

    lower: float = -20.0
    upper: float = 20.0

    @property
    def support(self) -> tuple[float, float]:
        return special.expit(self.lower), special.expit(self.upper)

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        return super().logpdf(x) - np.log(x) - np.log1p(-x)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return special.expit(super().sample(rng, size))

    def to_pymc(self, name: str, **options: Any) -> Any:
        import pymc as pm

        return pm.Deterministic(name, pm.math.sigmoid(pm.Uniform(f"logit_{name}", self.lower, self.upper, **options)))


@dataclass(frozen=True)
class LogUniform(Uniform):
    """A positive number between the bounds whose logarithm is uniform.

    Parameters
    ----------
    lower : float, default 0.0
        The smallest value itself, not its logarithm. It must be given, and be above 0.
    upper : float, default 1.0
        The largest value.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        check_positive("The lower bound of a LogUniform", self.lower)

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        return -np.log(x) - np.log(np.log(self.upper / self.lower))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return np.exp(rng.uniform(np.log(self.lower), np.log(self.upper), size))

    def to_pymc(self, name: str, **options: Any) -> Any:
        import pymc as pm

        logarithm = pm.Uniform(f"log_{name}", np.log(self.lower), np.log(self.upper), **options)
        return pm.Deterministic(name, pm.math.exp(logarithm))


@dataclass(frozen=True)
class Beta(Prior):
    """A probability, with mean alpha / (alpha + beta).

    Parameters
    ----------
    alpha : float
        Above 0. It draws the prior towards 1.
    beta : float
        Above 0. It draws the prior towards 0.
    """

    alpha: float
    beta: float

    def __post_init__(self) -> None:
        check_positive("The alpha of a Beta prior", self.alpha)
        check_positive("The beta of a Beta prior", self.beta)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, 1.0

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        kernel = special.xlogy(self.alpha - 1, x) + special.xlog1py(self.beta - 1, -x)
        return kernel - special.betaln(self.alpha, self.beta)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return rng.beta(self.alpha, self.beta, size)


@dataclass(frozen=True)
class Gamma(Prior):
    """A positive number, with mean shape / rate.

    Parameters
    ----------
    shape : float
        Above 0. The larger it is, the less the values vary about their mean.
    rate : float
        Above 0. It is one over SciPy's `scale`.

    Examples
    --------
    >>> import bayesrel as br
    >>> model = br.SizeBiased().with_priors(size=br.priors.Gamma(shape=1, rate=0.02))
    >>> model.priors["size"].rate
    0.02
    """

    shape: float
    rate: float

    def __post_init__(self) -> None:
        check_positive("The shape of a Gamma prior", self.shape)
        check_positive("The rate of a Gamma prior", self.rate)

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        scaled = self.rate * x
        return special.xlogy(self.shape - 1, scaled) - scaled + np.log(self.rate) - special.gammaln(self.shape)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return rng.gamma(self.shape, 1 / self.rate, size)


@dataclass(frozen=True)
class Normal(Prior):
    """A number of either sign, with a bell-shaped density.

    Parameters
    ----------
    mu : float
        The mean.
    sigma : float
        The standard deviation.
    """

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        check_positive("The size of mu", abs(self.mu), or_zero=True)
        check_positive("sigma", self.sigma)

    @property
    def support(self) -> tuple[float, float]:
        return -np.inf, np.inf

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        return -0.5 * ((x - self.mu) / self.sigma) ** 2 - np.log(self.sigma * np.sqrt(2 * np.pi))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return rng.normal(self.mu, self.sigma, size)


@dataclass(frozen=True)
class LogNormal(Normal):
    """A positive number whose logarithm is normal.

    Parameters
    ----------
    mu : float
        The mean of the logarithm.
    sigma : float
        The standard deviation of the logarithm.
    """

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, np.inf

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        return super().logpdf(np.log(x)) - np.log(x)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return np.exp(super().sample(rng, size))


@dataclass(frozen=True)
class Poisson(Prior):
    """A whole number, such as the number of bugs.

    Parameters
    ----------
    mean : float
        Its mean, which is also its variance.
    """

    mean: float

    def __post_init__(self) -> None:
        check_positive("The mean of a Poisson prior", self.mean)

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        return special.xlogy(x, self.mean) - self.mean - special.gammaln(x + 1)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return rng.poisson(self.mean, size)


@dataclass(frozen=True, repr=False)
class _SciPy(Prior):
    """A continuous distribution of scipy.stats, with its shapes, loc and scale, cut to any `lower` and `upper`."""

    name: str
    arguments: tuple[float, ...]
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "arguments", tuple(map(float, self.arguments)))
        if not (np.isfinite(self.arguments).all() and self._heights[0] < self._heights[1]):
            raise InputError(f"{self} is no distribution. Check its parameters against those of scipy.stats.")

    @cached_property
    def _law(self) -> Any:
        return library_priors.scipy_family(self.name)(*self.arguments)

    @cached_property
    def _heights(self) -> np.ndarray:
        return self._law.cdf(self.support)

    @property
    def support(self) -> tuple[float, float]:
        lower, upper = map(float, self._law.support())
        return max(lower, lower if self.lower is None else self.lower), min(
            upper, upper if self.upper is None else self.upper
        )

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        return self._law.logpdf(x) - np.log(np.ptp(self._heights))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return self._law.ppf(rng.uniform(self._heights[0], self._heights[1], size))

    def _described(self) -> dict[str, Any]:
        cut = {"lower": self.lower, "upper": self.upper}
        return {"family": f"scipy.{self.name}", "arguments": list(self.arguments), **cut}

    def __repr__(self) -> str:
        cut = "" if self.lower is self.upper is None else " from {:g} to {:g}".format(*self.support)
        return f"scipy.{self.name}({', '.join(f'{value:g}' for value in self.arguments)}){cut}"


def as_prior(given: Any) -> Prior:
    """A prior from itself, SciPy or PreliZ, `{"family": "Beta", "alpha": 1, "beta": 2}` or `"Beta(1, 2)"`."""
    if isinstance(given, Prior):
        given._described()  # one that cannot be copied is refused before it is fitted
        return given
    named: dict[str, Any]
    try:
        if isinstance(given, str):
            family, _, numbers = given.strip().rstrip(")").partition("(")
            ordered, named = [float(part) for part in numbers.split(",") if part.strip()], {}
        else:
            ordered, named = [], library_priors.described(given) or dict(given)
            family = named.pop("family")
        source, _, name = (family := family.strip()).partition(".")
        if source == "scipy":
            named.setdefault("arguments", ordered)
            return _SciPy(name, **named)
        if source == "own" and family not in _FAMILIES:
            raise InputError(f"The prior {name} is not defined here. Define or import that class first.")
        return _FAMILIES[check_choice("prior family", family, _FAMILIES)](*ordered, **named)
    except InputError:
        raise
    except (AttributeError, TypeError, ValueError, KeyError) as error:
        raise InputError(
            f"{given!r} is not a prior. Write one like 'Gamma(0.5, 0.01)' or 'scipy.weibull_min(2, 0, 3)', or give a "
            "distribution from SciPy or PreliZ."
        ) from error


class Priors(Mapping[str, Prior]):
    """A model's priors by name. Prints one a line."""

    def __init__(self, defaults: Mapping[str, Prior], replaced: Mapping[str, Any] | None = None) -> None:
        self._priors = dict(defaults)
        self._usual: Mapping[str, Prior] = defaults._usual if isinstance(defaults, Priors) else dict(defaults)
        for name, prior in (replaced or {}).items():
            self._priors[check_choice("prior", name, defaults)] = as_prior(prior)

    def __getitem__(self, name: str) -> Any:
        return self._priors[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._priors)

    def __len__(self) -> int:
        return len(self._priors)

    def __repr__(self) -> str:
        return "\n".join(f"{name} ~ {prior}" for name, prior in self.items())

    def _unusual(self) -> dict[str, Prior]:
        """Those that are not the model's defaults."""
        return {name: prior for name, prior in self.items() if repr(prior) != repr(self._usual[name])}

    def to_dict(self) -> dict[str, dict[str, Any]]:
        return {name: self[name]._described() for name in self}
