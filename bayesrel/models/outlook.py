"""What happens next. Every command asks an outlook, so they cannot disagree."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, wraps
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from bayesrel.data.lengths import each_length
from bayesrel.data.trackers import has_work_list
from bayesrel.errors import InputError
from bayesrel.models.draws import interval
from bayesrel.models.streams import Stream

FARTHEST = 1000  # histories; no plan looks further

_PUBLIC_METHODS = ("arrivals", "new_bugs", "chance", "expected", "time_until")
_LENGTH_ARGUMENTS = ("edges", "length", "lengths", "after")


def _converting_lengths(method: Callable[..., Any]) -> Callable[..., Any]:
    """The method, with lengths such as "90d" turned into the data's unit before it sees them."""
    names = list(inspect.signature(method).parameters)[1:]

    @wraps(method)
    def converting(self: "Outlook", *args: Any, **kwargs: Any) -> Any:
        def converted(name: str, value: Any) -> Any:
            return each_length(name, value, self.data) if name in _LENGTH_ARGUMENTS else value

        positional = [*map(converted, names, args), *args[len(names) :]]
        return method(self, *positional, **{name: converted(name, value) for name, value in kwargs.items()})

    return converting


class Outlook(ABC):
    """All follows from `arrivals`. A model overrides the rest where it has a formula.

    Lengths are in the data's unit of exposure, and count from the end of the data. `arrivals`, `new_bugs`, `chance`,
    `expected` and `time_until` also take them as text, such as "90d", or as Timedeltas.
    """

    has_futures = has_chances = True
    can_stop = True  # not where a cap or a prior, rather than the data, would be saying so
    can_plan = True  # whether the data show enough of a fall to say how much more testing is needed

    def __init_subclass__(cls) -> None:
        # Done here, once, so that each family writes its formulas for plain numbers.
        for name in _PUBLIC_METHODS:
            if name in vars(cls):
                setattr(cls, name, _converting_lengths(vars(cls)[name]))

    def __init__(self, fit: Any) -> None:
        self.fit, self.data = fit, fit.data

    @cached_property
    def _curves(self) -> dict[Hashable, dict[float, float]]:
        """For each goal that was asked about, its chance after the amounts of further testing tried so far."""
        return {}

    def __getstate__(self) -> dict[str, Any]:
        """A copy is made to be changed, so it starts with no curves."""
        return {name: value for name, value in vars(self).items() if name != "_curves"}

    @abstractmethod
    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        """New bugs between rising edges. A row is one coherent future, and asking twice gives the same rows.

        Parameters
        ----------
        edges : list of float, str or Timedelta
            The bounds of the windows, counted from the end of the data. The result has a column for each window.
        """

    @_converting_lengths
    def new_bugs(self, length: float, after: float = 0.0) -> np.ndarray:
        """Draws of the new bugs in a window that starts after further testing.

        Parameters
        ----------
        length : float, str or Timedelta
            The length of the window, in the data's unit or such as "90d".
        after : float, str or Timedelta, default 0.0
            The further testing before the window starts.
        """
        return self.arrivals([after, after + length])[:, 0]

    @_converting_lengths
    def chance(self, length: float, after: float = 0.0, allowed: int = 0) -> float:
        """The chance of at most `allowed` new bugs in a window that starts after further testing.

        Parameters
        ----------
        length : float, str or Timedelta
            The length of the window, in the data's unit or such as "90d".
        after : float, str or Timedelta, default 0.0
            The further testing before the window starts.
        allowed : int, default 0
            The most new bugs that the window may hold.
        """
        return float((self.new_bugs(length, after) <= allowed).mean())

    @_converting_lengths
    def time_until(self, length: float, target: float, allowed: int = 0) -> float:
        """The testing after which `chance` reaches the target; infinite if that is out of sight.

        Parameters
        ----------
        length : float, str or Timedelta
            The length of the window, in the data's unit or such as "90d".
        target : float
            The chance to reach.
        allowed : int, default 0
            The most new bugs that the window may hold.
        """
        return self.first_time(lambda after: self.chance(length, after, allowed) >= target)

    def poisson_time_until(self, length: float, target: float) -> float:
        """The same for no bug at all, with the window's count taken as Poisson."""
        return self.first_time(lambda after: np.exp(-self.courses(after + np.array([0, length]))).mean() >= target)

    @_converting_lengths
    def expected(self, lengths: ArrayLike) -> np.ndarray:
        """The mean number of new bugs within each length.

        Parameters
        ----------
        lengths : list of float, str or Timedelta
            Each counts from the end of the data.
        """
        grid, means = self._mean_curve
        beyond = np.maximum(np.asarray(lengths, float) - grid[-1], 0)
        return np.interp(np.asarray(lengths, float), grid, means) + beyond * np.diff(means)[-1] / np.diff(grid)[-1]

    def means(self, edges: ArrayLike) -> np.ndarray | None:
        """Each future's expected arrivals, without chance or bursts; None if the model cannot say."""
        return None

    def doubt_in(self, figure: Callable[[np.ndarray], np.ndarray], edges: np.ndarray, level: float) -> dict[str, Any]:
        """The interval of a figure that follows from rows of expected arrivals."""
        return interval(figure(self.courses(edges)), level)

    def courses(self, edges: np.ndarray) -> np.ndarray:
        """`means`; or failing that, the mean curve, scaled by each future's total."""
        if (means := self.means(edges)) is not None:
            return means
        # Over at least the length of the history, so that chance makes little of the totals.
        whole = np.array([edges[0], max(edges[-1], edges[0] + self.data.exposure)])
        totals = self.arrivals(whole)
        return totals * np.diff(self.expected(edges)) / max(totals.mean(), 1e-300)

    def first_time(self, holds: Callable[[float], bool]) -> float:
        """The first moment at which something holds: up a ladder, since it may not hold for good, then by halving."""
        if holds(0.0):
            return 0.0
        low = 0.0
        for high in self.search_ladder:
            if holds(high):
                for _ in range(14):
                    middle = (low + high) / 2
                    low, high = (low, middle) if holds(middle) else (middle, high)
                return float(high)
            low = high
        return np.inf

    def rates(self, after: float = 0.0) -> np.ndarray:
        """Each future's rate of new bugs, now or after further testing."""
        moment = 1e-4 * self.data.exposure
        return self.courses(after + np.array([0, moment]))[:, 0] / moment

    def failing_inputs(self, length: float, after: float = 0.0) -> tuple[np.ndarray, np.ndarray | None] | None:
        """For a log: draws of the inputs in that window that hit a bug not yet found, if nothing is fixed within it.

        The second array, where repairs have failed, adds those that hit a bug which was to be fixed.
        """
        return None

    def at_pace(self, future_inputs: int | None) -> "Outlook":
        """For a log: the outlook with so many inputs in each further phase."""
        return self

    def if_released(self, after: float) -> "Outlook":
        """The same futures with the release after so much more testing. Most models see no difference."""
        return self

    @property
    def until_release(self) -> float | None:
        """The time to the release that the model knows of; below 0 once it has shipped."""
        return None

    @property
    def search_ladder(self) -> np.ndarray:
        """The moments at which `first_time` looks."""
        return self.data.exposure * np.geomspace(1 / 64, FARTHEST, 29)

    @property
    def trusted_to(self) -> float:
        """How far ahead the data speak. Beyond it, the priors do."""
        return float(self.data.exposure)

    @property
    def sight(self) -> float:
        """How far ahead a date may be named. Forecasts were tried on real data up to about there."""
        return 3 * self.trusted_to if self.can_plan else 0.0

    @property
    def learned_from(self) -> list[str] | None:
        """The other versions in the export that shaped it; None for a model that looks at no versions."""
        return None

    @property
    def usual_mission(self) -> float:
        return self._first_days or self.data.exposure / 10

    @property
    def usual_horizon(self) -> float:
        return self._first_days or self.data.exposure / 5

    @property
    def _first_days(self) -> float | None:
        """90 days, where the release is known. A share of the history is next to nothing for a version with no bugs."""
        is_a_release = has_work_list(self.data) or self.until_release is not None
        return 90 / self.data.tickets.unit_days if is_a_release else None

    @property
    def weights(self) -> dict[str, float]:
        """The models behind it, by name."""
        return {self.fit.model.name: 1.0}

    @property
    def second_opinion(self) -> "Outlook | None":
        """One that must agree before testing stops."""
        return None

    def _random(self, stream: Stream = Stream.ARRIVALS) -> np.random.Generator:
        return self.fit.random_stream(stream)

    @cached_property
    def _mean_curve(self) -> tuple[np.ndarray, np.ndarray]:
        """One simulation serves every length, so that a search over lengths meets no noise."""
        grid = self.data.exposure * np.r_[0, np.geomspace(1e-3, FARTHEST, 121)]
        return grid, np.r_[0, self.arrivals(grid).mean(axis=0).cumsum()]


