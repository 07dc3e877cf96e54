"""An answer in the order of a release meeting: the decision, its pictures, how far to trust it, and then the rest."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from bayesrel.data import Data, Dated, Log
from bayesrel.models.checks import Check
from bayesrel.presentation import when
from bayesrel.presentation.plots.style import Picture
from bayesrel.presentation.sections.base import Section, Tables


@dataclass(frozen=True)
class Outline:
    """What the report, the Markdown summary and the page share.

    tone: `met` or `unmet` for a verdict, `doubt` if a check failed, and otherwise `plain`.
    """

    title: str
    tone: str
    sentences: list[str]
    tables: Tables
    pictures: list[Picture]
    trust: list[str]
    checks: list[Check]
    technical_tables: Tables
    data: Data | None

    @classmethod
    def of(cls, answer: Any) -> "Outline":
        sections: list[Section] = answer._sections
        data = answer.fit.data if answer.fit is not None and answer.fit.method != "known" else answer.tested
        data = data if isinstance(data, Data) else None
        checks = [check for section in sections for check in section.checks()]
        trust = [line for section in sections if section.is_on_trust for line in section.sentences()]
        trust += [line for section in sections for line in section.cautions()]
        trust += [notice.message for notice in answer.warnings if notice.message not in " ".join(trust)]
        pictures = [picture for section in sections for picture in section.pictures()]
        return cls(
            title=_title(data),
            tone=_tone(answer.facts, checks),
            sentences=[line for section in sections if not section.is_on_trust for line in section.sentences()],
            tables=_tables(section for section in sections if not section.has_technical_tables),
            pictures=sorted(pictures, key=lambda picture: picture.rank),
            trust=list(dict.fromkeys(trust)),
            checks=checks,
            technical_tables=_tables(section for section in sections if section.has_technical_tables),
            data=data,
        )

    @property
    def byline(self) -> str:
        parts = [self.data.source.name, "simulated data" * self.data.source.simulated] if self.data else []
        return " · ".join(filter(None, [*parts, f"written on {when.day(date.today())}"]))


def _title(data: Data | None) -> str:
    """Undated data can only be given the day of the report."""
    today = when.day(date.today())
    if data is None:
        return f"Reliability report, {today}"
    name = (data.source.name or "The testing").removeprefix("dataset:")
    if isinstance(data, Dated):
        tickets = data.tickets
        return f"{f'Version {tickets.version}' if tickets.version else name} on {when.day(tickets.day(tickets.end))}"
    if isinstance(data, Log):
        last = str(data.phases[-1])
        return f"{name} after {'phase ' * last.isdecimal()}{last}, {today}"
    return f"{name}, {today}"


def _tone(facts: dict[str, Any], checks: list[Check]) -> str:
    met = facts.get("target_met") if facts.get("goal", {}).get("given", True) else None
    if met is False:
        return "unmet"
    return "doubt" if not all(check.passed for check in checks) else "met" if met else "plain"


def _tables(sections: Iterable[Section]) -> Tables:
    return {title: table for section in sections for title, table in section.tables().items()}
