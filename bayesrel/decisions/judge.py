"""The one rule for "stop": a goal passes only if each criterion holds, on evidence that is not in doubt."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from bayesrel.data.doubts import Evidence
from bayesrel.decisions.criteria import Criterion
from bayesrel.decisions.goals import Chances, Goal
from bayesrel.decisions.stopping import AnyGoal, Fault, Objection, Reason, Result, Shortfall, Verdict, VerdictKind
from bayesrel.models.outlook import Outlook


def judge(
    goal: AnyGoal,
    outlook: Outlook,
    faults: Sequence[Fault] = (),
    *,
    is_trusted: Callable[[], bool] = lambda: True,
    is_loose: bool = False,
) -> Verdict[AnyGoal]:
    """The verdict, from these arguments alone.

    faults: those of the data, the gravest first.
    is_trusted: whether the model may say "stop". It is asked only if that could matter, since checks cost time.
    is_loose: whether a chance that is short of the target is too loosely known to say "not ready".
    """
    if voiding := [fault for fault in faults if fault.voids_counts]:
        unknown = tuple(Result(criterion, None, None) for criterion in goal.criteria)
        return Verdict(goal, voiding[0].kind, tuple(faults), unknown)

    now, then = goal.chances_now(outlook), goal.chances_on_release(outlook)
    at_face_value = [
        _at_face_value(criterion, criterion.count(outlook.data), chance, goal.target)
        for criterion, chance in zip(goal.criteria, now.of_each, strict=True)
    ]
    on_the_day = (None,) * len(goal.criteria) if then is None else then.of_each
    turning = [
        _could_turn(result, faults, is_planned=chance is not None)
        for result, chance in zip(at_face_value, on_the_day, strict=True)
    ]
    results = tuple(
        replace(result, chance=None, met=None) if doubts else result
        for result, doubts in zip(at_face_value, turning, strict=True)
    )
    doubts = tuple(fault for fault in faults if any(fault in each for each in turning))
    shortfalls = _shortfalls(goal, results, now, then, faults)

    if doubts and not shortfalls:
        return Verdict(goal, doubts[0].kind, doubts, results)
    kind, first = VerdictKind.NOT_READY, tuple[Reason, ...](shortfalls)
    if objection := _objection(goal, outlook, now, shortfalls, is_trusted, is_loose):
        kind, first = VerdictKind.CANNOT_TELL, (objection,)
        results = tuple(replace(each, met=None) if each.count is None and each.met else each for each in results)
    elif not shortfalls:
        return Verdict(goal, VerdictKind.READY, (), results, now.of_all, 0, then)
    needs_more_testing = not _reaches(now.of_all, goal.target)
    further = _further_testing(goal, outlook) if needs_more_testing and not _overturned(goal, faults) else None
    return Verdict(goal, kind, (*first, *doubts), results, now.of_all, further, then)


def _reaches(chance: float | None, target: float) -> bool:
    return chance is not None and chance >= target


def _at_face_value(criterion: Criterion, count: int | None, chance: float | None, target: float) -> Result:
    if count is not None:
        return Result(criterion, chance, count <= criterion.limit, count)
    return Result(criterion, chance, None if chance is None else chance >= target)


def _could_turn(result: Result, faults: Sequence[Fault], is_planned: bool) -> list[Fault]:
    """The faults that leave this result in doubt."""
    criterion, count = result.criterion, result.count
    faults = [fault for fault in faults if fault.only is None or criterion in fault.only]
    if not result.met:
        return [] if count is not None else [fault for fault in faults if fault.overturns & criterion.rests_on]
    evidence = criterion.rests_on | ({Evidence.RELEASE_DATES} if is_planned else set())
    bearing = [fault for fault in faults if fault.bears_on & evidence]
    hidden = [fault.hides for fault in bearing if fault.hides is not None]
    # Today's count may have room for all that is hidden. That on a planned date is a forecast, which any could turn.
    has_room = count is not None and not is_planned and count + sum(hidden) <= criterion.limit
    return [fault for fault in bearing if fault.hides is None or not has_room]


def _overturned(goal: Goal, faults: Sequence[Fault]) -> bool:
    return any(fault.overturns & criterion.rests_on for fault in faults for criterion in goal.criteria)


def _shortfalls(
    goal: Goal, results: Sequence[Result], now: Chances, then: Chances | None, faults: Sequence[Fault]
) -> list[Shortfall]:
    """The failures that stand, whatever the faults hide."""
    if failing := [result for result in results if result.met is False]:
        return [Shortfall(result.criterion, result.count, result.chance) for result in failing]
    if now.of_all is None or _overturned(goal, faults):
        return []
    if now.of_all < goal.target:
        return [Shortfall(None, None, now.of_all)]
    is_date_in_doubt = any(Evidence.RELEASE_DATES in fault.overturns for fault in faults)
    if then is None or then.of_all is None or then.of_all >= goal.target or is_date_in_doubt:
        return []
    chances = zip(goal.criteria, then.of_each, strict=True)
    short = [
        Shortfall(each, None, chance, True) for each, chance in chances if chance is not None and chance < goal.target
    ]
    return short or [Shortfall(None, None, then.of_all, True)]


def _objection(
    goal: Goal,
    outlook: Outlook,
    now: Chances,
    shortfalls: Sequence[Shortfall],
    is_trusted: Callable[[], bool],
    is_loose: bool,
) -> Objection | None:
    if any(shortfall.count is not None for shortfall in shortfalls):
        return None
    if now.of_all is None:
        return Objection.NO_CHANCE if goal.has_chances else None
    if shortfalls:
        return Objection.LOOSE_BOUNDS if is_loose else None
    if not goal.needs_a_model:
        return None
    if not outlook.can_stop:
        return Objection.UNBOUNDED
    if not is_trusted():
        return Objection.MISFIT
    second_opinion = outlook.second_opinion
    if second_opinion is not None and not _reaches(goal.chance(second_opinion), goal.target):
        return Objection.SECOND_OPINION
    return None


def _further_testing(goal: Goal, outlook: Outlook) -> float | None:
    """Without a clear fall, a plan counts only as far as the outlook can see."""
    if outlook.can_plan:
        return goal.further(outlook)
    if not goal.sight(outlook):
        return None
    further = goal.further(outlook)
    if further is None or further > goal.sight(outlook):
        return None
    return further
