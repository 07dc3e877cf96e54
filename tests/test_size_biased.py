import numpy as np
import pytest

import bayesrel as br
from bayesrel.models import compat


def codes(fit):
    return {notice.code for notice in fit.warnings}


def assert_matches(draws, expected):
    """Within four standard errors for 4,000 draws, and one unit for the quantiles of a count."""
    error = expected["sd"] / np.sqrt(4000)
    assert float(draws.mean()) == pytest.approx(expected["mean"], abs=4 * error)
    bounds = draws.quantile([0.025, 0.975]).values
    assert bounds == pytest.approx([expected["lower"], expected["upper"]], abs=16 * error + (draws.dtype.kind == "i"))


@pytest.mark.parametrize("ids", ["verbatim", "merged"])
@pytest.mark.parametrize("recurrence", ["first", "last"])
def test_commercial_log(commercial_path, values, ids, recurrence):
    expected = values["commercial_log"]["exact"][f"ids={ids},recurrence={recurrence}"]
    log = br.read(commercial_path, ids=ids)
    for seed in (1, 2):
        fit = br.SizeBiased(max_bugs=500, recurrence=recurrence).fit(log, seed=seed)
        assert {key: fit.stopping_phase(100, int(key)) for key in ("1000", "3000", "5000")} == expected[
            "stopping_phase"
        ]
        assert fit.reliability(further_inputs=36000) == pytest.approx(
            expected["reliability_after_36000_more"], abs=2e-4
        )
    for name, key in {"N": "N", "r": "r", "B": "B4"}.items():
        assert_matches(fit.posterior[name], expected[key])
    hittable = fit.remaining_bugs(size_above_0=True)
    assert float(hittable.mean()) == pytest.approx(expected["remaining_bugs_with_size_above_0"], abs=0.85)
    assert codes(fit) == {"bugs-came-back"}


def test_replicate_mode_gives_the_published_remaining_size(commercial_path, values):
    fit = br.SizeBiased(max_bugs=500, recurrence="last").fit(br.read(commercial_path, ids="verbatim"), seed=1)
    size, published = fit.remaining_size([], replicate=True).sel(phase=4), values["commercial_log"]["published"]["B4"]
    # The published chains had few effective draws: about 20, by the same model in JAGS.
    assert float(size.mean()) == pytest.approx(published["mean"], abs=2 * published["sd"] / np.sqrt(20))
    assert not np.array_equal(size, fit.posterior.B)


def test_isro(reference_data, values):
    expected = values["isro"]["exact"]
    log = br.read(reference_data / "data/size-biased/isro_groups.csv")
    fit = br.SizeBiased(max_bugs=200, found_by_inspection=33).fit(log, seed=1)
    assert_matches(fit.posterior.groups, expected["groups"])
    assert_matches(fit.posterior.r, expected["r"])
    assert float(fit.posterior.N.median()) == 94
    assert fit.reliability(25) > 0.995
    assert fit.reliability(0) == pytest.approx(expected["probability_nothing_left"], abs=5e-4)
    assert "unseen-exposure" in codes(fit)


@pytest.mark.stack
def test_build_gives_a_model_to_extend(example_fit):
    import pymc as pm

    with example_fit.model.build(example_fit.data) as model:
        pm.Deterministic("expected_bugs", 400 * model["psi"])
    assert {"r", "psi", "expected_bugs"} <= set(model.named_vars)
    assert len(model.coords["bug"]) == example_fit.data.bugs_found


def test_simulator_finds_as_many_bugs_as_the_paper(values):
    for scenario in values["simulation_study"]["published"]:
        logs = [br.SizeBiased().simulate(r=scenario["r"], inputs=scenario["inputs"], seed=seed) for seed in range(200)]
        found = np.array([log.bugs_found for log in logs])
        assert found.mean() == pytest.approx(scenario["bugs_found"], abs=4 * found.std() / np.sqrt(40))


def test_stopping_phase_is_where_reliability_reaches_the_target(example_fit):
    curve = example_fit.reliability_by_phase(100, 700, future_phases=30)
    phase = example_fit.stopping_phase(100, 700)
    assert curve.sel(phase=phase - 1) < 0.95 <= curve.sel(phase=phase)
    further = example_fit.further_inputs(100)
    assert example_fit.reliability(further_inputs=further - 1) < 0.95 <= example_fit.reliability(further_inputs=further)
    assert example_fit.stopping_phase(100, [further - 1]) is None
    assert example_fit.stopping_phase(100, [1, further - 1]) == 7
    assert example_fit.stopping_phase(1e9) == 1
    first = example_fit.stopping_phase_draws(100, 700)
    assert float((first <= phase - 4).mean()) == pytest.approx(float(curve.sel(phase=phase - 4)), abs=2 / np.sqrt(4000))


def test_the_cap_is_raised_until_it_does_not_matter(example_fit):
    log = example_fit.data
    free = br.SizeBiased().fit(log, seed=1)
    assert codes(free) == set()
    assert free.reliability(200) == pytest.approx(br.SizeBiased(10**6).fit(log, seed=1).reliability(200), abs=1e-4)
    assert "max-bugs-matters" in codes(br.SizeBiased(190).fit(log, seed=1))
    assert (br.SizeBiased(log.bugs_found).fit(log, seed=1).posterior.B == 0).all()


def test_bugs_hit_once_each_do_not_bound_the_total():
    answer = br.analyse(br.DetectionLog([500], [[1]] * 12), "size-biased", seed=1)
    assert "cannot tell" in answer.sentences[0]
    assert (answer.stopping_phase, answer.target_met) == (None, False)


def test_priors_print_and_are_replaced_by_name():
    model = br.SizeBiased()
    assert "r ~ Uniform(lower=0.0, upper=1.0)" in repr(model.with_priors(r="Uniform(0, 1)"))
    assert "r ~ LogitUniform" in repr(model.priors)
    with pytest.raises(br.InputError, match="size, r, psi"):
        model.with_priors(sizes="Gamma(1, 1)")
    with pytest.raises(br.InputError, match="within 0 to 1"):
        model.with_priors(r="Gamma(1, 1)")


@pytest.mark.stack
def test_fits_repeat_and_work_in_arviz(example_fit):
    assert example_fit.model.fit(example_fit.data, seed=1).posterior.identical(example_fit.posterior)
    summary = compat.arviz().summary(example_fit.to_arviz(), kind="stats", round_to=6)
    assert float(summary.loc["N", "mean"]) == pytest.approx(example_fit.summary().loc["N", "mean"], rel=1e-3)
