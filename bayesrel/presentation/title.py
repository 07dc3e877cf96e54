"""The title of an answer: what it is about, with every filter, and as of when."""

from datetime import date, datetime

from bayesrel.data import Data, Dated, Log, Suite
from bayesrel.data.tickets import Tickets
from bayesrel.presentation import when
from bayesrel.presentation.suite_words import build_name


def title_of(data: Data | None) -> str:
    """Undated data can only be given the day of the report."""
    today = when.day(date.today())
    if data is None:
        return f"Reliability report, {today}"
    name = (data.source.name or "The testing").removeprefix("dataset:")
    if isinstance(data, Dated):
        tickets = data.tickets
        subject = _versions(tickets) or name
        if filters := _other_filters(tickets):
            subject += f" ({'; '.join(filters)})"
        return f"{subject} on {when.day(tickets.day(tickets.end))}"
    if isinstance(data, Suite):
        return f"{name} after {build_name(data, -1)}, {today}"
    if isinstance(data, Log):
        last = str(data.phases[-1])
        phase = f"phase {last}" if last.isdecimal() else last
        return f"{name} after {phase}, {today}"
    return f"{name}, {today}"


def is_filtered(data: Data | None) -> bool:
    """Whether the answer is about only some of an export's bugs, which its reader must then be told first."""
    return isinstance(data, Dated) and bool(data.tickets.filters or data.tickets.narrowed)


def _versions(tickets: Tickets) -> str | None:
    if tickets.release_name:
        return f"Version {tickets.release_name}"
    asked = tickets.filters.get("affects_version")
    return f"Versions {', '.join(asked)}" if asked else None


def _other_filters(tickets: Tickets) -> list[str]:
    filters = tickets.filters
    phrases = [
        f"{name} {' or '.join(filters[name])}" for name in ("severity", "component", "label", "type") if name in filters
    ]
    if tickets.fix_version is not None and "affects_version" in filters:
        phrases.insert(0, f"with the bugs found in {' or '.join(filters['affects_version'])}")
    if tickets.narrowed and "severity" not in filters and "component" not in filters:
        phrases.append("some severities or components")  # a fit of format 2 does not say which
    for moment in filters.get("since", ()):
        phrases.append(f"since {when.day(datetime.fromisoformat(moment))}")
    return phrases
