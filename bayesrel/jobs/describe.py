"""The commands `inspect` and `fit`."""

from typing import Any

from bayesrel.jobs.options import Options
from bayesrel.models.base import Fit, Model
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import data_sentence, data_tables
from bayesrel.presentation.figures import interval_table, stated


def inspect(source: Any, **given: Any) -> Answer:
    """How a file is read."""
    options = Options(given)
    data = options.data(source)
    options.finish("inspect")
    layout = f", {data.source.layout}" if data.source.layout else ""
    sentences = [f"Read as {data.kind}{layout}.", data_sentence(data), *data.notes]
    return Answer(data.describe(), sentences, data_tables(data))


def fit_facts(fitted: Fit, level: float) -> dict[str, Any]:
    return {
        "data": fitted.data.describe(),
        "model": fitted.model.name,
        "method": fitted.method,
        "engine": fitted.engine,
        "settings": fitted.model.settings(),
        "seed": fitted.seed,
        "level": level,
        "parameters": fitted.parameters(level),
        "diagnostics": fitted.diagnostics,
    }


def fit(source: Any, model: str | Model, **given: Any) -> Answer:
    """One model's parameters."""
    options = Options(given)
    data, chosen, fitting = options.data(source), options.model(model), options.fitting()
    options.finish(f"the model {chosen.name}")
    fitted = chosen.fit(data, **fitting)
    facts = fit_facts(fitted, options.level)
    sentences = [data_sentence(data), f"Model {chosen.name}, engine {fitted.engine}, seed {fitted.seed}."]
    sentences += [f"Prior: {line}" for line in repr(chosen.priors).splitlines()]
    tables = {f"Parameters, with {stated(options.level)} intervals": interval_table(facts["parameters"])}
    return Answer(facts, sentences, tables, fitted.warnings, fitted)
