"""Forecasts on real histories, against what happened next: a slice of each task of the reference data's `score`.

To guard another task, add a row to GUARDS; a failure prints the figures to put in it. The shipped priors were fitted to
these histories, so the figures are in-sample: they catch a change for the worse, and do not measure skill.
"""

import runpy
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from bayesrel.models.trackers.release import PRIOR_ALONE

pytestmark = pytest.mark.slow


class Figures(NamedTuple):
    """Of 90% ranges, on log(1 + count), with every source counting equally."""

    coverage: float
    interval: float
    error: float
    bias: float


class Guard(NamedTuple):
    """cases: of each source and kind of question. accepted: by kind of question, the figures of that slice."""

    task: str
    cases: int
    accepted: dict[str, Figures]
    options: tuple[str, ...] = ()
    only: tuple[str, ...] = ()  # the projects, where cutting them all would take long


GUARDS = {
    "counts": Guard(
        "counts",
        8,
        {
            "near": Figures(0.92, 2.70, 0.63, 0.12),
            "far": Figures(0.88, 3.02, 0.50, 0.03),
            "late": Figures(0.88, 3.53, 0.81, 0.24),
        },
    ),
    "releases": Guard("releases", 9, {"release": Figures(0.97, 2.87, 0.62, 0.06)}),
    "lone version": Guard("releases", 9, {"release": Figures(0.94, 3.55, 0.67, 0.14)}, ("--no-history",)),
    "backlog": Guard("backlog", 9, {"backlog": Figures(1.00, 1.20, 0.21, -0.01)}),
    "shipping": Guard(
        "shipping",
        10,
        {"4 weeks before": Figures(0.95, 2.72, 0.60, 0.03), "on the eve": Figures(0.95, 2.75, 0.64, 0.02)},
        only=("Derby", "Zookeeper"),
    ),
    "testing": Guard("testing", 10, {"testing": Figures(0.90, 2.70, 0.43, 0.09)}, only=("Derby", "EclipseEquinox")),
    "stream": Guard(
        "stream",
        3,
        {
            "4 weeks": Figures(0.89, 1.99, 0.29, 0.11),
            "13 weeks": Figures(1.00, 1.36, 0.17, 0.07),
            "open": Figures(1.00, 0.25, 0.06, 0.05),
        },
        only=("Jest", "Zookeeper", "jQueryUI"),
    ),
    "builds": Guard(
        "builds",
        6,
        {
            "manual: failures": Figures(1.0, 1.33, 0.19, -0.15),
            "manual: new bugs": Figures(1.0, 2.12, 0.32, -0.12),
        },
        only=("mosip-web",),  # test_shipped_settings.py holds the scores of CI builds
    ),
    "logs": Guard(
        "logs", 9, {"new bugs": Figures(0.94, 3.53, 0.54, 0.00), "failing": Figures(0.92, 6.36, 1.13, -0.58)}
    ),
}


def broken_limits(found: Figures, accepted: Figures) -> list[str]:
    """Another seed moves a figure by a fifth of its margin or so. Doing better is no fault."""
    holds = {
        "coverage": found.coverage >= min(accepted.coverage, 0.9) - 0.08,
        "interval": found.interval <= 1.15 * accepted.interval,
        "error": found.error <= 1.1 * accepted.error,
        "bias": min(accepted.bias, 0) - 0.15 <= found.bias <= max(accepted.bias, 0) + 0.15,
    }
    return [name for name in holds if not holds[name]]


class Scorer:
    """The script `score`, with each task cut down to a slice."""

    def __init__(self, reference_data):
        self.script = runpy.run_path(str(reference_data / "score"), run_name="score")
        self.folder = reference_data / "data/histories"
        self.slice = cache(self._slice)
        self.forecasts = cache(lambda name: self.run(GUARDS[name]))

    def _slice(self, task, count):
        """Evenly spaced within each source. Cases keep their order, so that `score` asks a repeated question once."""
        cases, places = list(self.script["TASKS"][task](self.folder)), defaultdict(list)
        for place, (kind, name, *_) in enumerate(cases):
            places[kind, name.split("-")[0]].append(place)
        chosen = {own[int(share * len(own))] for own in places.values() for share in (np.arange(count) + 0.5) / count}
        return [cases[place] for place in sorted(chosen)]

    def run(self, guard):
        self.script["ONLY"][:] = guard.only
        self.script["TASKS"]["slice"] = lambda folder: self.slice(guard.task, guard.cases)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("sys.argv", [])  # `score` overwrites it
            return self.script["run"]("slice", self.folder, guard.options)

    def figures(self, forecasts):
        overall = self.script["scores"](forecasts).xs("ALL", level="source")
        assert (overall["answered"] == 1).all(), "Some cases got no forecast."
        return {kind: Figures(*row) for kind, *row in overall[list(Figures._fields)].round(2).itertuples()}


@pytest.fixture(scope="module")
def scorer(reference_data):
    return Scorer(reference_data)


@pytest.mark.parametrize("name", GUARDS)
def test_forecasts_are_as_good_as_they_were(scorer, name):
    found, accepted = scorer.figures(scorer.forecasts(name)), GUARDS[name].accepted
    assert found.keys() == accepted.keys(), str(found)
    assert not any(broken_limits(found[kind], accepted[kind]) for kind in found), str(found)


@pytest.mark.parametrize("factor", [0.5, 2.5])
@pytest.mark.parametrize("name", GUARDS)
def test_forecasts_multiplied_by_a_factor_are_caught(scorer, name, factor):
    planted = scorer.forecasts(name).copy()
    planted[["lower", "median", "upper"]] *= factor
    for kind, found in scorer.figures(planted).items():
        assert broken_limits(found, GUARDS[name].accepted[kind]), kind


def test_a_tripled_prior_for_a_lone_version_is_caught(scorer, monkeypatch):
    monkeypatch.setitem(PRIOR_ALONE.rate, "level", PRIOR_ALONE.rate["level"] + np.log(3))
    guard = GUARDS["lone version"]
    assert "bias" in broken_limits(scorer.figures(scorer.run(guard))["release"], guard.accepted["release"])
