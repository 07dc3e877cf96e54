"""What a verdict on any kind of data has."""

from bayesrel.presentation.sections.base import Facts, Finding


class InOneWord(Finding):
    """The key that scripts read. It is null for a goal that nobody set."""

    def facts(self) -> Facts:
        verdict = self.question.verdict
        if verdict is None or not verdict.goal_was_given:
            return {"verdict": None}
        return {"verdict": verdict.kind.value}
