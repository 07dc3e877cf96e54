"""A verdict on several criteria, or on one that is a count, in words."""

from collections.abc import Sequence

from bayesrel.data import Data, Dated
from bayesrel.data.releases import release_of
from bayesrel.decisions.checklist import Item
from bayesrel.decisions.criteria import OpenBugs
from bayesrel.decisions.releases import date_of
from bayesrel.decisions.stopping import Verdict
from bayesrel.errors import counted
from bayesrel.presentation import when
from bayesrel.presentation.figures import PROBABLY, percent, stated
from bayesrel.presentation.goal_words import criterion_phrase

_MAX_NAME_LENGTH = 40


def joined(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def first_names(names: Sequence[str], most: int, total: int | None = None) -> str:
    """Such as "A-1, A-2 and 7 more". `total` also counts those without a name."""
    shown = [name if len(name) <= _MAX_NAME_LENGTH else f"…{name[1 - _MAX_NAME_LENGTH :]}" for name in names[:most]]
    if not shown:
        return ""
    more = (len(names) if total is None else total) - len(shown)
    return joined([*shown, f"{more:,} more"] if more else shown)


def bug_noun(criterion: OpenBugs) -> str:
    return f"{' or '.join(criterion.severities)} bug".lstrip()


def planned_day(data: Dated) -> str:
    return when.day(date_of(data.tickets, release_of(data.tickets).day or 0.0))


def today(items: list[Item], verdict: Verdict, data: Data) -> list[str]:
    """The criteria that fail today; or if none does, how each stands."""
    failing = [item for item in items if item.met is False]
    sentences = [_standing(item, verdict, data) for item in failing or items if item.met is not None]
    if failing and len(items) > 1:
        return [f"{_how_many_fail(failing, len(items))} today.", *sentences]
    if not failing and sum(item.count is None for item in items) > 1:
        chance = _against_target(verdict.chance or 0, verdict)
        sentences.append(f"The chance that they all hold together is {chance}.")
    return sentences


def on_planned_date(items: list[Item], verdict: Verdict, data: Data) -> list[str]:
    if verdict.on_release is None or verdict.on_release.of_all is None:
        return []
    assert isinstance(data, Dated)
    chance, target = verdict.on_release.of_all, verdict.goal.target
    if not verdict.fails_only_on_release:
        return [f"On the planned date, {planned_day(data)}, the chance of the goal is {percent(chance, target)}."]
    sentence = (
        f"So the goal holds today, but on the planned date, {planned_day(data)}, its chance is "
        f"{_against_target(chance, verdict)}."
    )
    short = [item.criterion for item in items if item.chance_on_release is not None and item.chance_on_release < target]
    if len(items) > 1 and short:
        sentence += f" In doubt then: {joined([criterion_phrase(each, verdict.goal, data) for each in short])}."
    return [sentence]


def is_only_unsure(item: Item) -> bool:
    """It probably holds, but short of the target. To say that it fails would contradict the count beside it."""
    return item.met is False and item.count is None and (item.chance_now or 0) >= PROBABLY


def _how_many_fail(unmet: list[Item], criteria: int) -> str:
    unsure = sum(map(is_only_unsure, unmet))
    failing = len(unmet) - unsure
    if failing == criteria:
        return "Both criteria fail" if criteria == 2 else f"All {criteria} criteria fail"
    parts = [counted(failing, "fails", "fail")] if failing else []
    if unsure:
        parts.append(f"{counted(unsure, 'is', 'are')} not sure enough")
    return f"Of the {criteria} criteria, {joined(parts)}"


def _standing(item: Item, verdict: Verdict, data: Data) -> str:
    criterion = item.criterion
    if isinstance(criterion, OpenBugs) and item.count is not None:
        bugs = counted(item.count, bug_noun(criterion)) if item.count else f"No {bug_noun(criterion)}"
        allowed = f"{criterion.limit:,}" if criterion.limit else "none"
        return f"{bugs} {'are' if item.count > 1 else 'is'} open, and the goal allows {allowed}."
    phrase = criterion_phrase(criterion, verdict.goal, data)
    return f"The chance of {phrase} is {_against_target(item.chance_now or 0, verdict)}."


def _against_target(chance: float, verdict: Verdict) -> str:
    target = verdict.goal.target
    if chance < target:
        return f"{percent(chance, target)}, short of the {stated(target)} target"
    return f"{percent(chance, target)}, against a target of {stated(target)}"
