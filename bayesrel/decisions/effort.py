"""Forecasts under planned effort: the effort spent takes the place of time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesrel.data import Data, FailureCounts
from bayesrel.errors import InputError, check_choice, check_positive, listing
from bayesrel.models.trend import scatter
from bayesrel.options import spelled


@dataclass(frozen=True)
class Effort:
    """The effort that is planned, in one of the data's columns of effort.

    data: the counts against the effort spent.
    explains: whether they follow it more closely than they do time.
    """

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
                f"{spelled('effort')} needs counts with a column of test effort. Name it with "
                f"{spelled('columns', 'covariate=NAME')}."
            )
        column, planned = _read_plan(plan, data.covariate_names)
        spent = data.covariates[:, data.covariate_names.index(column)].cumsum()
        rows = np.flatnonzero(np.diff(spent, prepend=0))  # those with some effort
        if len(rows) < 2:
            raise InputError(
                f"The column {column!r} shows effort in under two intervals. Leave out {spelled('effort')}."
            )
        rows[-1] = len(spent) - 1  # an interval without effort joins the next, or at the end the one before
        counts = np.diff(data.counts.cumsum()[rows], prepend=0)
        by_effort = FailureCounts(counts, spent[rows], source=replace(data.source, unit=f"units of {column}"))
        by_time = FailureCounts(counts, data.ends[rows])
        usual = float(spent[-1] / len(spent))
        return cls(column, planned, usual, by_effort, explains=scatter(by_effort) <= scatter(by_time))


def _read_plan(plan: Any, columns: Sequence[str]) -> tuple[str, float]:
    """The column that it is about, and the total amount."""
    by_column = plan if isinstance(plan, Mapping) else dict.fromkeys(columns, plan)
    if len(by_column) != 1:
        raise InputError(
            f"The columns of effort are {listing(columns)}. Choose one, as in {spelled('effort', 'NAME=AMOUNT')}."
        )
    column = check_choice("column of effort", next(iter(by_column)), columns)
    amounts = np.ravel(np.array(by_column[column], object))
    total = sum(check_positive("effort", amount, or_zero=True) for amount in amounts)
    return column, check_positive("effort", total)
