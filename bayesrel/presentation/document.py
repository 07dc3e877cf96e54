"""An answer in the order of a release meeting: the decision, its pictures, how far to trust it, and then the rest."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from bayesrel.data import Data
from bayesrel.decisions.stopping import Ruling, VerdictKind
from bayesrel.models.checks import Check
from bayesrel.presentation import when
from bayesrel.presentation.plots.style import Picture
from bayesrel.presentation.screen import Screen, Tone
from bayesrel.presentation.sections.base import Section, Tables
from bayesrel.presentation.sections.checklist import Checklist
from bayesrel.presentation.sections.replay import LastWeek
from bayesrel.presentation.title import title_of

_TONES = {VerdictKind.READY: Tone.MET, VerdictKind.NOT_READY: Tone.UNMET}


@dataclass(frozen=True)
class Document:
    """What the report, the Markdown summary and the page share.

    tone: `met` or `unmet` for a verdict, `doubt` if none can be given or a check failed, and otherwise `plain`.
    change: since last week, for dated data. It follows the first of the sentences, and is not among them.
    checklist: the exit criteria. They are among the tables, and a report sets them beside the verdict.
    """

    screen: Screen
    title: str
    tone: str
    sentences: list[str]
    change: list[str]
    tables: Tables
    checklist: Tables
    pictures: list[Picture]
    trust: list[str]
    checks: list[Check]
    technical_tables: Tables
    data: Data | None

    @classmethod
    def of(cls, answer: Any) -> "Document":
        sections: list[Section] = answer._sections
        data = data_behind(answer)
        checks = [check for section in sections for check in section.checks()]
        trust = [line for section in sections if section.is_on_trust for line in section.sentences()]
        trust += [line for section in sections for line in section.cautions()]
        trust += [notice.message for notice in answer.warnings if notice.message not in " ".join(trust)]
        pictures = [picture for section in sections for picture in section.pictures()]
        change = [line for section in sections if isinstance(section, LastWeek) for line in section.change()]
        sentences = [line for section in sections if not section.is_on_trust for line in section.sentences()]
        return cls(
            screen=answer._screen,
            title=title_of(data),
            tone=answer._screen.tone,
            sentences=[line for line in sentences if line not in change],
            change=change,
            tables=_tables(section for section in sections if not section.has_technical_tables),
            checklist=_tables(section for section in sections if isinstance(section, Checklist)),
            pictures=sorted(pictures, key=lambda picture: picture.rank),
            trust=list(dict.fromkeys(trust)),
            checks=checks,
            technical_tables=_tables(section for section in sections if section.has_technical_tables),
            data=data,
        )

    @property
    def byline(self) -> str:
        parts = []
        if self.data and self.data.source.name:
            parts.append(self.data.source.name)
        if self.data and self.data.source.simulated:
            parts.append("simulated data")
        return " · ".join([*parts, f"written on {when.day(date.today())}"])


def data_behind(answer: Any) -> Data | None:
    """None for a study, and where the parameters were given."""
    is_fitted = answer.fit is not None and answer.fit.method != "known"
    data = answer.fit.data if is_fitted else answer.tested
    return data if isinstance(data, Data) else None


def plain_screen(answer: Any) -> Screen:
    """For an answer that has no outline: its sentences and tables, as they come."""
    headline, *rest = answer.sentences or [""]
    ruling: Ruling | None = answer._ruling
    tone = Tone.PLAIN if ruling is None or not ruling.goal_was_given else _TONES.get(ruling.kind, Tone.DOUBT)
    if tone is Tone.PLAIN and not all(check.passed for check in answer._checks):
        tone = Tone.DOUBT
    tables = _tables(section for section in answer._sections if not section.has_technical_tables)
    return Screen(
        title=title_of(data_behind(answer)),
        tone=tone,
        headline=headline,
        notes=rest[:2],
        lists=tables,
        remarks=rest[2:],
    )


def _tables(sections: Iterable[Section]) -> Tables:
    return {title: table for section in sections for title, table in section.tables().items()}
