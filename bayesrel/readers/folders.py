"""A folder of test reports. Each file or subfolder is a phase."""

from pathlib import Path

from bayesrel.data import Data
from bayesrel.errors import InputError, counted, listing
from bayesrel.readers import limits
from bayesrel.readers.formats import format_of
from bayesrel.readers.formats.file import File, OtherFormatError
from bayesrel.readers.formats.report import Report
from bayesrel.readers.layouts.reports import Phases, read_reports
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions


def read_folder(folder: Path, options: ReadOptions) -> Data:
    notes = Notes()
    phases: Phases = {}
    others, name = [], folder.resolve().name
    for path in limits.files_under(folder, ".xml"):
        inside = path.relative_to(folder)
        try:
            file = File(path.name, limits.read_bytes(path), options, notes)
            report = format_of(file).parse(file)
        except OtherFormatError:
            report = []
        except InputError as error:
            raise InputError(f"{inside}: {error}") from error
        if not isinstance(report, Report):
            others.append(inside)
            continue
        phase = inside.parts[0] if len(inside.parts) > 1 or (folder / path.stem).is_dir() else path.stem
        phases.setdefault(name if options.single_phase else phase, []).append(report)
    if not phases:
        raise InputError("it is a folder without JUnit reports (*.xml). Give a folder of them, or one file.")
    if others:
        notes.add(f"Skipped {counted(len(others), 'XML file')} of another kind: {listing(others)}.")
    return read_reports(name, phases, options, notes)
