"""The builds that a forecast of a suite is about."""

from typing import NamedTuple

from bayesrel.data import Suite
from bayesrel.decisions.assessment import Assessment
from bayesrel.errors import InputError, check_whole
from bayesrel.options import spelled


class BuildPlan(NamedTuple):
    """`executions` and `new_tests` are totals over the builds. None is "as lately"."""

    builds: int
    executions: int | None = None
    new_tests: int | None = None

    def first(self) -> "BuildPlan":
        """The next build's share of it."""
        executions = None if self.executions is None else max(round(self.executions / self.builds), 1)
        new_tests = None if self.new_tests is None else round(self.new_tests / self.builds)
        return BuildPlan(1, executions, new_tests)


def usual_builds(suite: Suite) -> int:
    """How far to look unless asked. A cycle of manual testing takes days, and a build minutes."""
    return 1 if suite.runs.names_bugs else 10


def plan_of_builds(
    assessment: Assessment,
    builds: int | None,
    horizon: float | None,
    new_tests: int | None,
    build_size: int | None,
    after: float,
) -> BuildPlan | None:
    """None where the forecast is one of executions: for other data and models, or a late or very long horizon."""
    asks_for_builds = builds is not None or new_tests is not None
    if assessment.builds is None or after:
        if asks_for_builds:
            raise InputError(f"{spelled('builds')} and {spelled('new_tests')} {_why_not(assessment)}")
        return None
    if build_size is not None:
        build_size = check_whole("future_inputs", build_size, 1)
    from bayesrel.models.suites.outlook import MOST_BUILDS

    if builds is not None:
        builds = check_whole("builds", builds, 1, MOST_BUILDS)
    elif horizon is None:
        builds = usual_builds(assessment.data)
    else:
        builds = max(round(horizon / (build_size or assessment.builds.builds(1).executions)), 1)
        if builds > MOST_BUILDS and not asks_for_builds:
            return None
    if horizon is None and build_size is not None:
        horizon = builds * build_size
    executions = None if horizon is None else max(round(horizon), 1)
    return BuildPlan(builds, executions, new_tests)


def _why_not(assessment: Assessment) -> str:
    if assessment.record is None:
        return f"are for a suite, and these data do not show the same tests run again. Use {spelled('horizon')}."
    if assessment.builds is None:
        return f"need the model of a suite. Give {spelled('model', 'suite')}, or use {spelled('horizon')}."
    return f"count from the last build. Leave out {spelled('after')}."
