"""A folder of test reports, or else of tables. No file is left out unannounced."""

import re
from collections.abc import Set
from dataclasses import dataclass, field
from pathlib import Path

from bayesrel.data import Data
from bayesrel.data.account import Fate
from bayesrel.errors import InputError, counted, listing
from bayesrel.readers import limits
from bayesrel.readers.formats import REPORTS, delimited, format_of
from bayesrel.readers.formats.file import File, OtherFormatError
from bayesrel.readers.formats.report import Report
from bayesrel.readers.layouts.phases import words_of
from bayesrel.readers.layouts.reports import Phases, read_reports
from bayesrel.readers.layouts.retries import with_reruns_joined
from bayesrel.readers.layouts.sheets import Found, read_grids
from bayesrel.readers.layouts.unread import Unread, is_named_like, with_unread
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.strays import (
    ARCHIVE_SUFFIXES,
    DATA_SUFFIXES,
    DELIMITED_SUFFIXES,
    REPORT_SUFFIXES,
    is_by_product,
    may_hold_results,
)
from bayesrel.readers.table.grid import Grid
from bayesrel.readers.words.roles import is_known

# What runners write beside their reports, hidden files and Office's locks. An attachment may itself look like a report.
_BESIDE = re.compile(
    r".*\.(png|jpe?g|gif|svg|ico|webp|webm|mp4|pdf|css|js|map|woff2?|ttf|eot|md|properties|dll|pdb|jar|class|exec)"
    r"|.*-(container\.json|attachment(\.\w+)?)|(categories|executor)\.json|(\.|~\$).*"
    r"|thumbs\.db|desktop\.ini|Icon[\r?_]?|Icon%0D|.*Zone\.Identifier",
    re.IGNORECASE | re.DOTALL,
)


@dataclass
class _Contents:
    """The files of a folder, by what they hold. Paths are relative to the folder."""

    reports: dict[Path, Report] = field(default_factory=dict)
    tables: list[Path] = field(default_factory=list)
    broken: dict[Path, InputError] = field(default_factory=dict)
    others: list[Path] = field(default_factory=list)
    empty: list[Path] = field(default_factory=list)  # those of the others that are named like data


def read_folder(folder: Path, options: ReadOptions) -> Data:
    notes, name = Notes(), folder.resolve().name
    contents = _sorted_out(folder, options, notes)
    if contents.reports:
        for path, error in contents.broken.items():
            notes.warn(f"Left out {str(path)[-80:]!r}: {error}")
        _note_left_out(contents.tables + contents.others, "test report", notes, _jenkins_builds(contents))
        phases: Phases = {}
        for path, report in contents.reports.items():
            phases.setdefault(_run_of(path, folder, name if report.is_fragment else path.stem), []).append(report)
        phases = with_reruns_joined(phases)
        notes.tally("file", Fate.COUNTED, len(contents.reports))
        unread = _unread(folder, list(contents.reports), contents, options, notes)
        lost = _add_lost_runs(phases, contents, folder)  # these get a doubt as crashes
        return with_unread(read_reports(name, phases, options, notes), (one for one in unread if one.run not in lost))
    for path, error in contents.broken.items():
        raise InputError(f"{path}: {error}") from error
    if not contents.tables and contents.empty:
        raise InputError(f"{contents.empty[0]} is empty, so its run may have crashed. Run the tests again.")
    if not contents.tables:
        held = f" It holds {listing(contents.others)}." if contents.others else ""
        raise InputError(f"it is a folder without test reports or tables.{held} Give a folder of them, or one file.")
    _note_left_out(contents.others, "table", notes)
    unread = _unread(folder, contents.tables, contents, options, notes)
    grids = _grids(folder, contents.tables, options, notes)
    return with_unread(read_grids(name, grids, options, notes, folder=True), unread)


def _sorted_out(folder: Path, options: ReadOptions, notes: Notes) -> _Contents:
    contents = _Contents()
    for path in (found.relative_to(folder) for found in limits.files_under(folder)):
        notes.meet("file", 1)
        if _BESIDE.fullmatch(path.name) or path.suffix.lower() in ARCHIVE_SUFFIXES or not (folder / path).is_file():
            contents.others.append(path)
            continue
        try:
            file = File(path.name, limits.read_bytes(folder / path), options)
            if not file.content.strip() and path.suffix.lower() in DATA_SUFFIXES and not is_by_product(path):
                contents.empty.append(path)
            form = format_of(file)
        except InputError as error:
            if (
                path.suffix.lower() in DATA_SUFFIXES
                and not isinstance(error, OtherFormatError)
                and not is_by_product(path)
            ):
                contents.broken[path] = error
            else:
                contents.others.append(path)
            continue
        if form is delimited and (path in contents.empty[-1:] or not _is_table(file, path)):
            contents.others.append(path)
        elif form not in REPORTS:
            contents.tables.append(path)
        elif isinstance(report := _parsed(file, path), Report):
            contents.reports[path] = report
            notes.extend(file.notes)
    return contents


