"""Allure's history.json: for each test, its latest results, newest first."""

import pandas as pd

from bayesrel.readers.formats.documents import has_fields, objects, words
from bayesrel.readers.formats.file import File
from bayesrel.readers.table.grid import Grid


def recognises(file: File) -> bool:
    tests = file.document
    return isinstance(tests, dict) and bool(tests) and all(has_fields(t, "statistic", "items") for t in tests.values())


def parse(file: File) -> list[Grid]:
    histories = {test: objects(history, "items") for test, history in file.document.items()}
    builds = max(map(len, histories.values()))
    file.notes.warn(
        "Allure's history does not number its builds, so each test's latest result is taken to be of the last build."
    )
    rows = [
        (str(builds - age), test, words(item, "status") or "unknown")
        for test, items in histories.items()
        for age, item in enumerate(items)
    ]
    return [Grid.of_frame(pd.DataFrame(rows, columns=["build", "test", "result"]))]
