"""`--by version` learns from an export once, and each row is still that version's own answer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.models.trackers import ReleaseHistory, Shipping


def export(versions):
    """A version every 10 days. Each is released 20 days after its bugs begin, so the last two are not yet."""
    rng, start = np.random.default_rng(1), pd.Timestamp("2023-01-02")
    number = np.repeat(np.arange(versions), rng.poisson(30, versions))
    days = 10 * number + rng.gamma(1.2, 60, len(number))
    table = pd.DataFrame({"Created": start + pd.to_timedelta(days, "D"), "Affects Version/s": number})
    table = table[days < 10 * versions].astype({"Affects Version/s": str})
    data = br.read(table.assign(**{"Issue key": table.index + 1}))
    shift = (start - data.tickets.start).days
    return data, {str(at): 10.0 * at + 20 + shift for at in range(versions)}


def with_dates(data, releases):
    return data._with_tickets(replace(data.tickets, releases=releases))


def own_forecast(data, name, model):
    version = data._with_tickets(data.tickets.of_version(name))
    return model.fit(version, draws=1000, seed=1).outlook


@pytest.mark.slow
@pytest.mark.parametrize("model", [ReleaseHistory(), Shipping()], ids=lambda model: model.name)
def test_each_row_is_the_versions_own_answer(model):
    data, releases = export(8)
    if isinstance(model, Shipping):
        data = with_dates(data, releases)
    rows = br.analyse(data, by="version", mission="90d", draws=1000, seed=1)["groups"]
    modelled = [row for row in rows if row["bugs"] >= 2]
    assert len(modelled) >= 6
    for row in modelled:
        own = own_forecast(data, row["name"], model).new_bugs(90)
        assert row["new_bugs"]["mean"] == pytest.approx(own.mean(), rel=0.01)


@pytest.mark.parametrize("model", [ReleaseHistory(), Shipping()], ids=lambda model: model.name)
def test_old_versions_of_a_long_project_share_a_posterior_that_suits_them(model):
    data = with_dates(*export(100))
    sharing = model._shared_among_versions()
    for name in ("3", "8", "15", "95"):
        shared, own = (own_forecast(data, name, each).expected(90) for each in (sharing, model))
        assert shared == pytest.approx(own, rel=0.05, abs=0.02)
    assert len(sharing._shared) <= 2  # the old versions learn once among them
    assert model._shared is None
