"""The outlook of some of a tracker's bugs, as a share of any model's outlook for them all."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayesrel.data.tickets import Tickets
from bayesrel.models.outlook import Outlook
from bayesrel.models.streams import Stream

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
