"""An open bug is never left out in silence, and a milestone is not taken for the affected version."""

import json
from pathlib import Path

import pytest

import bayesrel as br
from bayesrel.data.doubts import Gap
from bayesrel.data.severities import gravest_first

GATES = Path(__file__).parent / "gates"
ORDINARY = "Bug,Major,Done,Fixed,2.1"


def export(tmp_path, last, versions="Affects Version/s"):
    rows = [f"K-{day},2026-03-0{day} 10:00,{row}" for day, row in enumerate([ORDINARY] * 4 + [last], 1)]
    path = tmp_path / "bugs.csv"
    path.write_text("\n".join([f"Issue key,Created,Issue Type,Priority,Status,Resolution,{versions}", *rows]))
    return path


def doubts(data):
    return [(doubt.gap, doubt.bugs) for doubt in data.source.doubts]


@pytest.mark.parametrize(
    ("last", "options", "hidden"),
    [
        ("Bgu,Blocker,Open,,2.1", {}, 1),
        (",Blocker,Open,,2.1", {}, 1),
        ("Bgu,Blocker,Open,,2.1", {"type": "Bug"}, 0),
        ("Bgu,Blocker,Open,,2.0", {"affects_version": "2.1"}, 0),
        ("Bgu,Blocker,Done,Fixed,2.1", {}, 0),
        ("Task,Blocker,Open,,2.1", {}, 0),
        ("Bug,Blocker,Reopened,Cannot Reproduce,2.1", {}, 1),
        ("Bug,Blocker,Reopened,Duplicate,2.1", {"drop_resolutions": "Duplicate"}, 0),
        ("Bug,Blocker,Closed,Duplicate,2.1", {}, 0),
        ("Bug,Mjaor,Open,,2.1", {"severity": "Major"}, 1),
        ("Bug,,Open,,2.1", {"severity": "Major"}, 1),
        ("Bug,Minor,Open,,2.1", {"severity": "Major"}, 0),
    ],
)
def test_a_ticket_that_may_be_an_open_bug_is_left_out_with_a_doubt(tmp_path, last, options, hidden):
    assert doubts(br.read(export(tmp_path, last), **options)) == [(Gap.STATUSES, 1)] * hidden


@pytest.mark.parametrize("header", ["Milestone", "Fix Version/s", "Target version", "fixed_version"])
def test_a_version_of_fixing_is_a_stand_in_even_when_it_is_named(tmp_path, header):
    path = export(tmp_path, "Bug,Major,Open,,2.2", header)
    for columns in ({}, {"version": header}):
        assert doubts(br.read(path, affects_version="2.1", columns=columns)) == [(Gap.STAND_IN_VERSIONS, 0)]
    assert doubts(br.read(path)) == []


def test_an_import_is_warned_of_until_the_period_starts_after_it():
    def warned(**options):
        return " ".join(br.read(GATES / "bulk_import.csv", **options).source.warnings)

    assert "140 bugs were opened within five minutes, as in an import" in warned()
    assert "import" not in warned(since="2026-01-06")


def test_linear_has_its_name_and_keys():
    data = br.read(GATES / "linear_priority.json")
    assert (data.source.layout, data.tickets.keys[0]) == ("a Linear export", "KIT-1")


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("GitLab", {"iid": 7, "labels": ["bug"], "milestone": {"id": 3, "title": "2.1"}}),
        ("Redmine", {"tracker": {"id": 1, "name": "Bug"}, "fixed_version": {"id": 3, "name": "2.1"}}),
    ],
)
def test_json_keeps_its_tracker_and_its_version_of_fixing(tmp_path, name, fields):
    path = tmp_path / "issues.json"
    path.write_text(json.dumps([{"id": n, "created_at": f"2026-03-0{n}T10:00:00Z", **fields} for n in (1, 2, 3)]))
    data = br.read(path, affects_version="2.1")
    assert (data.source.layout, data.tickets.version) == (f"a {name} export", "2.1")
    assert (Gap.STAND_IN_VERSIONS, 0) in doubts(data)


def test_severities_have_one_order():
    names = ["Blocker", "P1", "2 - High", "Medium", "minor", "Lowest", "Odd"]
    assert gravest_first(names[::-1]) == names
