"""Exports in the layouts of real trackers, with made-up rows."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.cli import main
from bayesrel.data import FailureCounts, FailureTimes
from bayesrel.readers.words.moments import readings
from bayesrel.readers.words.vocabulary import means_bug, means_dismissed

# Every export below holds two real bugs, opened on 13 February at 06:00 and on 15 February at 12:00.
TWO_BUGS = FailureTimes([0.25, 2.5])
FIRST, SECOND, OTHER = "2026-02-13T06:00:00Z", "2026-02-15T12:00:00Z", "2026-02-01T12:00:00Z"

JIRA = """Summary,Issue key,Issue id,Issue Type,Status,Resolution,Updated,Created,Affects Version/s,Affects Version/s,\
Fix Version/s,Labels,Labels,Sprint,Due Date
Total,AB-4,1004,Bug,Failed,,20/Feb/26 9:00 AM,15/Feb/26 12:00 PM,1.0,1.10,2.0,web,ui,Sprint 2,
Again,AB-3,1003,Bug,Done,Cannot Reproduce,20/Feb/26 9:00 AM,14/Feb/26 1:00 PM,1.0,,,,,Sprint 2,
Triage,AB-2,1002,Story,Passed,Done,20/Feb/26 9:00 AM,01/Feb/26 1:00 PM,,,,bug,,Sprint 1,
Report export fails,AB-1,1001,Bug,Done,Won't Do,,13/Feb/26 6:00 AM,1.1,,,,,,
"""
TABLES = {
    "jira": JIRA,
    "jira-german": """Zusammenfassung;Vorgangsschlüssel;Vorgangstyp;Status;Lösung;Aktualisiert;Erstellt
A;AB-1;Fehler;Fertig;Behoben;20.03.2026 09:00;13.02.2026 06:00
B;AB-2;Aufgabe;Fertig;;20.03.2026 09:00;01.02.2026 06:00
C;AB-3;Fehler;Fertig;Duplikat;20.03.2026 09:00;14.02.2026 06:00
D;AB-4;Fehler;Offen;;20.03.2026 09:00;15.02.2026 12:00""",
    "jira-spanish": """Resumen,Clave de incidencia,Tipo de Incidencia,Resolución,Creada
A,AB-1,Error,Listo,13/feb/26 6:00 a. m.
B,AB-2,Tarea,,01/ene/26 6:00 a. m.
C,AB-3,Error,No se puede reproducir,14/feb/26 6:00 a. m.
D,AB-4,Error,,15/feb/26 12:00 p. m.""",
    "jira-chinese": """概要,问题类型,解决结果,创建日期
甲,故障,,13/二月/26 6:00 上午
乙,任务,,01/十二月/25 6:00 上午
丙,故障,重复,14/二月/26 6:00 上午
丁,故障,,15/二月/26 12:00 下午""",
    "bugzilla": """"Bug ID","Type","Version","Status","Resolution","Summary","Updated","Opened","Keywords"
1,"defect","1","RESOLVED","WONTFIX","A","2026-03-01 00:00:00","2026-02-13 06:00:00",""
2,"enhancement","1","NEW"," ---","B","2026-03-01 00:00:00","2026-02-01 06:00:00","good-first-bug"
3,"defect","2","RESOLVED","WORKSFORME","C","2026-03-01 00:00:00","2026-02-14 06:00:00",""
4,"defect","2","NEW"," ---","D","2026-03-01 00:00:00","2026-02-15 12:00:00",crash""",
    "old-bugzilla": """Version,bug_id,bug_severity,creation_ts
1,1,major,2026-02-13 01:00 EST
1,2,enhancement,2026-02-01 06:00 EST
2,,minor,2026-02-15 07:00 EST
2,4,enhancement,2026-02-01 06:00 EST
2,5,enhancement,2026-02-01 06:00 EST""",
    "azure": """ID,Work Item Type,Title,State,Reason,Tags,Iteration Path,Changed Date,Created Date
