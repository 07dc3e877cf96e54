"""Growth curves. The mean number of failures by time t is a × shape(t)."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from bayesrel.errors import check_choice, check_probability
from bayesrel.models import registry
from bayesrel.models.growth.ops import Array, Ops, Values
from bayesrel.models.growth.parameters import LOCATION, LOG_LOCATION, ODDS, RATE, SCALE, SHAPE, Kind

CURVES: dict[str, type["Curve"]] = {}


class Curve(ABC):
    """The shape of a growth curve. Subclass this with a `name`, and it can be fitted, compared and saved like any
    other.

    Write `shape` and `log_slope`. Each gets `xp`, which stands for NumPy or PyMC, the times `t`, and the parameters by
    name in `p`. docs/growth.md has an example.

    Attributes
    ----------
    name : str
        What commands and saved fits call it.
    parameters : dict
        The kind of each parameter but the scale `a`, such as `growth.RATE`.
    finite : bool
        Whether shape(t) tends to 1, so that `a` is the expected number of bugs.
    """

    name: str
    parameters: ClassVar[dict[str, Kind]]
    finite = True

    def __init_subclass__(cls) -> None:
        cls._register()

    @classmethod
    def _register(cls) -> None:
        if "name" in vars(cls):
            CURVES[cls.name] = cls

    @abstractmethod
    def shape(self, xp: Ops, t: Array, p: Values) -> Array: ...

    @abstractmethod
    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        """The logarithm of the derivative of `shape`."""

    def reported(self, p: Values) -> Values:
        """The parameters as users know them, where that differs from how they are computed. PyMC calls it too."""
        return p

    def from_reported(self, p: Values) -> Values:
        return p


def curve_named(curve: str | type[Curve]) -> Curve:
    if not isinstance(curve, str):
        return curve()
    known = {alias: CURVES[name] for alias, name in registry.ALIASES.items()} | CURVES
    return known[check_choice("curve", curve, known)]()


class GoelOkumoto(Curve):
    name = "goel-okumoto"
    parameters: ClassVar = {"b": RATE}

    def log_survival(self, t: Array, p: Values) -> Array:
        return -p["b"] * t

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        return -xp.expm1(self.log_survival(t, p))

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        return xp.log(p["b"]) - p["b"] * t


class YamadaOhbaOsaki(GoelOkumoto):
    """The same curve in discrete time: b is the chance of detection in one unit."""

    name = "yamada-ohba-osaki"

    def reported(self, p: Values) -> Values:
        return p | {"b": -np.expm1(-p["b"])}

    def from_reported(self, p: Values) -> Values:
        return p | {"b": -np.log1p(-check_probability("b", p["b"]))}


class MusaOkumoto(Curve):
    name = "musa-okumoto"
    parameters: ClassVar = {"b": RATE}
    finite = False

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        return xp.log1p(p["b"] * t)

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        return xp.log(p["b"]) - xp.log1p(p["b"] * t)


class Duane(Curve):
    name = "duane"
    parameters: ClassVar = {"b": replace(SHAPE, bounds=(-8, 3))}
    finite = False

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        return xp.exp(p["b"] * xp.log(t))

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        return xp.log(p["b"]) + (p["b"] - 1) * xp.log(t)


class GammaCurve(Curve):
    name = "gamma"
    parameters: ClassVar = {"b": RATE, "shape": SHAPE}

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        return xp.gammainc(p["shape"], p["b"] * t)

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        return p["shape"] * xp.log(p["b"] * t) - xp.log(t) - p["b"] * t - xp.gammaln(p["shape"])


class DelayedS(GammaCurve):
    name = "delayed-s"
    parameters: ClassVar = {"b": RATE}

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        return super().shape(xp, t, p | {"shape": 2.0})

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        return super().log_slope(xp, t, p | {"shape": 2.0})


class InflectionS(Curve):
    name = "inflection-s"
    parameters: ClassVar = {"b": RATE, "c": ODDS}

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        return -xp.expm1(-p["b"] * t) / (1 + p["c"] * xp.exp(-p["b"] * t))

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        return xp.log(p["b"] * (1 + p["c"])) - p["b"] * t - 2 * xp.log1p(p["c"] * xp.exp(-p["b"] * t))


class Pareto(Curve):
    name = "pareto"
    parameters: ClassVar = {"shape": replace(SHAPE, bounds=(-14, 14)), "scale": SCALE}

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        return -xp.expm1(-p["shape"] * xp.log1p(t / p["scale"]))

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        return xp.log(p["shape"] / p["scale"]) - (p["shape"] + 1) * xp.log1p(t / p["scale"])


class PhamNordmannZhang(Curve):
    """Solves m' = b(t) (a(t) − m) for a(t) = a (1 + αt) and b(t) = b / (1 + c exp(−bt))."""

    name = "pham-nordmann-zhang"
    parameters: ClassVar = {"b": RATE, "c": ODDS, "alpha": replace(RATE, zero_allowed=True, starts=(-4, -1, 1, 3))}
    finite = False

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        found = -xp.expm1(-p["b"] * t)
        return (found + p["alpha"] * (t - found / p["b"])) / (1 + p["c"] * xp.exp(-p["b"] * t))

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        b, c, alpha, decay = p["b"], p["c"], p["alpha"], xp.exp(-p["b"] * t)
        return xp.log(b * decay * (1 + c + c * alpha * t) - alpha * xp.expm1(-b * t)) - 2 * xp.log1p(c * decay)


