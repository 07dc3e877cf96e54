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
from bayesrel.presentation.sections.base import Section, Tables
from bayesrel.presentation.sections.checklist import Checklist
from bayesrel.presentation.sections.replay import LastWeek
from bayesrel.presentation.title import title_of


@dataclass(frozen=True)
class Outline:
    """What the report, the Markdown summary and the page share.

    tone: `met` or `unmet` for a verdict, `doubt` if none can be given or a check failed, and otherwise `plain`.
    change: since last week, for dated data. It follows the first of the sentences, and is not among them.
    checklist: the exit criteria. They are among the tables, and a report sets them beside the verdict.
    """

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
    def of(cls, answer: Any) -> "Outline":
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
            title=title_of(data),
            tone=_tone(answer._ruling, checks),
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


def _tone(ruling: Ruling | None, checks: list[Check]) -> str:
    kind = ruling.kind if ruling is not None and ruling.goal_was_given else None
    if kind is VerdictKind.NOT_READY:
        return "unmet"
    if kind not in (VerdictKind.READY, None):
        return "doubt"
    if not all(check.passed for check in checks):
        return "doubt"
    return "met" if kind is VerdictKind.READY else "plain"


def _tables(sections: Iterable[Section]) -> Tables:
    return {title: table for section in sections for title, table in section.tables().items()}
