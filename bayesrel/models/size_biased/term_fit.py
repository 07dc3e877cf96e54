"""The fit of a `SizeBiasedTerm`. It holds draws of the size law and of r, so it needs neither PyMC nor its model."""

from functools import cached_property
from typing import NoReturn

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.errors import InputError
from bayesrel.models.checks import Check, cap, convergence
from bayesrel.models.draws import flat
from bayesrel.models.size_biased.checks import predictive_checks, unseen_exposure
from bayesrel.models.size_biased.fit import SizeBiasedFit
from bayesrel.models.size_biased.log_fit import thresholds_of
from bayesrel.models.size_biased.log_model import LogModel
from bayesrel.models.size_biased.points import NO_SIZE, Points
from bayesrel.models.size_biased.reliability import chance_among_candidates
from bayesrel.models.size_biased.sampled_fit import SampledFit
from bayesrel.models.size_biased.sizes import hazard
from bayesrel.models.streams import SizeBiasedStream

_MOST_POINTS = 1000  # of the posterior, over which reliability is averaged
_REMEDY = "Try another size law, or r or reach by phase."


class TermModel(LogModel):
    """What a term's fit keeps of its model. The rest is the user's code, so it cannot be fitted again."""

    name = "size-biased-term"
    engines = ()

    def __init__(self, term: str, size: str, max_bugs: int, recurrence: str, found_by_inspection: int) -> None:
        self.term, self.size, self.max_bugs = term, size, max_bugs
        self.recurrence, self.found_by_inspection = recurrence, found_by_inspection

    @classmethod
    def _register(cls) -> None:
        """It is no choice for `--model`; `load` knows it by name."""

    def _saved_settings(self) -> dict[str, object]:
        return self.settings()

    def _accepted(self, data: object) -> NoReturn:
        raise InputError(
            f"The fit of the SizeBiasedTerm {self.term!r} cannot be made again without its PyMC model. Put that model "
            "in the build of a subclass of SizeBiased, and give the subclass as the model."
        )

    def fit_type(self, method: str) -> type["TermFit"]:
        return TermFit

    def _checks(self, fit: SizeBiasedFit) -> list[Check]:
        against_the_log = predictive_checks(fit, _REMEDY) if fit.data.bugs_found else []
        return [*against_the_log, cap(fit), convergence(fit), *unseen_exposure(fit)]

    def _log_prior(self, fit: SizeBiasedFit) -> dict[str, np.ndarray]:
        of_variables = {str(name): flat(values) for name, values in fit.groups["log_prior"].items()}
        of_sizes = super()._log_prior(fit)["size"]
        return of_variables | {"size": of_sizes + of_variables.get("size", 0)}

    def _prior_groups(self, rng: np.random.Generator, fit: SizeBiasedFit) -> dict[str, xr.Dataset]:
        return {name: fit.groups[name] for name in ("prior", "prior_predictive") if name in fit.groups}