class Mixture(Outlook):
    """Several outlooks, each with a share of the futures."""

    def __init__(self, fit: Any, parts: Sequence[tuple[Outlook, float]]) -> None:
        super().__init__(fit)
        self._parts = [(part, share) for part, share in parts if share > 1e-6]

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        return self._stacked([part.arrivals(edges) for part, _ in self._parts])

    def chance(self, length: float, after: float = 0.0, allowed: int = 0) -> float:
        return sum(share * part.chance(length, after, allowed) for part, share in self._parts)

    def expected(self, lengths: ArrayLike) -> np.ndarray:
        return np.sum([share * part.expected(lengths) for part, share in self._parts], axis=0)

    def means(self, edges: ArrayLike) -> np.ndarray | None:
        tables = [table for part, _ in self._parts if (table := part.means(edges)) is not None]
        return self._stacked(tables) if len(tables) == len(self._parts) else None

    @property
    def weights(self) -> dict[str, float]:
        return {name: share * weight for part, share in self._parts for name, weight in part.weights.items()}

    @property
    def sight(self) -> float:
        return super().sight or max(min(part.sight, self.trusted_to) for part, _ in self._parts)

    def _stacked(self, tables: list[np.ndarray]) -> np.ndarray:
        ends = np.round(min(map(len, tables)) * np.cumsum([share for _, share in self._parts])).astype(int)
        rows = zip(tables, np.diff(ends, prepend=0), strict=True)
        return np.vstack([table[np.linspace(0, len(table) - 1, count).astype(int)] for table, count in rows])


