"""The main job: what is left, and when can we stop."""

from typing import Any

from bayesrel.data import Data, Log, RunCounts
from bayesrel.jobs import imprecise
from bayesrel.jobs.analyse_failures import analyse_failures
from bayesrel.jobs.analyse_log import analyse_log
from bayesrel.jobs.options import Options, repeatable, suited
from bayesrel.models.base import Model
from bayesrel.models.growth.base import GrowthModel
from bayesrel.models.imprecise.base import ImpreciseModel
from bayesrel.presentation.answer import Answer


@repeatable
def analyse(source: Any, model: str | Model | None = None, **given: Any) -> Answer:
    """Read a path, DataFrame or data object, fit it, check it, and say what is left and when to stop.

    The options are those of `bayesrel analyse`, with underscores: `max_bugs=500`, `future_inputs=3000`, `seed=1`.
    Given a fit instead, it uses that.
    """
    options = Options(given)
    data, model = options.data_and_model(source, model)
    chosen = options.model(model or _usual_model(data, options), data)
    if isinstance(chosen, ImpreciseModel):
        return imprecise.answer(data, chosen, options, decide=True)
    if isinstance(chosen, GrowthModel):
        return analyse_failures(suited(data, chosen), chosen, options)
    return analyse_log(data, chosen, options, may_switch=model is None)


def _usual_model(data: Data, options: Options) -> str:
    if isinstance(data, Log):
        return "size-biased"
    if isinstance(data, RunCounts):
        return "imprecise-geometric"
    # The mixture has no use for a cap, another engine or maximum likelihood, so asking for one means one model.
    single = {"engine", "max_bugs", "priors"} & set(options.given) or options.given.get("method") == "mle"
    return "jelinski-moranda" if single else "combined-curves"
