"""The command `inspect`, and the facts that describe a fit."""

from typing import Any

import pandas as pd

from bayesrel.data import Data
from bayesrel.jobs.options import Options
from bayesrel.models.base import Fit
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import data_sentence, data_tables
from bayesrel.presentation.figures import interval_table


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
    } | {key: getattr(fitted, key) for key in ("loglik", "aic", "bic", "status") if fitted.method == "mle"}


def no_fit_facts(data: Data) -> dict[str, Any]:
    return {
        "data": data.describe(),
        **dict.fromkeys(("model", "method", "engine")),
        "parameters": {},
        "diagnostics": {},
    }


def baseline(fitted: Fit, level: float) -> tuple[dict[str, Any] | None, dict[str, pd.DataFrame]]:
    """The maximum-likelihood answer to stand beside a Bayesian one, and its table."""
    if (mle := getattr(fitted, "baseline", None)) is None:
        return None, {}
    facts = {"status": mle.status, "loglik": mle.loglik, "aic": mle.aic, "parameters": mle.parameters(level)}
    return facts, {f"By maximum likelihood ({mle.status})": interval_table(facts["parameters"])}