class Silent(Outlook):
    """Where there are no futures to give. Asking for one says why."""

    has_futures = has_chances = can_stop = can_plan = False

    def __init__(self, data: Any, reason: str) -> None:
        self.fit, self.data, self.reason = None, data, reason

    def arrivals(self, edges: ArrayLike) -> NoReturn:
        raise InputError(self.reason)


class FromArrivals(Outlook):
    """The outlook of a model that has written its own `arrivals`."""

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        posterior, name, at = self.fit.posterior, self.fit.model.name, np.array(edges, float)
        parameters = {key: draws.to_numpy().reshape(-1, *draws.shape[2:]).copy() for key, draws in posterior.items()}
        found = np.asarray(self.fit.model.arrivals(parameters, self.data, at, self._random()))
        if found.shape != (shape := (posterior.sizes["chain"] * posterior.sizes["draw"], len(at) - 1)):
            raise InputError(
                f"arrivals of the model {name} gave the shape {found.shape}. Return {shape}: one row a draw, and one "
                "column for each pair of edges."
            )
        if found.dtype.kind not in "biuf" or not (np.isfinite(found) & (found >= 0) & (found % 1 == 0)).all():
            raise InputError(
                f"arrivals of the model {name} gave something other than counts. Return whole numbers of 0 or more: "
                "random draws, not their means."
            )
        return found.astype(np.int64)
