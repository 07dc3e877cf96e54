import csv
import io
import json
import re
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from report_writers import JSON_WRITERS, WRITERS, XML_WRITERS, Case, allure, tap
from workbook_writers import WORKBOOKS

import bayesrel as br
from bayesrel.data import KINDS, Data, DetectionLog, FailureCounts, FailureTimes, GroupedLog, RunCounts
from bayesrel.readers.words.roles import spelling

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=100, suppress_health_check=list(HealthCheck)
)

NUMBERS = st.sampled_from(["0", "1", "2", "3", "10", "1,5", "2.000", "1e400", "-1", "46066", "1770962400"])
DATES = st.sampled_from(["2026-02-13", "2026-02-15 10:00", "01/02/2026", "13/Feb/26 9:05 AM", "1900-01-01"])
WORDS = st.sampled_from(["Bug", "Task", "Duplicate", "Pass", "Fail", "Blocked", "Total", "undetected", "A-1", "A, B"])
SEPARATORS = st.sampled_from(",;\t")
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


def is_read(path, content, **options):
    """Whether it was read; then the data must be sound. Nothing but an InputError may stop it."""
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    try:
        data = br.read(path, **options)
    except br.InputError:
        return False
    assert isinstance(data, Data) and 0 < data.exposure < np.inf
    assert set(data.source.warnings) <= set(data.notes)
    return True


def share_read(path, contents):
    """The share of the files that reach the assertions of `is_read`."""
    reached = []

    @seeded
    @given(contents)
    def attempt(content):
        reached.append(is_read(path, content))

    attempt()
    return np.mean(reached)


