"""A week's move in words. A change is named as a reason only where it points the way that the answer went."""

from bayesrel.decisions.moves import Move
from bayesrel.decisions.releases import date_of
from bayesrel.decisions.replay import Week
from bayesrel.errors import counted
from bayesrel.presentation import when
from bayesrel.presentation.figures import percent

_MIN_CHANGE_IN_RECENT_BUGS = 0.2


def ready_phrase(week: Week) -> str:
    """When the goal is met: a day, a week or a month, as the range allows."""
    moments = when.moments(week.data, [each.further_time for each in week.ready])
    moment = moments[week.ready.index(week.at_target)]
    return moment.removeprefix("on ").removeprefix("in ") or "none in sight"


def what_moved(move: Move) -> str:
    """To follow "Since 3 May 2026, "."""
    before, after = move.before.verdict.chance, move.after.verdict.chance
    if before is None or after is None:
        if before is None and after is None:
            return "the chance of the goal is still unknown"
        return f"the chance of the goal went from {chance_phrase(before)} to {chance_phrase(after)}"
    chance = f"the chance of the goal {'rose' if after > before else 'fell'} from {percent(before)} to {percent(after)}"
    if percent(before) == percent(after):
        chance = f"the chance of the goal stayed at {percent(after)}"
    was, now = (ready_phrase(week) for week in (move.before, move.after))
    return chance if was == now else f"{chance}, and its date went from {was} to {now}"


def chance_phrase(chance: float | None) -> str:
    return "unknown" if chance is None else percent(chance)


def why(move: Move) -> str:
    """One sentence, on what changed in the export."""
    if move.direction == 0:
        return f"That is no clear move: {what_came(move)}."
    reasons = _reasons(move)
    if not reasons:
        return f"No single change in the export accounts for that: {what_came(move)}."
    return f"The answer got {'better' if move.direction > 0 else 'worse'} as {'; '.join(reasons)}."


def what_came(move: Move) -> str:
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
    if lower == upper:
        return f"{came}, as expected"
    return f"{came}, where about {when.rough(expected['median'])} ({span}) had been expected"


def _reasons(move: Move) -> list[str]:
    reasons = _of_release(move)
    limits = move.after.verdict.goal.record()
    if limits.get("max_open") is not None:
        reasons += _of_open_bugs(move)
    if limits.get("max_rate") is not None or limits.get("allowed_bugs") is not None or not reasons:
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
    before, after = move.before.tickets.open_bugs, move.after.tickets.open_bugs
    if before is None or after is None or not move.direction * (before - after) > 0:
        return []
    return [f"open bugs went from {before:,} to {after:,}, with {move.closed:,} closed"]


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
    if newer is not None and move.direction * (newer.share - newer.share_before) > 0:
        reasons.append(
            f"newer versions, chiefly {newer.version}, went from {newer.share_before:.0%} to {newer.share:.0%} of "
            "the recent reports against them and this one"
        )
    return reasons
