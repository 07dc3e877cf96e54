"""Saved fits: one netCDF file, in format 4. This module knows no model.

Older files still open. Format 3 has no account of what was read, and no fits of a term. Format 2 has no release dates
or fix versions, and a suite opens as a plain log. Format 1 has no `bayesrel_tickets`, and opens as data without dates.

- Root attribute `format_version`: 4. A higher number is refused, with advice to upgrade.
- Root attribute `sha256`: a digest of the record and of every array. A mismatch is reported as damage.
- `bayesrel/record`: UTF-8 JSON as bytes: model, settings, priors, engine, seed, diagnostics, warnings, the goal of its
  analysis if any, whether the user `named` the model (yes, if absent), the user's own `classes` behind it, the
  variables `renamed` because netCDF allows no slash, and the data's labels and source.
- `bayesrel_data`: the data's arrays.
- `bayesrel_tickets`: dated data: every bug of the export, with the days on which it was `opened` and `closed`, whether
  it is in the `whole` and the `part` that were asked about, and its version, severity, component and fix version. The
  names, the start and the release dates that were given are in the record; inferred dates are worked out again. So are
  the tickets' `keys`, where the export has them, and, also since format 3, the `filters`, `still_testing`, the plans
  that ran `overdue`, and the moments of `activity` on any ticket. Since format 4: the `fix_version` that was asked
  about, the bugs that are `targeted` at it, and the `links` of the open ones. No titles or owners are kept, nor a link
  that goes on after its ticket's key, since that may hold the title.
- `bayesrel_runs`: suites: each execution's `build`, `test` and whether it `failed`, and each detection's execution
  (`hit_run`) and bug (`hit_bug`). Since format 4, also the executions that were `retried` or `contradicting`. The names
  of the tests are in the record, with the branch and the known failures.
- `tests_...`: since format 4, the groups of a suite's fit that is judged with this one. Its record is under `tests`.
- `posterior`: draws over `chain` and `draw`.
- `sample_stats`: MCMC fits only.
- `working`: Bayesian growth fits: the draws as the formulas use them. For combined curves, `member` numbers the curve,
  and `first` and `second` are its parameters.
- `working`, `points`: continuous rates: every parameter of each draw, and of 1,000 points that take no seed.
- `trend`: `combined` only: the local trend's draws.
- `project`: `whole-project` only: draws of the log rate in each window ahead, and its scatter.
- `release`: `release-history` only: draws of the log rate in each window ahead.
- `testing`, `first_days`, `in_use`: `shipping` only: draws for each stage that is still to come, and their scatter.
- `optimum`, `known`: where a maximum-likelihood search ended, in its coordinates (for imprecise models, the
  parameters); or given parameters.
- `found`: fits from the augmented model only: the sampled size of each found bug.
- `size_law`, `log_prior`, `prior`, `prior_predictive`: fits of a `SizeBiasedTerm` only: each class's `sizes` and
  `log_mass`, in one row or one a draw, and its `width` for whole sizes; and the groups for ArviZ that need the user's
  model.
- `unseen`: each draw's unfound bugs of size above 0: `count` bugs or groups of `size` in `draw`, holding `bugs` bugs
  each.

Predictions are not stored. They are drawn from these groups and the seed.
"""

import hashlib
import json
import os
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from bayesrel.data import KINDS, Data, Dated, Runs, Source, Suite
from bayesrel.data.account import Entry, Fate
from bayesrel.data.doubts import Doubt, Gap
from bayesrel.data.suites import FLAKY_ARRAYS, RUN_ARRAYS
from bayesrel.data.tickets import Labels, Tickets
from bayesrel.data.trackers import DATED_KINDS
from bayesrel.errors import InputError
from bayesrel.files import PathLike, written_whole

FORMAT_VERSION = 4
_DATA_GROUP = "bayesrel_data"
_TICKETS_GROUP = "bayesrel_tickets"  # since format 2; earlier fits open as undated data
_RUNS_GROUP = "bayesrel_runs"  # since format 3; earlier fits open as plain logs
_OF_TESTS = "tests_"
_SIGNATURE = b"\x89HDF\r\n\x1a\n"

Record = dict[str, Any]
Groups = dict[str, xr.Dataset]


