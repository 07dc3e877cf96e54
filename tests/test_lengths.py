"""Fits and outlooks take a length as a number, as text or as a Timedelta."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import bayesrel as br
from bayesrel.models.registry import make_model

TWO_WEEKS = ["14d", "2 weeks", timedelta(days=14), pd.Timedelta(hours=336), np.timedelta64(2, "W")]


def counted_in(unit, name="simulated-counts"):
    data = br.datasets.load(name)
    return replace(data, source=replace(data.source, unit=unit))


def assert_same(ask, number):
    for length in TWO_WEEKS:
        np.testing.assert_equal(ask(length), ask(number))


@pytest.mark.parametrize("model", ["combined", "goel-okumoto", "jelinski-moranda"])
def test_fits_and_outlooks_convert_to_the_unit_of_the_data(model):
    fit = make_model(model).fit(counted_in("weeks"), draws=200, seed=1)
    assert_same(lambda length: fit.reliability(length, further=length), 2)
    assert_same(lambda length: fit.further_time(length, 0.5), 2)
    assert_same(lambda length: fit.new_bugs(length, length).to_numpy(), 2)
    assert_same(lambda length: fit.expected_new_bugs([length, 3]), 2)
    assert_same(lambda length: fit.mean_curve(length).to_numpy(), 2)
    assert_same(fit.intensity, 2)
    assert_same(lambda length: fit.outlook.arrivals([0, length]), 2)
    assert_same(lambda length: fit.outlook.new_bugs(length, after=length), 2)
    assert_same(lambda length: fit.outlook.chance(length, length, 3), 2)
    assert_same(lambda length: fit.outlook.time_until(length, 0.5), 2)
    assert_same(fit.outlook.expected, 2)
    np.testing.assert_equal(fit.expected_new_bugs(pd.to_timedelta([7, 14], "D")), fit.expected_new_bugs([1, 2]))


def test_bounds_and_fuzzy_fits_convert_too():
    bounds = br.ImpreciseCurve().fit(counted_in("days"))
    assert_same(bounds.reliability, 14)
    assert_same(bounds.mean, 14)
    assert_same(bounds.outlook.chance, 14)
    gaps = br.FailureTimes(np.cumsum([3, 5, 4, 8, 7, 11, 10, 13]), source=bounds.data.source)
    fuzzy = br.CaiFuzzy().fit(gaps)
    for ask in (fuzzy.possibility, fuzzy.necessity, fuzzy.membership):
        assert_same(ask, 14)


@pytest.mark.parametrize("plot", [br.plots.growth_curve, br.plots.arrivals])
def test_plots_convert_their_horizon(plot):
    fit = br.GrowthCurve().fit(counted_in("weeks"), draws=200, seed=1)
    text, number, shorter = (plot(fit, horizon, ax=Figure().subplots()).get_xlim() for horizon in ("70d", 10, 5))
    assert text == number != shorter


def test_a_timedelta_suits_data_that_count_hours():
    fit = br.GrowthCurve().fit(counted_in("hours"), method="mle")
    assert fit.reliability(timedelta(minutes=30)) == fit.reliability(0.5)


@pytest.mark.parametrize(
    ("unit", "length", "message"),
    [
        ("runs", "90d", "these data count runs"),
        ("runs", timedelta(days=1), "a Timedelta, but these data count runs"),
        ("days", "soon", "like of 90d"),
        ("days", timedelta(days=-1), "above 0"),
        ("days", np.timedelta64("NaT", "D"), "finite"),
        ("days", np.timedelta64(1, "M"), "days or weeks"),
    ],
)
def test_a_length_that_cannot_be_converted_is_refused(unit, length, message):
    with pytest.raises(br.InputError, match=message):
        br.GrowthCurve().fit(counted_in(unit), method="mle").reliability(length)
