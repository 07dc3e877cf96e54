"""The commands `forecast` and `backtest`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeGuard

import numpy as np

from bayesrel.data import DetectionLog, GroupedLog, Log, RunCounts
from bayesrel.data.conversion import as_failures
from bayesrel.decisions import backtest as rolling
from bayesrel.decisions import forecast as forecasters
from bayesrel.decisions.forecast import BEST_CURVE, COMBINED, Forecast
from bayesrel.errors import InputError, Notice, check_choice, check_positive, check_whole
from bayesrel.jobs import imprecise
from bayesrel.jobs.options import Options, repeatable, suited
from bayesrel.models.base import DRAWS, MAX_DRAWS, Model, interval
from bayesrel.models.growth import CombinedCurves
from bayesrel.models.growth.local_trend import LocalTrend
from bayesrel.models.imprecise import imprecise_models
from bayesrel.models.imprecise.base import ImpreciseModel
from bayesrel.models.registry import models
from bayesrel.models.size_biased import SizeBiased
from bayesrel.presentation import forecast_text
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import data_sentence, reading_notices

Forecaster = Callable[[Any, float], Forecast]

_NOT_MODELS = (COMBINED, LocalTrend.name, BEST_CURVE)
_FOR_LOGS = (COMBINED, "size-biased", "size-biased-reach", LocalTrend.name)
_FOR_FAILURES = (COMBINED, LocalTrend.name, CombinedCurves.name, BEST_CURVE)
_FARTHEST = 1000  # histories


@repeatable
def forecast(source: Any, horizon: float | None = None, model: str | Model | None = None, **given: Any) -> Answer:
    """The new bugs in the next `horizon`, in the data's unit of exposure; by default a fifth of the testing so far.

    `answer.draws` holds the whole predictive distribution. Given a fit instead of data, it uses that.
    """
    options = Options(given)
    data, model = options.data_and_model(source, model)
    if _is_imprecise(model):
        return imprecise.answer(data, options.model(model), options, horizon)
    horizon = rolling.WINDOW * data.exposure if horizon is None else check_positive("horizon", horizon)
    if horizon > _FARTHEST * data.exposure:
        raise InputError(f"The horizon is over {_FARTHEST:,} times the testing so far. Give it in the file's own unit.")
    name, forecaster = _forecaster(model or COMBINED, data, options, options.fitting())
    options.finish(f"the forecaster {name}")
    made, level = forecaster(data, horizon), options.level
    facts = {"data": data.describe(), "model": name, "seed": options.seed, "level": level, "horizon": horizon}
    facts |= {
        "new_bugs": interval(made.new_bugs, level),
        "chance_of_none": made.chance_of_none,
        "weights": made.weights,
    }
    steps = zip(forecasters.lengths(horizon), made.paths.T, strict=True)
    facts["path"] = [{"further": length, "new_bugs": interval(draws, level)} for length, draws in steps]
    warnings = reading_notices(data) + made.warnings
    if horizon > data.exposure:
        message = "The horizon is longer than all the testing so far, so the priors say more than the data do."
        warnings.append(Notice("far-horizon", message))
    sentences = forecast_text.forecast_sentences(facts, data_sentence(data))
    tables = forecast_text.forecast_tables(facts)
    return Answer(facts, sentences, tables, warnings, made.fit, tested=data, draws=made.new_bugs)


@repeatable
def backtest(
    source: Any,
    model: str | Model | Sequence[str | Model] | None = None,
    horizon: float | None = None,
    cuts: float | Sequence[float] | None = None,
    **given: Any,
) -> Answer:
    """How each forecaster would have done, had it been asked at several points of this history."""
    options = Options(given)
    data = options.data(source)
    if isinstance(data, GroupedLog):
        raise InputError("A grouped log has no common measure of time, so it cannot be cut. Use 'bayesrel analyse'.")
    named = [model] if isinstance(model, str | Model) else model
    if named is None and isinstance(data, RunCounts) and horizon is None and cuts is None:
        named = ["imprecise-geometric"]
    if named and any(map(_is_imprecise, named)):
        if horizon is not None or cuts is not None:
            raise InputError("Imprecise models are tried one step ahead, at every row. Leave out --horizon and --cuts.")
        return imprecise.validation(data, [options.model(each) for each in named], options)
    fitting, usual = options.fitting(), _FOR_LOGS if isinstance(data, DetectionLog) else _FOR_FAILURES
    entrants = dict(_forecaster(each, data, options, fitting) for each in named or usual)
    options.finish("backtest")
    length = None if horizon is None else check_positive("horizon", horizon)
    history = data if isinstance(data, DetectionLog) else as_failures(data)
    if not (cases := rolling.trials(history, np.ravel(rolling.CUTS if cuts is None else cuts).tolist(), length)):
        raise InputError("No cut leaves a whole horizon of data after it. Give more rows, or a shorter --horizon.")
    rows = [{"model": name} | rolling.run_trials(each, cases, options.level) for name, each in entrants.items()]
    rows.sort(key=lambda row: (row["refused"], row["interval_score"] or 0))
    facts = {"data": data.describe(), "seed": options.seed, "level": options.level, "forecasters": rows}
    sentences = [*forecast_text.backtest_sentences(facts), data_sentence(data)]
    return Answer(facts, sentences, forecast_text.backtest_tables(facts), reading_notices(data), tested=data)


def _is_imprecise(model: str | Model | None) -> TypeGuard[str | Model]:
    return isinstance(model, ImpreciseModel) or model in imprecise_models()


def _forecaster(model: str | Model, data: Any, options: Options, fitting: dict[str, Any]) -> tuple[str, Forecaster]:
    if not isinstance(model, Model) and check_choice("forecaster", model, [*_NOT_MODELS, *models()]) in _NOT_MODELS:
        return model, _without_a_model(model, data, options, fitting)
    chosen = options.model(model, data)
    phase = _phase(options) if isinstance(chosen, SizeBiased) else {}

    def by_model(early: Any, horizon: float) -> Forecast:
        return forecasters.from_fit(options.fit or chosen.fit(suited(early, chosen), **fitting), horizon, **phase)

    return chosen.name, by_model


def _without_a_model(name: str, data: Any, options: Options, fitting: dict[str, Any]) -> Forecaster:
    if {"method", "engine"} & set(fitting):
        raise InputError(f"--method and --engine cannot be used with the forecaster {name}. Name a --model.")
    sampling = {"draws": check_whole("draws", fitting.get("draws", DRAWS), 100, MAX_DRAWS), "seed": options.seed}
    if name == COMBINED and isinstance(data, Log):
        return partial(forecasters.for_log, model=options.model("size-biased"), **sampling, **_phase(options))  # type: ignore[arg-type]
    function: Any = {COMBINED: forecasters.combined, BEST_CURVE: forecasters.best_curve}.get(
        name, forecasters.local_trend
    )
    return lambda early, horizon: function(as_failures(early), horizon, **sampling)


def _phase(options: Options) -> dict[str, Any]:
    return options.take(["future_inputs"])
