"""What was read."""

from dataclasses import dataclass

from bayesrel.data import Data
from bayesrel.errors import Notice
from bayesrel.presentation.data_text import data_frames, data_sentence, data_tables, reading_notices, suite_sentences
from bayesrel.presentation.sections.base import Basis, Facts, Finding, Frames, Section, Tables


@dataclass(frozen=True)
class Tested(Section):
    data: Data

    def facts(self) -> Facts:
        return {"data": self.data.describe()}

    def sentences(self) -> list[str]:
        return [data_sentence(self.data)]

    def warnings(self) -> list[Notice]:
        return reading_notices(self.data)


class Evidence(Finding):
    """The data behind an assessment, and what its fit warns of."""

    basis = Basis.RECORD

    def facts(self) -> Facts:
        return Tested(self.data).facts()

    def sentences(self) -> list[str]:
        if self.fit is not None and self.fit.method == "known":
            return ["The parameters were given, not estimated."]
        return [" ".join([data_sentence(self.data), *suite_sentences(self.data)])]

    def warnings(self) -> list[Notice]:
        # Advice on reading a fit would suggest that some of its forecast holds.
        of_fit = self.fit.warnings if self.fit and self.assessment.doubt is None else []
        return Tested(self.data).warnings() + of_fit


@dataclass(frozen=True)
class Reading(Section):
    """The whole of `inspect`."""

    data: Data

    def facts(self) -> Facts:
        return self.data.describe()

    def sentences(self) -> list[str]:
        layout = f", {self.data.source.layout}" if self.data.source.layout else ""
        asides = [note for note in self.data.notes if note not in self.data.source.warnings]
        still_open = self.facts().get("open_bugs")
        backlog = [] if still_open is None else [f"Still open: {still_open:,}."]
        read_as = f"Read as {self.data.kind}{layout}."
        return [read_as, *suite_sentences(self.data), data_sentence(self.data), *backlog, *asides]

    def warnings(self) -> list[Notice]:
        return reading_notices(self.data)

    def tables(self) -> Tables:
        return data_tables(self.data)

    def frames(self) -> Frames:
        return data_frames(self.data)


@dataclass(frozen=True)
class Simulated(Section):
    data: Data
    model: str
    truth: Facts
    seed: int
    file: str | None

    def facts(self) -> Facts:
        facts = {
            "data": self.data.describe(),
            "model": self.model,
            "truth": self.truth,
            "seed": self.seed,
            "file": self.file,
        }
        if not self.file:
            facts["csv"] = self.data.csv_text()
        return facts

    def sentences(self) -> list[str]:
        sentences = [data_sentence(self.data)]
        if self.file:
            sentences.append(f"Written to {self.file}, with seed {self.seed}.")
        return sentences