class FaultContentCurve(Curve):
    """Solves m' = b(t) (a(t) − m) numerically, for the user's own fault content a(t) and detection rate b(t)."""

    finite = False

    @abstractmethod
    def content(self, xp: Ops, t: Array, p: Values) -> Array:
        """a(t) / a."""

    @abstractmethod
    def detection(self, xp: Ops, t: Array, p: Values) -> tuple[Array, Array]:
        """b(t), and its integral from 0 to t."""

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        total, (nodes, weights) = 0, np.polynomial.legendre.leggauss(32)
        until = self.detection(xp, t, p)[1]
        for node, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
            rate, so_far = self.detection(xp, node * t, p)
            total = total + weight * t * self.content(xp, node * t, p) * rate * xp.exp(so_far - until)
        return total

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        return xp.log(self.detection(xp, t, p)[0] * (self.content(xp, t, p) - self.shape(xp, t, p)))


def _log_complement(xp: Ops, log_p: Array) -> Array:
    return xp.where(log_p < -0.7, xp.log1p(-xp.exp(-xp.maximum(-log_p, 0.5))), xp.log(-xp.expm1(log_p)))


# Standard laws, as log survival and log density.
_NORMAL = (lambda xp, z: xp.log_ndtr(-z), lambda xp, z: -(z**2 + np.log(2 * np.pi)) / 2)
_LOGISTIC = (lambda xp, z: -xp.logaddexp(0, z), lambda xp, z: z - 2 * xp.logaddexp(0, z))
_EXTREME_MIN = (lambda xp, z: -xp.exp(z), lambda xp, z: z - xp.exp(z))
_EXTREME_MAX = (lambda xp, z: _log_complement(xp, -xp.exp(-z)), lambda xp, z: -z - xp.exp(-z))


class _OfLogTime(Curve):
    """log(detection time) follows a standard law, shifted and scaled."""

    parameters: ClassVar = {"location": LOG_LOCATION, "scale": SHAPE}
    law: Any

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        return -xp.expm1(self.law[0](xp, (xp.log(t) - p["location"]) / p["scale"]))

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        return self.law[1](xp, (xp.log(t) - p["location"]) / p["scale"]) - xp.log(p["scale"]) - xp.log(t)


class _Truncated(Curve):
    """The detection time follows a standard law, shifted, scaled and cut off at 0."""

    parameters: ClassVar = {"location": LOCATION, "scale": SCALE}
    law: Any

    def _log_kept(self, xp: Ops, p: Values) -> Array:
        return self.law[0](xp, -p["location"] / p["scale"])

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        # Far beyond this, the difference of log survivals is rounding noise.
        sound = xp.where(self._log_kept(xp, p) > -3000, 1.0, np.nan)
        return -sound * xp.expm1(self.law[0](xp, (t - p["location"]) / p["scale"]) - self._log_kept(xp, p))

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        return self.law[1](xp, (t - p["location"]) / p["scale"]) - xp.log(p["scale"]) - self._log_kept(xp, p)


class Weibull(_OfLogTime):
    name, law = "weibull", _EXTREME_MIN


class Lognormal(_OfLogTime):
    name, law = "lognormal", _NORMAL


class LogLogistic(_OfLogTime):
    name, law = "log-logistic", _LOGISTIC


class LogExtremeMax(_OfLogTime):
    name, law = "log-extreme-max", _EXTREME_MAX


class TruncatedNormal(_Truncated):
    name, law = "truncated-normal", _NORMAL


class TruncatedExtremeMax(_Truncated):
    """Gompertz's curve k^(b^t), shifted to start at 0, with k = exp(−exp(location / scale)) and b = exp(−1 / scale)."""

    name, law = "truncated-extreme-max", _EXTREME_MAX


class TruncatedExtremeMin(_Truncated):
    name, law = "truncated-extreme-min", _EXTREME_MIN
