"""How far the answer for a log follows the prior on bug sizes."""

from collections.abc import Sequence
from typing import Any

from bayesrel.decisions.goals import LogGoal
from bayesrel.decisions.judge import judge
from bayesrel.decisions.stopping import Verdict
from bayesrel.models.checks import Check
from bayesrel.models.draws import interval
from bayesrel.models.size_biased import SizeBiasedFit
from bayesrel.models.size_biased.checks import predictive_checks
from bayesrel.models.size_biased.sizes import with_shape
from bayesrel.options import spelled

SHAPES = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)
_QUICK_DRAWS = 400


def refit(fit: SizeBiasedFit, shape: float, draws: int) -> SizeBiasedFit:
    """The same model and data, with the prior on sizes held at this shape."""
    priors = {name: prior for name, prior in fit.model.priors.items() if name != "shape"}
    priors["size"] = with_shape(priors["size"], shape)
    return fit.model.replace(priors=priors, learn_shape=False).fit(fit.data, draws=draws, seed=fit.seed)


def _fits_the_log(fit: SizeBiasedFit) -> bool:
    return all(check.passed for check in predictive_checks(fit))


def sensitivity_row(fit: SizeBiasedFit, goal: LogGoal, level: float) -> dict[str, Any]:
    size, verdict = fit.model.priors["size"], judge(goal, fit.outlook)
    return {
        "size_shape": size.shape,
        "size_rate": size.rate,
        "N": interval(fit.posterior["N"], level),
        "remaining_bugs": fit.bugs_left(level),
        "failure_probability": interval(fit.failure_probability(), level),
        "reliability": verdict.chance,
        "target_met": verdict.met,
        "stopping_phase": goal.stopping_phase(fit),
        "fits_the_log": _fits_the_log(fit),
    }


def credible(rows: Sequence[dict[str, Any]]) -> Sequence[dict[str, Any]]:
    """A prior that the log contradicts gets no say, unless the log contradicts them all."""
    return [row for row in rows if row["fits_the_log"]] or rows


def prior_check(fit: SizeBiasedFit, verdict: Verdict[LogGoal], fits: bool) -> Check:
    """Whether either end of the usual range of shapes changes the decision. Only a doubtful "stop" fails it."""
    reaches_target = verdict.met or verdict.objection is not None
    # A larger shape leaves fewer bugs, so only that can turn "keep testing" round. A "stop" is tried at both ends.
    shapes = (SHAPES[0], SHAPES[-1]) if reaches_target else (SHAPES[-1],)
    for shape in shapes:
        other = refit(fit, shape, _QUICK_DRAWS)
        chance = other.reliability(**verdict.goal.threshold)
        other_reaches_target = chance >= verdict.goal.target and not other.is_unbounded
        if other_reaches_target == reaches_target:
            continue
        if fits and not _fits_the_log(other):
            continue  # the log rules this prior out, and not the one in use
        size = other.model.priors["size"]
        suits = "which suits the log too, " if fits else ""
        message = (
            f"The decision follows the size prior: with {spelled('size_shape', f'{size.shape:g}')} "
            f"{spelled('size_rate', f'{size.rate:.3g}')}, {suits}the target "
            f"{'is' if other_reaches_target else 'is not'} met. See 'bayesrel sensitivity'."
        )
        return Check("prior", not reaches_target, message, {"decision_changes": True})
    message = (
        "Whether to stop now does not follow the size prior. The number of bugs and the stopping phase do; see "
        "'bayesrel sensitivity'."
    )
    return Check("prior", True, message)