def as_json(record: Record) -> str:
    return json.dumps(record, default=lambda number: number.tolist())


def variable_name(name: str) -> str:
    """A parameter can be named after a user's column, such as hours/week, but netCDF and PyMC allow no slash."""
    return name.replace("/", "%2F")


def is_saved_fit(source: object) -> bool:
    """Whether this names a file that begins as saved fits do, or is called like one."""
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(path := Path(source).expanduser()):
        return False
    try:
        with path.open("rb") as file:
            return path.suffix == ".nc" or file.read(len(_SIGNATURE)) == _SIGNATURE
    except OSError:  # the reader says what is wrong
        return False


def packed(record: Record, data: Data, groups: Groups, tests: tuple[Record, Groups] | None) -> tuple[Record, Groups]:
    """A fit with its data among its record and groups. tests: the packed fit of a suite that goes with it."""
    contents = data.contents()
    arrays = {name: value for name, value in contents.items() if isinstance(value, np.ndarray)}
    record = record | {
        "kind": data.kind,
        "data": {name: value for name, value in contents.items() if name not in arrays},
        "source": asdict(data.source),
    }
    stored = {name: ([f"{name}_{axis}" for axis in range(array.ndim)], array) for name, array in arrays.items()}
    slashed = sorted({str(key) for group in groups.values() for key in group.variables if "/" in str(key)})
    stand_ins = {name: variable_name(name) for name in slashed}
    record["renamed"] = {stand_in: name for name, stand_in in stand_ins.items()}
    groups = {**_renamed(groups, stand_ins), _DATA_GROUP: xr.Dataset(stored)}
    if isinstance(data, Dated):
        record["tickets"], groups[_TICKETS_GROUP] = _stored_tickets(data.tickets)
    if isinstance(data, Suite):
        record["runs"], groups[_RUNS_GROUP] = _stored_runs(data.runs)
    if tests is not None:
        record["tests"] = tests[0]
        groups |= {_OF_TESTS + name: group for name, group in tests[1].items()}
    return record, groups


def write(path: PathLike, record: Record, groups: Groups) -> None:
    text = as_json(record)
    root = xr.Dataset(attrs={"format_version": FORMAT_VERSION, "sha256": _digest(text, groups)})
    described = xr.Dataset({"record": ("byte", np.frombuffer(text.encode(), np.uint8))})
    tree = xr.DataTree.from_dict({"/": root, "bayesrel": described, **groups})
    encoding = {
        f"/{name}": {key: {"zlib": True} for key, array in group.items() if array.size > 1000}
        for name, group in groups.items()
    }
    with written_whole(path) as scratch:
        tree.to_netcdf(scratch, engine="h5netcdf", encoding=encoding)


def read(path: PathLike) -> tuple[Record, Data, Groups]:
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
    return _unpacked(json.loads(text), groups)


def _unpacked(record: Record, groups: Groups) -> tuple[Record, Data, Groups]:
    if "tests" in record:
        of_tests = {name.removeprefix(_OF_TESTS): groups.pop(name) for name in [*groups] if name.startswith(_OF_TESTS)}
        record["tests"] = _unpacked(record["tests"], of_tests)
    data = _data(record, groups.pop(_DATA_GROUP), groups.pop(_TICKETS_GROUP, None), groups.pop(_RUNS_GROUP, None))
    return record, data, _renamed(groups, record.get("renamed", {}))


def _renamed(groups: Groups, names: dict[str, str]) -> Groups:
    return {key: group.rename({old: names[old] for old in names if old in group}) for key, group in groups.items()}


def _read(path: Path) -> tuple[int, str, dict[str, xr.Dataset]]:
    import h5py

    with h5py.File(path) as file:
        version = int(np.ravel(file.attrs["format_version"])[0])
        if version > FORMAT_VERSION:
            return version, "", {}
    with xr.open_datatree(path, engine="h5netcdf") as tree:
        groups = {name: node.to_dataset().load().drop_encoding() for name, node in tree.children.items()}
        return version, str(tree.attrs["sha256"]), groups


