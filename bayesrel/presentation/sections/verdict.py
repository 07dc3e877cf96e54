"""What a verdict on any kind of data has."""

from bayesrel.presentation.reasons import of_reason
from bayesrel.presentation.sections.base import Facts, Finding


class InOneWord(Finding):
    """The keys that scripts read. The verdict is null for a goal that nobody set."""

    def facts(self) -> Facts:
        verdict = self.question.verdict
        if verdict is None or not self.question.wants_verdict:
            return {"verdict": None, "reasons": []}
        reasons = [of_reason(reason, verdict.goal, self.data)._asdict() for reason in verdict.reasons]
        return {"verdict": verdict.kind.value if verdict.goal_was_given else None, "reasons": reasons}
