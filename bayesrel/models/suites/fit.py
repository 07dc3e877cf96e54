"""A suite's fit, with the size-biased fit of the same log beside it."""

from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from bayesrel.errors import InputError
from bayesrel.models.base import Fit
from bayesrel.models.continuous import SizeBiasedAveraged
from bayesrel.models.continuous.fit import ContinuousFit
from bayesrel.models.draws import as_draws, flat

# The size-biased fit draws each bug's rate in each draw, so a log with very many bugs gets fewer draws.
_MANY_BUGS, _DRAWS_TIMES_BUGS, _FEWEST_DRAWS = 500, 500_000, 100
_OF_SIZE_BIASED = {name for name in dir(ContinuousFit) if not name.startswith("_")} - set(dir(Fit))


class SuiteFit(Fit):
    """Its `outlook` forecasts builds. The methods of a fit to a log, such as `remaining_size` and `stopping_phase`,
    are answered by `size_biased`.
    """

    @cached_property
    def size_biased(self) -> ContinuousFit | None:
        """The fit of `size-biased-averaged` to the same log, with the same seed; None if no bug was found."""
        if not self.data.bugs_found:
            return None
        draws = self._draws
        if self.data.bugs_found > _MANY_BUGS:
            draws = min(draws, max(_DRAWS_TIMES_BUGS // self.data.bugs_found, _FEWEST_DRAWS))
        fit = SizeBiasedAveraged().fit(self.data, draws=draws, seed=self.seed)
        fit.named = False
        return fit

    @property
    def _draws(self) -> int:
        return self.posterior.sizes["chain"] * self.posterior.sizes["draw"]

    def _with_sizes(self) -> Self:
        """A copy whose posterior also holds N, r, B and the rest of the size-biased fit's."""
        if self.size_biased is None:
            return self
        beside = {
            name: as_draws(np.resize(flat(draws), self._draws)) for name, draws in self.size_biased.posterior.items()
        }
        both = replace(self, groups=self.groups | {"posterior": self.posterior.assign(beside)})
        both.size_biased = self.size_biased
        return both

    def __getattr__(self, name: str) -> Any:
        if name not in _OF_SIZE_BIASED:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        if self.size_biased is None:
            raise InputError(f"No bug was found, so the size-biased model has no {name}. Use the fit's outlook.")
        return getattr(self.size_biased, name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(_OF_SIZE_BIASED if self.data.bugs_found else ())]
