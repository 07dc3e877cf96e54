"""Files that users bring by mistake, told by how they begin, so that the refusal can say what they are."""

import re

from bayesrel.errors import InputError

_EXPORT = "Export the table as CSV or xlsx."
_KINDS = {
    rb"%PDF-": f"a PDF document. {_EXPORT}",
    rb"\{\\rtf": f"a text document. {_EXPORT}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": f"a picture. {_EXPORT}",
    rb"SQLite format 3\0": f"a SQLite database. {_EXPORT}",
    rb"PAR1\x15": "a Parquet file. Save it as CSV, or in Python give its DataFrame.",
    rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY": "an archive. Unpack it first.",
    rb"version https://git-lfs": "a Git LFS pointer, and not the file itself. Fetch that with `git lfs pull`.",
    rb'\{[^{}]{0,400}"doc_id"[^{}]{0,400}\}\s*$': "a shortcut to a Google document. Download it as CSV or xlsx.",
    rb"(TN:.*\s+)?SF:.*\s+(FN|DA)\w?:": "a report of coverage, with no results of tests. Give JUnit XML instead.",
    rb'\s*\{[^{}]{0,200}"\$schema"\s*:\s*"[^"]*sarif': "a report of static analysis. Give results of tests instead.",
    rb"=+ test session starts|\[INFO\] Scanning for projects|=== RUN  ": (
        "a test runner's console output. Have the runner write a report, such as JUnit XML, and give that."
    ),
}
_ZIPPED_KINDS = {
    "word/document.xml": f"a Word document. {_EXPORT}",
    "ppt/presentation.xml": f"a PowerPoint presentation. {_EXPORT}",
    "Index/Document.iwa": f"a document of Numbers or Pages. {_EXPORT}",
    "xl/workbook.bin": "a binary workbook (xlsb). Save it as xlsx or CSV.",
}


def refuse_foreign(content: bytes) -> None:
    for opening, kind in _KINDS.items():
        if re.match(opening, content[:2000]):
            raise InputError(f"it is {kind}")


def refuse_foreign_archive(members: list[str]) -> None:
    for member, kind in _ZIPPED_KINDS.items():
        if member in members:
            raise InputError(f"it is {kind}")
    if "[Content_Types].xml" not in members and not any(name.startswith("xl/") for name in members):
        raise InputError("it is a zip archive, and not a workbook. Unpack it, and give the file or folder.")
