"""What a section is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.criteria import RedTests
from bayesrel.decisions.stopping import Ruling, Verdict
from bayesrel.errors import Notice
from bayesrel.models.checks import Check
from bayesrel.presentation.plots.style import Picture

Facts = dict[str, Any]
Tables = dict[str, pd.DataFrame]  # for reading: by title, and rounded
Frames = dict[str, pd.DataFrame]  # for computing: by fixed name, and unrounded


class Section:
    """A piece of an answer. It overrides the parts that it has."""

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

    def sections(self, *kinds: type["Finding"]) -> list[Section]:
        """Those of these kinds that have something to say."""
        sections = [kind(self) for kind in kinds]
        return [section for section in sections if section.applies()]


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
