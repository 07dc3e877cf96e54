"""The command `compare`."""

from typing import Any

from bayesrel.data import GroupedLog, Log
from bayesrel.data.conversion import as_failures
from bayesrel.decisions.comparison import check_comparable, compare_bayes, compare_mle, suitable_models
from bayesrel.decisions.log_comparison import BY_FORECASTS, Settings, compare_on_log
from bayesrel.errors import check_choice
from bayesrel.jobs.decorator import job
from bayesrel.jobs.options import Options
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.data import Tested
from bayesrel.presentation.sections.failures import Trend
from bayesrel.presentation.sections.log_ranking import LogRanking
from bayesrel.presentation.sections.ranking import Ranking

_RANKINGS = {"aic": "aic", "bic": "bic", "held-out": "held_out_error"}


@job
def compare(source: Any, method: str = "bayes", **given: Any) -> Answer:
    """Every model that suits the data, ranked.

    For failure times and counts, these are the growth models. A log also gets the size-biased models, Good-Turing,
    Chao1 and the jackknife, and all are ranked by how they forecast its later phases.

    Returns
    -------
    Answer
        Its `models` has a row for each model, the best first.

    Examples
    --------
    >>> import bayesrel as br
    >>> answer = br.compare("dataset:simulated-counts", method="mle")
    >>> best, second = answer["models"][:2]
    >>> best["aic"] <= second["aic"]
    True
    """
    options = Options(given)
    data = options.data(source)
    by_likelihood = check_choice("method", method, ("bayes", "mle")) == "mle"
    chosen = options.take(["rank_by"] if by_likelihood else ["draws"])
    options.finish(f"compare and the method {method}")
    by = _RANKINGS[check_choice("ranking", chosen.pop("rank_by"), _RANKINGS)] if "rank_by" in chosen else None
    if isinstance(data, Log):
        return _of_log(data, Settings(method, options.level, options.seed, **chosen), by or BY_FORECASTS)
    data = as_failures(data)
    check_comparable(data)
    if by_likelihood:
        by = by or "aic"
        rows = compare_mle(suitable_models(data), data, by)
    else:
        by = "predictive_score"
        rows = compare_bayes(suitable_models(data), data, options.level, seed=options.seed, **chosen)
    return Answer([Ranking(rows, by, data, method, options.seed), Tested(data), Trend(data)], tested=data)


def _of_log(log: Log, settings: Settings, by: str) -> Answer:
    ranking = LogRanking(compare_on_log(log, settings, by))
    if isinstance(log, GroupedLog):
        return Answer([ranking, Tested(log)], tested=log)
    counts = log.to_counts()
    return Answer([ranking, Tested(counts), Trend(counts)], tested=counts)
