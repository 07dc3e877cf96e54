"""What every fit to a log shares: goals in sizes or failure probabilities, and plans in phases."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bayesrel.data.base import frozen_array
from bayesrel.errors import InputError, check_positive, check_probability
from bayesrel.models.base import Fit
from bayesrel.models.draws import as_draws, flat, interval
from bayesrel.models.log_outlook import EPSILON
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.simulate import phase_inputs

Plan = int | Sequence[int] | None


class LogFit(Fit, ABC):
    """A fit to a test log. B is the total size of the bugs that are left, and B_j is that after phase j."""

    _theta: Any  # −log(1 − r), by draw or as one number
    _found_sizes: Any  # by draw and bug

    @abstractmethod
    def remaining_bugs(self, *, size_above_0: bool = False) -> xr.DataArray:
        """Draws of the number of bugs not yet found.

        Parameters
        ----------
        size_above_0 : bool, default False
            Leave out bugs of size 0, which no input can hit.
        """

    @abstractmethod
    def failure_probability(self) -> xr.DataArray: ...

    @abstractmethod
    def remaining_size(
        self, future_inputs: Plan = None, *, future_phases: int | None = None, replicate: bool = False
    ) -> xr.DataArray:
        """B_j over chain, draw and phase: the observed phases, then the plan.

        Parameters
        ----------
        future_inputs : int or list of int, optional
            The inputs in each future phase (by default the mean so far), or a list with one number a phase.
        future_phases : int, optional
            How many future phases there are, where `future_inputs` is one number. By default there are 50.
        replicate : bool, default False
            Simulate the observed phases afresh, as Dey and Chakraborty did, rather than condition on what they found.
            Only the paper's models can.
        """

    @abstractmethod
    def reliability(
        self, epsilon: float | None = None, *, max_failure_probability: float | None = None, further_inputs: int = 0
    ) -> float:
        """P(B ≤ ε) now, or after further inputs.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        further_inputs : int, default 0
            The inputs still to be run first.
        """

    @abstractmethod
    def further_inputs(
        self,
        epsilon: float | None = None,
        *,
        max_failure_probability: float | None = None,
        target: float = 0.95,
        future_inputs: Plan = None,
    ) -> int | None:
        """The further inputs after which reliability reaches the target; None if that is out of reach.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        target : float, default 0.95
            The reliability to reach.
        future_inputs : int or list of int, optional
            The inputs in each future phase (by default the mean so far), or a list with one number a phase.
        """

    @abstractmethod
    def stopping_phase_draws(
        self,
        epsilon: float | None = None,
        future_inputs: Plan = None,
        *,
        max_failure_probability: float | None = None,
        replicate: bool = False,
    ) -> xr.DataArray:
        """Draws of the first phase with B_j ≤ ε; infinite where the plan ends first.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        future_inputs : int or list of int, optional
            The inputs in each future phase (by default the mean so far), or a list with one number a phase.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        replicate : bool, default False
            Simulate the observed phases afresh, as Dey and Chakraborty did, rather than condition on what they found.
            Only the paper's models can.
        """

    def bugs_left(self, level: float = 0.95) -> dict[str, float]:
        """The interval of `remaining_bugs`.

        Parameters
        ----------
        level : float, default 0.95
            The probability that an interval covers.
        """
        return interval(self.remaining_bugs(), level)

    def found_size(
        self, future_inputs: Plan = None, *, future_phases: int | None = None, replicate: bool = False
    ) -> xr.DataArray:
        """A_j, the total size of the bugs found by each phase, over the same axes as `remaining_size`.

        Parameters
        ----------
        future_inputs : int or list of int, optional
            The inputs in each future phase (by default the mean so far), or a list with one number a phase.
        future_phases : int, optional
            How many future phases there are, where `future_inputs` is one number. By default there are 50.
        replicate : bool, default False
            Simulate the observed phases afresh, as Dey and Chakraborty did, rather than condition on what they found.
            Only the paper's models can.
        """
        left = self.remaining_size(future_inputs, future_phases=future_phases, replicate=replicate)
        return (as_draws(self._size_found) + self.posterior["B"] - left).rename("found_size")

    def reliability_by_threshold(self, epsilons: ArrayLike, further_inputs: ArrayLike) -> xr.DataArray:
        """P(B ≤ ε) over each ε and each number of further inputs.

        Parameters
        ----------
        epsilons : list of float
            The acceptable remaining sizes.
        further_inputs : list of int
            The numbers of inputs still to be run.
        """
        sizes = frozen_array("epsilons", np.atleast_1d(epsilons), whole=False)
        further = frozen_array("further_inputs", np.atleast_1d(further_inputs), whole=True)
        chances = [[self.reliability(size, further_inputs=count) for count in further] for size in sizes]
        return xr.DataArray(chances, {"epsilon": sizes, "further_inputs": further}, name="reliability")

    def reliability_by_phase(
        self,
        epsilon: float | None = None,
        future_inputs: Plan = None,
        *,
        max_failure_probability: float | None = None,
        future_phases: int | None = None,
        replicate: bool = False,
    ) -> xr.DataArray:
        """P(B_j ≤ ε) for the observed phases and the plan.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        future_inputs : int or list of int, optional
            The inputs in each future phase (by default the mean so far), or a list with one number a phase.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        future_phases : int, optional
            How many future phases there are, where `future_inputs` is one number. By default there are 50.
        replicate : bool, default False
            Simulate the observed phases afresh, as Dey and Chakraborty did, rather than condition on what they found.
            Only the paper's models can.
        """
        plan = self._plan(future_inputs, future_phases)
        thresholds = thresholds_of(np.atleast_1d(self._theta), epsilon, max_failure_probability)[:, None]
        computed = self._computed and not replicate
        sizes = self.remaining_size([] if computed else plan.tolist(), replicate=replicate)
        values = (flat(sizes) <= thresholds).mean(axis=0)
        if computed:
            ahead = [
                self.reliability(epsilon, max_failure_probability=max_failure_probability, further_inputs=further)
                for further in np.r_[0, plan.cumsum()]
            ]
            # Sampling noise must not lift an earlier phase above the computed value for now.
            values = np.r_[np.minimum(values[:-1], ahead[0]), ahead]
        return xr.DataArray(values, {"phase": np.arange(1, len(values) + 1)}, name="reliability")

    def inputs_until(self, phase: int, future_inputs: Plan = None) -> int:
        """The further inputs that a plan runs by the end of a phase, counted from the first observed.

        Parameters
        ----------
        phase : int
            The last phase to run.
        future_inputs : int or list of int, optional
            The inputs in each future phase (by default the mean so far), or a list with one number a phase.
        """
        plan, phases = self._plan(future_inputs, None), max(phase - len(self._evidence.inputs), 0)
        return int(plan[:phases].sum()) if np.ndim(future_inputs) else int(plan[0]) * phases  # type: ignore[arg-type]

    def stopping_phase(
        self,
        epsilon: float | None = None,
        future_inputs: Plan = None,
        *,
        max_failure_probability: float | None = None,
        target: float = 0.95,
        replicate: bool = False,
    ) -> int | None:
        """The first phase, counted from the first observed, whose reliability reaches the target.

        Parameters
        ----------
        epsilon : float, optional
            The remaining size that is acceptable; 100 if no goal is given.
        future_inputs : int or list of int, optional
            The inputs in each future phase (by default the mean so far), or a list with one number a phase.
        max_failure_probability : float, optional
            Instead of `epsilon`: the acceptable chance that one input fails.
        target : float, default 0.95
            The reliability to reach.
        replicate : bool, default False
            Simulate the observed phases afresh, as Dey and Chakraborty did, rather than condition on what they found.
            Only the paper's models can.

        Returns
        -------
        int or None
            None if the plan ends before that.

        Examples
        --------
        >>> import bayesrel as br
        >>> fit = br.SizeBiased(max_bugs=400).fit(br.datasets.load("simulated-log"), seed=1)
        >>> fit.stopping_phase(epsilon=100, future_inputs=6000) < fit.stopping_phase(epsilon=100, future_inputs=2000)
        True
        """
        check_probability("target", target)
        if replicate or not self._computed:
            draws = self.stopping_phase_draws(
                epsilon, future_inputs, max_failure_probability=max_failure_probability, replicate=replicate
            )
            phase = np.quantile(draws, target, method="inverted_cdf")
            return int(phase) if np.isfinite(phase) else None
        further = self.further_inputs(epsilon, max_failure_probability=max_failure_probability, target=target)
        if further == 0:
            return self._first_phase_that_met(epsilon, max_failure_probability, target)
        phase = np.inf if further is None else self._phases_for(np.array(further), future_inputs)
        return int(phase) if np.isfinite(phase) else None

    def new_bugs(self, further_inputs: float, future_inputs: int | None = None) -> xr.DataArray:
        """Predictive draws of the bugs found within further inputs, run in phases of `future_inputs`.

        Parameters
        ----------
        further_inputs : int
            The inputs to be run.
        future_inputs : int, optional
            The inputs in each future phase; by default the mean so far.
        """
        further = check_positive("further_inputs", further_inputs)
        return as_draws(self.outlook.at_pace(future_inputs).new_bugs(further), "new_bugs")

    def bug_sizes(self) -> xr.DataArray:
        """The size of each found bug or group, over chain, draw and bug."""
        return as_draws(self._found_sizes, "size", bug=self._evidence.names)

    def detection_probabilities(self) -> xr.DataArray:
        """The chance that one input hits each found bug or group."""
        chance = -np.expm1(-np.atleast_1d(self._theta)[:, None] * self._found_sizes)
        return as_draws(chance, "detection_probability", bug=self._evidence.names)

    def _chance_of_failing(self, size: xr.DataArray) -> xr.DataArray:
        """For draws of a remaining size: the chance that one more input fails, 1 − (1 − r)^size."""
        return as_draws(-np.expm1(-self._theta * flat(size)), "failure_probability")

    def _derived_draws(self) -> dict[str, xr.DataArray]:
        return {"B_j": self.remaining_size([])}

    @property
    def mean_inputs(self) -> int:
        return max(round(self._evidence.inputs.mean()), 1)

    @property
    def _size_found(self) -> np.ndarray:
        return self._found_sizes.sum(axis=1)

    @property
    def _computed(self) -> bool:
        """Whether reliability is computed, rather than counted among draws."""
        return True

    @cached_property
    def _evidence(self) -> Evidence:
        return Evidence.of(self.data, self.model.recurrence)

    @cached_property
    def _known(self) -> dict[tuple, Any]:
        """Answers that took a search or a long simulation."""
        return {}

    def _plan(self, future_inputs: Plan, phases: int | None) -> np.ndarray:
        inputs = self.mean_inputs if future_inputs is None else future_inputs
        return phase_inputs("future_inputs", inputs, 50 if phases is None and np.ndim(inputs) == 0 else phases)

    def _phases_for(self, further: np.ndarray, future_inputs: Plan) -> np.ndarray:
        """The phase, counted from the first observed, by which a plan has run so many inputs; infinite if never."""
        plan = self._plan(future_inputs, None)
        if np.ndim(future_inputs) == 0 and plan[0]:  # type: ignore[arg-type]
            return len(self._evidence.inputs) + np.ceil(further / plan[0])
        phases = np.searchsorted(np.r_[0, plan.cumsum()], further)
        return np.where(further <= plan.sum(), len(self._evidence.inputs) + phases, np.inf)

    def _first_phase_that_met(self, epsilon: float | None, max_failure_probability: float | None, target: float) -> int:
        so_far = self.reliability_by_phase(epsilon, [], max_failure_probability=max_failure_probability)
        return int(np.argmax(so_far.to_numpy() >= target)) + 1


def thresholds_of(theta: np.ndarray, epsilon: float | None, max_failure_probability: float | None) -> np.ndarray:
    """The largest acceptable B for each value of θ."""
    if max_failure_probability is None:
        return np.full(len(theta), check_positive("epsilon", EPSILON if epsilon is None else epsilon, or_zero=True))
    if epsilon is not None:
        raise InputError("epsilon and max_failure_probability are two ways to state one goal. Give only one.")
    return -np.log1p(-check_probability("max_failure_probability", max_failure_probability)) / theta
