"""A week's move in words. A change is named as a reason only where it points the way that the answer went."""

from bayesrel.decisions.criteria import OpenBugs
from bayesrel.decisions.moves import Move
from bayesrel.decisions.releases import date_of
from bayesrel.decisions.replay import Week
from bayesrel.decisions.stopping import VerdictKind
from bayesrel.errors import counted
from bayesrel.presentation import when
from bayesrel.presentation.figures import percent

_MIN_CHANGE_IN_RECENT_BUGS = 0.2


def ready_phrase(week: Week) -> str:
    """When the goal is met: a day, a week or a month, as the range allows."""
    if week.at_target.further_time == 0:
        return "already"
    if week.verdict.withheld is not None:
        return "-"
    if week.verdict.fails_only_on_release:
        return "for the time being"
    moments = when.moments(week.data, [each.further_time for each in week.ready])
    moment = moments[week.ready.index(week.at_target)]
    return moment.removeprefix("on ").removeprefix("in ") or "out of sight"


def verdict_phrase(week: Week) -> str:
    return week.verdict.kind.replace("-", " ")


def what_moved(move: Move) -> str:
    """To follow "Since last week, ". Empty where nothing moved."""
    before, after = move.before, move.after
    target = after.verdict.goal.target
    verdict = _from_to("the verdict", f'"{verdict_phrase(before)}"', f'"{verdict_phrase(after)}"')
    if before.verdict.chance is None or after.verdict.chance is None:
        return verdict or f'the verdict is still "{verdict_phrase(after)}"'
    chances = [_chance_moved("the chance of the goal", before.verdict.chance, after.verdict.chance, target)]
    if after.chance_on_release is not None:
        chances = [
            _chance_moved("the chance for an immediate release", before.verdict.chance, after.verdict.chance, target),
            _chance_moved("the chance on the planned date", before.chance_on_release, after.chance_on_release, target),
        ]
    moved = list(filter(None, [verdict, *chances, _date_moved(move)]))
    return f"{', '.join(moved[:-1])}, and {moved[-1]}" if len(moved) > 1 else "".join(moved)


def _chance_moved(subject: str, before: float | None, after: float | None, target: float) -> str:
    return _from_to(subject, chance_phrase(before, target), chance_phrase(after, target))


def _date_moved(move: Move) -> str:
    if _holds(move.after):  # the verdict and the chances say so
        return ""
    if _holds(move.before):
        return f"its date became {ready_phrase(move.after)}" if move.after.at_target.date else "no date was in sight"
    return _from_to("its date", ready_phrase(move.before), ready_phrase(move.after), verb="moved")


def _holds(week: Week) -> bool:
    """On the week's own day."""
    return week.verdict.met or week.verdict.fails_only_on_release


def _from_to(subject: str, was: str, now: str, verb: str = "went") -> str:
    return "" if was == now else f"{subject} {verb} from {was} to {now}"


def chance_phrase(chance: float | None, target: float) -> str:
    return "unknown" if chance is None else percent(chance, target)


def why(move: Move) -> str:
    """One sentence, on what changed in the export."""
    if move.after.verdict.kind is VerdictKind.STALE:
        return "The export had been silent for too long to show what that week brought."
    if move.direction == 0:
        return f"In that week {'; '.join([what_came(move), *_of_release(move)])}."
    reasons = _reasons(move)
    if not reasons:
        nearer = "" if move.after.chance_on_release is None else "the planned date came nearer; "
        return f"In that week {nearer}{what_came(move)}."
    return f"The answer got {'better' if move.direction > 0 else 'worse'} as {'; '.join(reasons)}."


def what_came(move: Move) -> str:
    if move.after.tickets.fix_version is not None:
        return f"{counted(move.opened, 'bug was', 'bugs were')} opened for it, and {move.closed or 0:,} closed"
    arrivals = _arrivals(move.before)
    return f"{arrivals}, and {_closings(move.closed)}" if move.closed else arrivals


def _closings(closed: int) -> str:
    return f"{counted(closed, 'bug was', 'bugs were')} closed"


def _arrivals(week: Week) -> str:
    expected, count = week.expected, week.came or 0
    came = f"{counted(count, 'new bug')} came" if count else "no new bug came"
    if expected is None:
        return came
    lower, upper = when.rough(expected["lower"]), when.rough(expected["upper"])
    span = lower if lower == upper else f"{lower} to {upper}"
    if count > expected["upper"]:
        return f"{came}, more than the {span} expected"
    if count < expected["lower"]:
        return f"{came}, fewer than the {span} expected"
    if count == expected["median"]:
        return f"{came}, as expected"
    return f"{came}, where about {when.rough(expected['median'])} ({span}) had been expected"


def _reasons(move: Move) -> list[str]:
    reasons = [*_of_release(move), *_of_open_bugs(move)]
    if not all(isinstance(each, OpenBugs) for each in move.after.verdict.goal.criteria) or not reasons:
        reasons += _of_new_bugs(move)
    if not move.release and move.before.model != move.after.model:
        reasons.append("the export came to suit another way of forecasting")
    return reasons


def _of_release(move: Move) -> list[str]:
    release = move.release
    if release is None or release.day is None:
        return []
    day = when.day(date_of(move.after.tickets, release.day))
    if release.is_inferred:
        return [f"the fixes came to show a release on about {day}"]
    return [f"the release of {day} took place"]


def _of_open_bugs(move: Move) -> list[str]:
    reasons = []
    for severities, before, after in move.open_bugs:
        if move.direction * (before - after) > 0:
            noun = f"open {' or '.join(severities)} bugs" if severities else "open bugs"
            reasons.append(f"the {noun} {'fell' if after < before else 'rose'} from {before:,} to {after:,}")
    return reasons


def _of_new_bugs(move: Move) -> list[str]:
    reasons = []
    expected, came = move.before.expected, move.before.came or 0
    if expected is not None and move.direction * (expected["median"] - came) > 0:
        reasons.append(_arrivals(move.before))
    before, after = move.recent_bugs
    fall = move.direction * (before - after)
    if fall > 0 and (not reasons or fall >= _MIN_CHANGE_IN_RECENT_BUGS * max(before, after)):
        reasons.append(f"the bugs of the last four weeks went from {before:,} to {after:,}")
    newer = move.newer
    if newer is not None and move.direction * (newer.after - newer.before) > 0:
        reasons.append(
            f"newer versions, chiefly {newer.version}, took {'more' if move.direction > 0 else 'fewer'} of the reports "
            f"({newer.after:,} in the last four weeks, against {newer.before:,} a week earlier)"
        )
    return reasons
