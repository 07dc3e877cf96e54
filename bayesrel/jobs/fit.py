"""The command `fit`."""

from typing import Any

from bayesrel.jobs import imprecise
from bayesrel.jobs.describe import baseline, fit_facts
from bayesrel.jobs.options import Options, suited
from bayesrel.models.base import Model
from bayesrel.models.imprecise.base import ImpreciseModel
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import data_sentence, reading_notices
from bayesrel.presentation.figures import interval_table, stated


def fit(source: Any, model: str | Model, **given: Any) -> Answer:
    """One model's parameters."""
    options = Options(given)
    data = options.data(source)
    chosen = options.model(model, data)
    if isinstance(chosen, ImpreciseModel):
        return imprecise.answer(data, chosen, options)
    data, fitting = suited(data, chosen), options.fitting()
    options.finish(f"the model {chosen.name}")
    fitted = chosen.fit(data, **fitting)
    facts = fit_facts(fitted, options.level)
    facts["baseline"], baseline_tables = baseline(fitted, options.level)
    if fitted.method == "mle":
        height = "" if fitted.loglik is None else f", log-likelihood {fitted.loglik:.3f}, AIC {fitted.aic:.2f}"
        sentences = [f"Model {chosen.name} by maximum likelihood: {fitted.status}{height}."]
    else:
        sentences = [f"Model {chosen.name}, engine {fitted.engine}, seed {fitted.seed}."]
        sentences += [f"Prior: {line}" for line in repr(chosen.priors).splitlines()]
    tables = {f"Parameters, with {stated(options.level)} intervals": interval_table(facts["parameters"])}
    warnings = reading_notices(data) + fitted.warnings
    return Answer(facts, [data_sentence(data), *sentences], tables | baseline_tables, warnings, fitted)
