"""Good-Turing, Chao1 and the jackknife."""

import numpy as np
import pytest

import bayesrel as br
from bayesrel.decisions.singletons import Singletons


def one_phase(inputs, hits):
    return Singletons.of(br.DetectionLog([inputs], np.array(hits)[:, None]), seed=1)


def test_the_published_sample():
    """For 168 sightings of 26 species, 12 seen once and 4 twice, Chao1's published total is 43.89."""
    phase = one_phase(168, [1] * 12 + [2] * 4 + [46, 22, 17, 15, 15, 9, 8, 6, 6, 4])
    assert 26 + phase.bugs_left("chao1", 0.95)["estimate"] == pytest.approx(43.89, abs=0.005)
    assert phase.bugs_left("jackknife", 0.95)["estimate"] == pytest.approx(12 * 167 / 168)
    assert phase.failure_probability(0.95)["estimate"] == 12 / 168


def test_chao_without_doubletons():
    assert one_phase(100, [1] * 5 + [7]).bugs_left("chao1", 0.95)["estimate"] == pytest.approx(0.99 * 10)


def test_the_jackknife_is_that_of_leaving_each_input_out():
    met = np.random.default_rng(1).random((40, 30)) < 0.04
    met = met[met.any(axis=1)]
    without = np.mean([np.delete(met, left_out, axis=1).any(axis=1).sum() for left_out in range(30)])
    estimate = one_phase(30, met.sum(axis=1)).bugs_left("jackknife", 0.95)["estimate"]
    assert estimate == pytest.approx(29 * (len(met) - without))


def test_fixes_between_phases_do_not_bias_them():
    """600 equal bugs, fixed after each of four phases. Pooling the phases would more than double f1 / T."""
    rng, chance, rows = np.random.default_rng(1), 5e-4, []
    for _ in range(100):
        hits = rng.binomial(1000, chance, (600, 4))
        hits[:, 1:] *= hits.cumsum(axis=1)[:, :-1] == 0
        left = int((hits.sum(axis=1) == 0).sum())
        phase = Singletons.of(br.DetectionLog([1000] * 4, hits[hits.any(axis=1)]), seed=1)
        rate, chao = phase.failure_probability(0.9), phase.bugs_left("chao1", 0.9)
        coming, (low, high) = (
            rng.binomial(left, 1 - (1 - chance) ** 1000),
            np.quantile(phase.new_bugs("chao1", 1000), [0.05, 0.95]),
        )
        held = [rate["lower"] <= left * chance <= rate["upper"], chao["lower"] <= left <= chao["upper"]]
        rows.append([rate["estimate"] / (left * chance), chao["estimate"] / left, *held, low <= coming <= high])
    rows = np.array(rows)
    assert rows[:, 0].mean() == pytest.approx(1, abs=0.06)  # three standard errors
    assert np.median(rows[:, 1]) == pytest.approx(1, abs=0.18)
    assert (rows[:, 2:].mean(axis=0) >= 0.81).all()


def test_only_the_new_bugs_of_the_last_phase_that_ran_count():
    log = br.DetectionLog([50, 80, 0], [[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 2, 0], [0, 5, 0]])
    assert Singletons.of(log, seed=1) == Singletons(inputs=80, bugs=3, once=1, twice=1, seed=1)
