"""The checks, and what they do to an answer."""

from collections.abc import Iterable

from bayesrel.decisions.releases import awaits_release, is_of_testing
from bayesrel.errors import Notice, counted
from bayesrel.models.checks import Check
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.sections.base import Facts, Finding, Frames, Question

# What a failed check means to a reader who will not look at its statistics.
_DOUBTS = {
    "prior": "the answer depends on what was assumed before seeing the data",
    "informative": "the data say too little to outweigh the assumptions",
    "trend": "new bugs have not clearly slowed down",
    "convergence": "the calculation did not settle",
    "max-bugs": "the data put no limit on the number of bugs",
    "track-record": "forecasts like this one often missed on this project's past",
    "builds": "there are too few builds to learn from",
}
_OTHER_DOUBT = "the data do not behave as the forecast assumes"


def by_model(checks: Iterable[Check]) -> dict[str, list[Check]]:
    """Under headings that say which model they are about."""
    groups: dict[str, list[Check]] = {}
    for check in checks:
        groups.setdefault(f"Checks of {check.model}" if check.model else "Checks", []).append(check)
    return groups


def met_phrase(question: Question) -> str:
    outlook = question.assessment.outlook
    is_about_stopping = is_of_testing(outlook) and not awaits_release(outlook)
    record = question.assessment.record
    red = len(record.failed_when_last_run) if record else 0
    if not all(check.passed for check in question.checks):
        advice = ", so weigh that before you stop" if is_about_stopping else ""
        return f"The target seems to be met, but a check failed{advice}."
    if red:
        return f"The target is met, but with {counted(red, 'test')} still red."
    return "The target is met, so testing can stop." if is_about_stopping else "The target is met."


class Misfit(Finding):
    """It goes first, since it colours all that follows."""

    def applies(self) -> bool:
        return not self.assessment.fits

    def sentences(self) -> list[str]:
        if self.assessment.builds:
            return ["The model does not fit these builds, so do not rely on its forecasts; see the checks."]
        just_one = self.assessment.named or self.assessment.paper is self.fit
        subject = "The model does not fit" if just_one else "No model fits"
        return [f"{subject} these data, so do not rely on what follows; see the checks."]

    def warnings(self) -> list[Notice]:
        if self.assessment.named:
            return []
        message = "The model does not fit these data, so the figures are rough, and no target counts as met."
        if self.question.verdict is not None and self.verdict.met:  # by a count, or by another model
            message = "The model does not fit these data, so its figures are rough. The goal does not rest on them."
        return [Notice("no-model-fits", message)]


class Checks(Finding):
    def checks(self) -> list[Check]:
        return self.question.checks

    def facts(self) -> Facts:
        return {"checks": self.checks(), "fits": self.assessment.fits}

    def sentences(self) -> list[str]:
        # A failed check of the fit already opens the answer, as a Misfit.
        failed = [check for check in self.checks() if not check.passed and not check.of_fit]
        doubts = dict.fromkeys(_DOUBTS.get(check.name, _OTHER_DOUBT) for check in failed)
        if doubts:
            return [f"Take care: {'; '.join(doubts)}."]
        if self.question.wants_verdict and any(check.details.get("decision_changes") for check in self.checks()):
            return ["Whether to stop depends on what is assumed about the sizes of bugs."]
        return []

    def frames(self) -> Frames:
        columns = ("name", "passed", "message", "model")
        return {"checks": rows_frame({name: getattr(check, name) for name in columns} for check in self.checks())}

    def cautions(self) -> list[str]:
        checks = self.checks()
        if not checks:
            return []
        failed = [check.message for check in checks if not check.passed]
        models = ", ".join(dict.fromkeys(check.model for check in checks if check.model))
        if failed:
            tally = f"{len(failed)} of {len(checks)} checks failed."
        elif models:
            tally = f"Every check of the model passed ({models})."
        else:
            tally = "Every check of the model passed."
        unseen = (
            "No check can see bugs that these tests cannot reach. The answer holds for use that is like the testing."
        )
        if self.outlook.learned_from is not None:
            unseen = "No check can see bugs that nobody reports, or that are filed under another version or none."
        return [tally, *failed, unseen]
