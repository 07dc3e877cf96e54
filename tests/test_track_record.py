"""The check of a forecast against what came after earlier ones."""

import numpy as np
import pytest

from bayesrel.models.trackers.track_record import track_record

TEN_TO_TWENTY = np.arange(10, 21)


def record(*trials):
    return track_record(dict(enumerate(trials)), "release", "at the same age")


@pytest.mark.parametrize(
    ("held", "tried", "passes"), [(2, 4, False), (3, 6, False), (5, 10, False), (0, 1, True), (8, 10, True)]
)
def test_a_range_that_held_half_the_time_fails(held, tried, passes):
    (check,) = record(*[(TEN_TO_TWENTY, 15)] * held, *[(TEN_TO_TWENTY, 40)] * (tried - held))
    assert check.passed is passes
    assert ("too few trials" in check.message) == (tried == 1)


def test_no_bugs_forecast_and_none_found_is_no_trial():
    quiet, missed = (np.zeros(10), 0), (TEN_TO_TWENTY, 40)
    assert record(quiet, quiet) == []
    assert not record(*[quiet] * 8, missed, missed)[0].passed
