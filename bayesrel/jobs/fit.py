"""The command `fit`."""

from typing import Any

from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.model_choice import suited
from bayesrel.jobs.options import Options
from bayesrel.models.base import Model
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.base import Question
from bayesrel.presentation.sections.bounds import Bounds, Possibilities
from bayesrel.presentation.sections.data import Evidence
from bayesrel.presentation.sections.fit import Baseline, Estimates, Method, Parameters


def fit(source: Any, model: str | Model, **given: Any) -> Answer:
    """One model's parameters."""
    options = Options(given)
    data = options.data(source)
    chosen, named = options.choose(data, model)
    fitting = options.fitting()
    options.finish(f"the model {chosen.name}")
    fitted = chosen.fit(suited(data, chosen), **fitting)
    fitted.named = named
    question = Question(Assessment.of(fitted), options.level)
    sections = question.sections(Bounds, Possibilities, Evidence, Method, Estimates, Parameters, Baseline)
    return Answer(sections, fitted, fitted.data)
