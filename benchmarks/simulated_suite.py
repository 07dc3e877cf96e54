"""Writes data/simulated_suite.csv: 60 builds of a web shop's tests. Run it to make the file again."""

from pathlib import Path

import numpy as np
import pandas as pd

from bayesrel.files import csv_text

AREAS = "account address basket catalogue checkout coupon export invoice login order payment refund search stock sync"
CASES = "basic empty large unicode timeout retry permissions concurrent rounding audit_trail"
BUILDS, FIRST_TESTS = 60, 120
OUTAGE = 23  # the build in which everything fails
RED_SINCE = {"test_export_unicode": 41, "test_invoice_rounding": 55, "test_sync_retry": 59}
FLAKY = {"test_payment_timeout": 0.2, "test_search_concurrent": 0.12, "test_login_timeout": 0.08}
BREAK_CHANCE, FIX_CHANCE, NEW_TEST_FAILS = 0.2, 0.5, 0.1


def suite(seed: int = 1) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    names = np.array([f"test_{area}_{case}" for area in AREAS.split() for case in CASES.split()])
    area = np.repeat(AREAS.split(), len(CASES.split()))
    ordinary = ~np.isin(names, [*RED_SINCE, *FLAKY])
    added = np.ones(len(names), int)
    later = rng.choice(np.flatnonzero(ordinary), len(names) - FIRST_TESTS, replace=False)
    added[later] = rng.integers(2, BUILDS + 1, len(later))
    flakiness = np.array([FLAKY.get(name, 0) for name in names])
    red_since = np.array([RED_SINCE.get(name, np.inf) for name in names])

    broken, builds = np.zeros(len(names), bool), []
    for build in range(1, BUILDS + 1):
        exists = added <= build
        if rng.random() < FIX_CHANCE:
            broken[:] = False
        if rng.random() < BREAK_CHANCE:  # a change breaks some tests of one area
            broken |= exists & ordinary & (area == rng.choice(area)) & (rng.random(len(names)) < 0.3)
        if build > 1:
            broken |= (added == build) & (rng.random(len(names)) < NEW_TEST_FAILS)
        failed = broken | (red_since <= build) | (rng.random(len(names)) < flakiness) | (build == OUTAGE)
        results = np.where(failed, "fail", "pass")
        builds.append(pd.DataFrame({"build": build, "test": names[exists], "result": results[exists]}))
    return pd.concat(builds)


if __name__ == "__main__":
    path = Path(__file__).parent.parent / "data/simulated_suite.csv"
    path.write_text(csv_text(suite(), "Simulated data made by bayesrel"), encoding="utf-8")
