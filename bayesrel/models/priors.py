"""Prior distributions that both the exact engines and PyMC can use."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import special

from bayesrel.errors import InputError, check_choice, check_positive

__all__ = ["Beta", "Gamma", "LogNormal", "LogUniform", "LogitUniform", "Normal", "Poisson", "Prior", "Uniform"]


class Prior(ABC):
    @property
    def support(self) -> tuple[float, float]:
        return 0.0, np.inf

    @abstractmethod
    def logpdf(self, x: np.ndarray) -> np.ndarray:
        """The log density at points inside the support."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any: ...

    def to_pymc(self, name: str, **options: Any) -> Any:
        """Add this prior to the current PyMC model."""
        import pymc as pm

        return getattr(pm, type(self).__name__)(name, *self._pymc_arguments(), **options)

    def _pymc_arguments(self) -> tuple[float, ...]:
        return tuple(vars(self).values())


@dataclass(frozen=True)
class Uniform(Prior):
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
    """A probability whose logit is uniform between the bounds."""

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
    """A positive number between the bounds whose logarithm is uniform."""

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
    @property
    def support(self) -> tuple[float, float]:
        return 0.0, np.inf

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        return super().logpdf(np.log(x)) - np.log(x)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return np.exp(super().sample(rng, size))


@dataclass(frozen=True)
class Poisson(Prior):
    mean: float

    def __post_init__(self) -> None:
        check_positive("The mean of a Poisson prior", self.mean)

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        return special.xlogy(x, self.mean) - self.mean - special.gammaln(x + 1)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return rng.poisson(self.mean, size)


_FAMILIES = {cls.__name__: cls for cls in (Beta, Gamma, LogNormal, LogUniform, LogitUniform, Normal, Poisson, Uniform)}


def as_prior(given: Prior | Mapping[str, Any] | str) -> Prior:
    """A prior from itself, from `{"family": "Beta", "alpha": 1, "beta": 2}` or from `"Beta(1, 2)"`."""
    if isinstance(given, Prior):
        return given
    try:
        if isinstance(given, str):
            family, _, numbers = given.strip().rstrip(")").partition("(")
            ordered, named = [float(part) for part in numbers.split(",") if part.strip()], {}
        else:
            ordered, named = [], dict(given)
            family = named.pop("family")
        return _FAMILIES[check_choice("prior family", family.strip(), _FAMILIES)](*ordered, **named)
    except InputError:
        raise
    except (TypeError, ValueError, KeyError) as error:
        raise InputError(f"{given!r} is not a prior. Write one like 'Gamma(0.5, 0.01)' or 'Uniform(0, 1)'.") from error


class Priors(Mapping[str, Prior]):
    """A model's priors by name. Prints one a line."""

    def __init__(self, defaults: Mapping[str, Prior], replaced: Mapping[str, Any] | None = None) -> None:
        self._priors = dict(defaults)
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

    def to_dict(self) -> dict[str, dict[str, Any]]:
        return {name: {"family": type(self[name]).__name__, **asdict(self[name])} for name in self}
