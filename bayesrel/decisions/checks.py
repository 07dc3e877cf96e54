"""What a check is, and those that every model shares."""

from dataclasses import dataclass, field
from typing import Any

from bayesrel.models.base import Fit


@dataclass(frozen=True)
class Check:
    """`details` holds the figures behind the message, which the plots draw."""

    name: str
    passed: bool
    message: str
    details: dict[str, Any] = field(default_factory=dict)


def from_warnings(fit: Fit, name: str, codes: tuple[str, ...], otherwise: str) -> Check:
    """A check that fails if the fit gave one of these warnings."""
    faults = [notice.message for notice in fit.warnings if notice.code in codes]
    return Check(name, not faults, " ".join(faults) or otherwise)


def convergence(fit: Fit) -> Check:
    if fit.method != "bayes":
        return from_warnings(
            fit, "convergence", ("failed", "at-infinity", "no-growth"), "The search found its optimum."
        )
    fine = f"The fit converged, with {fit.diagnostics['ess_min']:,.0f} effective draws."
    if fit.diagnostics.get("independent_draws"):
        fine = "The draws are exact and independent."
    return from_warnings(fit, "convergence", ("not-converged",), fine)


def cap(fit: Fit) -> Check:
    return from_warnings(fit, "max-bugs", ("unbounded", "max-bugs-matters"), "No cap on the bugs drives the answer.")


def odds_phrase(p_value: float, tries: int) -> str:
    return f"p < {1 / tries:.1g}" if p_value < 1 / tries else f"p = {p_value:.2g}"
