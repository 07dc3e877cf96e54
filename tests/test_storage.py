from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

import bayesrel as br
from bayesrel.models import compat

pytestmark = pytest.mark.stack


@pytest.mark.parametrize("model", [br.SizeBiased(priors={"r": "Beta(1, 9)"}), br.GroupedSizeBiased(recurrence="last")])
def test_a_fit_comes_back_whole(tmp_path, model):
    fit = model.fit(model.simulate(N=40, seed=1), seed=2**62, draws=200)
    fit.save(tmp_path / "fit.nc")
    loaded = br.load(tmp_path / "fit.nc")
    assert (loaded.data, loaded.data.source, loaded.seed) == (fit.data, fit.data.source, fit.seed)
    assert (loaded.model.settings(), loaded.warnings) == (fit.model.settings(), fit.warnings)
    assert loaded.posterior.identical(fit.posterior)
    assert loaded.remaining_size(500).identical(fit.remaining_size(500))


def test_format_1_opens():
    fit = br.load(Path(__file__).parent / "saved/format-1.nc")
    assert fit.data == br.DetectionLog([900, 1100], [[4, 0], [2, 1], [0, 3], [0, 1]], ("A-1", "é 2", "=3", "A-4"))
    assert (fit.model.max_bugs, fit.seed, fit.posterior.sizes["draw"]) == (30, 7, 25)
    assert fit.reliability(20) == pytest.approx(fit.model.fit(fit.data).reliability(20))
    assert (fit.remaining_size([100]).sel(phase=2) == fit.posterior.B).all()


def test_format_1_opens_for_the_other_families():
    reach, combined, imprecise, fuzzy = (
        br.load(Path(__file__).parent / f"saved/format-1-{name}.nc")
        for name in ("reach", "combined", "imprecise", "fuzzy")
    )
    # What each said when it was saved.
    assert (reach.bugs_left()["mean"], reach.reliability(500)) == pytest.approx((9.2, 0.75))
    assert combined.reliability(0.2) == pytest.approx(0.6291602)
    assert imprecise.mean() == pytest.approx((17.170742, 19.623705))
    assert fuzzy.next_gap == pytest.approx(15.166667)


def test_format_4_opens_with_its_size_law_and_its_account():
    fit = br.load(Path(__file__).parent / "saved/format-4-term.nc")
    assert fit.bugs_left()["mean"] == pytest.approx(24.57) and "sigma" in fit.posterior
    assert fit.remaining_size(3000).isel(phase=-1).mean() < fit.posterior.B.mean()
    assert [(entry.thing, entry.count) for entry in fit.data.source.account] == [("file", 1), ("row", 141), ("row", 1)]


def test_newer_and_damaged_files_are_refused(tmp_path, example_fit):
    path = tmp_path / "fit.nc"
    example_fit.save(path)
    whole = path.read_bytes()
    for content in (b"", b"text", whole[: len(whole) // 2]):
        path.write_bytes(content)
        with pytest.raises(br.InputError, match="damaged"):
            br.load(path)
    path.write_bytes(whole)
    with h5py.File(path, "r+") as file:
        file["posterior/N"][0, 0] += 1
    with pytest.raises(br.InputError, match="damaged"):
        br.load(path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = np.int64(99)
    with pytest.raises(br.InputError, match="newer bayesrel"):
        br.load(path)


def test_a_failed_save_keeps_the_old_file(tmp_path, example_fit, monkeypatch):
    def full_disk(tree, scratch, **_):
        scratch.write_bytes(b"half")
        raise OSError(28, "full")

    (tmp_path / "fit.nc").write_bytes(b"old")
    monkeypatch.setattr(xr.DataTree, "to_netcdf", full_disk)
    with pytest.raises(br.InputError, match="No space left"):
        example_fit.save(tmp_path / "fit.nc")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_versions_fit_of_format_2_keeps_its_curves_for_arviz():
    groups = compat.groups_of(br.load(Path(__file__).parent / "saved/format-2-tracker.nc").to_arviz())
    assert "a" in groups["posterior"] and np.isfinite(groups["log_likelihood"]["failures"]).all()
