import csv
import io
import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import bayesrel as br
from bayesrel.data import KINDS, Data, DetectionLog, FailureCounts, FailureTimes, GroupedLog, RunCounts
from bayesrel.readers.words.roles import spelling

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=100, suppress_health_check=list(HealthCheck)
)

NUMBERS = st.sampled_from(["0", "1", "2", "3", "10", "1,5", "2.000", "1e400", "-1", "46066", "1770962400"])
DATES = st.sampled_from(["2026-02-13", "2026-02-15 10:00", "01/02/2026", "13/Feb/26 9:05 AM", "1900-01-01"])
WORDS = st.sampled_from(["Bug", "Task", "Duplicate", "Pass", "Fail", "Blocked", "Total", "undetected", "A-1", "A, B"])
ANYTHING = NUMBERS | DATES | WORDS | st.just("") | st.text(max_size=6)
LAYOUTS = [
    "test cycle result defect date executionid step",
    "bug phase detections inputs phase_order",
    "group phase inputs detections",
    "FN IF FT",
    "time fault indicator",
    "T FC CFC week",
    "runs",
    "id type labels resolution created version",
    "timestamp",
]
USUAL = dict.fromkeys(["date", "created", "timestamp"], DATES) | dict.fromkeys(
    ["result", "defect", "bug", "group", "type", "labels", "resolution"], WORDS
)
OPTIONS = [{}] * 12 + [{"kind": kind} for kind in KINDS]
OPTIONS += [{"group_by": "week"}, {"end": 5}, {"since": "2026-02-14"}, {"label": "Bug"}, {"type": "all"}]


@st.composite
def tables(draw):
    """Mostly sound tables of every layout, since pure noise is refused before it reaches a reader."""
    names = [name for name in draw(st.sampled_from(LAYOUTS)).split() if draw(st.integers(0, 5))]
    names += draw(st.lists(st.sampled_from(" ".join(LAYOUTS).split()) | ANYTHING, max_size=1))
    cells = [USUAL.get(name, NUMBERS) for name in names]
    sound = st.tuples(*cells)
    return [names, *draw(st.lists(sound, max_size=4)), *draw(st.lists(st.lists(ANYTHING, max_size=6), max_size=1))]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "file"


def reads_or_refuses(path, content, **options):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with suppress(br.InputError):
        data = br.read(path, **options)
        assert isinstance(data, Data) and 0 < data.exposure < np.inf


@settings(seeded, max_examples=300)
@given(tables(), st.sampled_from(",;\t"), st.sampled_from(OPTIONS))
def test_any_table_reads_or_is_refused(path, rows, separator, options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    reads_or_refuses(path, text.getvalue(), **options)


KEYS = st.sampled_from(["issues", "data", "columns", "fields", "name", "created", "gap", "phase", "bugs", "0", "1"])
DOCUMENTS = st.recursive(
    ANYTHING | st.none() | st.booleans() | st.integers() | st.floats(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=10,
)


@seeded
@given(st.lists(DOCUMENTS, min_size=1, max_size=2))
def test_any_json_reads_or_is_refused(path, documents):
    reads_or_refuses(path, "\n".join(map(json.dumps, documents)))


@seeded
@given(st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"<testsuite><testcase ", b'[{"', b"gap\n"]), st.binary())
def test_any_bytes_read_or_are_refused(path, start, rest):
    reads_or_refuses(path, start + rest)


NAME = st.sampled_from(["Total", "=1+1", "-2", "007", "a, b", 'say "x"', "# 1", "Note this", "bug", "1.5"]) | st.text(
    st.characters(categories=["L", "N"]), min_size=1, max_size=5
)
REAL = st.floats(0, 1e8) | st.sampled_from([1.234, 2.5, 1000.0])


def names(count):
    """Without the words that stand for a missing phase or for the groups that were never found."""
    usable = NAME.filter(lambda name: name.casefold() not in ("nan", "null", "inf", "infinity", "undetected"))
    return st.lists(usable, min_size=count, max_size=count, unique_by=spelling).map(tuple)


def grid(cell, rows, columns):
    return st.lists(st.lists(cell, min_size=columns, max_size=columns), min_size=rows, max_size=rows)


@st.composite
def logs(draw):
    rows, columns = draw(st.integers(0, 4)), draw(st.integers(1, 3))
    hits = np.array(draw(grid(st.integers(0, 3), rows, columns)), int).reshape(rows, columns)
    hits[~hits.any(axis=1), 0] = 1
    inputs, labels = draw(grid(st.integers(3, 10**6), 1, columns))[0], (draw(names(rows)), draw(names(columns)))
    return DetectionLog(inputs, hits, *labels) if draw(st.booleans()) else GroupedLog(inputs, hits, hits * 2, *labels)


@st.composite
def counts(draw):
    ends = sorted(draw(st.sets(REAL.filter(bool), min_size=1, max_size=5)))
    columns = draw(st.integers(0, 2))
    found = draw(grid(st.integers(0, 2000), 1, len(ends)))[0]
    return FailureCounts(found, ends, draw(grid(REAL, len(ends), columns)), ("hours", "testers")[:columns])


TIMES = st.builds(lambda times, tail: FailureTimes(sorted(times), max([1, *times]) + tail), st.lists(REAL), REAL)
RUNS = st.builds(RunCounts, st.lists(st.integers(1, 10**9), min_size=1))


@pytest.mark.parametrize("kind", [logs(), TIMES, counts(), RUNS], ids=["logs", "times", "counts", "runs"])
@settings(seeded, max_examples=40)
@given(st.data())
def test_writing_then_reading_gives_the_data_back(path, kind, drawn):
    data = drawn.draw(kind)
    data.to_csv(path)
    assert br.read(path) == data == br.read(data.to_frame())
