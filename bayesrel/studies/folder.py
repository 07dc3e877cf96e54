"""The study folder, in format 2.

- `study.json`: `format_version`, the bayesrel version, the seed, and every scenario written out.
- `replicates/S-R.json`, `S-R-M.json`: the first model, and model M, on replicate R of scenario S, all from 1. Each is
  written whole or not at all. Delete one to run it again.
- `results.csv`, `results.nc`: rebuilt from the replicates at the end of each run.

A folder of format 1 keeps its replicates as they are. They hold nothing of the hidden bugs, and those of 0.1 no curves.
"""

import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bayesrel import __version__
from bayesrel.errors import InputError, listing
from bayesrel.files import PathLike, write_text
from bayesrel.models.draws import choose_seed
from bayesrel.options import spelled
from bayesrel.studies.replicate import Record, Replicate
from bayesrel.studies.spec import Scenario

FORMAT_VERSION = 2
MANIFEST = "study.json"
_FORMAT = "bayesrel-study"
_KEYS_OF_FORMAT_1 = {
    *("scenario", "replicate", "data_seed", "fit_seed", "bugs_found", "detections"),
    *("stopping_phase", "stopping_percentiles", "error", "parameters", "warnings"),
}
_SCRATCH = re.compile(r"\.[0-9a-f]{32}\.part")  # what a kill leaves of `written_whole`


class Folder:
    """An existing study: its scenarios, its seed and the replicates done so far."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path).expanduser()
        foreign = InputError(f"{self.path / MANIFEST} is missing, damaged or not bayesrel's. Check the folder's name.")
        manifest = _read(self.path / MANIFEST)
        if manifest.get("format") != _FORMAT or not isinstance(manifest.get("format_version"), int):
            raise foreign
        if manifest["format_version"] > FORMAT_VERSION:
            raise InputError(f"The study in {path} was written by a newer bayesrel. Upgrade to open it.")
        self.format_version = manifest["format_version"]
        try:
            self.seed, self.version = int(manifest["seed"]), str(manifest["bayesrel"])
            self.scenarios = [Scenario.model_validate(scenario) for scenario in manifest["scenarios"]]
        except (KeyError, TypeError, ValueError) as error:
            raise foreign from error

    def replicates(self) -> Iterator[Replicate]:
        for place, scenario in enumerate(self.scenarios, 1):
            for number in range(1, scenario.replicates + 1):
                for model_place in range(1, len(scenario.fit.fitters()) + 1):
                    yield Replicate(scenario, place, number, self.seed, model_place)

    def read(self, replicate: Replicate) -> Record | None:
        """None if the replicate has not been run."""
        if not (file := self._file(replicate)).exists():
            return None
        record, blank = _read(file), replicate.blank()
        if record.keys() | {"stopping_percentiles"} == _KEYS_OF_FORMAT_1:  # bayesrel 0.1 kept no percentiles
            record = blank | {"was_asked": record["error"] is None and record["detections"] is not None} | record
        if record.keys() != blank.keys() or any(record[key] != blank[key] for key in ("data_seed", "model")):
            raise InputError(f"{file} is damaged or belongs to another study. Delete it, and it will be run again.")
        return record

    def write(self, replicate: Replicate, record: Record) -> None:
        if self.format_version < FORMAT_VERSION:
            self.set_scenarios(self.scenarios)
        write_text(self._file(replicate), json.dumps(record, allow_nan=False) + "\n")

    def set_scenarios(self, scenarios: list[Scenario]) -> None:
        _write_manifest(self.path, scenarios, self.seed, self.version)
        self.scenarios, self.format_version = scenarios, FORMAT_VERSION

    def _file(self, replicate: Replicate) -> Path:
        model = f"-{replicate.model_place}" if replicate.model_place > 1 else ""
        return self.path / "replicates" / f"{replicate.place}-{replicate.number}{model}.json"


@contextmanager
def claimed(out: PathLike, scenarios: list[Scenario], seed: int | None) -> Iterator[Folder]:
    """Start a study in `out`, or take up or extend the same one, and keep other runs out meanwhile."""
    path = Path(out).expanduser()
    try:
        path.mkdir(parents=True, exist_ok=True)
        others = sorted(item.name for item in path.iterdir() if not _SCRATCH.fullmatch(item.name))
    except OSError as error:
        raise InputError(f"Cannot use {out} as a folder: {error.strerror}. Choose another {spelled('out')}.") from error
    if others and MANIFEST not in others:
        raise InputError(
            f"{out} holds other things ({listing(others, 3)}). Give {spelled('out')} a new or empty folder."
        )
    with _locked(path):
        if not (path / MANIFEST).exists():
            _write_manifest(path, scenarios, choose_seed(seed), __version__)
        folder = Folder(path)
        if change := _change(folder, scenarios, seed):
            raise InputError(
                f"{out} holds a different study: {change}. Undo the change, or give a new {spelled('out')} folder."
            )
        if any(new.replicates > old.replicates for old, new in zip(folder.scenarios, scenarios, strict=True)):
            folder.set_scenarios(scenarios)
        # If this fails so does the first write, which says why.
        with suppress(OSError):
            (path / "replicates").mkdir(exist_ok=True)
            for item in [*path.glob(".*.part"), *path.glob("replicates/.*.part")]:
                if _SCRATCH.fullmatch(item.name):
                    item.unlink()
        yield folder


def _write_manifest(path: Path, scenarios: list[Scenario], seed: int, begun_by: str) -> None:
    manifest = {"format": _FORMAT, "format_version": FORMAT_VERSION, "bayesrel": begun_by, "seed": seed}
    manifest["scenarios"] = [scenario.model_dump() for scenario in scenarios]
    write_text(path / MANIFEST, json.dumps(manifest, indent=2) + "\n")


def _change(folder: Folder, scenarios: list[Scenario], seed: int | None) -> str | None:
    if seed not in (None, folder.seed):
        return f"its seed is {folder.seed}, not {seed}"
    if (names := [old.name for old in folder.scenarios]) != [new.name for new in scenarios]:
        return f"its scenarios are {listing(names)}"
    for old, new in zip(folder.scenarios, scenarios, strict=True):
        before, now = old.model_dump(exclude={"replicates"}), new.model_dump()
        if keys := [key for key, value in before.items() if value != now[key]]:
            return f"the spec has changed {listing(keys)} in the scenario {old.name!r}"
        if new.replicates < old.replicates:
            return f"the scenario {old.name!r} has {old.replicates:,} replicates, and their number can only be raised"
    return None


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system drops this lock when its holder dies, so a kill leaves nothing stale."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(path, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError as error:
                raise InputError(f"A study is already running in {path}. Wait for it, or stop it.") from error
        yield
    finally:
        os.close(handle)


def _read(file: Path) -> dict[str, Any]:
    try:
        content = json.loads(file.read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}
