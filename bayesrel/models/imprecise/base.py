"""What the imprecise and fuzzy models share: one estimate, no posterior, and a verdict on whether it says anything.

s1 is hidden failures, and s2 hidden exposure in units of the first period. After K failures, the next mean lies between
K Δτ / (s2 + τ) and (s1 + K) Δτ / τ. The mission or horizon is the last period's length, or a tenth of the runs or time.

The growth parameters maximise the product of U(k) − L(k − 1) over the observations, each given those before it.
`--likelihood minimum` takes the smallest factor instead, and so does not assume independence. `--fix b=0.2` skips the
search. These are not ordinary likelihoods, so estimates have no intervals and there is no AIC.

The status of a fit is one of:

- `converged`, `fixed`: a proper peak, or given values.
- `boundary`: the best fit is a limit, usually no growth. The bounds are those of that limit.
- `vacuous`: the data do not fix the growth (one observation, no failures), the prediction does not settle in the limit,
  or the lower mean is next to nothing. The bounds are then 0 and 1.

Cai's model makes the smallest membership as large as it can be, with α from −8 to 8. Its *possibility* of a gap of at
least t is the largest membership there, and its *necessity* one minus the possibility of a shorter gap. Neither is a
probability, so it never meets a target. The fit follows the most extreme gaps alone, and is vacuous with fewer than
five.

`backtest` refits after every observation from the third on, and predicts the next. It gives the mean absolute error of
the lower mean (R1), the upper mean (R2), their even mix (R3) and the precise model (R4): `beta-geometric`, or the same
curve by maximum likelihood. Steps at which either model says nothing are left out of all four.
"""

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
