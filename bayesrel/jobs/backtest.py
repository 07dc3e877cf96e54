"""The command `backtest`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesrel.data import Data, Dated, DetectionLog, Failures, GroupedLog, RunCounts, Suite
from bayesrel.data.conversion import as_failures
from bayesrel.data.lengths import Length, length
from bayesrel.decisions.assessment import Assessment, assess
from bayesrel.decisions.backtest import CUTS, run_trials, trials
from bayesrel.decisions.model_choice import USUAL, suited
from bayesrel.decisions.validation import looks_one_step, validate
from bayesrel.errors import InputError, check_positive
from bayesrel.jobs.decorator import job
from bayesrel.jobs.options import Options
from bayesrel.models.base import Model
from bayesrel.options import spelled
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.base import Question, Section
from bayesrel.presentation.sections.bounds import Validation
from bayesrel.presentation.sections.checks import Checks
from bayesrel.presentation.sections.data import Tested
from bayesrel.presentation.sections.failures import Trend
from bayesrel.presentation.sections.forecast import Backtest

_FOR_LOGS = (USUAL, "size-biased-continuous", "size-biased", "local-trend")
_FOR_FAILURES = (USUAL, "local-trend", "combined-curves", "best-curve")


@dataclass(frozen=True)
class _Entrant:
    label: str
    model: Model
    named: bool
    fitting: dict[str, Any]

    def assess(self, data: Data) -> Assessment:
        return assess(data, self.model, self.named, **self.fitting)


@job
def backtest(
    source: Any,
    model: str | Model | Sequence[str | Model] | None = None,
    horizon: Length | None = None,
    cuts: float | Sequence[float] | None = None,
    **given: Any,
) -> Answer:
    """How each forecaster would have done, had it been asked at several points of this history.

    Given a fit to a model that you named, it tries that model. The checks are those of the first, on all the data.

    Returns
    -------
    Answer
        Its `forecasters` has each one's scores and forecasts, the best first.

    Examples
    --------
    >>> import bayesrel as br
    >>> answer = br.backtest("dataset:simulated-counts", "local-trend", cuts=[0.6, 0.8], seed=1)
    >>> [len(row["forecasts"]) for row in answer["forecasters"]]
    [2]
    """
    options = Options(given)
    data = options.data(source)
    window = length("horizon", horizon, data)
    if isinstance(data, GroupedLog):
        raise InputError("A grouped log has no common measure of time, so it cannot be cut. Use 'bayesrel analyse'.")
    if isinstance(data, Dated) and not data.bugs_found:
        raise InputError(
            "No bug was reported yet, so there is nothing to forecast from. 'bayesrel analyse' shows how such "
            "forecasts did on the earlier releases."
        )
    history = data if isinstance(data, DetectionLog) else as_failures(data)
    listed = _as_list(model)
    by_cuts = horizon is not None or cuts is not None
    entrants = _entrants(options, data, history, listed, by_cuts)
    if any(looks_one_step(each.model) for each in entrants):
        if by_cuts:
            raise InputError(
                "Imprecise models are tried one step ahead, at every row. "
                f"Leave out {spelled('horizon')} and {spelled('cuts')}."
            )
        options.finish("one-step validation")
        found: list[Section] = [Validation([validate(each.model, suited(data, each.model)) for each in entrants])]
    else:
        pace = options.take(["future_inputs"]).get("future_inputs") if isinstance(data, DetectionLog) else None
        options.finish("backtest")
        found = [_by_cuts(entrants, history, window, cuts, pace, options)]
        if isinstance(data, Failures):
            found.append(Trend(data))
    try:
        whole = Assessment.of(options.fit) if options.fit and not listed else entrants[0].assess(data)
    except InputError:  # its row says why
        return Answer([*found, Tested(data)], tested=data)
    return Answer([*found, Tested(data), Checks(Question(whole, options.level))], tested=data)


def _as_list(model: Any) -> list[Any]:
    if model is None:
        return []
    return list(model) if isinstance(model, list | tuple) else [model]


def _entrants(options: Options, data: Data, history: Data, listed: list[Any], by_cuts: bool) -> list[_Entrant]:
    """The forecasters to try: those listed, or else that of a given fit, or else the usual ones."""
    fitting, fit = options.fitting(), options.fit
    if not listed and fit is not None and fit.named:
        return [_Entrant(fit.model.name, fit.model, True, {"method": fit.method} | fitting)]
    if not listed and isinstance(data, RunCounts) and not by_cuts:
        listed = ["imprecise-geometric"]
    if not listed and {"method", "engine"} & set(fitting):  # which the usual forecasters do not share
        listed = [USUAL]
    entrants = []
    for each in listed or (_FOR_LOGS if isinstance(data, DetectionLog) else _FOR_FAILURES):
        asked = None if each == USUAL and not listed else each
        model, named = options.choose(history if each == USUAL else data, asked)
        has_own_name = named or isinstance(data, Dated | Suite)  # these have defaults of their own, so say which
        entrants.append(_Entrant(model.name if has_own_name else USUAL, model, named, fitting))
    return entrants


def _by_cuts(
    entrants: list[_Entrant], history: Data, horizon: float | None, cuts: Any, pace: int | None, options: Options
) -> Backtest:
    window = None if horizon is None else check_positive(spelled("horizon"), horizon)
    shares = np.ravel(CUTS if cuts is None else cuts).tolist()
    cases = trials(history, shares, window)
    if not cases:
        raise InputError(
            f"No cut leaves a whole horizon of data after it. Give more rows, or a shorter {spelled('horizon')}."
        )

    def row(entrant: _Entrant) -> dict[str, Any]:
        scores = run_trials(lambda early: entrant.assess(early).outlook.at_pace(pace), cases, options.level)
        return {"model": entrant.label} | scores

    rows = sorted(map(row, entrants), key=lambda row: (row["refused"], row["interval_score"] or 0))
    in_use = next((entrant.label for entrant in entrants if not entrant.named), None)
    return Backtest(rows, in_use, options.level, options.seed)
