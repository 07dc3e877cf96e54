"""What the outlines share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

import pandas as pd

from bayesrel.decisions.stopping import Fault
from bayesrel.presentation import when
from bayesrel.presentation.figures import stated
from bayesrel.presentation.outlines.headline import Headline, of_verdict
from bayesrel.presentation.screen import Figure, Screen, Tone
from bayesrel.presentation.sections.base import Finding, Question, Section, Tables
from bayesrel.presentation.sections.checklist import Checklist
from bayesrel.presentation.sections.checks import Checks, Misfit
from bayesrel.presentation.sections.suite_record import led_by_red_tests
from bayesrel.presentation.sections.withheld import Withheld
from bayesrel.presentation.title import title_of

Kinds = tuple[type[Finding], ...]


def figure(label: str, interval: Mapping[str, float], beside: str = "") -> Figure:
    middle = interval["median"] if "median" in interval else interval["estimate"]
    lower, upper = when.rough(interval["lower"]), when.rough(interval["upper"])
    return Figure(label, when.rough(middle), "" if lower == upper else f"{lower} to {upper}", beside)


class Outline(ABC):
    """DECISION and DETAILS are the sections of the whole answer, which hold its JSON. The methods give its screen."""

    DECISION: ClassVar[Kinds]
    DETAILS: ClassVar[Kinds]
    FIGURES_LEAD: ClassVar[bool] = False

    def __init__(self, question: Question) -> None:
        self.question, self.assessment, self.level = question, question.assessment, question.level
        self.outlook = self.assessment.outlook

    def sections(self) -> list[Section]:
        decision = led_by_red_tests(self.assessment.record, self.question.sections(*self.DECISION))
        return [*decision, *self.question.sections(*self.DETAILS)]

    def screen(self, asked: Sequence[Section] = ()) -> Screen:
        """asked: the sections that options added, such as a replay or the cheapest time."""
        forecasts = self.question.shows_forecasts
        said = [sentence for section in asked for sentence in section.on_screen()] if forecasts else []
        headline = self._headline(said)
        return Screen(
            title=self.title(),
            tone=headline.tone,
            headline=headline.text,
            notes=[*headline.notes, *self.news(), *self._caveats()],
            criteria=self._criteria(),
            asked={title: table for each in asked if forecasts for title, table in each.screen_tables().items()},
            lists=self.lists(),
            figures=self.figures() if forecasts else [],
            figures_lead=self.FIGURES_LEAD,
            span_title=f"{stated(self.level)} range",
            beside_title=self.beside_title() if forecasts else "",
            remarks=self.remarks() if forecasts else [],
        )

    def title(self) -> str:
        data = self.assessment.data
        return title_of(data) + " (simulated data)" * data.source.simulated

    @abstractmethod
    def finding(self) -> str:
        """What leads where no goal was given."""

    def next_steps(self) -> list[str]:
        """What it takes to meet a goal that is not met."""
        return []

    def news(self) -> list[str]:
        """What the record shows, whatever the model."""
        return []

    def lists(self) -> Tables:
        return {}

    @abstractmethod
    def figures(self) -> list[Figure]: ...

    def beside_title(self) -> str:
        return ""

    def remarks(self) -> list[str]:
        return []

    def wants_verdict(self) -> bool:
        return self.question.wants_verdict

    def faults(self) -> list[Fault]:
        """Those that the screen speaks of."""
        return self.question.faults

    def _headline(self, asked: list[str]) -> Headline:
        question = self.question
        doubts = Withheld(question, self.faults()).sentences() if self.faults() else []
        if doubts and (not self.wants_verdict() or question.verdict is None or question.verdict.withheld):
            return Headline(doubts[0], Tone.DOUBT, [doubts[1], *asked])
        misfit = [sentence for section in question.sections(Misfit) for sentence in section.sentences()]
        if self.wants_verdict():
            headline = of_verdict(question)
            steps = self.next_steps() if headline.tone in (Tone.UNMET, Tone.LIKELY) and not doubts else []
            cautions = [] if headline.tone is Tone.DOUBT else misfit
            return headline._replace(notes=[*headline.notes, *cautions, *doubts, *steps, *asked])
        first, *rest = [*misfit, *asked] if question.verdict is None and asked else [*misfit, self.finding(), *asked]
        return Headline(first, Tone.DOUBT if misfit else Tone.PLAIN, rest)

    def _caveats(self) -> list[str]:
        if not self.question.shows_forecasts:
            return []
        return self.question.section(Checks).sentences()

    def _criteria(self) -> pd.DataFrame | None:
        return self.question.section(Checklist).results() if self.question.wants_verdict else None
