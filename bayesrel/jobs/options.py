"""Sorting a job's keyword options among the reader, the model, the fit and the question."""

import inspect
from collections.abc import Callable, Collection, Iterable
from copy import copy
from dataclasses import replace
from typing import Any

from bayesrel.data import Data, Dated, Suite
from bayesrel.data.base import without_doubts
from bayesrel.data.doubts import Gap
from bayesrel.datasets import resolve
from bayesrel.decisions.assessment import Assessment, as_fit, assess
from bayesrel.decisions.goals import Goal, MissionGoal
from bayesrel.decisions.model_choice import USUAL, check_model, settled_by_data, usual_model
from bayesrel.decisions.suite_goal import RED_LIMITS, SuiteGoal
from bayesrel.errors import InputError, check_probability
from bayesrel.models.base import Model
from bayesrel.models.draws import choose_seed
from bayesrel.models.outlook import Outlook
from bayesrel.models.registry import make_model, settings_of
from bayesrel.options import OPTIONS, keywords_of, named, spelled
from bayesrel.readers.known_failures import with_known_failures

_OF_FITTING = ("method", "engine", "draws")
_OF_PARTIAL_EXPORTS = (Gap.ROWS, Gap.OPEN_BUGS, Gap.CLOSED_BUGS, Gap.UNLABELLED_BUGS)


class Options:
    """Each part of a job takes its own options. Any that is left over is an error, never ignored."""

    def __init__(self, given: dict[str, Any]) -> None:
        given = {name: value for name, value in given.items() if value is not None}
        self._left = dict(given)
        self.level = check_probability(spelled("level"), self._left.pop("level", named("level").default))
        self.gated = bool(self._left.pop("require_target", False))  # a verdict is needed, whatever else is asked
        self.seed = choose_seed(self._left.pop("seed", None))
        self.given = given | {"seed": self.seed}
        self.fit: Any = None  # one that was given in place of data

    def take(self, names: Iterable[str]) -> dict[str, Any]:
        """Several parts may take the same option, as the models of a backtest do."""
        taken = {name: self.given[name] for name in names if name in self.given and name not in ("seed", "level")}
        self._left = {name: value for name, value in self._left.items() if name not in taken}
        return taken

    def take_for(self, function: Callable[..., Any]) -> dict[str, Any]:
        return self.take(inspect.signature(function).parameters)

    def data(self, source: Any) -> Data:
        """From data, a file or a fit, which may be a saved one. The fit is then kept."""
        if isinstance(source, Data):
            return self._vouched_for(source)
        fit = as_fit(source)
        if fit is None:
            return resolve(source, **self.take(keywords_of("read")))
        data = self._vouched_for(fit.data)
        if data is not fit.data:
            # A suite's criteria count on its outlook's data, so that outlook is made afresh.
            fit = replace(fit) if isinstance(data, Suite) else copy(fit)
            fit.data = data
        self.fit = fit
        return data

    def _vouched_for(self, data: Data) -> Data:
        """These are options of reading, but change no fit, so they may also come later."""
        if isinstance(data, Dated) and self.take(["whole_export"]).get("whole_export"):
            data = replace(data, source=without_doubts(data.source, _OF_PARTIAL_EXPORTS))
        if isinstance(data, Suite) and self.take(["whole_run"]).get("whole_run"):
            data = replace(data, source=without_doubts(data.source, [Gap.MISSING_TESTS]), whole_run=True)
        if (known := self.take(["known_failures"]).get("known_failures")) is not None:
            data = with_known_failures(data, known)
        if isinstance(data, Dated) and self.take(["still_testing"]).get("still_testing"):
            return data._with_tickets(replace(data.tickets, still_testing=True))
        return data

    def assess(self, source: Any, model: str | Model | None) -> Assessment:
        """A fit is used as it is, unless a model is named; that is then fitted to its data."""
        data = self.data(source)
        if self.fit is None or model is not None:
            chosen, is_named = self.choose(data, model)
            fitting = self.fitting()
            self._check_only_goals_left(f"the model {chosen.name}")
            return assess(data, chosen, is_named, **fitting)
        if self.take(_OF_FITTING):
            raise InputError(
                f"A fit has its draws already. Leave those options out, or add {spelled('model')} to fit again."
            )
        return Assessment.of(self.fit)

    def choose(self, data: Data, model: str | Model | None) -> tuple[Model, bool]:
        """The model, and whether the user named it."""
        combined_by_name = model == USUAL or "no_pauses" in self.given  # an option of `combined` alone
        name, is_named = usual_model(data, self.given, combined_by_name) if model in (None, USUAL) else (model, True)
        return self.model(name, data, combined_by_name), is_named

    def goal(self, assessment: Assessment) -> Goal:
        if self.gated and self.fit is not None and self.fit.tests is not None:
            raise InputError("This fit was saved with a suite's tests, which only analyse and report judge. Use those.")
        if (limits := [name for name in RED_LIMITS if name in self.given]) and assessment.record is None:
            beside = f", as {spelled('tests')}" if isinstance(assessment.data, Dated) else ""
            raise InputError(
                f"{spelled(limits[0])} counts the red tests of a suite, and these data do not show the same tests run "
                f"again. Give results that name each test, in two builds or more{beside}, or leave it out."
            )
        return assessment.goal(self.take(assessment.goal_type.option_names()))

    def outlook(self, assessment: Assessment) -> Outlook:
        """At the pace of testing that was asked for, where that matters."""
        if not assessment.has_log_goal:
            return assessment.outlook
        return assessment.outlook.at_pace(self.take(["future_inputs"]).get("future_inputs"))

    def model(self, chosen: str | Model, data: Data | None = None, combined_by_name: bool = False) -> Model:
        if not isinstance(chosen, str):
            return check_model(chosen)
        return make_model(chosen, **settled_by_data(chosen, self.take(settings_of(chosen)), data, combined_by_name))

    def fitting(self) -> dict[str, Any]:
        return self.take(_OF_FITTING) | {"seed": self.seed}

    def finish(self, context: str | Assessment) -> None:
        """Refuse whatever no part of the job took. `context` ends the sentence "it cannot be used with"."""
        if isinstance(context, Assessment):
            context = f"the model {context.fit.model.name}" if context.fit else "these data"
        _check_none(self._left, context)

    def _check_only_goals_left(self, context: str) -> None:
        """Before a fit, which may take long: refuse the options that no question could take."""
        of_goals = {*SuiteGoal.option_names(), *MissionGoal.option_names()}
        _check_none([name for name in self._left if name not in of_goals], context)


def _check_none(unused: Collection[str], context: str) -> None:
    if unused:
        in_table = {option.name for option in OPTIONS}  # a model may have settings that are not
        names = ", ".join(spelled(name) if name in in_table else f"`{name}`" for name in unused)
        raise InputError(f"{names} cannot be used with {context}. Leave it out.")
