"""What a check is, and those that every model shares."""

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import Failures, FailureTimes
from bayesrel.errors import InputError
from bayesrel.models.streams import Stream

ALARM = 0.01
_FEWEST_STEPS = 5
_STRETCHES = 16


@dataclass(frozen=True)
class Check:
    """details: the figures behind the message, which the plots draw.

    of_fit: whether failing it means that the model does not describe the data. model: the one that it is about.
    """

    name: str
    passed: bool
    message: str
    details: dict[str, Any] = field(default_factory=dict)
    of_fit: bool = False
    model: str | None = None


def from_warnings(fit: Any, name: str, codes: tuple[str, ...], otherwise: str) -> Check:
    """A check that fails if the fit gave one of these warnings."""
    faults = [notice.message for notice in fit.warnings if notice.code in codes]
    return Check(name, not faults, " ".join(faults) or otherwise)


def convergence(fit: Any) -> Check:
    if fit.method != "bayes":
        return from_warnings(
            fit, "convergence", ("failed", "at-infinity", "no-growth"), "The search found its optimum."
        )
    fine = f"The fit converged, with {fit.diagnostics['ess_min']:,.0f} effective draws."
    if fit.diagnostics.get("independent_draws"):
        fine = "The draws are exact and independent."
    return from_warnings(fit, "convergence", ("not-converged",), fine)


def cap(fit: Any) -> Check:
    return from_warnings(fit, "max-bugs", ("unbounded", "max-bugs-matters"), "No cap on the bugs drives the answer.")


def odds_phrase(p_value: float, tries: int) -> str:
    return f"p < {1 / tries:.1g}" if p_value < 1 / tries else f"p = {p_value:.2g}"


def u_plot(positions: np.ndarray, of_gaps: bool) -> list[Check]:
    """Whether the places at which outcomes fell in their forecasts are uniform; no check if there are too few."""
    u = np.sort(positions)
    if len(u) < _FEWEST_STEPS:
        return []
    distance = float(np.abs(u - (np.arange(len(u)) + 0.5) / len(u)).max() + 0.5 / len(u))
    p_value = float(min(2 * special.smirnov(len(u), distance), 1))
    message = f"The later data do not contradict its one-step forecasts ({odds_phrase(p_value, 1000)})."
    if p_value < ALARM:
        sooner = (u.mean() < 0.5) == of_gaps
        lean = (
            "were off in spread"
            if abs(u.mean() - 0.5) < 0.05
            else f"expected too {'few' if sooner else 'many'} failures"
        )
        message = (
            f"Its one-step forecasts of the later data {lean} (u-plot distance {distance:.2f}, "
            f"{odds_phrase(p_value, 1000)}). 'bayesrel backtest' shows how other models would have done."
        )
    return [Check("u-plot", p_value >= ALARM, message, {"p_value": p_value, "distance": distance, "u": u}, True)]


def position(rng: np.random.Generator, draws: np.ndarray, count: int) -> float:
    """Where a count fell among its forecast's draws. Ties are broken at random, which makes it uniform."""
    return float((draws < count).mean() + rng.random() * (draws == count).mean())


def one_step(fit: Any) -> list[Check]:
    """The u-plot that any model of times or counts can have: it is refitted before each stretch of the later half."""
    if not isinstance(data := fit.data, Failures):
        return []
    shares = np.arange(_STRETCHES // 2, _STRETCHES + 1) / _STRETCHES
    heads = list({head.exposure: head for head in map(data.head, shares)}.values())
    if isinstance(data, FailureTimes) and data.exposure in data.times[-1:]:
        heads.pop()  # testing stopped at a failure, so the last stretch cannot be empty
    rng, positions = fit.random_stream(Stream.FIRST_CHECK), []
    for early, later in pairwise(heads):
        with suppress(InputError):  # too few failures so far
            outlook = fit.model.fit(early, method=fit.method, draws=400, seed=fit.seed).outlook
            draws = outlook.new_bugs(later.exposure - early.exposure)
            positions.append(position(rng, draws, later.bugs_found - early.bugs_found))
    return u_plot(np.array(positions), of_gaps=False)
