"""Cai's fuzzy model. Its figures are possibilities: degrees of fit from 0 to 1, which are not probabilities."""

from typing import Any

import numpy as np

from bayesrel.data import FailureTimes
from bayesrel.data.lengths import Length, Lengths, checked_length, checked_lengths
from bayesrel.errors import InputError, check_positive
from bayesrel.models.base import Fit
from bayesrel.models.imprecise.base import ImpreciseModel, PointFit

_FEWEST = 5  # fewer gaps can be met exactly by the four parameters
_LOG_RATIO, _ALPHA = 6.0, 8.0


class CaiFuzzy(ImpreciseModel):
    """Gap i has membership exp(−((x − a_i) / width)²), with a_i = (A + B i)^(−alpha) + C.

    The fit makes the smallest membership as large as it can be. It gives possibilities, not probabilities.

    Parameters
    ----------
    width : float, optional
        How vague each gap is, in the data's unit. By default it is the gaps' standard deviation.
    """

    name = "cai-fuzzy"
    data_types = (FailureTimes,)

    def __init__(self, width: float | None = None) -> None:
        self.width = None if width is None else check_positive("width", width)

    def settings(self) -> dict[str, Any]:
        return {"width": self.width}

    def fit_type(self, method: str) -> type["FuzzyFit"]:
        return FuzzyFit

    def simulate(self, *, seed: int | None = None, **truth: Any) -> Any:
        """Refuses, since a fuzzy model has no probabilities to draw from.

        Parameters
        ----------
        seed : int, optional
            Not used.
        **truth
            Not used.
        """
        raise InputError(f"{self.name} has no probabilities, so it cannot be simulated from. Choose another model.")

    def reported(self, p: dict[str, float]) -> dict[str, float]:
        return {name: p[name] for name in ("A", "B", "C", "alpha", "width")}

    def _fit_mle(self, data: FailureTimes) -> Fit:
        from scipy import optimize

        if data.bugs_found == 0:
            raise InputError("There are no failures, so there are no gaps to fit. Use 'bayesrel analyse'.")
        gaps, width = data.gaps, self.width or float(data.gaps.std() or data.gaps.mean() or data.exposure)

        def spread(x: np.ndarray) -> np.ndarray:
            return np.ptp(
                gaps / width - x[2, :, None] * _course(x[0, :, None], x[1, :, None], len(gaps))[0][:, :-1], axis=1
            )

        # The best C is the middle of the residuals, and a rise of over twice the gaps' range cannot beat none.
        bounds = [(-_LOG_RATIO, _LOG_RATIO), (-_ALPHA, _ALPHA), (0, 2 * np.ptp(gaps) / width + 1e-12)]
        with np.errstate(all="ignore"):
            best = optimize.differential_evolution(
                spread,
                bounds,
                popsize=30,
                tol=1e-8,
                atol=1e-9,
                seed=0,
                polish=False,
                updating="deferred",
                vectorized=True,
            )
            log_ratio, alpha, rise = best.x
            course, span = _course(log_ratio, alpha, len(gaps))
            centres, residuals = rise * width * course, gaps - rise * width * course[:-1]
            middle, first = (residuals.max() + residuals.min()) / 2, (rise * width / span) ** (-1 / alpha)
            slope = first * np.expm1(log_ratio) / len(gaps)
        p = {"A": first - slope, "B": slope, "C": middle, "alpha": alpha, "width": width, "next": centres[-1] + middle}
        on_edge = abs(log_ratio) > 0.99 * _LOG_RATIO or abs(alpha) > 0.99 * _ALPHA or rise < 1e-6
        # A pole just beyond the data can meet the last gap and then put the next one anywhere.
        wild = len(gaps) < _FEWEST or not 0 <= p["next"] <= 10 * gaps.max()
        return self._point_fit(
            data, p, -((best.fun / 2) ** 2), "vacuous" if wild else "boundary" if on_edge else "converged"
        )


def _course(log_ratio: Any, alpha: Any, gaps: int) -> tuple[np.ndarray, np.ndarray]:
    """(A + B i)^(−alpha) for i = 1..gaps + 1, scaled to a range of 1 over the gaps seen; and the range before that.

    log_ratio is that of A + B i at the last i to its value at the first, which keeps it positive.
    """
    values = (1 + np.expm1(log_ratio) * np.arange(gaps + 1) / gaps) ** -alpha
    span = np.maximum(np.ptp(values[..., :-1], axis=-1, keepdims=True), 1e-9)
    return values / span, span


class FuzzyFit(PointFit):
    """Times count from the last failure. A vacuous fit finds everything possible and nothing necessary."""

    @property
    def next_gap(self) -> float | None:
        """The most possible length of the next gap."""
        return None if self.vacuous else self.values["next"]

    def membership(self, lengths: Lengths) -> np.ndarray:
        """How possible each length of the next gap is.

        Parameters
        ----------
        lengths : float, str, Timedelta or a list of them
            Lengths of the gap, in the data's unit or such as "90d".
        """
        x, p = checked_lengths("lengths", lengths, self.data), self.values
        return np.ones(len(x)) if self.vacuous else np.exp(-(np.minimum(np.abs(x - p["next"]) / p["width"], 30) ** 2))

    def possibility(self, time: Length) -> float:
        """Possibilistic reliability: the largest membership of a gap of at least `time`.

        Parameters
        ----------
        time : float, str or Timedelta
            The time without a failure since the last, in the data's unit or such as "90d".
        """
        return float(self.membership(max(checked_length("time", time, self.data, or_zero=True), self.next_gap or 0))[0])

    def necessity(self, time: Length) -> float:
        """One minus the possibility of a shorter gap.

        Parameters
        ----------
        time : float, str or Timedelta
            The time without a failure since the last, in the data's unit or such as "90d".
        """
        return 1 - float(self.membership(min(checked_length("time", time, self.data), self.next_gap or 0))[0])
