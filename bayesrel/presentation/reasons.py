"""Why a verdict is not "ready", and what to do about it, in words."""

from typing import NamedTuple

from bayesrel.data import Data, Dated
from bayesrel.decisions.criteria import RedTests
from bayesrel.decisions.faults import ENOUGH_BUGS, Misread, Stale, TooEarly, TooShort, Uncounted, Unrated
from bayesrel.decisions.goals import Goal
from bayesrel.decisions.stopping import Fault, Objection, Reason, Shortfall
from bayesrel.errors import counted
from bayesrel.options import spelled
from bayesrel.presentation import when
from bayesrel.presentation.checklist_words import first_names, planned_day
from bayesrel.presentation.figures import percent, stated
from bayesrel.presentation.goal_words import criterion_phrase


class Said(NamedTuple):
    """The message and the remedy are whole sentences."""

    code: str
    message: str
    remedy: str


_OBJECTIONS = {
    Objection.NO_CHANCE: (
        "These data and this model give the goal no chance.",
        "Test further, or choose another model.",
    ),
    Objection.LOOSE_BOUNDS: ("The chance is too loosely known to pass or fail the goal.", "Test further."),
    Objection.UNBOUNDED: (
        "The chance reaches the target, but the data set no limit on the bugs left.",
        "Test further, until new bugs clearly thin out.",
    ),
    Objection.MISFIT: (
        "The chance reaches the target, but only by a model that fails a check.",
        "The whole answer has the checks. A model that you name is yours to judge.",
    ),
    Objection.SECOND_OPINION: ("The chance reaches the target only if the rate does not wander.", "Test further."),
}


def of_reason(reason: Reason, goal: Goal, data: Data) -> Said:
    if isinstance(reason, Fault):
        return of_fault(reason)
    if isinstance(reason, Objection):
        return Said(reason.value, *_OBJECTIONS[reason])
    return _of_shortfall(reason, goal, data)


def of_fault(fault: Fault) -> Said:
    if isinstance(fault, Misread):
        return Said(fault.doubt.gap.value, fault.doubt.cause, fault.doubt.remedy)
    if isinstance(fault, Stale):
        return _of_stale(fault)
    if isinstance(fault, Unrated):
        count, names = fault.hides or 0, first_names(fault.keys, 3)
        bugs = counted(count, "open bug has", "open bugs have")
        message = f"{bugs} no known severity, and could be grave{f': {names}' if names else ''}."
        return Said("severities", message, "Give each a severity in the tracker, and export again.")
    if isinstance(fault, Uncounted):
        names, bugs = first_names(fault.keys, 3, fault.bugs), counted(fault.bugs, "open bug")
        message = (
            f"{bugs} targeted at it, but not filed against it, would break a limit{f': {names}' if names else ''}."
        )
        return Said("targeted-bugs", message, f"To count the targeted bugs, give {spelled('fix_version')}.")
    if isinstance(fault, TooShort):
        return _of_too_short(fault)
    assert isinstance(fault, TooEarly)
    return _of_too_early(fault)


def _of_shortfall(shortfall: Shortfall, goal: Goal, data: Data) -> Said:
    criterion, count = shortfall.criterion, shortfall.count
    name = "all the criteria together" if criterion is None else criterion_phrase(criterion, goal, data)
    if criterion is not None and count is not None:
        noun = "test" if isinstance(criterion, RedTests) else "bug"
        remedy = f"Fix {counted(count - int(criterion.limit), noun)}."
        return Said("not-met", f'The count for "{name}" is {count:,}.', remedy)
    chance = f"{percent(shortfall.chance or 0, goal.target)}, short of the {stated(goal.target)} target"
    if shortfall.is_on_release and isinstance(data, Dated):
        message = f'On {planned_day(data)}, the chance for "{name}" is {chance}.'
        return Said("not-met-on-release", message, "Ask again nearer the date, or change the date or the goal.")
    return Said("not-met", f'The chance for "{name}" is {chance}.', "Ask again after more testing, or change the goal.")


def _of_stale(stale: Stale) -> Said:
    silence = (
        f"The export shows no ticket opened, closed or updated in the {when.days(stale.silent_days)} since "
        f"{when.day(stale.last_day)}"
    )
    if stale.usual_gap is not None:
        pace = "on most days" if stale.usual_gap < 1.5 else f"about every {when.days(round(stale.usual_gap))}"
        silence += f"; before that, something happened {pace}"
    remedy = (
        f"Export it again. If testing went on and the silence is real, give {spelled('still_testing')}; for the "
        f"answer as it stood then, give {spelled('until', stale.last_day.isoformat())}."
    )
    return Said("stale", f"{silence}.", remedy)


def _of_too_short(short: TooShort) -> Said:
    return Said(
        "too-short",
        f"The data cover only {when.days(short.days)}, which gives no weekly rate: bugs are often entered in "
        "one sitting.",
        f"Ask again after more days of testing. If there have been more, give the first and the last with "
        f"{spelled('since')} and {spelled('until')}.",
    )


def _of_too_early(young: TooEarly) -> Said:
    bugs = f"Version {young.version} has " + (f"only {counted(young.bugs, 'bug')}" if young.bugs else "no bugs")
    again = f"Ask again when it has {ENOUGH_BUGS} bugs"
    if young.has_date:
        return Said(
            "too-early",
            f"{bugs} and is not released, so a low rate, or few open, may only mean that few have tried it.",
            f"{again}, or set a goal for after the release, such as {spelled('mission', '90d')} with "
            f"{spelled('allowed_bugs', '5')}.",
        )
    return Said(
        "too-early",
        f"{bugs} and no known release date, so work on it may hardly have begun, and many more may come.",
        f"{again}, or give its date of release, past or planned, with {spelled('release_on')} or "
        f"{spelled('releases')}.",
    )
