"""Some severities or components, as a share of all the bugs. A small group borrows the course of the whole."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bayesrel.data import Data, Dated, Failures
from bayesrel.data.tickets import Tickets
from bayesrel.errors import InputError, check_choice
from bayesrel.models.base import Model
from bayesrel.models.checks import Check
from bayesrel.models.draws import as_draws, flat
from bayesrel.models.growth.combined import CombinedCurves
from bayesrel.models.growth.default import Combined, CombinedFit
from bayesrel.models.growth.fit import GrowthFit
from bayesrel.models.outlook import Outlook
from bayesrel.models.streams import GrowthStream, Stream
from bayesrel.models.trackers.base import TrackerFit
from bayesrel.models.trackers.release import ReleaseHistory
from bayesrel.models.trackers.shipping import Shipping
from bayesrel.models.trackers.whole_project import WholeProject
from bayesrel.options import spelled

_WHOLES = {cls.name: cls for cls in (Combined, ReleaseHistory, Shipping, WholeProject)}
_HALF_LIFE_IN_BUGS = 40  # bugs; shares drift, so a bug counts half as much as one that came so many later
_WORTH_OF_OTHERS = 10  # bugs; what the share in the rest of the export is worth


def draw_shares(tickets: Tickets, part: np.ndarray, rng: np.random.Generator, draws: int) -> np.ndarray:
    """Of the coming bugs of the whole, the share that falls in the mask `part`."""
    others = part[~tickets.whole][-10 * _HALF_LIFE_IN_BUGS :]
    own = part[tickets.whole][-60 * _HALF_LIFE_IN_BUGS :]  # older ones weigh less than a rounding error
    usual = (others.sum() + 0.5) / (len(others) + 1)
    worth = min(len(others) + 1, _WORTH_OF_OTHERS)
    weights = 0.5 ** (np.arange(len(own))[::-1] / _HALF_LIFE_IN_BUGS)
    # No share is taken for 0 or 1 on the strength of a few hundred bugs.
    inside = weights @ own + worth * usual + 0.1
    outside = weights @ ~own + worth * (1 - usual) + 0.1
    return np.maximum(rng.beta(inside, outside, draws), 1e-12)


class Share(Outlook):
    """Each of the whole's bugs falls in the part with that future's share."""

    def __init__(self, fit: Any, whole: Outlook, shares: np.ndarray) -> None:
        super().__init__(fit)
        self._whole, self._shares = whole, shares
        self.can_stop, self.can_plan = whole.can_stop, whole.can_plan

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        bugs = self._whole.arrivals(edges)
        return self._random(Stream.THINNING).binomial(bugs, np.resize(self._shares, (len(bugs), 1)))

    def means(self, edges: ArrayLike) -> np.ndarray | None:
        means = self._whole.means(edges)
        return None if means is None else means * np.resize(self._shares, (len(means), 1))

    def expected(self, lengths: ArrayLike) -> np.ndarray:
        return self._whole.expected(lengths) * self._shares.mean()

    def rates(self, after: float = 0.0) -> np.ndarray:
        rates = self._whole.rates(after)
        return rates * np.resize(self._shares, len(rates))

    def if_released(self, after: float) -> "Share":
        return Share(self.fit, self._whole.if_released(after), self._shares)

    @property
    def until_release(self) -> float | None:
        return self._whole.until_release

    @property
    def search_ladder(self) -> np.ndarray:
        return self._whole.search_ladder

    @property
    def trusted_to(self) -> float:
        return self._whole.trusted_to

    @property
    def sight(self) -> float:
        return self._whole.sight

    @property
    def learned_from(self) -> list[str] | None:
        return self._whole.learned_from


def part_of(whole: Outlook, tickets: Tickets, part: np.ndarray) -> Share:
    """The outlook of the bugs in a mask, given that of the whole."""
    futures = len(whole.new_bugs(0))
    return Share(whole.fit, whole, draw_shares(tickets, part, whole.fit.random_stream(Stream.SHARES), futures))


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