"1","Bug","A","Closed","Verified","web; ui","P\\Sprint 1","3/1/2026 1:00:00 PM","2/13/2026 6:00:00 AM"
"2","User Story","B","New","New",,"P\\Sprint 1","3/1/2026 1:00:00 PM","2/1/2026 6:00:00 AM"
"3","Bug","C","Closed","As Designed",,"P\\Sprint 1","3/1/2026 1:00:00 PM","2/14/2026 6:00:00 AM"
"4","Bug","D","Active","Approved",,"P\\Sprint 2","3/1/2026 1:00:00 PM","2/15/2026 12:00:00 PM"
""",
    "redmine": """#,Tracker,Status,Subject,Updated,Target version,Start date,Estimated time,% Done,Created,Closed
4,Defect,New,D,03/01/2026 01:00 PM,1.0,02/01/2026,2.00,0,02/15/2026 12:00 PM,""
3,Bug,Rejected,C,03/01/2026 01:00 PM,1.0,02/01/2026,"",0,02/14/2026 12:00 PM,""
2,Feature,New,B,03/01/2026 01:00 PM,1.0,02/01/2026,"",0,02/01/2026 12:00 PM,""
1,Bug,Closed,A,03/01/2026 01:00 PM,1.0,02/01/2026,"",100,02/13/2026 06:00 AM,""
""",
    "redmine-russian": "#;Трекер;Статус;Создано\n1;Ошибка;Новая;13.02.2026 06:00\n2;Улучшение;Новая;01.02.2026 06:00\n"
    "3;Ошибка;Закрыта;15.02.2026 12:00",
    "gitlab": "Title,Issue ID,State,Created At (UTC),Milestone,Labels,Time Spent\n"
    'A,1,Closed,2026-02-13 06:00:00,v1,"type::bug,ui",0\nB,2,Open,2026-02-01 06:00:00,v1,,0\n'
    "C,3,Open,2026-02-15 12:00:00,v2,type::bug,0",
    "hand-kept": "Defect ID,Build,Severity,Date\nD-1,1,High,13 Feb 2026 06:00\nD-2,2,Low,15 Feb 2026 12:00",
    "hand-kept-with-tests": "Bug,Test case,Cycle,Date found\nD-1,T1,1,2026-02-13 06:00\nD-2,T9,2,2026-02-15 12:00",
    "failed-retest": f"Defect ID,Severity,Status,Reported On,Build\nD1,High,Failed,{FIRST},1\nD2,Low,Open,{SECOND},2",
    "unknown-type-header": f"Id,Laji,Created\n1,Bug,{FIRST}\n2,Story,{OTHER}\n3,Bug,{SECOND}",
    "link-to-a-fix": f"Bug ID,URL,Opened\n1,https://example.org/pull/3,{FIRST}\n2,,{SECOND}",
    "linked-issues": f"Key,Issue Type,Status,Fix Version/s,Linked Issues,Created\nA,Bug,Failed,1,,{FIRST}\n"
    f"B,Bug,Open,2,,{SECOND}",
    "untyped-linked-issues": f"Key,Resolution,Sprint,Linked Issues,Created\nA,,1,C,{FIRST}\nB,Done,2,,{SECOND}",
    "titles": f"createdAt,title,comments\n{FIRST},A,4\n{SECOND},B,0",
    "timestamps": f"timestamp\n{SECOND}\n{FIRST}",
    "bare": f"{FIRST}\n{SECOND}",
    "numbered": f"FN,Failure time\n1,{FIRST}\n2,{SECOND}",
    "unix": "timestamp\n1770962400\n1771156800",
    "day-numbers": "Created\n46066.25\n46068.5",
    "spelled-out": "Date\nFriday 13 February 2026 06:00\nSunday 15 February 2026 12:00",
}


def github(number, opened, *labels, **fields):
    return {
        "number": number,
        "user": {"login": "ann", "type": "User"},
        "labels": [{"id": 7, "name": name, "description": "Not a bug"} for name in labels],
        "milestone": {"title": "v1", "created_at": OTHER},
        "created_at": opened,
        "type": None,
    } | fields


def jira(key, opened, kind, resolution=None):
    fields = {"issuetype": {"id": "1", "name": kind}, "resolution": resolution and {"name": resolution}}
    parent = {"key": "AB-0", "fields": {"issuetype": {"name": "Epic"}}}
    return {"key": key, "fields": fields | {"created": opened, "parent": parent, "versions": [{"name": "1.0"}]}}


ISSUES = [
    github(5, SECOND, type={"name": "Bug"}),
    github(4, OTHER, "bug", pull_request={"url": "pulls/4"}),
    github(3, OTHER, "bug", state_reason="duplicate"),
    github(2, OTHER, "bug", "invalid"),
    github(1, FIRST, "ui", "bug", "wontfix", state_reason="not_planned"),
]
TICKETS = [
    jira("AB-1", "2026-02-13T07:00:00.000+0100", "Bug", "Fixed"),
    jira("AB-2", OTHER, "Task"),
    jira("AB-3", OTHER, "Bug", "Duplicate"),
    jira("AB-4", SECOND, "Bug"),
]
ROWS = [(1, FIRST, "Bug"), (2, OTHER, "Task"), (3, SECOND, "Bug")]
FRAME = pd.DataFrame(ROWS, columns=["id", "created", "type"])
NODES = [{"number": n, "createdAt": at, "labels": {"nodes": [{"name": kind}]}} for n, at, kind in ROWS]
DOCUMENTS = {
    "github": json.dumps(ISSUES),
    "pages": json.dumps(ISSUES[:3]) + json.dumps(ISSUES[2:]),
    "overlapping-pages": json.dumps([ISSUES, ISSUES[-1:]]),
    "lines": "\n".join(map(json.dumps, ISSUES)),
    "search": json.dumps({"total_count": 5, "incomplete_results": False, "items": ISSUES}),
    "graphql": json.dumps({"data": {"repository": {"issues": {"edges": [{"node": node} for node in NODES]}}}}),
    "jira": json.dumps({"startAt": 0, "total": 4, "issues": TICKETS, "warningMessages": ["none"]}),
    "jira-pages": json.dumps([{"total": 4, "issues": TICKETS[:2]}, {"total": 4, "issues": TICKETS[2:]}]),
    "bugzilla": json.dumps({"bugs": [{"id": n, "creation_time": at, "type": k} for n, at, k in ROWS], "faults": []}),
    "azure": json.dumps(
        {"count": 3, "value": [{"fields": {"System.WorkItemType": k, "System.CreatedDate": at}} for _, at, k in ROWS]}
    ),
    "redmine": json.dumps({"issues": [{"tracker": {"id": 1, "name": k}, "created_on": at} for _, at, k in ROWS]}),
    "lists": json.dumps(FRAME.to_dict("list")),
    "grid": json.dumps([list(FRAME), *ROWS]),
    "timestamps": json.dumps([FIRST, SECOND]),
    **{orient: FRAME.to_json(orient=orient) for orient in ("columns", "index", "split", "table")},
}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "export").write_text(text, encoding="utf-8")
        return br.read(tmp_path / "export", **options)

    return read


def noted(data, text):
    return any(text in note for note in data.notes)


@pytest.mark.parametrize("name", TABLES)
def test_tables(read, name):
    data = read(TABLES[name])
    assert data == TWO_BUGS
    assert noted(data, "Calendar time stands in for test effort")


@pytest.mark.parametrize("name", DOCUMENTS)
def test_json(read, name):
    assert read(DOCUMENTS[name]) == TWO_BUGS


def test_frames_and_workbooks(read, tmp_path):
    assert br.read(pd.DataFrame(ISSUES)) == br.read(pd.json_normalize(TICKETS)) == TWO_BUGS
    assert read(pd.DataFrame(ISSUES).to_csv()) == TWO_BUGS
    dated = FRAME.assign(created=pd.to_datetime(FRAME["created"]).dt.tz_localize(None), version=[1.2, 1.2, 1.25])
    dated.to_excel(tmp_path / "book.xlsx", startrow=2, index=False)
    assert br.read(tmp_path / "book.xlsx") == br.read(dated) == TWO_BUGS
    assert br.read(tmp_path / "book.xlsx", affects_version="1.2").bugs_found == 1


def test_inspect_says_what_was_used_and_dropped(tmp_path, capsys):
    (tmp_path / "jira.csv").write_text(JIRA)
    assert main(["inspect", str(tmp_path / "jira.csv"), "--affects-version", "1.0", "--end", "2026-02-19"]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    for part in ("a Jira export", "opened Created", "1 row not marked as bugs ('Story')", "as 'Cannot Reproduce'"):
        assert part in shown
    assert "1 row without the version '1.0'" in shown and "1 bug in 5 " in shown


@pytest.mark.parametrize(
    ("options", "times", "end"),
    [
        ({"label": "UI"}, [0.5], 0.5),
        ({"affects_version": "1.1"}, [0.25], 2.5),
        ({"affects_version": ["1.1", "v1.10"]}, [0.25, 2.5], 2.5),
        ({"type": "story"}, [13 / 24], 13 / 24),
        ({"drop_resolutions": "none"}, [0.25, 1 + 13 / 24, 2.5], 2.5),
        ({"drop_resolutions": "Won't Do,Cannot Reproduce"}, [0.5], 0.5),
        ({"since": "2026-02-10"}, [3.25, 5.5], 5.5),
        ({"since": datetime.date(2026, 2, 14), "until": "2026-02-15"}, [1.5], 2),
        ({"until": "14/02/2026"}, [0.25], 2),
        ({"since": "2026-03-01", "until": "2026-03-10"}, [], 10),
        ({"end": 30}, [0.25, 2.5], 30),
    ],
)
def test_filters(read, options, times, end):
    data = read(JIRA, **options)
    assert (data.times.tolist(), data.end) == (pytest.approx(times), pytest.approx(end))


def test_grouping(read):
    assert read(JIRA, group_by="day") == FailureCounts([1, 0, 1])
    assert read(JIRA, group_by="week", since="2026-02-07") == FailureCounts([1, 1], [1, 9 / 7])
    assert read(JIRA, group_by="week", end=3, kind="failure-counts") == FailureCounts([2, 0, 0])


def test_dates_without_times_are_spread_over_their_day(read):
    text = "date\n2026-02-13\n2026-02-15\n2026-02-15\n2026-02-15"
    assert read(text) == FailureTimes([0.5, 2.25, 2.5, 2.75], 3)
    assert read(text, group_by="day") == FailureCounts([1, 0, 3])


def test_other_tickets_help_to_tell_day_from_month(read):
    assert read("Type,Created\nBug,01/02/2026\nBug,03/02/2026\nTask,20/02/2026").end == 3


def test_doubts_are_noted(read):
    days = pd.date_range("2026-01-01", periods=100, freq="7h")
    export = pd.DataFrame({"id": np.arange(100), "created": days})
    assert noted(br.read(export), "exactly 100 rows") and not noted(br.read(export[1:]), "exactly")
    assert noted(br.read(export), "every row counts as a bug")
    assert noted(br.read(export.replace(days[0], pd.Timestamp("2016-01-01"))), "If a date is wrong")
    assert noted(read(json.dumps({"total": 900, "issues": TICKETS})), "4 rows of 900")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (JIRA.replace("Created", "Resolved"), {}, "date on which a bug was opened.*the date of creation"),
        ("Bug ID,Version,Severity\n1,1.0,major\n2,1.1,minor", {}, "date on which a bug was opened"),
        ("Closed\n2026-02-13\n2026-02-15", {}, "date of closing or of the last change will not do"),
        (JIRA.replace("13/Feb/26 6:00 AM", ""), {}, "row 5.*gives no date"),
        (JIRA.replace("13/Feb/26 6:00 AM", "yesterday"), {}, "row 5.*not a date"),
        ("Id,Created\n1,26/02/03\n2,26/02/15", {}, "`date_order='ymd'`"),
        ("Id,Created\n1,2026-01-02\n2,2026-05-02\n3,15/02/2026", {}, "swapped"),
        ("Id,Type,Created\n1,Incident,2026-02-13", {}, "'Incident'.*`type='all'`"),
        (JIRA, {"label": "api"}, "no bug is left.*'web', 'ui'"),
        (TABLES["jira-german"], {"affects_version": "v1"}, "'version': NAME"),
        (JIRA, {"since": "2027-01-01"}, "2026-02-13 to 2026-02-15"),
        (JIRA, {"since": "01/02/2026"}, "like 2026-01-31"),
        (JIRA, {"kind": "failure-counts"}, "`group_by='week'`"),
        (JIRA, {"end": 2}, "`end` counts days"),
        ("week,failures\n1,5", {"label": "ui"}, "`label` is only for tracker"),
        (json.dumps(ISSUES)[:-40], {}, "cut short"),
        ('{"issues": []}', {}, "lists nothing"),
        ('{"open": [{"a": 1}], "closed": [{"a": 2}]}', {}, "'open', 'closed'.*`sheet`"),
        ('[{"gap": 1, "gap": 2}]', {}, "twice"),
        ('{"gap": [1, 2], "end": 9}', {}, "`end`"),
        ("[" * 101 + "]" * 101, {}, "nested deeper"),
        ('{"a":' * 100_000, {}, "nested deeper"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_refusals(read, text, options, message):
    with pytest.raises(br.InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (
            "Run,Type,Created On,Status,Defects\n1,Smoke,2026-02-13,Passed,\n1,Smoke,2026-02-13,Failed,A",
            "detection-log",
        ),
        ("Test,Cycle,Date,Bug,Severity\nT1,1,2026-02-13,A,High\nT2,1,2026-02-13,,", "detection-log"),
        ("Test,Cycle,Date,Bug\nT1,1,2026-02-13,A\nT2,1,2026-02-13,B", "detection-log"),
        ('{"phase": 1, "bugs": [{"id": "A"}]}\n{"phase": 2, "bugs": []}', "detection-log"),
        ("Created,Count\n2026-02-13,4\n2026-02-14,2", "failure-counts"),
        ("Date,Type,Bugs\n2026-02-13,Bug,4\n2026-02-14,Bug,2", "failure-counts"),
        ("Date,FT,Severity\n2026-02-13,4,High\n2026-02-14,9,Low", "failure-times"),
        ("[Draft] results\nweek,failures\n1,4", "failure-counts"),
    ],
)
def test_other_layouts_are_not_taken_for_trackers(read, text, kind):
    data = read(text)
    assert data.kind == kind and not noted(data, "Calendar time")


def test_words():
    assert all(map(means_bug, ["C-bug", "🐛 Bug", ":bug:", "type:bug", "bug: crash", "Sub-Bug", "Anomalie", "バグ"]))
    assert not any(map(means_bug, ["debug", "not a bug", "bugfix", "bug-bounty", "good first bug", "error handling"]))
    assert all(map(means_dismissed, ["Can't reproduce", "status: duplicate", "RESOLVED INVALID", "Doublon"]))
    assert not any(map(means_dismissed, ["Won't Fix", "deduplicate", "Fixed", "cache invalidation"]))


@pytest.mark.parametrize(
    "text",
    ["13/marras/26 15:04", "13.11.2026 klo 15.04", "2026/11/13 午後 3:04", "13/11月/26 3:04 下午", "13/ноя/26 15:04"],
)
def test_date_spellings(text):
    assert readings(text)["dmy"] == datetime.datetime(2026, 11, 13, 15, 4)
