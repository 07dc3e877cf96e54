"""What a section is."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from bayesrel.data import Dated
from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.criteria import RedTests
from bayesrel.decisions.faults import Misread
from bayesrel.decisions.stopping import Fault, Ruling, Verdict
from bayesrel.errors import Notice
from bayesrel.models.checks import Check
from bayesrel.presentation.plots.style import Picture

Facts = dict[str, Any]
Tables = dict[str, pd.DataFrame]  # for reading: by title, and rounded
Frames = dict[str, pd.DataFrame]  # for computing: by fixed name, and unrounded
AnyFinding = TypeVar("AnyFinding", bound="Finding")


class Basis(Enum):
    """What a section's words rest on, and so whether a fault of the data silences them."""

    RECORD = auto()
    VERDICT = auto()
    FORECAST = auto()


class Section:
    """A piece of an answer. It overrides the parts that it has."""

    basis = Basis.FORECAST
    is_on_trust = False  # a report puts its sentences under "How far to trust it"
    has_technical_tables = False  # a report folds its tables away

    def facts(self) -> Facts:
        """Its JSON keys."""
        return {}

    def ruling(self) -> Ruling | None:
        """Its verdict, if it gives one. The exit status follows that."""
        return None

    def sentences(self) -> list[str]:
        return []

    def tables(self) -> Tables:
        return {}

    def on_screen(self) -> list[str]:
        """Its sentences for the first screen, where an option asked for it."""
        return self.sentences()

    def screen_tables(self) -> Tables:
        return self.tables()

    def frames(self) -> Frames:
        """Its tables as numbers and dates. Their names and columns are promises, as JSON keys are."""
        return {}

    def pictures(self) -> list[Picture]:
        return []

    def warnings(self) -> list[Notice]:
        return []

    def checks(self) -> list[Check]:
        return []

    def cautions(self) -> list[str]:
        """What a report says on how far to trust it."""
        return []


@dataclass(frozen=True)
class Question:
    """An assessment, with its verdict if a goal was asked about, and the level of intervals."""

    assessment: Assessment
    level: float
    verdict: Verdict | None = None
    gated: bool = False  # the exit status follows the verdict

    @property
    def wants_verdict(self) -> bool:
        """The words pass no verdict on a mission that nobody chose."""
        return self.verdict is not None and (self.gated or self.verdict.goal_was_given)

    @property
    def is_about_builds(self) -> bool:
        """Whether there is a verdict, and it is by the model of a suite or counts red tests."""
        if self.verdict is None:
            return False
        return self.assessment.builds is not None or self.verdict.goal.limit(RedTests) is not None

    @cached_property
    def of_sizes(self) -> "Question":
        """A question about builds, as the size-biased model has it."""
        assert self.verdict is not None
        sizes = self.assessment.sizes
        return Question(sizes, self.level, sizes.verdict(self.verdict.goal.of_log), self.gated)

    @cached_property
    def checks(self) -> list[Check]:
        return self.assessment.checks_for(self.verdict)

    @cached_property
    def faults(self) -> list[Fault]:
        """Those that withhold the verdict or void the forecasts."""
        reasons = self.verdict.reasons if self.verdict is not None and self.verdict.withheld else ()
        faults, doubt = [reason for reason in reasons if isinstance(reason, Fault)], self.assessment.doubt
        return faults if doubt is None or doubt in faults else [*faults, doubt]

    @property
    def shows_forecasts(self) -> bool:
        """Where no goal was judged, the user asked for the forecast itself, and gets it after any caution."""
        if self.verdict is None or not self.faults:
            return True
        if self.assessment.doubt is not None:
            return False
        return not isinstance(self.faults[0], Misread) or (
            isinstance(self.assessment.data, Dated) and not self.wants_verdict
        )

    def holds(self, basis: Basis) -> bool:
        """Whether what rests on this may be said."""
        if basis is Basis.VERDICT and self.verdict is not None:
            return self.verdict.withheld is None and (self.wants_verdict or self.shows_forecasts)
        return basis is Basis.RECORD or self.shows_forecasts

    @cached_property
    def _made(self) -> dict[type, Any]:
        return {}

    def section(self, kind: type[AnyFinding]) -> AnyFinding:
        """There is one of each kind, so that its figures are worked out once."""
        if kind not in self._made:
            self._made[kind] = kind(self)
        return self._made[kind]

    def sections(self, *kinds: type["Finding"]) -> list[Section]:
        """Those of these kinds that have something to say."""
        return [section for section in map(self.section, kinds) if section.applies()]


class Finding(Section):
    """A section that follows from a question alone."""

    def __init__(self, question: Question) -> None:
        self.question, self.assessment, self.level = question, question.assessment, question.level
        self.data, self.fit, self.outlook = self.assessment.data, self.assessment.fit, self.assessment.outlook

    def applies(self) -> bool:
        return True

    @property
    def verdict(self) -> Verdict:
        assert self.question.verdict is not None
        return self.question.verdict
