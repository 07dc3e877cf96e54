"""What the imprecise and fuzzy models share: one estimate, no posterior, and a verdict on whether it says anything."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from bayesrel.errors import InputError, Notice
from bayesrel.models.base import Estimate, Fit, Model
from bayesrel.models.checks import Check, from_warnings
from bayesrel.models.imprecise.outlook import OneStep
from bayesrel.models.outlook import Outlook

STATUSES = {
    "converged": "",
    "fixed": "",
    "boundary": "The best fit lies on the edge of what the model allows, so treat it as a limit, not as an estimate.",
    "vacuous": "The bounds are vacuous: these data do not fix the model's growth, so it says nothing. Test further.",
}


class Bounds(NamedTuple):
    lower: float
    upper: float


class PointFit(Estimate):
    """The likelihood is not an ordinary one, so the estimates have no intervals and there is no AIC."""

    aic = bic = None

    @property
    def vacuous(self) -> bool:
        return self.status == "vacuous"

    @property
    def values(self) -> dict[str, float]:
        return {str(name): float(value) for name, value in self.groups["optimum"].items()}

    def parameters(self, level: float = 0.95) -> dict[str, dict[str, Any]]:
        reported = self.model.reported(self.values).items()
        return {
            name: {"estimate": None if self.vacuous else value, "lower": None, "upper": None}
            for name, value in reported
        }


class ImpreciseModel(Model):
    engines = ()
    methods = ("mle",)

    def reported(self, p: dict[str, float]) -> dict[str, float]:
        return p

    def _outlook(self, fit: Any) -> Outlook:
        return OneStep(fit)

    def _checks(self, fit: Any) -> list[Check]:
        fine = "The data fix the model's growth, so it says something."
        return [from_warnings(fit, "informative", ("vacuous",), fine)]

    def build(self, data: Any) -> Any:
        """Refuses, since a model without a single prior has no PyMC model.

        Parameters
        ----------
        data : Data
            Not used.
        """
        raise InputError(f"{self.name} has no single prior, so it has no PyMC model. Use its fit instead.")

    def simulate_from_prior(self, rng: np.random.Generator, **design: Any) -> tuple[dict[str, float], Any]:
        raise InputError(f"{self.name} has no single prior to simulate from. Use 'bayesrel backtest' to judge it.")

    def _point_fit(self, data: Any, p: dict[str, Any], loglik: float, status: str) -> Fit:
        notices = [Notice(status, STATUSES[status])] if STATUSES[status] else []
        groups = {"optimum": xr.Dataset({name: float(np.ravel(value)[0]) for name, value in p.items()})}
        diagnostics = {"status": status, "loglik": float(loglik)}
        return self.fit_type("mle")(self, data, groups, "mle", diagnostics=diagnostics, warnings=notices)