def delimited(rows, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


@pytest.mark.slow
@settings(seeded, max_examples=300)
@given(tables(), SEPARATORS, st.sampled_from(OPTIONS))
def test_noise_in_a_table_raises_nothing_else(path, rows, separator, options):
    is_read(path, delimited(rows, separator), **options)


KEYS = st.sampled_from(["issues", "data", "columns", "fields", "name", "created", "gap", "phase", "bugs", "0", "1"])
DOCUMENTS = st.recursive(
    ANYTHING | st.none() | st.booleans() | st.integers() | st.floats(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=10,
)
MESSAGES = st.sampled_from(["no card", 'the till is <open> & "full"', "größer als nötig"])
CASES = st.lists(
    st.tuples(st.sampled_from(["passed", "failed", "skipped", "flaky"]), MESSAGES), min_size=1, max_size=6
).map(lambda cases: [Case("opens", "passed"), *(Case(f"step_{at}", *case) for at, case in enumerate(cases))])
MOMENTS = st.lists(st.datetimes(datetime(2026, 1, 1), datetime(2026, 6, 1)), min_size=2, max_size=6, unique=True)
TICKETS = MOMENTS.map(
    lambda moments: [
        {"key": f"AB-{at}", "type": "Task" if at % 3 == 2 else "Bug", "created": f"{moment:%Y-%m-%d %H:%M}:30"}
        for at, moment in enumerate(moments)
    ]
)


def rss(tickets):
    items = ("".join(f"<{key}>{value}</{key}>" for key, value in ticket.items()) for ticket in tickets)
    return f"<rss><channel>{''.join(f'<item>{item}</item>' for item in items)}</channel></rss>"


def as_rows(tickets):
    return [list(tickets[0]), *(list(ticket.values()) for ticket in tickets)]


def html(tickets):
    return f"<html><table>{''.join('<tr><td>' + '</td><td>'.join(row) for row in as_rows(tickets))}</table></html>"


def wrapped(tickets):
    return json.dumps({"total": len(tickets), "issues": [{"fields": ticket} for ticket in tickets]})


def written(writers, contents):
    return st.builds(lambda write, content: write(content), st.sampled_from(writers), contents)


@st.composite
def altered_json(draw, texts):
    """A sound file in which one value, anywhere, has become anything."""
    documents = [json.loads(line) for line in draw(texts).splitlines()]
    places, holders = [], [documents]
    for holder in holders:
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            places.append((holder, key))
            holders += [holder[key]] if isinstance(holder[key], dict | list) else []
    holder, key = draw(st.sampled_from(places[::-1]))
    holder[key] = draw(DOCUMENTS)
    return "\n".join(map(json.dumps, documents))


@st.composite
def altered_text(draw, texts):
    """A sound file in which one value or word has become anything, or an element has gone."""
    text = draw(texts)
    places = [match.span() for match in re.finditer(r'(?<==")[^"]*|(?<=>)[^<]+|<[^<>]*/>|^[^<].*', text, re.MULTILINE)]
    start, stop = draw(st.sampled_from(places))
    return text[:start] + draw(ANYTHING) + text[stop:]


def one_of_allure(cases):
    return next(iter(allure(cases[:1]).values()))


SOUND_TABLES = [
    "test,title,cycle,result,defect/T1,adds,1,Fail,A-1/T2,pays,1,Pass,/T1,adds,2,Blocked,/T2,pays,2,Fail,A-2",
    "test,title,Cycle 1,Cycle 2,defect/T1,adds,Fail,Pass,A-1/T2,pays,Pass,Pass,/T3,sums,Pass,Fail,A-2",
    "id,title,type,resolution,created/1,adds,Bug,,2026-02-13/2,pays,Task,,2026-02-14/3,sums,Bug,Fixed,2026-02-19",
    "bug,phase,detections,inputs,remark/A,1,2,10,/B,1,1,10,/A,2,4,20,",
    "group,phase,inputs,detections,remark/undetected,1,10,0,/G,1,5,1,",
    "unit,hours,event/1,3,Fail/1,8,Fail/1,20,END",
    "week,failures,hours,remark/1,5,20,/2,3,30,/3,1,30,",
    "runs,indicator,remark/3,1,/9,1,/20,0,",
]


@st.composite
def altered_rows(draw):
    """A sound table of some layout in which one cell has become anything."""
    rows = [line.split(",") for line in draw(st.sampled_from(SOUND_TABLES)).split("/")]
    row = draw(st.sampled_from(rows[::-1]))
    row[-draw(st.integers(1, len(row)))] = draw(ANYTHING.filter(str.isprintable))
    return rows


LEAST_SHARE = 0.4
ALTERED = {
    "delimited": st.builds(delimited, altered_rows(), SEPARATORS),
    "json-reports": altered_json(written((*JSON_WRITERS, one_of_allure), CASES)),
    "json-tables": altered_json(written((json.dumps, wrapped), TICKETS)),
    "xml-reports-and-tap": altered_text(written((*XML_WRITERS, tap), CASES)),
    "xml-and-html-tables": altered_text(written((rss, html), TICKETS)),
    "workbooks": written(WORKBOOKS, st.dictionaries(st.sampled_from("AB"), altered_rows(), min_size=1)),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", ALTERED)
def test_an_altered_file_reads_or_is_refused(path, kind):
    assert share_read(path, ALTERED[kind]) >= LEAST_SHARE


@seeded
@given(st.lists(DOCUMENTS, min_size=1, max_size=2))
def test_noise_in_json_raises_nothing_else(path, documents):
    is_read(path, "\n".join(map(json.dumps, documents)))


STARTS = [
    b"",
    b"\xff\xfe",
    b"PK\x03\x04",
    b"\xd0\xcf\x11\xe0",
    b"<testsuite><testcase ",
    b"<table>",
    b'[{"',
    b"1..2\n",
    b"gap\n",
]


@seeded
@given(st.sampled_from(STARTS), st.binary())
def test_noise_in_bytes_raises_nothing_else(path, start, rest):
    is_read(path, start + rest)


@settings(seeded, max_examples=25)
@given(CASES)
@pytest.mark.slow
def test_every_format_gives_a_run_back(tmp_path_factory, cases):
    failures = Counter(case.message for case in cases if case.status == "failed")
    for files in [*({"report": write(cases)} for write in WRITERS), allure(cases)]:
        folder = tmp_path_factory.mktemp("run")
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
        log = br.read(folder)
        assert log.inputs.tolist() == [sum(case.status != "skipped" for case in cases)]
        assert dict(zip(log.bugs, log.hits[:, 0], strict=True)) == failures


@pytest.mark.slow
@settings(seeded, max_examples=25)
@given(TICKETS)
def test_every_container_gives_the_bugs_back(path, tickets):
    opened = sorted(datetime.fromisoformat(ticket["created"]) for ticket in tickets if ticket["type"] == "Bug")
    days = [(moment - opened[0].replace(hour=0, minute=0, second=0)) / timedelta(days=1) for moment in opened]
    texts = [write(tickets).encode() for write in (rss, html, wrapped)]
    for content in texts + [write({"Bugs": as_rows(tickets)}) for write in WORKBOOKS]:
        path.write_bytes(content)
        assert br.read(path).times.tolist() == pytest.approx(days)


NAME = st.sampled_from(
    ["Total", "=1+1", "a;=1", "-2", "007", "a, b", 'say "x"', "# 1", "Note this", "bug", "1.5"]
) | st.text(st.characters(categories=["L", "N"]), min_size=1, max_size=5)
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
RUNS = st.builds(RunCounts, st.lists(st.integers(1, 10**9), min_size=1), st.integers(0, 10**9))


@pytest.mark.parametrize("kind", [logs(), TIMES, counts(), RUNS], ids=["logs", "times", "counts", "runs"])
@settings(seeded, max_examples=40)
@given(st.data())
def test_writing_then_reading_gives_the_data_back(path, kind, drawn):
    data = drawn.draw(kind)
    data.to_csv(path)
    assert br.read(path) == data == br.read(data.to_frame())
