"""A curve's other names."""

import numpy as np
import pytest
from scipy import stats

import bayesrel as br
from bayesrel.models.growth.ops import NUMPY
from bayesrel.models.registry import make_model

TIMES = np.linspace(0, 60, 13)


def test_gompertz_is_the_textbook_curve_shifted_to_start_at_zero():
    k, b = 0.05, 0.9
    scale = -1 / np.log(b)
    p = {"location": scale * np.log(-np.log(k)), "scale": scale}
    assert br.GrowthCurve("gompertz").curve.shape(NUMPY, TIMES, p) == pytest.approx((k ** (b**TIMES) - k) / (1 - k))


def test_the_gompertz_distribution_is_the_other_extreme_law():
    shape = br.GrowthCurve("truncated-extreme-min").curve.shape(NUMPY, TIMES, {"location": 30.0, "scale": 12.0})
    assert shape == pytest.approx(stats.gompertz(np.exp(-30 / 12), scale=12).cdf(TIMES))


@pytest.mark.parametrize("family", ["", "fixed-count-", "imprecise-"])
def test_gompertz_names_the_curve_in_every_family(family):
    assert make_model(f"{family}gompertz").name == f"{family}truncated-extreme-max"


def test_a_fit_made_as_gompertz_answers_and_loads_under_the_usual_name(tmp_path):
    answer = br.analyse("dataset:simulated-counts", model="gompertz", method="mle")
    answer.fit.save(tmp_path / "fit.nc")
    assert answer["model"] == br.load(tmp_path / "fit.nc").model.name == "truncated-extreme-max"
