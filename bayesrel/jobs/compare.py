"""The command `compare`."""

from typing import Any

import pandas as pd

from bayesrel.data.conversion import as_failures
from bayesrel.decisions.comparison import TRAINING_SHARE, compare_bayes, compare_mle, suitable_models
from bayesrel.decisions.failure_checks import trend_check
from bayesrel.errors import check_choice
from bayesrel.jobs.options import Options, repeatable
from bayesrel.models.growth import JelinskiMoranda
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import data_sentence, reading_notices
from bayesrel.presentation.failure_text import left_phrase, trend_facts
from bayesrel.presentation.figures import stated

_RANKINGS = {"aic": "aic", "bic": "bic", "held-out": "held_out_error"}


@repeatable
def compare(source: Any, method: str = "bayes", **given: Any) -> Answer:
    """Every growth model that suits the data, ranked. A detection log is taken as counts by phase."""
    options = Options(given)
    data = as_failures(options.data(source))
    JelinskiMoranda().check_data(data)
    by_likelihood = check_choice("method", method, ("bayes", "mle")) == "mle"
    chosen = options.take(["rank_by"] if by_likelihood else ["draws"])
    options.finish(f"compare and the method {method}")
    held_out = f"the last {stated(1 - TRAINING_SHARE)} of the data"
    if by_likelihood:
        by = _RANKINGS[check_choice("ranking", chosen.get("rank_by", "aic"), _RANKINGS)]
        rows = compare_mle(suitable_models(data), data, by)
        columns = ["model", "loglik", "aic", "bic", "held_out_error", "status"]
        shown = [row | {key: f"{row[key]:.2f}" for key in columns[1:4] if row[key] is not None} for row in rows]
        title = f"By {by}; lower is better. The error is in predicting {held_out}"
    else:
        by, columns = "predictive_score", ["model", "predictive_score", "bugs left", "status"]
        rows = compare_bayes(suitable_models(data), data, options.level, seed=options.seed, **chosen)
        shown = [row | {"bugs left": left_phrase(row["remaining_bugs"])} for row in rows]
        title = f"By the log predictive density of {held_out}; higher is better"
    facts = {
        "data": data.describe(),
        "method": method,
        "seed": options.seed,
        "trend": trend_facts(data),
        "models": rows,
    }
    best = f"{rows[0]['model']} ranks first, with the status {rows[0]['status']}."
    sentences = [best if rows[0][by] is not None else "There are too few data to rank the models."]
    sentences += [data_sentence(data), trend_check(data).message]
    return Answer(facts, sentences, {title: pd.DataFrame(shown)[columns]}, reading_notices(data), tested=data)