def _unread(folder: Path, read: list[Path], contents: _Contents, options: ReadOptions, notes: Notes) -> list[Unread]:
    """Enter the files that are not read in the account, and return those that could hold results or tickets."""
    runs = {_run_of(path, folder, path.stem) for path in read}
    names, series = {words_of(path.as_posix()) for path in read}, set(map(words_of, runs))
    builds, empty, unread = _jenkins_builds(contents), set(contents.empty), []
    for path in (*contents.broken, *contents.others, *(contents.tables if contents.reports else ())):
        run = _run_of(path, folder, path.stem)
        if _BESIDE.fullmatch(path.name) or is_by_product(path):
            why = ""
        elif is_named_like(path.as_posix(), names) or (run not in runs and is_named_like(run, series)):
            why = "named like those read, but of another kind"
        elif builds.isdisjoint(path.parents) and (path in empty or may_hold_results(folder / path, options)):
            why = "of another kind than those read"
        else:
            why = ""
        if why:
            why = "empty" if path in empty else "unreadable" if path in contents.broken else why
            remedy = "Write it again as the others are, or move it out of the folder."
            unread.append(Unread(path.as_posix(), run, why, remedy))
        notes.tally("file", Fate.NOT_UNDERSTOOD if why else Fate.LEFT_OUT, 1, why or "as logs, pictures and the like")
    return unread


def _jenkins_builds(contents: _Contents) -> set[Path]:
    """The folders in which Jenkins keeps its own files beside the results."""
    builds = {path.parent for path in contents.reports if path.name == "junitResult.xml"}
    return builds | {path.parent for path in contents.others if builds and path.name == "build.xml"}


def _add_lost_runs(phases: Phases, contents: _Contents, folder: Path) -> set[str]:
    """A run that crashes may leave an empty or broken report, or a subfolder with nothing but its log."""
    died = set()
    series = {words_of(phase) for phase in phases if re.search(r"\d", phase)}
    for path in (*contents.empty, *contents.broken):
        run = _run_of(path, folder, path.stem)
        if path.suffix.lower() in REPORT_SUFFIXES and run not in phases and words_of(run) in series:
            phases[run] = []
    for path in contents.others:
        run = path.parts[0]
        if len(path.parts) > 1 and run not in phases and re.search(r"\d", run) and words_of(run) in series:
            phases[run] = []
    # Among the reports of a run, such a file is a part of it that died.
    for path in contents.empty:
        if path.suffix.lower() in {report.suffix.lower() for report in contents.reports}:
            reports = phases.setdefault(_run_of(path, folder, path.stem), [])
            if reports:
                reports[0].events["unfinished"] = 1
                died.add(_run_of(path, folder, path.stem))
    return died | {run for run, reports in phases.items() if not reports}


def _is_table(file: File, path: Path) -> bool:
    """Any text passes for a table of one column, so a log or a README is told by its name or its first line."""
    names = re.split(r"[,;\t]", file.text[:2000].partition("\n")[0])
    return path.suffix.lower() in DELIMITED_SUFFIXES or sum(map(is_known, names)) > 1


def _parsed(file: File, path: Path) -> Report | list[Grid]:
    try:
        return format_of(file).parse(file)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _grids(folder: Path, paths: list[Path], options: ReadOptions, notes: Notes) -> list[Found]:
    found, cells = [], 0
    for path in paths:
        file = File(path.name, limits.read_bytes(folder / path), options)
        grids = _parsed(file, path)
        assert not isinstance(grids, Report)
        notes.extend(file.notes)
        for at, grid in enumerate(grids + file.hidden):
            is_hidden = at >= len(grids)
            label = f"{path.as_posix()}, {grid.sheet}" if len(grids) > 1 or is_hidden else path.as_posix()
            found.append(Found(label, _run_of(path, folder, path.stem), grid, path.as_posix(), is_hidden))
            limits.check_cells(cells := cells + grid.cells.size)
    return found


def _run_of(path: Path, folder: Path, alone: str) -> str:
    """A subfolder is one run. A file beside a subfolder of its name is another."""
    return path.parts[0] if len(path.parts) > 1 or (folder / path.stem).is_dir() else alone


def _note_left_out(paths: list[Path], wanted: str, notes: Notes, builds: Set[Path] = frozenset()) -> None:
    """Files that could hold results come first, and make it a warning."""
    doubtful = [path for path in paths if path.suffix.lower() in DATA_SUFFIXES and not _BESIDE.fullmatch(path.name)]
    doubtful = [path for path in doubtful if builds.isdisjoint(path.parents) and not is_by_product(path)]
    if paths:
        names = listing(path.name for path in dict.fromkeys(doubtful + paths))
        notes.add(f"Left out {counted(len(paths), 'file')} that held no {wanted}: {names}.", warn=bool(doubtful))
