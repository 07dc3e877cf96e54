"""Logs of testing done in phases."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pandas as pd

from bayesrel.data.base import Data, frozen_array, labels
from bayesrel.data.failures import FailureCounts
from bayesrel.errors import InputError

UNDETECTED = "undetected"


def _check_hits(hits: np.ndarray, inputs: np.ndarray, noun: str, names: tuple[str, ...], phases: tuple) -> None:
    for row, phase in np.argwhere(hits > inputs)[:1]:
        raise InputError(
            f"{noun} {names[row]!r} has {hits[row, phase]:,} detections in phase {phases[phase]!r}, which has only "
            f"{np.broadcast_to(inputs, hits.shape)[row, phase]:,} inputs. There cannot be more hits than inputs; "
            "correct one of the two."
        )
    for row in np.flatnonzero(hits.sum(axis=1) == 0)[:1]:
        raise InputError(f"{noun} {names[row]!r} has no detections. List only those that were found.")


def _phase_table(name: str, values: np.ndarray, phases: int) -> np.ndarray:
    table = frozen_array(name, values, whole=True, ndim=2)
    if len(table) == 0:
        return table.reshape(0, phases)
    if table.shape[1] != phases:
        raise InputError(f"{name} has {table.shape[1]} columns for {phases} phases; give one column a phase.")
    return table


@dataclass(frozen=True, eq=False, repr=False)
class DetectionLog(Data):
    """Which bugs were hit in which phase.

    Parameters
    ----------
    inputs : list of int
        The number of test inputs run in each phase.
    hits : table of int
        One row a bug and one column a phase: how many of the phase's inputs hit the bug.
    bugs : list of str, optional
        The names of the bugs. By default they are B1, B2 and so on.
    phases : list of str, optional
        The names of the phases. By default they are numbered.
    source : Source, optional
        Where the data came from, and their unit. `bayesrel.read` fills it in.

    Examples
    --------
    >>> import bayesrel as br
    >>> log = br.DetectionLog(inputs=[100, 150], hits=[[7, 0], [1, 0], [0, 2]])
    >>> log.bugs_found, log.exposure
    (3, 250)
    """

    kind: ClassVar[str] = "detection-log"
    _unit: ClassVar[str] = "inputs"
    inputs: np.ndarray
    hits: np.ndarray
    bugs: tuple[str, ...] = ()
    phases: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        inputs = frozen_array("inputs", self.inputs, whole=True)
        if inputs.sum() == 0:
            raise InputError("The log has no test inputs. Give at least one executed test.")
        hits = _phase_table("hits", self.hits, len(inputs))
        bugs, phases = labels("bugs", self.bugs, len(hits), "B"), labels("phases", self.phases, len(inputs))
        _check_hits(hits, inputs, "Bug", bugs, phases)
        self._set(inputs=inputs, hits=hits, bugs=bugs, phases=phases)

    @property
    def bugs_found(self) -> int:
        return len(self.bugs)

    @property
    def exposure(self) -> int:
        return int(self.inputs.sum())

    @property
    def new_bugs(self) -> np.ndarray:
        """Bugs first seen in each phase."""
        return np.bincount((self.hits > 0).argmax(axis=1), minlength=len(self.phases))

    def first(self, phases: int) -> "DetectionLog":
        """The log as it stood after some phases.

        Parameters
        ----------
        phases : int
            How many phases to keep.
        """
        found = np.flatnonzero(self.hits[:, :phases].sum(axis=1))
        bugs = tuple(self.bugs[row] for row in found)
        return DetectionLog(
            self.inputs[:phases], self.hits[found, :phases], bugs, self.phases[:phases], source=self.source
        )

    def to_counts(self) -> FailureCounts:
        """New bugs by phase, with inputs as time, for the growth models."""
        ran = self.inputs > 0
        return FailureCounts(self.new_bugs[ran], self.inputs.cumsum()[ran], source=replace(self.source, unit=self.unit))

    def to_frame(self) -> pd.DataFrame:
        rows = []
        for column, (phase, inputs) in enumerate(zip(self.phases, self.inputs, strict=True)):
            hit = [(self.bugs[row], self.hits[row, column]) for row in np.flatnonzero(self.hits[:, column])]
            rows += [(bug, phase, count, inputs, column + 1) for bug, count in hit or [("", 0)]]
        return pd.DataFrame(rows, columns=["bug", "phase", "detections", "inputs", "phase_order"])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DetectionLog):
            return NotImplemented
        # The order in which bugs are listed carries no meaning.
        mine, theirs = (dict(zip(log.bugs, log.hits.tolist(), strict=True)) for log in (self, other))
        return mine == theirs and self.phases == other.phases and np.array_equal(self.inputs, other.inputs)


@dataclass(frozen=True, eq=False, repr=False)
class GroupedLog(Data):
    """Groups of bugs that share one size, each with its own test inputs.

    Parameters
    ----------
    inputs : list of int
        For each phase, the inputs that a group which was never found is taken to have faced.
    hits : table of int
        One row a found group and one column a phase: the bugs found.
    group_inputs : table of int
        The inputs that each found group faced, laid out like `hits`.
    groups : list of str, optional
        The names of the groups. By default they are G1, G2 and so on.
    phases : list of str, optional
        The names of the phases. By default they are numbered.
    source : Source, optional
        Where the data came from, and their unit. `bayesrel.read` fills it in.

    Examples
    --------
    >>> import bayesrel as br
    >>> br.GroupedLog(inputs=[50, 50], hits=[[3, 0], [0, 1]], group_inputs=[[40, 40], [60, 80]]).bugs_found
    4
    """

    kind: ClassVar[str] = "grouped-log"
    _unit: ClassVar[str] = "inputs"
    inputs: np.ndarray
    hits: np.ndarray
    group_inputs: np.ndarray
    groups: tuple[str, ...] = ()
    phases: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        inputs = frozen_array("inputs", self.inputs, whole=True)
        if inputs.sum() == 0:
            raise InputError(
                f"Groups that were never found have no inputs. Add a row for each phase with the group "
                f"{UNDETECTED!r} and the inputs that such a group faced."
            )
        hits = _phase_table("hits", self.hits, len(inputs))
        group_inputs = _phase_table("group_inputs", self.group_inputs, len(inputs))
        if group_inputs.shape != hits.shape:
            raise InputError("hits and group_inputs must have one row for each found group.")
        groups, phases = labels("groups", self.groups, len(hits), "G"), labels("phases", self.phases, len(inputs))
        if UNDETECTED in map(str.casefold, groups):
            raise InputError(f"The name {UNDETECTED!r} stands for groups that were never found. Rename that group.")
        _check_hits(hits, group_inputs, "Group", groups, phases)
        self._set(inputs=inputs, hits=hits, group_inputs=group_inputs, groups=groups, phases=phases)

    @property
    def bugs_found(self) -> int:
        return int(self.hits.sum())

    @property
    def exposure(self) -> int:
        return int(self.inputs.sum())

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "group": np.repeat([UNDETECTED, *self.groups], len(self.phases)),
                "phase": self.phases * (len(self.groups) + 1),
                "inputs": np.vstack([self.inputs, self.group_inputs]).ravel(),
                "detections": np.vstack([0 * self.inputs, self.hits]).ravel(),
                "phase_order": np.tile(np.arange(1, len(self.phases) + 1), len(self.groups) + 1),
            }
        )


Log = DetectionLog | GroupedLog
