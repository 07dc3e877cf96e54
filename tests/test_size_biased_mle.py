"""The size-biased model by maximum likelihood, against plain sums over every size."""

import json

import numpy as np
import pytest
from scipy import special, stats

import bayesrel as br
from bayesrel.cli import main

MODEL = br.SizeBiased(size_shape=2, size_rate=0.5)
FIRSTS = [(0, 4), (0, 1), (0, 2), (0, 1), (0, 3), (0, 1), (1, 1), (1, 2), (1, 1), (1, 1), (2, 1), (2, 2)]
LOG = br.DetectionLog([30, 50, 40], [np.eye(3, dtype=int)[phase] * hits for phase, hits in FIRSTS])


def brute_force(hits, own_inputs, inputs, totals, rs):
    """The log-likelihood over N and r."""
    sizes = np.arange(120)
    mass, chance = stats.nbinom.pmf(sizes, 2, 0.5 / 1.5), 1 - (1 - rs[:, None]) ** sizes
    found = 0
    for row, faced in zip(hits, own_inputs, strict=True):
        phase = np.flatnonzero(row)[0]
        found += np.log(
            ((1 - chance) ** faced[:phase].sum() * stats.binom.pmf(row[phase], faced[phase], chance)) @ mass
        )
    unseen = np.log((1 - chance) ** inputs.sum() @ mass)
    return np.log(special.comb(totals, len(hits)))[:, None] + found + np.outer(totals - len(hits), unseen)


@pytest.mark.parametrize("grouped", [False, True])
def test_estimates_and_intervals_are_those_of_brute_force(grouped):
    own = LOG.inputs + grouped * np.arange(12)[:, None]
    log, name = (br.GroupedLog(LOG.inputs, LOG.hits, own), "groups") if grouped else (LOG, "N")
    totals, rs = np.arange(12, 200), np.geomspace(3e-4, 0.05, 700)
    table = brute_force(LOG.hits, own, LOG.inputs, totals, rs)
    best = np.unravel_index(table.argmax(), table.shape)
    rows, columns = np.nonzero(table >= table.max() - stats.chi2.ppf(0.9, 1) / 2)
    fit = MODEL.fit(log, method="mle")
    assert fit.status == "converged"
    assert (fit.loglik, fit.aic) == pytest.approx((table.max(), 4 - 2 * table.max()), abs=2e-3)
    found = fit.parameters(0.9)
    assert list(found[name].values()) == [totals[best[0]], totals[rows.min()], totals[rows.max()]]
    assert list(found["r"].values()) == pytest.approx(rs[[best[1], columns.min(), columns.max()]], rel=0.01)
    sizes, r, left = np.arange(120), rs[best[1]], totals[best[0]] - 12
    unseen = stats.nbinom.pmf(sizes, 2, 1 / 3) * (1 - r) ** (120 * sizes)
    missed = np.average((1 - r) ** sizes, weights=unseen)
    assert fit.mean_failure_probability()["estimate"] == pytest.approx(1 - missed**left, rel=0.01)
    coming = left * (1 - np.average((1 - r) ** (60 * sizes), weights=unseen))
    assert float(fit.new_bugs(60).mean()) == pytest.approx(coming, abs=0.07)


def test_single_hits_that_do_not_fall_leave_n_without_bound():
    log = br.DetectionLog([100, 100], np.repeat(np.eye(2, dtype=int), [4, 6], 0))
    fit = MODEL.fit(log, method="mle")
    total = fit.parameters()["N"]
    assert (fit.status, total["estimate"], total["upper"]) == ("at-infinity", None, np.inf) and total["lower"] > 10
    # The limit is a Poisson process, with 5 bugs a phase.
    assert fit.loglik == pytest.approx(10 * np.log(5) - 10 - special.gammaln(11), abs=2e-3)
    capped = MODEL.replace(max_bugs=50).fit(log, method="mle")
    assert (capped.status, capped.parameters()["N"]["estimate"]) == ("boundary", 50) and "max_bugs" in repr(capped)


def test_n_can_sit_at_the_number_found():
    model = br.SizeBiased(found_by_inspection=2)
    fit = model.fit(br.DetectionLog([100, 500], [[20, 0], [30, 0], [9, 0]]), method="mle")
    assert (fit.status, fit.parameters()["N"]["estimate"], fit.bugs_left()["estimate"]) == ("boundary", 5, 0)


def test_it_is_saved_and_refused_where_a_posterior_is_needed(tmp_path, capsys):
    saved, log = str(tmp_path / "fit.nc"), "dataset:simulated-log"
    assert main(["fit", log, "--model", "size-biased", "--method", "mle", "--save", saved, "--json"]) == 0
    answer, loaded = json.loads(capsys.readouterr().out), br.load(saved)
    assert (answer["parameters"], answer["aic"], answer["status"]) == (loaded.parameters(), loaded.aic, "converged")
    for command in ("analyse", "forecast", "release"):
        for source in ([saved], [log, "--model", "size-biased", "--method", "mle"]):
            assert main([command, *source]) == 2
            assert "needs a posterior" in " ".join(capsys.readouterr().err.split())


def test_models_that_it_would_misfit_are_refused():
    class Extended(br.SizeBiased):
        def build(self, data, engine="nuts"):
            return super().build(data, engine)

    for model in (br.SizeBiasedReach(), br.SizeBiased(learn_shape=True), Extended()):
        with pytest.raises(br.InputError, match="bayes"):
            model.fit(LOG, method="mle")


@pytest.mark.slow
def test_the_interval_of_n_covers():
    model = br.SizeBiased()
    totals = [model.fit(model.simulate(N=150, seed=seed), method="mle").parameters(0.9)["N"] for seed in range(100)]
    assert 0.81 <= np.mean([total["lower"] <= 150 <= total["upper"] for total in totals]) <= 0.99
    assert np.mean([total["estimate"] for total in totals]) == pytest.approx(150, rel=0.03)
