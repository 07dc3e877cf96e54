"""Counts that pause, restart and jump."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import bayesrel as br
from bayesrel.models.growth import breaks
from bayesrel.models.growth.trend_filter import STOP_AND_GO, Filter
from bayesrel.models.registry import make_model

PAUSED = [60] + [0] * 9
RESUMED = [60] + [0] * 11 + [15, 40, 210]


def forecast(counts, **options):
    return br.forecast(br.FailureCounts(counts), 8, draws=500, seed=1, **options)


def warns_of_pause(answer):
    return "may-be-paused" in [notice.code for notice in answer.warnings]


@pytest.mark.slow
def test_the_filter_with_breaks_matches_a_particle_simulation():
    data, rng, size, width = br.FailureCounts([9, 0, 14, 0]), np.random.default_rng(1), 400_000, 1 / 4
    cells = np.array(STOP_AND_GO._replace(weight=1).cells())
    drift, volatility, steadiness, hazard = rng.choice(cells[:, :4], size, p=cells[:, 4]).T
    jumps, paused = breaks.draw_breaks(rng, hazard, np.zeros(size, bool), np.full(3, width))
    moves = jumps.T + rng.normal(drift * width, volatility * np.sqrt(width), (3, size))
    first = rng.uniform(1, 7, size)
    paths = np.vstack([first, first + moves.cumsum(axis=0) + breaks.log_trickle(data) * paused.T])
    shape = steadiness * width
    weights = 6 * stats.nbinom.pmf(data.counts[:, None], shape, shape / (shape + np.exp(paths) * width)).prod(axis=0)
    belief = Filter(data, (STOP_AND_GO._replace(weight=1),))
    assert belief.log_evidence == pytest.approx(np.log(weights.mean()), abs=0.1)
    assert belief.belief[1].sum() == pytest.approx(np.average(paused[:, -1], weights=weights), abs=0.04)
    past = belief.past(belief.sample(rng, 3000), rng)
    assert past.mean(axis=0)[[0, 2]] == pytest.approx(np.average(paths, 1, weights)[[0, 2]], abs=0.1)


@pytest.mark.parametrize("counts", [PAUSED, [60_000, 0, 0, 0, 0, 0], [20, 25, 18, 22, 19, 24, 0, 0, 0]])
def test_an_abrupt_silence_may_end_or_last(counts):
    answer = forecast(counts)
    assert warns_of_pause(answer)
    assert answer["new_bugs"]["lower"] == 0 and answer["new_bugs"]["upper"] > 8 * max(counts)


@pytest.mark.parametrize("counts", [RESUMED, [1, 3, 9, 27, 81, 243]])
def test_a_steep_rise_is_not_carried_on(counts):
    new_bugs, at_the_last_rate = forecast(counts)["new_bugs"], 8 * counts[-1]
    assert new_bugs["lower"] < at_the_last_rate / 4 and at_the_last_rate < new_bugs["upper"] < 10 * at_the_last_rate


@pytest.mark.slow
def test_no_future_rises_without_bound():
    fit = make_model("combined").fit(br.FailureCounts([10, 20, 40, 80, 160, 320, 640, 1280]), draws=500, seed=1)
    assert fit.outlook.means(np.arange(200)).max() < 11 * 1280


@pytest.mark.slow
def test_a_silence_is_ground_for_stopping_only_after_a_fall():
    def analysed(counts, **options):
        return br.analyse(br.FailureCounts(counts), mission=0.1, target=0.9, draws=500, seed=1, **options)

    dwindled, paused = analysed([40, 15, 4, 1] + [0] * 60), analysed(PAUSED)
    assert dwindled["target_met"] and not warns_of_pause(dwindled)
    assert paused["reliability"] > 0.9 and not paused["target_met"]
    assert analysed(PAUSED, no_pauses=True)["target_met"]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "expected"), [("combined", 62342.96), ("local-trend", 62384.73)])
def test_earlier_fits_open_as_the_model_that_made_them(name, expected, tmp_path):
    """The figures are those that the released code gave."""
    saved = br.load(Path(__file__).parent / f"saved/format-2-{name}.nc")
    for fit in (saved, saved.model.fit(saved.data, draws=100, seed=1)):
        assert fit.expected_new_bugs(8)[0] == pytest.approx(expected)
    new = make_model(name).fit(saved.data, draws=100, seed=1)
    new.save(tmp_path / "new.nc")
    opened = br.load(tmp_path / "new.nc")
    assert not opened.model.no_pauses and opened.expected_new_bugs(8) == new.expected_new_bugs(8)
