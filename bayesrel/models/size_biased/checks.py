"""Does a size-biased fit reproduce its own log?

Each check fails when:

- `new-bugs-by-phase`: under 1% of tables replicated from the posterior have as large a G² as the log's new bugs by
  phase. Not for groups.
- `hits-per-bug`: the same for the bugs hit 1, 2, 3–4, 5–8 and 9 or more times, within each of up to eight stretches of
  phases.
- `reach`: the log Bayes factor of the reach model against the plain one is above 3; or it is above −4, and under two of
  59 logs simulated from the fit give as much. With over 10 phases it just has to be above 0, and with over 50 there is
  no such check.
- `max-bugs`: a cap cuts off over 0.5% of the posterior.
- `prior`: r presses on its prior's edge, N is unbounded, or a size shape of 0.1 or 4 that suits the log turns "stop"
  into "keep testing".
- `convergence`: R-hat is above 1.01, or under 400 draws are effective.
- `unseen-exposure`: groups only: unseen ones are given far more inputs than found ones.

Failing one of the first three is a misfit. The models with continuous rates have the first two, with their bursts in
the replicates, and `convergence` and `unseen-exposure`. The rest are for the paper's models.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import DetectionLog
from bayesrel.models.checks import ALARM, Check, cap, convergence, from_warnings, odds_phrase
from bayesrel.models.draws import flat
from bayesrel.models.quadrature import pick
from bayesrel.models.size_biased.fit import SizeBiasedFit
from bayesrel.models.size_biased.histories import HIT_CLASSES
from bayesrel.models.size_biased.log_fit import LogFit
from bayesrel.models.size_biased.simulate import as_log, run_phases
from bayesrel.models.streams import Stream
from bayesrel.options import spelled

# Set so that together they rarely raise a false alarm; docs/evidence.md has the rate.
_DOUBTFUL = (-4, 3)  # log Bayes factors
_SIMULATED = 59  # logs; with under two of them as strong, p ≤ 1/30
_MOST_FOR_SIMULATION = 10  # phases
_REPLICATES = 1000
_MOST_FOR_EVIDENCE = 50  # phases; beyond that the evidence is slow and unreliable, and the other checks are strong
_HIT_LABELS = ("1", "2", "3-4", "5-8", "9+")


def log_checks(fit: SizeBiasedFit) -> list[Check]:
    checks = predictive_checks(fit, _remedy(fit))
    if isinstance(fit.data, DetectionLog) and not _has_reach(fit) and 1 < len(fit.data.phases) <= _MOST_FOR_EVIDENCE:
        checks.append(_reach(fit))
    prior = from_warnings(fit, "prior", ("prior-edge",), "The prior on r does not drive the answer.")
    if prior.passed and fit.is_unbounded:
        prior = Check("prior", False, "The priors, not the data, decide what is left. Test further.")
    return [*checks, cap(fit), prior, convergence(fit), *unseen_exposure(fit)]


def unseen_exposure(fit: LogFit) -> list[Check]:
    fine = "Unseen groups are not given far more inputs than found ones."
    return (
        []
        if isinstance(fit.data, DetectionLog)
        else [from_warnings(fit, "unseen-exposure", ("unseen-exposure",), fine)]
    )


def hit_classes(hits: np.ndarray, occasion: np.ndarray, occasions: int) -> np.ndarray:
    """The found bugs, by occasion and class of hits."""
    observed = np.zeros((occasions, len(HIT_CLASSES)), int)
    np.add.at(observed, (occasion, np.searchsorted(HIT_CLASSES, hits, side="right") - 1), 1)
    return observed


def predictive_checks(fit: SizeBiasedFit, remedy: str = "") -> list[Check]:
    """Sort the found bugs by occasion and hits, and compare the table with replicates from the posterior."""
    rng, histories = fit.random_stream(Stream.FIRST_CHECK), fit.histories
    rows, occasion = histories.occasions
    replicates = int(np.clip(2_000_000 // len(rows.phase), 200, _REPLICATES))
    points = fit.points[rng.integers(len(fit.points), size=int(np.clip(4000 // len(rows.phase), 10, 200)))]
    chances = histories.finding_chances(points)[np.arange(replicates) % len(points)] + 1e-300
    observed = hit_classes(histories.evidence.hits, occasion, len(rows.phase))
    hits = hits_check(rng, observed, chances, rows.phase, remedy)
    if histories.evidence.grouped:  # each group has its own inputs, so there is no law for the phase that finds one
        return [hits]
    by_phase = chances.sum(axis=2)
    return [new_bugs_check(rng, observed.sum(axis=1), by_phase, by_phase, fit.data.phases, remedy), hits]


def _simulated_hits(fit: SizeBiasedFit, rng: np.random.Generator, logs: int) -> Iterator[np.ndarray]:
    """Hits by bug and phase in logs simulated from the posterior."""
    totals = flat(fit.posterior["N"]) - fit.model.found_by_inspection
    for draw in rng.integers(len(totals), size=logs):
        point = fit.points[draw : draw + 1]
        sizes = point.draw_sizes(rng, 0, pick(rng, point.log_mass, np.zeros(totals[draw], int)))
        yield run_phases(rng, sizes, -np.expm1(-point.theta[0]), fit.data.inputs, point.reach[0])


def replicated_detections(fit: SizeBiasedFit) -> dict[str, Any]:
    """The hits on each phase's new bugs, beside those of simulated logs."""
    rng, evidence = fit.random_stream(Stream.SECOND_CHECK), fit.histories.evidence
    logs = int(np.clip(2e7 // (float(fit.posterior["N"].mean()) * len(evidence.inputs)), 20, 400))
    replicated = np.array([hits.sum(axis=0) for hits in _simulated_hits(fit, rng, logs)])
    return ranges(np.bincount(evidence.phase, evidence.hits, len(evidence.inputs)), replicated)


def _has_reach(fit: SizeBiasedFit) -> bool:
    return "reach" in fit.model.priors


def _remedy(fit: SizeBiasedFit) -> str:
    reach_can_help = isinstance(fit.data, DetectionLog) and 1 < len(fit.data.phases) <= _MOST_FOR_EVIDENCE
    other = f", or {spelled('model', 'size-biased-reach')}" if reach_can_help and not _has_reach(fit) else ""
    return f"Use {spelled('model', 'size-biased-averaged')}, which is the default{other}."


def _p_value(observed: np.ndarray, replicated: np.ndarray, expected: np.ndarray) -> float:
    """The share of replicates whose G² is at least that of the data."""

    def g_squared(counts: np.ndarray) -> np.ndarray:
        return special.rel_entr(counts, expected + 1e-12).reshape(len(expected), -1).sum(axis=1)

    return float((g_squared(replicated) >= g_squared(observed) - 1e-9).mean())


def ranges(observed: np.ndarray, replicated: np.ndarray) -> dict[str, Any]:
    lower, upper = np.quantile(replicated, [0.025, 0.975], axis=0, method="inverted_cdf")
    return {"observed": observed, "expected": replicated.mean(0), "lower": lower, "upper": upper}


def new_bugs_check(
    rng: np.random.Generator,
    observed: np.ndarray,
    expected: np.ndarray,
    with_bursts: np.ndarray,
    phases: tuple[str, ...],
    remedy: str,
) -> Check:
    """The two tables give each replicate's new bugs by phase, up to a factor."""
    shares, bursty = (table / table.sum(axis=1, keepdims=True) for table in (expected, with_bursts))
    replicated, expected = rng.multinomial(observed.sum(), bursty), observed.sum() * shares
    p_value = _p_value(observed, replicated, expected)
    message = f"New bugs by phase agree with the model ({odds_phrase(p_value, len(shares))})."
    if p_value < ALARM:
        usual = expected.mean(axis=0)
        worst = int(special.kl_div(observed, usual + 1e-12).argmax())
        message = (
            f"New bugs by phase contradict the model ({odds_phrase(p_value, len(shares))}): phase "
            f"{phases[worst][:40]!r} found {observed[worst]:,} where it expects {usual[worst]:,.0f}. "
            f"{remedy}"
        )
    return Check(
        "new-bugs-by-phase", p_value >= ALARM, message, ranges(observed, replicated) | {"p_value": p_value}, True
    )


def hits_check(
    rng: np.random.Generator, observed: np.ndarray, chances: np.ndarray, phase: np.ndarray, remedy: str
) -> Check:
    """chances: by replicate, occasion and class of hits. phase: that of each occasion."""
    found, shares = observed.sum(axis=1), chances / chances.sum(axis=2, keepdims=True)
    # Sparse tables test little, so adjacent phases are pooled into at most eight stretches.
    stretch = np.arange(8)[:, None] == phase * min(8 / (phase.max() + 1), 1) // 1
    observed, replicated, expected = (
        stretch @ table for table in (observed, rng.multinomial(found, shares), found[:, None] * shares)
    )
    p_value = _p_value(observed, replicated, expected)
    message = f"Hits per bug agree with the model ({odds_phrase(p_value, len(shares))})."
    if p_value < ALARM:
        message = (
            f"Hits per bug contradict the model ({odds_phrase(p_value, len(shares))}): it cannot account for how "
            f"often the bugs of each phase were hit. {remedy}"
        )
    details = ranges(observed.sum(axis=0), replicated.sum(axis=1)) | {"p_value": p_value, "hits": _HIT_LABELS}
    return Check("hits-per-bug", p_value >= ALARM, message, details, True)


def _reach(fit: SizeBiasedFit) -> Check:
    rng, most = fit.random_stream(Stream.THIRD_CHECK), fit.diagnostics["max_bugs"]
    evidence = fit.model.reach_evidence(rng, fit.data, most)
    passed, message = evidence <= 0, "The log is best explained with every bug within reach in every phase."
    if _DOUBTFUL[0] < evidence < _DOUBTFUL[1]:
        message = (
            "The log gives no clear sign that bugs were out of reach, but cannot rule it out. If some were blocked or "
            f"not yet built, more is left. {_remedy(fit)}"
        )
        # What a Bayes factor of this size means depends on how much the log holds, so simulated logs set the scale.
        if len(fit.data.phases) <= _MOST_FOR_SIMULATION:
            logs = (
                as_log(hits, fit.data.inputs, False) for hits in _simulated_hits(fit, rng, _SIMULATED) if hits.any()
            )
            as_strong = (log for log in logs if fit.model.reach_evidence(rng, log, most) >= evidence)
            passed = len(list(islice(as_strong, 2))) == 2
    if not passed:
        message = f"The log shows signs that some bugs were out of reach in some phases. {_remedy(fit)}"
    return Check("reach", passed, message, {"log_bayes_factor": evidence}, True)
