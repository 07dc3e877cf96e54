"""A log reduced to what the likelihood needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayesrel.data import GroupedLog, Log


@dataclass(frozen=True)
class Evidence:
    """For each found bug or group: the phase that found it, its hits, and the inputs that missed it until then."""

    names: tuple[str, ...]
    phase: np.ndarray
    hits: np.ndarray
    misses: np.ndarray
    inputs: np.ndarray  # by phase, for a bug that was never found
    own_inputs: np.ndarray  # by found bug and phase
    grouped: bool

    @classmethod
    def of(cls, log: Log, recurrence: str) -> "Evidence":
        seen = log.hits > 0
        rows = np.arange(len(seen))
        if recurrence == "first":
            phase = seen.argmax(axis=1)
            hits = log.hits[rows, phase]
        else:
            phase = seen.shape[1] - 1 - seen[:, ::-1].argmax(axis=1)
            hits = log.hits.sum(axis=1)
        if isinstance(log, GroupedLog):
            names, own = log.groups, log.group_inputs
        else:
            names, own = log.bugs, np.broadcast_to(log.inputs, seen.shape)
        misses = own.cumsum(axis=1)[rows, phase] - hits
        return cls(names, phase, hits, misses, log.inputs, own, isinstance(log, GroupedLog))

    @property
    def found(self) -> int:
        return len(self.hits)

    @property
    def exposure(self) -> int:
        return int(self.inputs.sum())

    @cached_property
    def patterns(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Bugs with equal histories share one sum over sizes: a bug of each pattern, each bug's pattern, the counts."""
        histories = np.column_stack([self.phase, self.hits, self.misses])
        _, example, pattern, count = np.unique(
            histories, axis=0, return_index=True, return_inverse=True, return_counts=True
        )
        return example, pattern.ravel(), count
