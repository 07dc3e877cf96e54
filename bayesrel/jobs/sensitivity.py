"""The command `sensitivity`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bayesrel.decisions import sensitivity as priors
from bayesrel.decisions.log_checks import try_models
from bayesrel.errors import InputError
from bayesrel.jobs.options import Options, repeatable
from bayesrel.models.base import Model
from bayesrel.models.size_biased import SizeBiased
from bayesrel.presentation import log_text
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import data_sentence, reading_notices


@repeatable
def sensitivity(
    source: Any, model: str | Model | None = None, shapes: float | Sequence[float] = priors.SHAPES, **given: Any
) -> Answer:
    """How N, the bugs left, the failure probability and the stopping phase move with the size prior's shape.

    It takes a log or a fit to one, and the options of `analyse`, whose choice of model it follows.
    """
    options = Options(given)
    log, model = options.data_and_model(source, model)
    chosen, fitting, goal = options.model(model or "size-biased"), options.fitting(), options.log_goal()
    options.finish("sensitivity")
    if not isinstance(chosen, SizeBiased):
        raise InputError(f"The model {chosen.name} has no prior on bug sizes. Use a size-biased model, on a log.")
    if not (listed := np.ravel(shapes).tolist()):
        raise InputError("--shapes is empty. Give shapes such as 0.1,0.5,4.")
    fit = options.fit or (chosen.fit(log, **fitting) if model else try_models(chosen, log, **fitting)[0].fit)
    draws = fit.posterior["r"].size
    rows = [priors.sensitivity_row(priors.refit(fit, shape, draws), goal, options.level) for shape in listed]
    facts = {"data": log.describe(), "model": fit.model.name, "seed": fit.seed, "level": options.level, "priors": rows}
    facts["decision_changes"] = len({row["target_met"] for row in priors.credible(rows)}) > 1
    sentences = [*log_text.sensitivity_sentences(facts, priors.credible(rows)), data_sentence(log)]
    return Answer(facts, sentences, log_text.sensitivity_tables(facts), reading_notices(log), tested=log)
