"""Whether a file that lies in a folder, and is not read with the rest, could hold results or tickets."""

import io
import re
import zipfile
from pathlib import Path, PurePath

from bayesrel.errors import InputError
from bayesrel.readers import limits
from bayesrel.readers.formats import archive, format_of
from bayesrel.readers.formats.file import File, OtherFormatError
from bayesrel.readers.formats.report import Report
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.cells import as_text
from bayesrel.readers.table.cycles import holds_verdicts
from bayesrel.readers.table.grid import Grid
from bayesrel.readers.words.vocabulary import outcome_of

DELIMITED_SUFFIXES = (".csv", ".tsv")
REPORT_SUFFIXES = (".xml", ".trx", ".json", ".jsonl", ".ndjson", ".tap")
ARCHIVE_SUFFIXES = (".zip", ".tar", ".tgz")
DATA_SUFFIXES = (*DELIMITED_SUFFIXES, *REPORT_SUFFIXES, ".xlsx", ".xlsm", ".xls", ".ods", ".gz", *ARCHIVE_SUFFIXES)

# What builds write besides results. A report under such a name is still read.
_BY_PRODUCT = re.compile(
    r"(changelog[\w-]*|pom|package(-lock)?|tsconfig|trace|history|[\w-]+-trend|failsafe-summary|lint-results[\w-]*"
    r"|(.*[._-])?(coverage|jacoco\w*|cobertura|clover|lcov|opencover|checkstyle|spotbugs|sarif)"
    r"([._-](final|summary|report|result|\d+))*)\.\w+",
    re.IGNORECASE,
)
# A failure, as XML or JSON of any runner would state it.
_FAILURE = re.compile(
    r"""<(failure|failed)[\s/>]|success="false"|(status|state|result|outcome|verdict)["']?\s*[=:>]\s*["']?"""
    r"(fail|error|broken|crash|timed?_?out)",
    re.IGNORECASE,
)


def is_by_product(path: PurePath) -> bool:
    return bool(_BY_PRODUCT.fullmatch(path.name))


def may_hold_results(path: Path, options: ReadOptions) -> bool:
    """One that cannot be opened may. A sound one must show a failure, as many runners write each run in two forms."""
    if path.suffix.lower() not in DATA_SUFFIXES:
        return False
    if path.suffix.lower() == ".gz":
        return _is_named_as_data(path.stem)
    if path.suffix.lower() in (".tar", ".tgz"):
        return True
    try:
        file = File(path.name, limits.read_bytes(path), options)
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(io.BytesIO(file.content)) as packed:
                return any(map(_is_named_as_data, packed.namelist()))
        if not archive.is_archive(file.content) and (file.is_markup or file.documents):
            return bool(_FAILURE.search(file.text))
        content = format_of(file).parse(file)
    except (InputError, zipfile.BadZipFile) as error:
        return not isinstance(error, OtherFormatError)
    return isinstance(content, Report) or any(map(_shows_failure, content))


def _is_named_as_data(name: str) -> bool:
    return PurePath(name).suffix.lower() in DATA_SUFFIXES and not is_by_product(PurePath(name))


def _shows_failure(grid: Grid) -> bool:
    columns = (cells for _, cells in as_text(grid.cells).items())
    return any("failed" in map(outcome_of, cells.unique()) and holds_verdicts(cells) for cells in columns)
