"""Suites made by the model, test by test."""

from collections.abc import Mapping

import numpy as np

from bayesrel.data import Runs, Source, Suite
from bayesrel.models.suites.futures import failure_chances
from bayesrel.models.suites.history import (
    AFTER_FAILURE,
    AFTER_PASS,
    GROUP_OF_STAGE,
    NEW,
    WIPEOUT_TESTS,
    after_wipeout,
)


def simulate_suite(truth: Mapping[str, float], sizes: np.ndarray, rng: np.random.Generator) -> Suite:
    """Each build runs the first so many tests. A failing test is a bug."""
    parameters = {name: np.array([value]) for name, value in truth.items()}
    stage, wiped, results = np.full(sizes.max(), NEW), False, []
    for size in sizes:
        wiped = size >= WIPEOUT_TESTS and rng.random() < truth["wipeout_again" if wiped else "wipeout"]
        before = stage[:size]
        fails = wiped | (rng.random(size) < failure_chances(parameters, rng)[GROUP_OF_STAGE[before], 0])
        stage[:size] = np.where(fails, after_wipeout(before) if wiped else AFTER_FAILURE[before], AFTER_PASS[before])
        results.append(fails)
    build, failed = np.repeat(np.arange(len(sizes)), sizes), np.concatenate(results)
    test = np.concatenate([np.arange(size) for size in sizes])
    names = [f"test_{number + 1}" for number in range(sizes.max())]
    ever_red, bug = np.unique(test[failed], return_inverse=True)
    hits = np.zeros((len(ever_red), len(sizes)), int)
    hits[bug, build[failed]] = 1
    runs = Runs(tuple(names), build, test, failed, np.flatnonzero(failed), bug)
    return Suite(sizes, hits, tuple(names[row] for row in ever_red), source=Source(simulated=True), runs=runs)
