"""How testing gets at the bugs, and so which of them are still unseen."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from bayesrel.models.continuous.rates import RATES


def missed(length: float, reach: np.ndarray | float) -> np.ndarray:
    """The chance that an open bug gets through a phase of this length."""
    return 1 - reach + reach * np.exp(-np.minimum(RATES * length, 300))


@dataclass(frozen=True)
class Access:
    """Columns, with one row a scenario. Arrays run over scenario and node, per bug that was open to testing at first.

    reach: the chance that a further phase can reach an open bug. past: the same in each stretch of the log.
    late: further bugs, on new ground. Each opens after an exponential time with mean `opening`, in histories.
    """

    reach: np.ndarray
    late: np.ndarray
    opening: np.ndarray
    past: np.ndarray

    @classmethod
    def of(cls, rows: np.ndarray) -> "Access":
        """From rows of reach, late, opening, and the reach in each stretch if that varied."""
        reach, late, opening, *past = np.asarray(rows, float).T[:, :, None]
        return cls(reach, late, opening, np.array(past or [reach]))

    def closed(self, time: float) -> np.ndarray:
        return self.late * np.exp(-time / self.opening)

    def walk(self, lengths: np.ndarray, stretch: np.ndarray) -> Iterator[np.ndarray]:
        """For each phase, the unseen bugs within its reach. Last, all the open ones that are unseen after it."""
        unseen, time = np.ones((len(self.reach), len(RATES))), 0.0
        for length, reach in zip(lengths, self.past[np.minimum(stretch, len(self.past) - 1)], strict=True):
            yield unseen * reach
            unseen = unseen * missed(length, reach) + (self.closed(time) - self.closed(time + length))
            time += length
        yield unseen

    def hazard(self, length: float, repaired: float = 1.0) -> np.ndarray:
        """The steady rate at which phases of this length remove an open bug, if so many repairs work."""
        gone = repaired * self.reach * -np.expm1(-RATES * length)
        return np.where(repaired * self.reach == 1, RATES, -np.log1p(-np.minimum(gone, 1 - 1e-16)) / length)

    def left(self, unseen: np.ndarray, hazard: np.ndarray, further: float) -> tuple[np.ndarray, np.ndarray]:
        """From the open bugs at the end of the data: the open and the closed ones after further testing."""
        pace = 1 / self.opening
        apart = np.maximum(np.abs(hazard - pace), 1e-12)
        opened = pace * np.exp(-np.minimum(hazard, pace) * further) * -np.expm1(-apart * further) / apart
        return unseen * np.exp(-hazard * further) + self.closed(1.0) * opened, self.closed(1.0 + further)

    def removed(self, unseen: np.ndarray, hazard: np.ndarray, further: float) -> np.ndarray:
        """The bugs that further testing removes. As a difference from `left` it would lose the rarest to rounding."""
        closed, opening = self.closed(1.0), -np.expm1(-further / self.opening)
        rare = hazard * (further - self.opening * opening)
        late = np.where(
            hazard * further < 1e-5, closed * rare, closed * opening - self.left(0 * unseen, hazard, further)[0]
        )
        return unseen * -np.expm1(-hazard * further) + np.maximum(late, 0)


def scenarios_of(values: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """From draws by name: the different rows for `Access.of`, and which of them each draw has."""
    past = sorted(name for name in values if name.startswith("reach_"))
    rows = np.column_stack([values[name] for name in ("reach", "late", "opening", *past)])
    scenarios, scenario = np.unique(rows, axis=0, return_inverse=True)
    return scenarios, scenario.ravel()


EVEN = np.array([[1.0, 0.0, 1.0]])  # every bug is within reach from the start