class TermFit(SampledFit):
    """The posterior holds N, B, r and psi; any reach and future_r; and the model's own variables behind them.

    Where r varies and no `future_r` was given, each future phase takes the r of an observed one, chosen at random.
    """

    @cached_property
    def points(self) -> Points:
        values = {str(name): flat(draws) for name, draws in self.posterior.items()}
        return points_of(values, self.groups["size_law"], len(self._evidence.inputs))

    @cached_property
    def _future_theta(self) -> np.ndarray | None:
        """By draw and future phase, the last holding from then on; None where they take after the observed ones."""
        if "future_r" in self.posterior:
            return hazard(flat(self.posterior["future_r"])).reshape(len(self.points), -1)
        return self.points.theta if self.points.has_one_r else None

    @cached_property
    def _usable_theta(self) -> np.ndarray:
        return self.points.theta[:, self._evidence.inputs > 0]

    @cached_property
    def _theta(self) -> np.ndarray:
        """That of the next phase, which sets the failure probability."""
        if self._future_theta is not None:
            return self._future_theta[:, 0]
        draws, phases = self._usable_theta.shape
        like = self.random_stream(SizeBiasedStream.NEXT_PHASE).integers(phases, size=draws)
        return self._usable_theta[np.arange(draws), like]

    def _phase_ahead(self, number: int, like: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        reach, given = super()._phase_ahead(number, like)[1], self._future_theta
        if given is not None:
            return given[:, min(number, given.shape[1] - 1)], reach
        usable = self._usable_theta
        return usable.mean(axis=1) if like is None else usable[np.arange(self._draws), like], reach

    @property
    def _future_is_steady(self) -> bool:
        return self._future_theta is not None and self._future_theta.shape[1] == 1

    @property
    def _computed(self) -> bool:
        return self._future_is_steady and "reach" not in self.posterior and not self._evidence.grouped

    @cached_property
    def _candidates(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For some of the draws: θ, and by class the size and the chance that a spare candidate is an unseen bug."""
        points, psi = self.points, flat(self.posterior["psi"])[:, None]
        unseen = psi * np.exp(self.histories.log_unseen(points))
        unseen /= np.maximum(1 - psi + unseen.sum(axis=1, keepdims=True), 1e-300)
        sizes = np.broadcast_to(points.sizes, unseen.shape)
        # Taken evenly in the order of what each leaves after as much testing again, a few draws stand for them all.
        left = (unseen * sizes * np.exp(-self._theta[:, None] * sizes * self._evidence.exposure)).sum(axis=1)
        step = -(-self._draws // _MOST_POINTS)
        rows = np.argsort(left)[step // 2 :: step]
        return self._theta[rows], sizes[rows], unseen[rows]

    def _chance_within(self, further: float, epsilon: float | None, max_failure_probability: float | None) -> float:
        if not self._computed:
            return super()._chance_within(further, epsilon, max_failure_probability)
        theta, sizes, unseen = self._candidates
        thresholds = thresholds_of(theta, epsilon, max_failure_probability)
        if self.points.width is not None:  # whole sizes: halfway to the next is safely between two values of B
            thresholds = np.floor(thresholds + 1e-9) + 0.5
        left = unseen * np.exp(-theta[:, None] * sizes * further)
        spare = self.model.max_bugs - self._evidence.found
        return chance_among_candidates(spare, left, sizes / np.maximum(thresholds, 1e-100)[:, None])

    def _expected_new_bugs(self, further: np.ndarray, each: int) -> np.ndarray:
        if self._future_is_steady:
            return super()._expected_new_bugs(further, each)
        lengths, length = np.unique(further, return_inverse=True)
        survivals = self._log_survivals(self.random_stream(SizeBiasedStream.FUTURE), lengths, each)
        return np.array([self._unseen.count @ -np.expm1(each) for each in survivals])[length] / self._draws


def stored_law(sizes: np.ndarray, log_mass: np.ndarray, width: np.ndarray | None) -> xr.Dataset:
    """A table that all draws share is kept once. The others are large, so they are kept to seven figures."""
    stored = xr.Dataset({} if width is None else {"width": ("size_class", width)})
    for name, table in {"sizes": sizes, "log_mass": log_mass}.items():
        with np.errstate(over="ignore"):
            kept = table[:1] if (table == table[0]).all() else table.astype(np.float32)
        stored[name] = (f"{name}_row", "size_class"), kept
    return stored


def points_of(values: dict[str, np.ndarray], law: xr.Dataset, phases: int) -> Points:
    """From flat draws of r and any reach, and a stored law."""
    theta = hazard(values["r"]).reshape(len(values["r"]), -1)
    reach = np.broadcast_to(values.get("reach", 1.0), (len(theta), phases))
    sizes, log_mass = (law[name].to_numpy().astype(float) for name in ("sizes", "log_mass"))
    width = law["width"].to_numpy() if "width" in law else None
    return Points(theta, reach, np.maximum(sizes, NO_SIZE), special.log_softmax(log_mass, axis=1), width)
