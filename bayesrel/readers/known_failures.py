"""The user's list of tests whose failures count against no criterion."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from bayesrel.data import Data, Suite
from bayesrel.errors import InputError, listing, near_matches
from bayesrel.options import spelled
from bayesrel.readers import limits
from bayesrel.readers.formats.decoding import decode
from bayesrel.readers.notes import Notes

_REMARK = re.compile(r"\s+#.*")
_SEPARATOR = re.compile(r"\.py::|::|[/\\#]")  # runners print tests/test_a.py::test_b, and report tests.test_a.test_b
_MOST_COMPARED = 5000


def with_known_failures(data: Data, listed: str | os.PathLike[str] | Iterable[str]) -> Suite:
    """listed: a file with one test a line, or the names. One that is no test's is kept, for the answer to warn of."""
    if not isinstance(data, Suite):
        raise InputError(
            f"{spelled('known_failures')} is for a suite, and these data do not show the same tests run again. "
            f"Leave it out, or give {spelled('kind', 'suite')}."
        )
    lines = [line.strip() for line in _lines(listed)]
    names = _as_tests([line for line in lines if line], data.runs.tests)
    if set(data.runs.tests).isdisjoint(names):
        raise _names_no_test(names, data)
    return replace(data, known_failures=tuple(dict.fromkeys(names)))


def _lines(listed: str | os.PathLike[str] | Iterable[str]) -> list[str]:
    if isinstance(listed, str | os.PathLike):
        try:
            return decode(limits.read_bytes(Path(listed).expanduser()), None, Notes()).splitlines()
        except InputError as error:
            raise InputError(f"{spelled('known_failures')} names {listed}: {error}") from error
    if not isinstance(listed, Iterable):
        raise InputError(f"{spelled('known_failures')} is {listed!r}; give a file, or a list of tests.")
    return [str(name) for name in listed]


def _as_tests(lines: list[str], tests: Sequence[str]) -> list[str]:
    """A line that is a test's name to the letter is that test. It never stands for several."""
    exact, alike = set(tests), defaultdict(list)
    for test in tests:
        alike[_SEPARATOR.sub(".", test)].append(test)
    names = []
    for line in lines:
        if line in exact:
            names.append(line)
        elif not line.startswith("#"):
            name = _REMARK.sub("", line)
            same = alike[_SEPARATOR.sub(".", name)]
            names.append(same[0] if len(same) == 1 else name)
    return names


def _names_no_test(names: list[str], suite: Suite) -> InputError:
    opening = f"The list in {spelled('known_failures')} names no test of the suite"
    if not names:
        return InputError(f"{opening}: it is empty. List one test a line, or leave it out.")
    runs = suite.runs
    failed_last_first = list(dict.fromkeys(runs.tests[row] for row in runs.test[runs.failed][::-1][:_MOST_COMPARED]))
    example = [*near_matches(names[0][:200], failed_last_first), *failed_last_first, runs.tests[0]][0]
    return InputError(
        f"{opening}: it has {listing(names, 3)}. Write one test a line, as the results name it, such as "
        f"{example[:200]!r}."
    )
