"""The model of a suite: its priors and settings."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesrel.data.suites import Suite
from bayesrel.errors import check_positive
from bayesrel.models.base import Model
from bayesrel.models.priors import Beta, LogNormal, Normal, Prior, Priors
from bayesrel.models.suites import posterior
from bayesrel.models.suites.history import GROUPS, history_of
from bayesrel.models.suites.outlook import SuiteOutlook

# benchmarks/fit_suites.py chooses these.
LONGEST_HALF_LIFE = 20.0  # builds
HALF_LIFE_SHARE = 0.5  # of a short history
USUAL_SPREAD = 0.7

# The log odds that a test fails, in a build that hits its group.
_USUAL_LEVELS = dict(zip(GROUPS, (-2.0, -4.5, -2.5, -4.0, 0.0, 1.0, 2.0), strict=True))


def default_priors(usual_spread: float = USUAL_SPREAD) -> dict[str, Prior]:
    priors: dict[str, Prior] = {}
    for group, level in _USUAL_LEVELS.items():
        priors[f"{group}_chance"] = Beta(0.5, 0.25)
        priors[f"{group}_level"] = Normal(level, 2.0)
        priors[f"{group}_spread"] = LogNormal(float(np.log(usual_spread)), 0.7)
    priors |= {"wipeout": Beta(0.1, 20.0), "wipeout_again": Beta(1.0, 2.0)}
    return priors | {name: LogNormal(-1.0, 1.0) for name in posterior.BUG_RATES}


class SuiteModel(Model):
    """Tests that are run again turn red in bursts, stay red for a while, and turn green together.

    Parameters
    ----------
    half_life : float, optional
        The builds after which a build counts half. By default it is half of the history, and at most 20.
    priors : dict, optional
        Priors to replace, by the names that `print(model.priors)` shows.
    """

    name = "suite"
    data_types = (Suite,)
    engines = ("exact",)

    def __init__(self, half_life: float | None = None, priors: Mapping[str, Any] | None = None) -> None:
        self.half_life = None if half_life is None else check_positive("half_life", half_life)
        self.priors = Priors(default_priors(), priors)

    def sample(self, data: Suite, draws: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
        return posterior.sample(history_of(data), self.priors, self._half_life(data), data.runs.names_bugs, draws, rng)

    def _half_life(self, data: Suite) -> float:
        return self.half_life or min(HALF_LIFE_SHARE * len(data.phases), LONGEST_HALF_LIFE)

    def _outlook(self, fit: Any) -> SuiteOutlook:
        return SuiteOutlook(fit)
