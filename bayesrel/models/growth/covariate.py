"""Counts explained by test effort."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bayesrel.data import FailureCounts
from bayesrel.data.base import SIMULATED
from bayesrel.errors import InputError, check_choice, check_positive
from bayesrel.models.draws import choose_seed
from bayesrel.models.growth.base import GrowthModel
from bayesrel.models.growth.ops import Array, Ops, Values
from bayesrel.models.growth.parameters import Kind
from bayesrel.models.growth.poisson import GrowthCurve
from bayesrel.models.priors import LogNormal, Normal


@dataclass(frozen=True)
class _Effort:
    """The curve that the observed effort implies. Later intervals have the mean effort and the mean length."""

    data: FailureCounts
    names: tuple[str, ...]

    def _hazards(self, xp: Ops, p: Values) -> Array:
        effort = np.vstack([self.data.covariates, self.data.covariates.mean(axis=0)])
        columns = (p[f"beta_{name}"] * effort[:, self.data.covariate_names.index(name)] for name in self.names)
        return p["b"] * xp.exp(sum(columns, np.zeros(len(effort))))

    def _spent(self, xp: Ops, t: Array, p: Values) -> Array:
        starts = np.r_[0, self.data.ends]
        widths = np.r_[np.diff(starts), self.data.exposure / len(self.data.ends)]
        most = np.r_[np.ones(len(self.data.ends)), np.inf]
        elapsed = np.clip((np.atleast_1d(t)[..., None] - starts) / widths, 0, most)
        spent = (self._hazards(xp, p)[..., None, :] * elapsed).sum(axis=-1)
        return spent[0] if np.ndim(t) == 0 and spent.ndim == 1 else spent

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        return -xp.expm1(-self._spent(xp, t, p))

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        """For times from the end of the data on."""
        return xp.log(self._hazards(xp, p)[..., -1:] * len(self.data.ends) / self.data.exposure) - self._spent(xp, t, p)


def _per_unit_of_effort(name: str, value: Any, data: FailureCounts) -> Any:
    return value / (data.covariates[:, data.covariate_names.index(name)].std() or 1)


class CovariateGeometric(GrowthCurve):
    """A bug is found in interval i with probability 1 − (1 − b)^exp(β · x_i), for counts with columns of effort.

    Parameters
    ----------
    covariates : list of str, optional
        The columns x, from the data's `covariate_names`.
    priors : mapping, optional
        Replacements by name. Each applies to a scaled value with no unit of time; see docs/growth.md.
    """

    name = "covariate-geometric"
    data_types = (FailureCounts,)

    def __init__(self, covariates: Sequence[str] = (), *, priors: Mapping[str, Any] | None = None) -> None:
        super().__init__("yamada-ohba-osaki")
        self.covariates = (covariates,) if isinstance(covariates, str) else tuple(covariates)
        self.kinds["b"] = Kind(lambda value, data: value / len(data.counts), LogNormal(0, 2))
        for name in self.covariates:
            self.kinds[f"beta_{name}"] = Kind(partial(_per_unit_of_effort, name), Normal(0, 1), (-5, 5), (0,), True)
        GrowthModel.__init__(self, priors=priors)

    def settings(self) -> dict[str, Any]:
        return {"covariates": list(self.covariates), **super().settings()}

    def check_data(self, data: Any) -> None:
        super().check_data(data)
        for name in self.covariates:
            check_choice("covariate", name, data.covariate_names)

    def _curve(self, data: Any) -> _Effort:
        return _Effort(data, self.covariates)

    def simulate(self, *, seed: int | None = None, effort: Any = None, **truth: Any) -> FailureCounts:
        """Counts made by this model for a given effort.

        Parameters
        ----------
        seed : int, optional
            Makes the result repeatable.
        effort : table of float, optional
            One row an interval and one column a covariate.
        **truth
            The true value of every parameter, by name.
        """
        if set(truth) != set(self.kinds) or np.ndim(effort) != 2:
            raise InputError(f"To simulate {self.name}, give the table effort and exactly: {', '.join(self.kinds)}.")
        check_positive("a", truth["a"])
        design = FailureCounts(np.zeros(len(effort)), covariates=effort, covariate_names=self.covariates)
        expected = np.diff(self.mean(self._from_reported(truth), design, design.ends), prepend=0)
        counts = np.random.default_rng(choose_seed(seed)).poisson(expected)
        return FailureCounts(counts, design.ends, effort, self.covariates, source=SIMULATED)

    def simulate_from_prior(self, rng: np.random.Generator, **design: Any) -> Any:
        raise InputError(f"The priors of {self.name} are scaled by the effort, so they cannot be simulated from.")
