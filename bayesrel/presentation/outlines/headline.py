"""A verdict in a sentence or two. Its first words follow its chance."""

from typing import NamedTuple

from bayesrel.data import Dated
from bayesrel.decisions.criteria import Criterion, LogCriterion, OpenBugs, RedTests
from bayesrel.decisions.releases import awaits_release, is_of_testing
from bayesrel.decisions.stopping import Objection, Result, Shortfall, Verdict
from bayesrel.errors import counted
from bayesrel.presentation.checklist_words import bug_noun, planned_day
from bayesrel.presentation.figures import PROBABLY, percent, stated
from bayesrel.presentation.goal_words import criterion_phrase
from bayesrel.presentation.reasons import of_reason
from bayesrel.presentation.screen import Tone
from bayesrel.presentation.sections.base import Question
from bayesrel.presentation.suite_words import known_failures_aside


class Headline(NamedTuple):
    text: str
    tone: Tone
    notes: list[str]


def of_verdict(question: Question) -> Headline:
    """Of one that is not withheld."""
    verdict, data = question.verdict, question.assessment.data
    assert verdict is not None
    if verdict.met:
        return _of_a_pass(question, verdict)
    reason = verdict.reasons[0]
    if isinstance(reason, Objection):
        said = of_reason(reason, verdict.goal, data)
        return Headline(f"These data cannot tell you. {said.message}", Tone.DOUBT, [said.remedy])
    shortfalls = [reason for reason in verdict.reasons if isinstance(reason, Shortfall)]
    if verdict.fails_only_on_release and verdict.on_release is not None and isinstance(data, Dated):
        chance = verdict.on_release.of_all or 0.0
        if not all(result.met for result in verdict.results):  # today's are in doubt, which can only be worse
            text = f"Not ready: the goal's chance on {planned_day(data)} is at best {_short_of(chance, verdict)}."
            return Headline(text, Tone.UNMET, [])
        lead, tone = ("On track", Tone.LIKELY) if chance >= PROBABLY else ("At risk", Tone.UNMET)
        text = f"{lead}: the goal holds today, and its chance on {planned_day(data)} is {_short_of(chance, verdict)}."
        return Headline(text, tone, [])
    first = max(shortfalls, key=lambda each: (_blocks(each.criterion), each.count is not None))
    standing = _standing(first.criterion, first.count, first.chance, question)
    if (verdict.chance or 0) >= PROBABLY:
        return Headline(f"Likely, but not sure enough: {standing}.", Tone.LIKELY, [])
    return Headline(f"{_lead_of_a_failure(first, question)}: {standing}.", Tone.UNMET, [])


def _of_a_pass(question: Question, verdict: Verdict) -> Headline:
    only: Result = verdict.results[0]
    standing = _standing(only.criterion, only.count, only.chance, question)
    if len(verdict.results) > 1:
        standing = "both criteria are met" if len(verdict.results) == 2 else "every criterion is met"
    return Headline(f"Ready: {standing}.", Tone.MET, [])


def _blocks(criterion: Criterion | None) -> bool:
    return isinstance(criterion, OpenBugs) and bool(criterion.severities) and criterion.limit == 0


def _lead_of_a_failure(shortfall: Shortfall, question: Question) -> str:
    outlook = question.assessment.outlook
    if _blocks(shortfall.criterion):
        return "Blocked"
    # It may be fixing that is short, and a tracker cannot show that more testing spares users.
    testing_helps = is_of_testing(outlook) and not awaits_release(outlook) and question.assessment.builds is None
    return "Keep testing" if testing_helps and shortfall.count is None else "Not ready"


def _standing(criterion: Criterion | None, count: int | None, chance: float | None, question: Question) -> str:
    verdict = question.verdict
    assert verdict is not None
    if criterion is None:
        return f"the chance that all criteria hold together is {_short_of(chance or 0, verdict)}"
    if count is None:
        phrase = criterion_phrase(criterion, verdict.goal, question.assessment.data)
        joint = "that" if isinstance(criterion, LogCriterion) else "of"
        return f"the chance {joint} {phrase} is {_short_of(chance or 0, verdict)}"
    noun, state = (bug_noun(criterion), "open") if isinstance(criterion, OpenBugs) else ("test", "red")
    if isinstance(criterion, RedTests):
        state = f"{criterion.state}{known_failures_aside(question.assessment.data)}"
    standing = f"{counted(count, noun) if count else f'no {noun}'} {'are' if count > 1 else 'is'} {state}"
    return f"{standing}, and the goal allows {criterion.limit:,}" if criterion.limit else standing


def _short_of(chance: float, verdict: Verdict) -> str:
    target = verdict.goal.target
    return f"{percent(chance, target)}, where the goal asks for {stated(target)}"
