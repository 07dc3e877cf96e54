"""The command `compare`."""

from typing import Any

from bayesrel.data.conversion import as_failures
from bayesrel.decisions.comparison import check_comparable, compare_bayes, compare_mle, suitable_models
from bayesrel.errors import check_choice
from bayesrel.jobs.decorator import job
from bayesrel.jobs.options import Options
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.data import Tested
from bayesrel.presentation.sections.failures import Trend
from bayesrel.presentation.sections.ranking import Ranking

_RANKINGS = {"aic": "aic", "bic": "bic", "held-out": "held_out_error"}


@job
def compare(source: Any, method: str = "bayes", **given: Any) -> Answer:
    """Every growth model that suits the data, ranked. A detection log is taken as counts by phase.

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
    data = as_failures(options.data(source))
    check_comparable(data)
    by_likelihood = check_choice("method", method, ("bayes", "mle")) == "mle"
    chosen = options.take(["rank_by"] if by_likelihood else ["draws"])
    options.finish(f"compare and the method {method}")
    if by_likelihood:
        by = _RANKINGS[check_choice("ranking", chosen.get("rank_by", "aic"), _RANKINGS)]
        rows = compare_mle(suitable_models(data), data, by)
    else:
        by = "predictive_score"
        rows = compare_bayes(suitable_models(data), data, options.level, seed=options.seed, **chosen)
    return Answer([Ranking(rows, by, data, method, options.seed), Tested(data), Trend(data)], tested=data)
