"""An answer whose verdict is withheld: why, what to do, and no forecast that does not hold."""

from dataclasses import dataclass

from bayesrel.data import Dated
from bayesrel.decisions.stopping import Ruling, Withholding
from bayesrel.decisions.withholding import ENOUGH_BUGS, Partial, Stale, TooEarly, TooShort
from bayesrel.errors import Notice, counted
from bayesrel.options import spelled
from bayesrel.presentation import when
from bayesrel.presentation.sections.base import Facts, Finding, Frames, Question, Section
from bayesrel.presentation.sections.checklist import Checklist, OpenGraveBugs
from bayesrel.presentation.sections.data import Evidence
from bayesrel.presentation.sections.mission import MissionAdvice
from bayesrel.presentation.sections.releases import ReleaseState
from bayesrel.presentation.sections.remedies import Remedies
from bayesrel.presentation.sections.replay import LastWeek
from bayesrel.presentation.sections.suite_record import LastBuild

_OF_THE_RECORD = (Checklist, Evidence, LastBuild, LastWeek, OpenGraveBugs, ReleaseState)
_OF_THE_VERDICT = (MissionAdvice, Remedies)


def with_reason_to_withhold(question: Question, sections: list[Section]) -> list[Section]:
    """The sections as they are, if there is none. Otherwise it leads, and those that it undoes fall silent."""
    doubt, verdict = question.assessment.doubt, question.verdict
    if verdict is None:
        # The user asked for the forecast itself, and gets it after the caution.
        return sections if doubt is None else [Withheld(question, doubt), *sections]
    if question.assessment.data.source.doubts:  # no other goal would be sure today either
        sections = [Unspoken(section) if isinstance(section, Remedies) else section for section in sections]
    reason = verdict.withheld or doubt
    if reason is None:
        return sections

    shows_forecasts = doubt is None
    if isinstance(reason, Partial):  # without a goal, a tracker's forecast is what was asked for
        shows_forecasts &= isinstance(question.assessment.data, Dated) and not question.wants_verdict

    def holds(section: Section) -> bool:
        if isinstance(section, _OF_THE_VERDICT):
            return verdict.withheld is None
        return shows_forecasts or isinstance(section, _OF_THE_RECORD)

    shown = [section if holds(section) else Unspoken(section) for section in sections]
    if verdict.withheld is None:  # a count is the answer, and goes first
        return [*shown, Withheld(question, reason)]
    return [Withheld(question, reason), *shown]


@dataclass(frozen=True)
class Unspoken(Section):
    """What scripts read of a section, without what people read."""

    section: Section

    def facts(self) -> Facts:
        return self.section.facts()

    def frames(self) -> Frames:
        return self.section.frames()

    def ruling(self) -> Ruling | None:
        return self.section.ruling()


class Withheld(Finding):
    """Why, and what to do about it."""

    def __init__(self, question: Question, reason: Withholding) -> None:
        super().__init__(question)
        self._reason = reason

    def sentences(self) -> list[str]:
        if isinstance(self._reason, Stale):
            return self._of_stale(self._reason)
        if isinstance(self._reason, Partial):
            return self._of_a_part(self._reason)
        if isinstance(self._reason, TooShort):
            return self._of_too_short(self._reason)
        assert isinstance(self._reason, TooEarly)
        return self._of_too_early(self._reason)

    def warnings(self) -> list[Notice]:
        if self.assessment.doubt is None or isinstance(self._reason, Partial):
            return []
        if isinstance(self._reason, Stale):
            cause = "The export looks stale, and its missing days count as days without bugs"
        elif isinstance(self._reason, TooShort):
            cause = "The file covers only a day or two"
        else:
            cause = "The version has too few bugs to go by"
        return [Notice(self._reason.kind.value, f"{cause}, so do not rely on any forecast from it.")]

    def _of_a_part(self, partial: Partial) -> list[str]:
        opening = "There is no verdict, since what these data may lack could turn it."
        if not self.question.wants_verdict:
            opening = "These data may be only a part, so do not rely on any forecast from them."
        causes = " ".join(doubt.cause for doubt in partial.doubts)
        remedies = " ".join(dict.fromkeys(doubt.remedy for doubt in partial.doubts))
        return [f"{opening} {causes}", remedies]

    def _of_stale(self, stale: Stale) -> list[str]:
        silence = (
            f"It shows no ticket opened, closed or updated in the {when.days(stale.silent_days)} since "
            f"{when.day(stale.last_day)}"
        )
        if stale.usual_gap is not None:
            pace = "on most days" if stale.usual_gap < 1.5 else f"about every {when.days(round(stale.usual_gap))}"
            silence += f"; before that, something happened {pace}"
        consequence = "" if self.question.verdict is None else ", so there is no verdict"
        return [
            f"The export looks stale{consequence}. {silence}.",
            f"Export it again. If testing went on and the silence is real, give {spelled('still_testing')}; for the "
            f"answer as it stood then, give {spelled('until', stale.last_day.isoformat())}.",
        ]

    def _too_early(self) -> str:
        verdict = self.question.verdict
        is_withheld = verdict is not None and verdict.withheld is not None
        return "It is too early to tell" if is_withheld else "It is too early for a forecast"

    def _of_too_short(self, short: TooShort) -> list[str]:
        return [
            f"{self._too_early()}. The data cover only {when.days(short.days)}, which gives no weekly rate: bugs are "
            "often entered in one sitting.",
            f"Ask again after more days of testing. If there have been more, give the first and the last with "
            f"{spelled('since')} and {spelled('until')}.",
        ]

    def _of_too_early(self, young: TooEarly) -> list[str]:
        verdict, opening = self.question.verdict, self._too_early()
        bugs = f"only {counted(young.bugs, 'bug')}" if young.bugs else "no bugs"
        again = f"Ask again when it has {ENOUGH_BUGS} bugs"
        if young.has_date and verdict is not None and not verdict.goal.needs_a_model:
            return [
                f"{opening}. Version {young.version} has {bugs} and is not released, so having few open may only mean "
                "that few have tried it.",
                f"{again}.",
            ]
        if young.has_date:
            return [
                f"{opening}. Version {young.version} has {bugs} and is not released, so its low rate may only mean "
                "that few have tried it.",
                f"{again}, or set a goal for after the release, such as {spelled('mission', '90d')} with "
                f"{spelled('allowed_bugs', '5')}.",
            ]
        return [
            f"{opening}. Version {young.version} has {bugs} and no known release date, so work on it may hardly have "
            "begun, and many more may come.",
            f"{again}, or give its date of release, past or planned, with {spelled('release_on')} or "
            f"{spelled('releases')}.",
        ]
