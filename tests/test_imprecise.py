import json

import numpy as np
import pytest
from conftest import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import bayesrel as br
from bayesrel.cli import main

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)
runs = st.lists(st.integers(1, 300), min_size=1, max_size=10).map(br.RunCounts)
counts = st.lists(st.integers(0, 40), min_size=1, max_size=10).map(br.FailureCounts)
caution, share = st.floats(0.05, 10), st.floats(0.01, 0.99)
curves = st.sampled_from(["goel-okumoto", "musa-okumoto"])
RUNS, COUNTS = br.RunCounts([3, 5, 4, 10, 12, 9, 20, 31]), br.FailureCounts([12, 9, 10, 6, 5, 6, 3, 2, 3, 1])
VALUES = np.arange(60)


def test_the_beta_geometric_reference(values):
    expected = values["imprecise"]["beta_geometric"]
    fit = br.ImpreciseGeometric(s=expected["s"]).fit(br.RunCounts(expected["runs"]))
    assert [fit.values["phi"], fit.loglik] == pytest.approx([expected["phi"], expected["loglik"]], abs=1e-3)
    assert fit.cdf(20).iloc[0].tolist() == pytest.approx(expected["cdf_at_20"], abs=1e-4)


@pytest.mark.parametrize("form", ["scaled", "unscaled"])
@pytest.mark.parametrize("curve", ["goel_okumoto", "musa_okumoto"])
def test_the_negative_binomial_reference(values, form, curve):
    expected = values["imprecise"]["negative_binomial"][form][curve]
    fixed = {"b": expected["at_b"]} if form == "unscaled" else None
    fit = br.ImpreciseCurve(curve.replace("_", "-"), unscaled=form == "unscaled", fixed=fixed).fit(COUNTS)
    assert [fit.values["b"], fit.loglik] == pytest.approx([expected.get("b", 0.2), expected["loglik"]], abs=1e-4)
    assert fit.mean() == pytest.approx(expected["next_period_mean"], abs=1e-3)
    assert fit.cdf(1).iloc[0].tolist() == pytest.approx(expected["next_period_cdf_at_1"], abs=1e-4)


@seeded
@given(st.one_of(runs, counts), curves, caution, st.sampled_from(["product", "minimum"]))
def test_bounds_are_ordered_and_never_nan(data, curve, s, likelihood):
    model = br.ImpreciseGeometric(s) if isinstance(data, br.RunCounts) else br.ImpreciseCurve(curve, s1=s, s2=s)
    fit = model.replace(likelihood=likelihood).fit(data)
    cdf, mean, reliability = fit.cdf(VALUES), fit.mean(), fit.reliability(2)
    assert ((cdf["lower"] >= 0) & (cdf["lower"] <= cdf["upper"]) & (cdf["upper"] <= 1)).all()
    assert (cdf.diff().iloc[1:] >= -1e-12).all(axis=None)
    assert mean.lower <= mean.upper and 0 <= reliability.lower <= reliability.upper <= 1 and fit.loglik <= 0


@seeded
@given(runs, caution, share, st.floats(0, 20))
def test_run_bounds_hold_every_prior_in_the_set(data, s, gamma, phi):
    cdf, n = br.ImpreciseGeometric(s, fixed={"phi": phi}).fit(data).cdf(VALUES), data.bugs_found
    a, b = s * gamma + n, s * (1 - gamma) + data.exposure - n + n * phi
    precise = 1 - np.cumprod(np.r_[1, (b + VALUES[:-1]) / (a + b + VALUES[:-1])])  # run by run
    assert (cdf["lower"] <= precise + 1e-9).all() and (precise <= cdf["upper"] + 1e-9).all()
    assert br.BetaGeometric(s, gamma, fixed={"phi": phi}).fit(data).cdf(VALUES)["lower"].values == pytest.approx(
        precise
    )


