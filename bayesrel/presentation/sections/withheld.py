"""An answer whose verdict is withheld: why, what to do, and no forecast that does not hold."""

from dataclasses import dataclass

from bayesrel.decisions.faults import Stale, TooEarly, TooShort
from bayesrel.decisions.stopping import Fault, Ruling, VerdictKind
from bayesrel.errors import Notice
from bayesrel.presentation.reasons import of_fault
from bayesrel.presentation.sections.base import Basis, Facts, Finding, Frames, Question, Section

_WARNINGS = {
    Stale: "The export looks stale, and its missing days count as days without bugs",
    TooShort: "The file covers only a day or two",
    TooEarly: "The version has too few bugs to go by",
}


def with_reason_to_withhold(question: Question, sections: list[Section]) -> list[Section]:
    """The sections as they are, if the data have no such fault. Otherwise those that it undoes fall silent."""
    if not question.faults:
        return sections
    shown = [section if question.holds(section.basis) else Unspoken(section) for section in sections]
    if question.wants_verdict and question.holds(Basis.VERDICT):  # a count is the answer, and goes first
        return [*shown, Withheld(question, question.faults)]
    return [Withheld(question, question.faults), *shown]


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

    def __init__(self, question: Question, faults: list[Fault]) -> None:
        super().__init__(question)
        self._faults = faults

    def sentences(self) -> list[str]:
        said = [of_fault(fault) for fault in self._faults]
        remedies = dict.fromkeys(each.remedy for each in said)
        return [" ".join([self._opening(), *(each.message for each in said)]), " ".join(remedies)]

    def _opening(self) -> str:
        verdict, kind = self.question.verdict, self._faults[0].kind
        is_withheld = verdict is not None and verdict.withheld is not None
        if kind is VerdictKind.STALE:
            return "The export looks stale, so there is no verdict." if is_withheld else "The export looks stale."
        if kind is VerdictKind.TOO_EARLY:
            return "It is too early to tell." if is_withheld else "It is too early for a forecast."
        if is_withheld and self.question.wants_verdict:
            return "There is no verdict, since what these data may lack could turn it."
        return "These data may be only a part, or misread, so do not rely on any forecast from them."

    def warnings(self) -> list[Notice]:
        doubt = self.assessment.doubt
        if doubt is None or type(doubt) not in _WARNINGS:  # what was misread has its warning from the reader
            return []
        return [Notice(doubt.kind.value, f"{_WARNINGS[type(doubt)]}, so do not rely on any forecast from it.")]
