"""A suite's results beside a tracker's export: which options are the suite's, and what is asked of it."""

from collections.abc import Mapping
from typing import Any

from bayesrel.data import Data, Dated, Suite
from bayesrel.datasets import resolve
from bayesrel.decisions.assessment import as_fit
from bayesrel.decisions.criteria import RedTests
from bayesrel.decisions.goals import Goal
from bayesrel.decisions.suite_goal import RED_LIMITS
from bayesrel.errors import InputError
from bayesrel.jobs.options import Options
from bayesrel.models.families import is_a
from bayesrel.options import keywords_of, spelled
from bayesrel.presentation.sections.base import Question

_OF_THE_SUITE = (*RED_LIMITS, "known_failures", "branch", "whole_run", "results", "unnamed_failures", "passing_defects")
_ROLES_IN_A_SUITE = ("phase", "phase_order", "test", "result", "defect", "execution", "branch", "commit", "retry")


def split_options(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those of the export, and those of the suite."""
    of_export = {name: value for name, value in given.items() if name not in _OF_THE_SUITE}
    of_suite = {name: value for name, value in given.items() if name in _OF_THE_SUITE}
    if isinstance(columns := given.get("columns"), Mapping):
        of_export["columns"] = {role: name for role, name in columns.items() if role not in _ROLES_IN_A_SUITE} or None
        of_suite["columns"] = {role: name for role, name in columns.items() if role in _ROLES_IN_A_SUITE} or None
    return of_export, of_suite


def ask_of_tests(tests: object, given: Mapping[str, Any], export: Data, goal: Goal, of_export: Options) -> Question:
    """Tests are given to be judged: where a verdict is wanted and no limit on them is set, none may be red.

    The question is then `gated`, as one is whose goal nobody set.
    """
    if not isinstance(export, Dated):
        raise InputError(
            f"{spelled('tests')} goes beside a tracker's export, and these data have no dated bugs. Give the export "
            "as the file, or leave it out."
        )
    fit = as_fit(tests)
    shared = ("seed", "level") if fit else ("seed", "level", "draws")  # a fit has its draws
    options = Options({**given, **{name: of_export.given.get(name) for name in shared}})
    source = fit or _read(tests, options)
    if not isinstance(source, Suite) and not is_a(source, "SuiteFit"):
        raise InputError(f"{spelled('tests')} must be the results of a suite, or their fit by the model suite.")
    assessment = options.assess(source, None)
    own = options.goal(assessment)
    options.finish(spelled("tests"))
    if own.given and own.needs_a_model:
        raise InputError(
            f"The fit in {spelled('tests')} has a goal that rests on a forecast, and beside an export only red tests "
            "are judged. Give the results themselves."
        )
    is_implied = not own.given and (goal.given or of_export.gated)
    own = assessment.goal({RedTests.option: 0}) if is_implied else own
    return Question(assessment, options.level, assessment.verdict(own), gated=is_implied)


def _read(tests: object, options: Options) -> Data:
    """The user has said that it is a suite, even if it has only one build."""
    if isinstance(tests, Data):
        return tests
    try:
        return resolve(tests, **options.take(keywords_of("read")), kind="suite")
    except InputError as error:
        raise InputError(f"{spelled('tests')} cannot be read as the results of a suite. {error}") from error