@seeded
@given(counts, caution, caution, share, share, st.floats(0.01, 1))
def test_count_bounds_hold_every_prior_in_the_set(data, s1, s2, first, second, b):
    fit = br.ImpreciseCurve("musa-okumoto", s1=s1, s2=s2, fixed={"b": b}).fit(data)
    now, later = s2 * second + np.log1p(b * (data.exposure + np.array([0, 2.5]))) / np.log1p(b)
    precise, cdf = stats.nbinom(s1 * first + data.bugs_found, now / later), fit.cdf(VALUES, 2.5)
    assert (cdf["lower"] <= precise.cdf(VALUES) + 1e-9).all() and (precise.cdf(VALUES) <= cdf["upper"] + 1e-9).all()
    assert fit.mean(2.5).lower <= precise.mean() <= fit.mean(2.5).upper


@seeded
@given(st.one_of(runs, counts), curves, caution)
def test_bounds_widen_with_caution_and_close_without_it(data, curve, s):
    def cdf(s):
        if isinstance(data, br.RunCounts):
            return br.ImpreciseGeometric(s, fixed={"phi": 2}).fit(data).cdf(VALUES)
        return br.ImpreciseCurve(curve, s1=s, s2=s, fixed={"b": 0.2}).fit(data).cdf(VALUES)

    narrow, wide, closed = cdf(s), cdf(2 * s), cdf(1e-8)
    assert (wide["lower"] <= narrow["lower"] + 1e-12).all() and (wide["upper"] >= narrow["upper"] - 1e-12).all()
    assert (wide["upper"] - wide["lower"]).sum() > (narrow["upper"] - narrow["lower"]).sum()
    assert (closed["upper"] - closed["lower"]).max() < 1e-6


def test_the_minimum_likelihood_matches_brute_force():
    def smallest(b):
        tau, found, k = np.expm1(-b * COUNTS.ends) / np.expm1(-b), COUNTS.counts.cumsum()[:-1], COUNTS.counts[1:]
        upper = stats.nbinom.cdf(k, found, (1 + tau[:-1]) / (1 + tau[1:]))
        return (upper - stats.nbinom.cdf(k - 1, found + 1, tau[:-1] / tau[1:])).min()

    grid, fit = np.linspace(0.1, 0.4, 601), br.ImpreciseCurve(likelihood="minimum").fit(COUNTS)
    assert fit.values["b"] == pytest.approx(max(grid, key=smallest), abs=5e-4)
    assert fit.loglik == pytest.approx(np.log(smallest(fit.values["b"])))


def test_a_curve_with_two_parameters_does_at_least_as_well_as_its_special_case():
    assert br.ImpreciseCurve("gamma").fit(COUNTS).loglik >= br.ImpreciseCurve().fit(COUNTS).loglik


@pytest.mark.parametrize(
    ("model", "data"),
    [
        (br.ImpreciseGeometric(), br.RunCounts([7])),
        (br.ImpreciseCurve(), br.FailureCounts([4])),
        (br.ImpreciseCurve(), br.FailureCounts([0, 0, 0])),
        (br.ImpreciseCurve(), br.FailureCounts([5, 0, 0, 0])),
        (br.ImpreciseCurve("musa-okumoto"), br.FailureCounts([5, 0, 0, 0])),
        (br.ImpreciseCurve(unscaled=True), COUNTS),
        (br.CaiFuzzy(), br.FailureTimes([3])),
    ],
)
def test_vacuous_bounds_are_called_so(model, data):
    answer = br.analyse(data, model, target=0.01)
    assert answer["vacuous"] and not answer["target_met"] and "rule nothing out" in answer.sentences[0]
    assert "nan" not in repr(answer).lower().split()


