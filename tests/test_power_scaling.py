import pytest

import bayesrel as br

WEAK = br.FailureCounts([9, 7, 6, 4, 4, 2])


def test_a_powered_prior_gives_what_a_refit_under_it_does():
    def model(shape, rate):
        return br.JelinskiMoranda(priors={"beta": br.priors.Gamma(shape, rate)})

    answer = br.sensitivity(WEAK, model(7, 2), mission=0.5, draws=20_000, seed=1)
    # On the log scale, a power multiplies both of a gamma's parameters.
    for row, refit in zip(answer["priors"], (model(7, 2), model(3.5, 1), model(14, 4)), strict=True):
        assert row["reliability"] == pytest.approx(refit.fit(WEAK, draws=20_000, seed=2).reliability(0.5), abs=0.008)
    given, looser, tighter = (row["reliability"] for row in answer["priors"])
    assert looser + 0.016 < given < tighter - 0.016 and not answer["decision_changes"]
    close = br.sensitivity(WEAK, model(7, 2), mission=0.5, target=(given + looser) / 2, draws=20_000, seed=1)
    assert close["decision_changes"] and "beta looser" in close.sentences[0]


@pytest.mark.parametrize("source", ["sys1", "simulated-counts", "simulated-runs"])
@pytest.mark.slow
def test_the_default_varies_its_trend_too_and_starts_from_the_analysis(source, tmp_path):
    answer, analysed = (job(f"dataset:{source}", mission=2, draws=1000, seed=1) for job in (br.sensitivity, br.analyse))
    assert {row["prior"] for row in answer["priors"]} == {None, "trend", "curves", "excess"}
    assert answer["priors"][0]["reliability"] == analysed["reliability"]
    answer.report(tmp_path / "priors.html")
    assert "trend looser" in (tmp_path / "priors.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("given", "message"), [({"method": "mle"}, "no priors"), ({"shapes": [1]}, "bug sizes")])
def test_what_cannot_be_varied_is_refused(given, message):
    with pytest.raises(br.InputError, match=message):
        br.sensitivity(WEAK, **given)


def test_a_version_is_not_called_insensitive_to_priors_that_it_does_not_use():
    with pytest.raises(br.InputError, match="`no_history=True`"):
        br.sensitivity("dataset:simulated-tracker", affects_version="3.3", draws=400)
