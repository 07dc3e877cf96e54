"""Other laws of size in the simulator."""

import json

import numpy as np
import pytest
from scipy import stats

import bayesrel as br
from bayesrel.cli import main


@pytest.mark.parametrize(
    ("model", "truth"), [(br.SizeBiased, {}), (br.GroupedSizeBiased, {}), (br.SizeBiasedReach, {"reach": 1})]
)
def test_a_law_gives_the_sizes_unrounded(model, truth):
    # Nearly all these sizes are below a half, so rounding them would leave no bug to find.
    log = model().simulate(N=5000, r=0.01, inputs=200, phases=2, sizes="LogNormal(-2, 0.5)", seed=1, **truth)
    found = stats.lognorm(0.5, scale=np.exp(-2)).expect(lambda size: 1 - 0.99 ** (400 * size))
    assert len(log.hits) == pytest.approx(5000 * found, abs=4 * np.sqrt(5000 * found * (1 - found)))


@pytest.mark.parametrize("law", ["Normal(5, 1)", "LogNormal(1)", "LogNormal(900, 1)", 3])
def test_what_is_no_law_of_sizes_is_refused(law):
    with pytest.raises(br.InputError, match=r"[Ss]izes|not a prior"):
        br.SizeBiased().simulate(sizes=law)


def test_the_command_takes_a_law(capsys):
    assert main(["simulate", "--sizes", "LogNormal(1.9, 2)", "--seed", "1", "--json"]) == 0
    expected = br.SizeBiased().simulate(sizes=stats.lognorm(2, scale=np.exp(1.9)), seed=1)
    assert json.loads(capsys.readouterr().out)["csv"] == expected.csv_text()
