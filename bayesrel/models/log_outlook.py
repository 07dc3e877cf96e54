"""The futures of a fit to a log."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayesrel.data import DetectionLog
from bayesrel.errors import InputError, check_whole
from bayesrel.models.draws import DRAWS
from bayesrel.models.outlook import Outlook
from bayesrel.models.streams import Stream

Threshold = Mapping[str, float]  # a limit under the key "epsilon" or "max_failure_probability"
EPSILON = 100.0
COUNTED_TO = 100  # histories: where the total has no bound, the bugs left are those that so much testing would find


def failure_bound(inputs: int, level: float = 0.95) -> float:
    """The upper confidence bound on the failure probability after `inputs` inputs without a failure."""
    return float(-np.expm1(np.log1p(-level) / inputs))


class LogOutlook(Outlook):
    """future_inputs: the inputs in each further phase, which matter where reach changes from phase to phase."""

    def __init__(self, fit: Any, future_inputs: int | None = None) -> None:
        super().__init__(fit)
        self._each = check_whole("future_inputs", fit.mean_inputs if future_inputs is None else future_inputs, 1)
        self._grouped = not isinstance(self.data, DetectionLog)
        self.can_stop = self.can_plan = not fit.is_unbounded

    @staticmethod
    def of(outlook: Outlook) -> "LogOutlook":
        """A user's subclass with its own `arrivals` has another outlook, but leaves the same bugs."""
        return outlook if isinstance(outlook, LogOutlook) else LogOutlook(outlook.fit)

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        return self.fit._arrivals(self._random(), np.asarray(edges, float), self._each)

    def failing_inputs(self, length: float, after: float = 0.0) -> tuple[np.ndarray, np.ndarray | None] | None:
        rng = self._random(Stream.COURSE)
        return rng.binomial(max(round(length), 1), -np.expm1(-self.fit._total_rates(rng, after, self._each))), None

    def expected(self, lengths: ArrayLike) -> np.ndarray:
        if self._grouped:  # the formula counts groups, not their bugs
            return super().expected(lengths)
        return self.fit.expected_new_bugs(lengths, self._each)

    def at_pace(self, future_inputs: int | None) -> Outlook:
        return type(self)(self.fit, future_inputs)

    def chance_within(self, threshold: Threshold, *, replicate: bool = False) -> float:
        """That the bugs left now are within the threshold."""
        if replicate:
            return float(self.fit.reliability_by_phase(**threshold, future_inputs=[], replicate=True)[-1])
        return self.fit.reliability(**threshold)

    def inputs_until_within(
        self, threshold: Threshold, target: float, future_inputs: int | Sequence[int] | None, replicate: bool
    ) -> int | None:
        """The further inputs after which that chance reaches the target."""
        if not replicate:
            return self.fit.further_inputs(**threshold, target=target, future_inputs=future_inputs)
        phase = self.stopping_phase(threshold, target, future_inputs, replicate)
        return None if phase is None else self.fit.inputs_until(phase, future_inputs)

    def stopping_phase(
        self, threshold: Threshold, target: float, future_inputs: int | Sequence[int] | None, replicate: bool
    ) -> int | None:
        """The phase in which it does. Where an arbitrary cap sets the number of bugs, it would set this too."""
        if self.fit.is_unbounded:
            return None
        return self.fit.stopping_phase(**threshold, future_inputs=future_inputs, target=target, replicate=replicate)


class CleanLog(Outlook):
    """A log with no detections bounds the failure probability, and leaves the rest to the local trend's prior."""

    can_plan = False

    def __init__(self, log: Any, trend: Outlook | None) -> None:
        self.fit, self.data, self._trend = None, log, trend

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        if self._trend is None:
            raise InputError("The log has no detections, so its bugs cannot be forecast. Use 'bayesrel analyse'.")
        return self._trend.arrivals(edges)

    def failing_inputs(self, length: float, after: float = 0.0) -> tuple[np.ndarray, np.ndarray | None] | None:
        """Under the confidence distribution. Further testing could only lower it."""
        rng = np.random.default_rng(0) if self._trend is None else self._trend.fit.random_stream(Stream.COURSE)
        return rng.binomial(max(round(length), 1), rng.beta(1, self.data.exposure, DRAWS)), None

    def chance_within(self, threshold: Threshold) -> float | None:
        """The confidence in a limit on the failure probability. Sizes have no scale until a bug is found."""
        if "max_failure_probability" not in threshold:
            return None
        return float(-np.expm1(self.data.exposure * np.log1p(-threshold["max_failure_probability"])))

    @property
    def weights(self) -> dict[str, float]:
        return {} if self._trend is None else self._trend.weights
