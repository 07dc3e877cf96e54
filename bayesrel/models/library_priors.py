"""SciPy's and PreliZ's distributions, written out as plain values. A saved fit then needs no PreliZ to open."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bayesrel.errors import InputError

Described = dict[str, Any]

# SciPy's name, and its arguments: the shapes, then loc and scale.
_PRELIZ: dict[str, Callable[[Any], tuple]] = {
    "Beta": lambda d: ("beta", d.alpha, d.beta),
    "BetaScaled": lambda d: ("beta", d.alpha, d.beta, d.lower, d.upper - d.lower),
    "Cauchy": lambda d: ("cauchy", d.alpha, d.beta),
    "ChiSquared": lambda d: ("chi2", d.nu),
    "Exponential": lambda d: ("expon", 0, 1 / d.lam),
    "Gamma": lambda d: ("gamma", d.alpha, 0, 1 / d.beta),
    "Gumbel": lambda d: ("gumbel_r", d.mu, d.beta),
    "HalfCauchy": lambda d: ("halfcauchy", 0, d.beta),
    "HalfNormal": lambda d: ("halfnorm", 0, d.sigma),
    "HalfStudentT": lambda d: ("t", d.nu, 0, d.sigma),
    "InverseGamma": lambda d: ("invgamma", d.alpha, 0, d.beta),
    "Laplace": lambda d: ("laplace", d.mu, d.b),
    "LogLogistic": lambda d: ("fisk", d.beta, 0, d.alpha),
    "LogNormal": lambda d: ("lognorm", d.sigma, 0, np.exp(d.mu)),
    "Logistic": lambda d: ("logistic", d.mu, d.s),
    "LogitNormal": lambda d: ("johnsonsb", -d.mu / d.sigma, 1 / d.sigma),
    "Normal": lambda d: ("norm", d.mu, d.sigma),
    "Pareto": lambda d: ("pareto", d.alpha, 0, d.m),
    "Poisson": lambda d: ("poisson", d.mu),
    "SkewNormal": lambda d: ("skewnorm", d.alpha, d.mu, d.sigma),
    "StudentT": lambda d: ("t", d.nu, d.mu, d.sigma),
    "Triangular": lambda d: ("triang", (d.c - d.lower) / (d.upper - d.lower), d.lower, d.upper - d.lower),
    "TruncatedNormal": lambda d: ("norm", d.mu, d.sigma),
    "Uniform": lambda d: ("uniform", d.lower, d.upper - d.lower),
    "Wald": lambda d: ("invgauss", d.mu / d.lam, 0, d.lam),
    "Weibull": lambda d: ("weibull_min", d.alpha, 0, d.beta),
}
_CUT = ("HalfStudentT", "Truncated", "TruncatedNormal")


def described(given: Any) -> Described | None:
    """A library's distribution in the form that `as_prior` reads; None for anything else."""
    library = type(given).__module__.partition(".")[0]
    return _of_scipy(given) if library == "scipy" else _of_preliz(given) if library == "preliz" else None


def scipy_family(name: str) -> Any:
    """Only a continuous distribution is ever looked up, so a saved file cannot name other code."""
    from scipy import stats

    if not isinstance(family := vars(stats).get(name), stats.rv_continuous):
        raise InputError(f"scipy.stats has no continuous distribution {name!r}. Name one, such as weibull_min.")
    return family


def _of_scipy(given: Any) -> Described:
    from scipy import stats

    if not hasattr(given, "dist") or type(vars(stats).get(given.dist.name)) is not type(given.dist):
        raise InputError(
            "A prior from SciPy must be one of its named distributions with its parameters given, such as "
            "stats.gamma(2, scale=3). For any other, subclass bayesrel.priors.Prior."
        )
    names = [*(given.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    named = {"loc": 0, "scale": 1} | dict(zip(names, given.args, strict=False)) | given.kwds
    return _plain(given.dist.name, [named[name] for name in names])


def _of_preliz(given: Any) -> Described:
    kind = type(given).__name__
    inner = given.dist if kind == "Truncated" else given
    if type(inner).__name__ not in _PRELIZ or not given.is_frozen:
        raise InputError(
            f"A prior from PreliZ needs all its parameters, and must be one of {', '.join(_PRELIZ)}, or Truncated of "
            "one. For any other, give the SciPy distribution."
        )
    name, *arguments = _PRELIZ[type(inner).__name__](inner)
    if kind not in _CUT:
        return _plain(name, arguments)
    lower, upper = max(given.support[0], inner.support[0]), min(given.support[1], inner.support[1])
    cut = {end: float(at) if np.isfinite(at) else None for end, at in (("lower", lower), ("upper", upper))}
    return {"family": f"scipy.{name}", "arguments": _numbers(arguments), **cut}


def _numbers(arguments: list[Any]) -> list[float]:
    if any(np.ndim(value) for value in arguments):
        raise InputError("A prior's parameters must be single numbers. Give one distribution for each prior.")
    return [float(value) for value in arguments]


def _plain(name: str, arguments: list[Any]) -> Described:
    """One of ours where that is the same distribution: it is faster, and some priors must be of a given family."""
    numbers = _numbers(arguments)
    match name, numbers:
        case "beta", [alpha, beta] | [alpha, beta, 0, 1]:
            return {"family": "Beta", "alpha": alpha, "beta": beta}
        case "gamma", [shape, 0, scale] if scale > 0:
            return {"family": "Gamma", "shape": shape, "rate": 1 / scale}
        case "expon", [0, scale] if scale > 0:
            return {"family": "Gamma", "shape": 1.0, "rate": 1 / scale}
        case "lognorm", [sigma, 0, scale] if scale > 0:
            return {"family": "LogNormal", "mu": float(np.log(scale)), "sigma": sigma}
        case "loguniform" | "reciprocal", [lower, upper, 0, 1]:
            return {"family": "LogUniform", "lower": lower, "upper": upper}
        case "norm", [mu, sigma]:
            return {"family": "Normal", "mu": mu, "sigma": sigma}
        case "poisson", [mean] | [mean, 0, 1]:
            return {"family": "Poisson", "mean": mean}
        case "uniform", [lower, width]:
            return {"family": "Uniform", "lower": lower, "upper": lower + width}
        case "truncnorm", [lower, upper, mu, sigma] if not np.isfinite([lower, upper]).all():  # JSON has no infinity
            cut = {end: mu + sigma * at for end, at in (("lower", lower), ("upper", upper)) if np.isfinite(at)}
            return {"family": "scipy.norm", "arguments": [mu, sigma], **cut}
    return {"family": f"scipy.{name}", "arguments": numbers}
