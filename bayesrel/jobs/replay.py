"""Asking a job's question again of an export's earlier weeks."""

from dataclasses import dataclass

from bayesrel.data import Dated
from bayesrel.decisions.assessment import Assessment, assess
from bayesrel.decisions.stopping import Verdict
from bayesrel.errors import InputError, check_whole
from bayesrel.jobs.options import Options
from bayesrel.models.base import Model
from bayesrel.options import spelled
from bayesrel.presentation.sections.base import Question, Section
from bayesrel.presentation.sections.replay import LastWeek, Replay

_MAX_WEEKS = 520


def weeks_asked(options: Options) -> int | None:
    count = options.take(["replay"]).get("replay")
    return None if count is None else check_whole(spelled("replay"), count, 1, _MAX_WEEKS)


def earlier_weeks(
    question: Question, options: Options, model: str | Model | None, count: int | None
) -> LastWeek | None:
    """The replay of so many weeks; or without one, the change since last week for a report to lead with."""
    is_dated = isinstance(question.assessment.data, Dated)
    ask = _Again(options, model)
    if count is None:
        return LastWeek(question, ask) if is_dated and question.verdict is not None else None
    if not is_dated:
        raise InputError(
            f"{spelled('replay')} needs bugs with the dates on which they were opened, and these data have none. "
            "Leave it out, or try the command backtest."
        )
    if question.verdict is None:
        raise InputError(f"{spelled('replay')} does not replay costs. Add a goal, such as {spelled('max_rate')}.")
    return Replay(question, ask, count)


def with_weeks(sections: list[Section], weeks: LastWeek | None) -> list[Section]:
    """The change follows the verdict. Where there is none, the forecast comes first."""
    if weeks is None:
        return sections
    place = len(sections)
    if weeks.question.wants_verdict:
        place = 1 + max(at for at, section in enumerate(sections) if section.ruling() is not None)
    return [*sections[:place], weeks, *sections[place:]]


@dataclass(frozen=True)
class _Again:
    """The same options on other data. Where the user named no model, each week chooses its own."""

    options: Options
    model: str | Model | None

    def __call__(self, data: Dated) -> tuple[Assessment, Verdict]:
        assessment = self._assess(data)
        if self.options.fit is not None and self.model is None and assessment.fit is not None:
            assessment.fit.goal = self.options.fit.goal
        return assessment, assessment.verdict(self.options.goal(assessment))

    def _assess(self, data: Dated) -> Assessment:
        options, fit = self.options, self.options.fit
        if fit is None or self.model is not None:
            return assess(data, *options.choose(data, self.model), **options.fitting())
        # A fit that was given in place of data says how it was made.
        fitting = {"method": fit.method, "seed": fit.seed}
        if fit.method == "bayes":
            fitting["draws"] = fit.posterior.sizes["chain"] * fit.posterior.sizes["draw"]
        chosen, is_named = options.choose(data, None)
        if fit.named or options.choose(fit.data, None)[0].name != fit.model.name or chosen.name == fit.model.name:
            chosen, is_named = fit.model, fit.named
        return assess(data, chosen, is_named, **fitting)
