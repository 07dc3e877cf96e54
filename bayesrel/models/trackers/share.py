"""Some severities or components, as a share of all the bugs. A small group borrows the course of the whole."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from bayesrel.data import Data, Dated, Failures
from bayesrel.errors import InputError, check_choice
from bayesrel.models.base import Model
from bayesrel.models.checks import Check
from bayesrel.models.draws import as_draws, flat
from bayesrel.models.growth.combined import CombinedCurves
from bayesrel.models.growth.default import Combined, CombinedFit
from bayesrel.models.growth.fit import GrowthFit
from bayesrel.models.outlook import Outlook
from bayesrel.models.shares import Share, draw_shares
from bayesrel.models.streams import GrowthStream, Stream
from bayesrel.models.trackers.base import TrackerFit
from bayesrel.models.trackers.release import ReleaseHistory
from bayesrel.models.trackers.shipping import Shipping
from bayesrel.models.trackers.whole_project import WholeProject
from bayesrel.options import spelled

_WHOLES = {cls.name: cls for cls in (Combined, ReleaseHistory, Shipping, WholeProject)}


class ShareFit(CombinedFit):
    """Where the whole has curves, these are those, scaled by the share."""

    @cached_property
    def _whole(self) -> Any:
        model, groups = self.model._model_of_whole(), _scaled(self.groups, 1 / self.posterior["share"])
        data, diagnostics = _whole_of(self.data), self.diagnostics["whole"]
        return model.fit_type("bayes")(model, data, groups, "bayes", self.engine, self.seed, diagnostics)

    @property
    def bounds_the_bugs(self) -> bool:
        return self._whole.bounds_the_bugs

    def remaining_bugs(self) -> xr.DataArray:
        if self.model.whole == WholeProject.name:
            return self._whole.remaining_bugs()  # no share of them runs out
        left = np.minimum(flat(self._whole.remaining_bugs()), 1e15).astype(np.int64)
        return as_draws(
            self.random_stream(GrowthStream.BUGS_LEFT).binomial(left, flat(self.posterior["share"])), "remaining_bugs"
        )


class TrackerShareFit(ShareFit, TrackerFit):
    """Where the whole has no curves."""


class ShareOfWhole(CombinedCurves):
    """whole: the model of the bugs of every severity and component. no_pauses: as for `combined`."""

    name = "share-of-whole"
    _fewest_bugs = 0

    def __init__(
        self, whole: str = Combined.name, *, no_pauses: bool = False, priors: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(priors=priors)
        self.whole = check_choice("model of the whole", whole, _WHOLES)
        self.no_pauses = no_pauses

    def settings(self) -> dict[str, Any]:
        return {"whole": self.whole, "no_pauses": self.no_pauses, **super().settings()}

    def _model_of_whole(self) -> Any:
        if self.whole == Combined.name:
            return Combined(no_pauses=self.no_pauses, **super().settings())
        return _WHOLES[self.whole](**super().settings())

    def check_data(self, data: Data) -> None:
        Model.check_data(self, data)
        if not isinstance(data, Dated):
            raise InputError(
                f"{self.name} needs a tracker's export, with {spelled('severity')} or {spelled('component')}. Choose "
                "another."
            )

    def fit_type(self, method: str) -> type[GrowthFit]:
        return ShareFit if self.whole == Combined.name else TrackerShareFit

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> GrowthFit:
        whole = self._model_of_whole().fit(_whole_of(data), draws=draws, seed=seed)
        rng = np.random.default_rng([seed, Stream.SHARES])
        shares = as_draws(draw_shares(data.tickets, data.tickets.part, rng, draws))
        groups = _scaled(whole.groups, shares)
        groups["posterior"]["share"] = shares
        diagnostics = {key: whole.diagnostics[key] for key in ("ess_min", "rhat_max")} | {"whole": whole.diagnostics}
        return self.fit_type("bayes")(self, data, groups, "bayes", engine, seed, diagnostics, whole.warnings)

    def _outlook(self, fit: Any) -> Outlook:
        return Share(fit, fit._whole.outlook, flat(fit.posterior["share"]))

    def _log_prior(self, fit: Any) -> dict[str, np.ndarray]:
        return fit._whole.model._log_prior(fit._whole)

    def _observed(self, fit: Any) -> xr.Dataset:
        return super()._observed(fit) if self.whole == Combined.name else fit._whole.model._observed(fit._whole)

    def _predictive_groups(self, fit: Any) -> dict[str, xr.Dataset]:
        if self.whole == Combined.name:
            return super()._predictive_groups(fit)
        return fit._whole.model._predictive_groups(fit._whole)

    def _checks(self, fit: Any) -> list[Check]:
        checks = fit._whole.model._checks(fit._whole)
        return [replace(check, model=f"{check.model or self.whole} on the whole") for check in checks]


def _whole_of(data: Dated) -> Failures:
    tickets = data.tickets
    return data._with_tickets(replace(tickets, part=np.ones_like(tickets.part), narrowed=False))


def _scaled(groups: dict[str, xr.Dataset], factor: xr.DataArray) -> dict[str, xr.Dataset]:
    """A copy, with the total of any curves multiplied by a factor."""
    return {
        name: group.assign(a=group["a"] * factor) if "a" in group else group.copy() for name, group in groups.items()
    }
