"""Failure times or counts as a few counts of about equal exposure."""

import numpy as np

from bayesrel.data import FailureCounts, Failures, FailureTimes

BINS = 16


def pooled(data: Failures) -> FailureCounts:
    """Rows are never split, so uneven or few rows give fewer bins."""
    ends = np.linspace(0, data.exposure, BINS + 1)[1:]
    if isinstance(data, FailureTimes):
        return FailureCounts(np.diff(np.searchsorted(data.times, ends, side="right"), prepend=0), ends)
    rows = np.arange(len(data.ends))
    if len(rows) > BINS:
        rows = np.unique(np.round(np.interp(ends, data.ends, rows)).astype(int))
    return FailureCounts(np.diff(data.counts.cumsum()[rows], prepend=0), data.ends[rows])
