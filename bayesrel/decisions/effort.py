"""Forecasts under planned effort: the effort spent takes the place of time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesrel.data import Data, FailureCounts
from bayesrel.errors import InputError, check_choice, check_positive, listing
from bayesrel.models.growth.trend import scatter


@dataclass(frozen=True)
class Effort:
    """data: the counts against the effort spent. explains: whether they follow it more closely than they do time."""

    column: str
    planned: float
    usual: float  # in one interval
    data: FailureCounts
    explains: bool

    @classmethod
    def of(cls, data: Data, plan: Any) -> "Effort":
        """`plan` is an amount or a list of them, alone or under the name of its column."""
        if not isinstance(data, FailureCounts) or not data.covariate_names:
            raise InputError(
                "--effort needs counts with a column of test effort. Name it with --column covariate=NAME."
            )
        names = list(plan if isinstance(plan, Mapping) else data.covariate_names)
        if len(names) != 1:
            raise InputError(
                f"The columns of effort are {listing(data.covariate_names)}. Choose one, as in --effort NAME=AMOUNT."
            )
        column = check_choice("column of effort", names[0], data.covariate_names)
        amounts = np.ravel(np.array(plan[column] if isinstance(plan, Mapping) else plan, object))
        planned = check_positive("effort", sum(check_positive("effort", each, or_zero=True) for each in amounts))
        spent = data.covariates[:, data.covariate_names.index(column)].cumsum()
        if len(rows := np.flatnonzero(np.diff(spent, prepend=0))) < 2:
            raise InputError(f"The column {column!r} shows effort in under two intervals. Leave out --effort.")
        rows[-1] = len(spent) - 1  # an interval without effort joins the next, or at the end the one before
        counts = np.diff(data.counts.cumsum()[rows], prepend=0)
        clocked = FailureCounts(counts, spent[rows], source=replace(data.source, unit=f"units of {column}"))
        explains = scatter(clocked) <= scatter(FailureCounts(counts, data.ends[rows]))
        return cls(column, planned, float(spent[-1] / len(spent)), clocked, explains)
