"""The shipped priors and settings are those that the scripts in benchmarks/ fit to the real histories.

The trackers' are fitted again here. The searches for counts, logs and suites are slow, so their scripts record
every candidate's scores in benchmarks/fitted/. The best there must be shipped, and a part of its row is computed again.
If one of those tests fails, run the script and ship what it chooses.
"""

import importlib

import pandas as pd
import pytest
from conftest import ROOT

import bayesrel as br
from bayesrel.models.backlog import USUAL_RATES
from bayesrel.models.growth.trend_filter import STOP_AND_GO, USUAL_BREAKS, WITH_BREAKS
from bayesrel.models.suites.model import LONGEST_HALF_LIFE, USUAL_DRIFT, USUAL_SPREAD
from bayesrel.models.trackers.release import PRIOR_ALONE, PRIOR_AMONG_OTHERS
from bayesrel.models.trackers.shipping.priors import PRIORS as RELEASE_PRIORS
from bayesrel.models.trackers.whole_project.model import PRIOR as PROJECT_PRIOR


@pytest.fixture
def script(reference_data, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module


def recorded(name, settings=4):
    """By candidate, which is so many settings, and source."""
    return pd.read_csv(ROOT / f"benchmarks/fitted/{name}.csv", index_col=list(range(settings)))


def best(scores):
    return scores.mean(axis=1).idxmin()


def test_the_local_trend_has_the_best_recorded_settings():
    assert best(recorded("counts", 2)) == (USUAL_BREAKS, STOP_AND_GO.weight)
    assert sum(regime.weight for regime in WITH_BREAKS) == pytest.approx(1)


def test_the_default_for_logs_has_the_best_recorded_settings():
    model = br.SizeBiasedAveraged()
    shape, spread, uneven, drift = best(recorded("campaigns"))
    assert (model.priors["shape"], model.uneven, model.drift) == (br.priors.Normal(shape, spread), uneven, drift)


def test_no_recorded_settings_for_suites_beat_the_shipped_but_by_one_source():
    losses = recorded("suites", 3)
    gains = losses.loc[LONGEST_HALF_LIFE, USUAL_SPREAD, USUAL_DRIFT] - losses
    assert (gains.sum(axis=1) - gains.max(axis=1)).max() <= 0


@pytest.mark.slow
def test_the_record_for_suites_is_what_its_script_gives(script):
    fit_suites, losses = script("fit_suites"), recorded("suites", 3)
    assert list(losses.index) == fit_suites.CANDIDATES
    loss = fit_suites.loss(fit_suites.trials(fit_suites.SHIPPED, "dune-*"))
    assert loss["dune"] == pytest.approx(losses.loc[fit_suites.SHIPPED, "dune"], rel=0.01)


@pytest.mark.slow
def test_the_record_for_counts_is_what_its_script_gives(script):
    fit_counts, scores = script("fit_counts"), recorded("counts", 2)
    assert list(scores.index) == fit_counts.CANDIDATES
    chosen = best(scores)
    cuts = [(source, data, cut) for source, data, cut in fit_counts.cuts() if source == "tsp"]
    rows = pd.DataFrame(row for cut in cuts for row in fit_counts.trials(*cut, candidates=[chosen]))
    assert rows["score"][rows["candidate"] == chosen].mean() == pytest.approx(scores.loc[chosen, "tsp"], rel=0.01)


@pytest.mark.slow
def test_the_record_for_logs_is_what_its_script_gives(script):
    campaigns, losses = script("campaigns"), recorded("campaigns")
    assert list(losses.index) == campaigns.CANDIDATES
    cases = [case for case in campaigns.cases() if case.source == "shuffled"]
    loss = campaigns.loss(campaigns.scores_of(br.SizeBiasedAveraged(), cases))
    assert loss["shuffled"] == pytest.approx(losses.loc[best(losses), "shuffled"], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("shipped", [PRIOR_AMONG_OTHERS, PRIOR_ALONE], ids=["among others", "alone"])
def test_the_priors_of_a_version_are_what_their_script_fits(script, shipped):
    fit_trackers = script("fit_trackers")
    fitted = fit_trackers.fit_prior(list(fit_trackers.projects().values()), shipped)
    # They are shipped to two decimals.
    assert shipped.rate == pytest.approx(fitted.rate, abs=0.006)
    assert shipped.shape == pytest.approx(fitted.shape, abs=0.006)


@pytest.mark.slow
def test_the_usual_fix_rates_are_what_their_script_fits(script):
    fit_trackers = script("fit_trackers")
    fitted = fit_trackers.fit_rates(list(fit_trackers.projects().values()))
    assert USUAL_RATES.tolist() == [float(f"{rate:.2g}") for rate in fitted]


@pytest.mark.slow
def test_the_prior_of_a_whole_project_is_what_its_script_fits(script):
    fit_whole_project = script("fit_whole_project")
    fitted = fit_whole_project.fit_prior(fit_whole_project.PROJECTS)
    assert PROJECT_PRIOR.rate == pytest.approx(fitted.rate, abs=0.006)
    assert PROJECT_PRIOR.shape == pytest.approx(fitted.shape, abs=0.006)


@pytest.mark.slow
def test_the_priors_of_a_release_are_what_their_script_fits(script):
    fit_shipping = script("fit_shipping")
    for stage, fitted in fit_shipping.fit_priors(fit_shipping.PROJECTS)._asdict().items():
        shipped = getattr(RELEASE_PRIORS, stage)
        assert shipped.rate == pytest.approx(fitted.rate, abs=0.006)
        assert shipped.shape == pytest.approx(fitted.shape, abs=0.006)