def _data(record: Record, stored: xr.Dataset, tickets: xr.Dataset | None, runs: xr.Dataset | None) -> Data:
    arrays: Record = {str(name): array.to_numpy() for name, array in stored.items()}
    source = record["source"]
    source |= {"notes": tuple(source["notes"]), "columns": tuple(map(tuple, source["columns"]))}
    source["doubts"] = tuple(Doubt(**doubt | {"gap": Gap(doubt["gap"])}) for doubt in source.get("doubts", ()))
    source["account"] = tuple(Entry(**entry | {"fate": Fate(entry["fate"])}) for entry in source.get("account", ()))
    contents = arrays | record["data"] | {"source": Source(**source)}
    if runs is not None:
        run_arrays: Record = {name: runs[name].to_numpy() for name in RUN_ARRAYS + FLAKY_ARRAYS if name in runs}
        return Suite(**contents, runs=Runs(**record["runs"], **run_arrays))
    if tickets is None:
        return KINDS[record["kind"]](**contents)
    return DATED_KINDS[record["kind"]](**contents, tickets=_tickets(record["tickets"], tickets))


def _stored_runs(runs: Runs) -> tuple[Record, xr.Dataset]:
    executions = {name: ("execution", getattr(runs, name)) for name in ("build", "test", "failed")}
    detections = {name: ("detection", getattr(runs, name)) for name in ("hit_run", "hit_bug")}
    flaky = {name: (f"{name}_execution", getattr(runs, name)) for name in FLAKY_ARRAYS}
    return {"tests": runs.tests, "names_bugs": runs.names_bugs}, xr.Dataset(executions | detections | flaky)


def _stored_tickets(tickets: Tickets) -> tuple[Record, xr.Dataset]:
    record = {name: getattr(tickets, name) for name in ("end", "unit_days", "version", "narrowed", "release_on")}
    record |= {"releases": dict(tickets.releases), "overdue": dict(tickets.overdue)}
    record |= {"still_testing": tickets.still_testing, "filters": dict(tickets.filters)}
    record |= {"fix_version": tickets.fix_version, "infers_dates": tickets.infers_dates, "links": _bare_links(tickets)}
    if tickets.keys is not None:
        record["keys"] = tickets.keys.tolist()
    record |= {"start": tickets.start.isoformat(), "names": {role: each.names for role, each in tickets.labels.items()}}
    stored = xr.Dataset({"opened": ("bug", tickets.opened), "whole": ("bug", tickets.whole)})
    stored["part"] = "bug", tickets.part
    if tickets.closed is not None:
        stored["closed"] = "bug", tickets.closed
    if tickets.targeted is not None:
        stored["targeted"] = "bug", tickets.targeted
    if tickets.activity is not None:
        stored["activity"] = "event", tickets.activity
    for role, labels in tickets.labels.items():
        stored[role] = ("row_and_name", f"{role}_label"), np.array([labels.rows, labels.codes])
    return record, stored


def _bare_links(tickets: Tickets) -> list[tuple[int, str]]:
    """By row."""
    if tickets.targeted is None or tickets.keys is None or "url" not in tickets.details:
        return []
    links, rows = tickets.details["url"], np.flatnonzero(tickets.targeted & tickets.is_open).tolist()
    return [(row, links[row]) for row in rows if tickets.keys[row] and links[row].endswith(tickets.keys[row])]


def _tickets(record: Record, stored: xr.Dataset) -> Tickets:
    arrays: Record = {str(name): array.to_numpy() for name, array in stored.items()}
    labels = {role: Labels(tuple(names), *arrays.pop(role)) for role, names in record.pop("names").items()}
    if "keys" in record:  # since format 3
        arrays["keys"] = np.array(record.pop("keys"), object)
    if links := dict(record.pop("links", ())):  # since format 4
        arrays["details"] = {"url": np.array([links.get(row, "") for row in range(len(arrays["opened"]))], object)}
    return Tickets(datetime.fromisoformat(record.pop("start")), **record, **arrays, labels=labels)


def _digest(text: str, groups: dict[str, xr.Dataset]) -> str:
    digest = hashlib.sha256(text.encode())
    for name in sorted(groups):
        for key in sorted(map(str, groups[name].variables)):
            values = groups[name][key].to_numpy()
            digest.update(f"{name}/{key}{values.shape}".encode())
            is_text = values.dtype.kind in "OUST"
            digest.update(json.dumps(values.tolist()).encode() if is_text else values.astype("<f8").tobytes())
    return digest.hexdigest()
