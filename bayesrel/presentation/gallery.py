"""Which pictures go with an answer."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from bayesrel.data import DetectionLog, Failures
from bayesrel.models.growth.fit import GrowthFit
from bayesrel.models.imprecise.base import PointFit
from bayesrel.models.size_biased import SizeBiasedFit
from bayesrel.presentation import plots
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.plots.logs import SENSITIVE
from bayesrel.presentation.plots.style import SIZE
from bayesrel.studies.results import StudyResults

Picture = Callable[..., Any]  # draws on the `ax` that it is given


def pictures(answer: Answer) -> list[Picture]:
    facts, fit, tested = answer.facts, answer.fit, answer.tested
    by_key: dict[str, Picture] = {
        "path": plots.forecast,
        "forecasters": plots.backtest,
        "cost_curve": plots.cost_curve,
        "limits": plots.limiting_resource,
    }
    found: list[Picture] = [partial(plot, answer) for key, plot in by_key.items() if facts.get(key)]
    if "priors" in facts:
        return [partial(plots.sensitivity, answer, name) for name in SENSITIVE]
    if isinstance(tested, StudyResults):
        return [
            partial(plots.study_violins, tested, name)
            for name in tested.table.dropna(subset="estimate")["parameter"].unique()
        ]
    found += [partial(plots.one_step, answer, at) for at in range(len(facts.get("validation", [])))]
    if isinstance(fit, PointFit):
        return [partial(plots.bounds, fit, facts["horizon"])]
    if isinstance(fit, SizeBiasedFit) and not found:
        return _for_a_log(fit)
    if isinstance(fit, GrowthFit) and fit.method != "known" and "path" not in facts:
        return found + _for_failures(fit, facts)
    return found + ([partial(plots.trend, tested)] if isinstance(tested, Failures) and tested.bugs_found > 1 else [])


def _for_a_log(fit: SizeBiasedFit) -> list[Picture]:
    found: list[Picture] = []
    if not fit.is_unbounded:
        pace: Any = fit.goal.get("future_inputs")
        plans = None if np.ndim(pace) else [pace or fit.mean_inputs, 2 * (pace or fit.mean_inputs)]
        found += [partial(plots.reliability, fit, plans), partial(plots.remaining_size, fit)]
        if fit.bugs_left()["upper"]:  # a histogram of nothing but zeros shows nothing
            found += [partial(plots.posterior, fit, name) for name in ("remaining_bugs", "failure_probability")]
    if isinstance(fit.data, DetectionLog):
        found += [partial(plots.bugs_by_phase, fit), partial(plots.detections_by_phase, fit)]
    return [
        *found,
        partial(plots.hits_per_bug, fit),
        *[partial(plots.posterior, fit, "reach")] * ("reach" in fit.posterior),
    ]


def _for_failures(fit: GrowthFit, facts: dict[str, Any]) -> list[Picture]:
    found: list[Picture] = [partial(plots.growth_curve, fit), partial(plots.trend, fit.data)]
    if fit.method == "bayes" and fit.model.finite and fit.bounds_the_bugs and fit.bugs_left()["upper"]:
        found.append(partial(plots.posterior, fit, "remaining_bugs"))
    return found + [
        partial(plots.u_plot, fit, check.details["u"]) for check in facts.get("checks", []) if check.name == "u-plot"
    ]


@contextmanager
def missing_glyphs_allowed() -> Iterator[None]:
    """A phase may be named in a script that the font lacks. The tables still show it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def sheet(answer: Answer) -> Any:
    """All of an answer's pictures in one Matplotlib figure."""
    from matplotlib import pyplot

    chosen = pictures(answer)
    columns, rows = (2, -(-len(chosen) // 2)) if len(chosen) > 1 else (1, 1)
    figure = pyplot.figure(figsize=(columns * SIZE[0], rows * SIZE[1]), layout="constrained")
    for place, draw in enumerate(chosen, 1):
        draw(ax=figure.add_subplot(rows, columns, place))
    return figure