def test_no_growth_is_a_boundary_with_usable_bounds():
    for model, data, mean in [
        (br.ImpreciseCurve(), br.FailureCounts([0, 0, 2, 4, 6]), (12 / 6, 13 / 5)),
        (br.ImpreciseGeometric(), br.RunCounts([30, 20, 10, 5, 1]), (66 / 5, 66 / 4)),
    ]:
        fit = model.fit(data)
        assert fit.status == "boundary" and fit.mean() == pytest.approx(mean, rel=1e-4)


def test_the_fuzzy_fit_recovers_exact_centres():
    i = np.arange(1, 14)
    centres = (0.5 - 0.03 * i) ** -1.5 + 4
    fit = br.CaiFuzzy(width=1).fit(br.FailureTimes(centres[:-1].cumsum()))
    assert fit.next_gap == pytest.approx(centres[-1], rel=1e-4)
    assert [row["estimate"] for row in fit.parameters().values()] == pytest.approx([0.5, -0.03, 4, 1.5, 1], rel=1e-3)
    assert [fit.possibility(1), fit.possibility(fit.next_gap + 2)] == pytest.approx([1, np.exp(-4)])
    assert [fit.necessity(fit.next_gap - 1), fit.necessity(99)] == pytest.approx([1 - np.exp(-1), 0])


def test_the_fuzzy_fit_beats_linear_programmes_on_a_grid():
    data = br.read(ROOT / "data/sys1.csv")
    fit, one = br.CaiFuzzy().fit(data), np.ones(136)

    def worst(ratio, alpha):
        course = np.linspace(1, ratio, 137)[:-1] ** -alpha
        rows = np.vstack([np.column_stack([course, one, -one]), np.column_stack([-course, -one, -one])])
        limits = [(0, None), (None, None), (0, None)]
        return optimize.linprog([0, 0, 1], rows, np.r_[data.gaps, -data.gaps], bounds=limits).fun

    best = min(worst(ratio, alpha) for ratio in (0.1, 0.5, 3, 30) for alpha in (-3, -1, 0.5, 2))
    assert np.sqrt(-fit.loglik) * fit.values["width"] <= best


def test_a_possibility_is_never_shown_as_a_probability():
    answer = br.analyse(ROOT / "data/sys1.csv", "cai-fuzzy", mission=10, target=0.5)
    assert answer["possibility"] == 1 and answer["reliability"] is None and not answer["target_met"]
    assert "%" not in answer.text(full=True) and "chance" not in answer.text(full=True)


def test_validation_by_hand():
    row = br.backtest(RUNS, br.ImpreciseGeometric(fixed={"phi": 2}))["validation"][0]
    n, k = np.arange(3, 8), RUNS.runs[3:]
    total = RUNS.runs.cumsum()[2:-1] + 2 * n
    means = total / n, total / (n - 1), (total / n + total / (n - 1)) / 2, total / (n - 0.5)
    assert [row[f"R{at}"] for at in (1, 2, 3, 4)] == pytest.approx([np.abs(mean - k).mean() for mean in means])


@pytest.mark.slow
def test_the_commands(tmp_path, capsys):
    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    RUNS.to_csv(runs := tmp_path / "runs.csv")
    COUNTS.to_csv(counts := tmp_path / "counts.csv")
    assert run("analyse", runs, "--mission", 20)["reliability_bounds"] == pytest.approx(
        {"lower": 1 - 0.7158, "upper": 1 - 0.6718}, abs=1e-4
    )
    model = ("--model", "imprecise-musa-okumoto")
    fitted = run("fit", counts, *model, "--s1", 2, "--save", tmp_path / "fit.nc")
    assert br.load(tmp_path / "fit.nc").mean()._asdict() == fitted["mean_bounds"]
    assert run("forecast", counts, *model, "--horizon", 3)["mean_bounds"]["lower"] > 2 * fitted["mean_bounds"]["lower"]
    both = run("backtest", counts, "--model", "imprecise-goel-okumoto,imprecise-musa-okumoto", "--s2", 0.5)
    assert [len(row["steps"]) for row in both["validation"]] == [7, 7]
