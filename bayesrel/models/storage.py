"""Saved fits: one netCDF file, laid out in docs/saved-fits.md."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from bayesrel.data import KINDS, Source
from bayesrel.errors import InputError, Notice
from bayesrel.files import PathLike, written_whole
from bayesrel.models.base import Fit
from bayesrel.models.registry import make_model

FORMAT_VERSION = 1
_DATA_GROUP = "bayesrel_data"


def save(fit: Fit, path: PathLike) -> None:
    contents = fit.data.contents()
    arrays = {name: value for name, value in contents.items() if isinstance(value, np.ndarray)}
    record = {
        "model": fit.model.name,
        "settings": fit.model.settings(),
        "method": fit.method,
        "engine": fit.engine,
        "seed": fit.seed,
        "diagnostics": fit.diagnostics,
        "warnings": [asdict(notice) for notice in fit.warnings],
        "goal": fit.goal,
        "kind": fit.data.kind,
        "data": {name: value for name, value in contents.items() if name not in arrays},
        "source": asdict(fit.data.source),
    }
    stored = {name: ([f"{name}_{axis}" for axis in range(array.ndim)], array) for name, array in arrays.items()}
    groups = {**fit.groups, _DATA_GROUP: xr.Dataset(stored)}
    text = json.dumps(record, default=lambda number: number.tolist())
    root = xr.Dataset(attrs={"format_version": FORMAT_VERSION, "sha256": _digest(text, groups)})
    described = xr.Dataset({"record": ("byte", np.frombuffer(text.encode(), np.uint8))})
    tree = xr.DataTree.from_dict({"/": root, "bayesrel": described, **groups})
    encoding = {
        f"/{name}": {key: {"zlib": True} for key, array in group.items() if array.size > 1000}
        for name, group in groups.items()
    }
    with written_whole(path) as scratch:
        tree.to_netcdf(scratch, engine="h5netcdf", encoding=encoding)


def load(path: PathLike) -> Any:
    """Open a fit written by `fit.save`."""
    if not Path(path).expanduser().is_file():
        raise InputError(f"There is no saved fit at {path}. Check the path.")
    damaged = f"{path} is damaged, or is not a fit saved by bayesrel. Restore it from a copy, or fit again."
    try:
        version, digest, groups = _read(Path(path).expanduser())
    except Exception as error:  # HDF5 reports damage through many exception types
        raise InputError(damaged) from error
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} was saved by a newer bayesrel (format {version}; this one reads up to {FORMAT_VERSION}). "
            "Upgrade bayesrel to open it."
        )
    try:
        text = groups.pop("bayesrel")["record"].to_numpy().tobytes().decode()
    except (KeyError, ValueError) as error:
        raise InputError(damaged) from error
    if digest != _digest(text, groups):
        raise InputError(damaged)
    return _rebuild(json.loads(text), groups)


def _read(path: Path) -> tuple[int, str, dict[str, xr.Dataset]]:
    import h5py

    with h5py.File(path) as file:
        version = int(np.ravel(file.attrs["format_version"])[0])
        if version > FORMAT_VERSION:
            return version, "", {}
    with xr.open_datatree(path, engine="h5netcdf") as tree:
        groups = {name: node.to_dataset().load().drop_encoding() for name, node in tree.children.items()}
        return version, str(tree.attrs["sha256"]), groups


def _rebuild(record: dict[str, Any], groups: dict[str, xr.Dataset]) -> Fit:
    arrays = {str(name): array.to_numpy() for name, array in groups.pop(_DATA_GROUP).items()}
    source = record["source"]
    source |= {"notes": tuple(source["notes"]), "columns": tuple(map(tuple, source["columns"]))}
    data = KINDS[record["kind"]](**arrays, **record["data"], source=Source(**source))
    model = make_model(record["model"], **record["settings"])
    kept = {key: record[key] for key in ("method", "engine", "seed", "diagnostics")}
    warnings = [Notice(**notice) for notice in record["warnings"]]
    return model.fit_type(record["method"])(model, data, groups, warnings=warnings, goal=record.get("goal", {}), **kept)


def _digest(text: str, groups: dict[str, xr.Dataset]) -> str:
    digest = hashlib.sha256(text.encode())
    for name in sorted(groups):
        for key in sorted(map(str, groups[name].variables)):
            values = groups[name][key].to_numpy()
            digest.update(f"{name}/{key}{values.shape}".encode())
            is_text = values.dtype.kind in "OUST"
            digest.update(json.dumps(values.tolist()).encode() if is_text else values.astype("<f8").tobytes())
    return digest.hexdigest()
