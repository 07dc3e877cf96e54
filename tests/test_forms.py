"""The samples of real formats, as they are and as Excel or Windows would save them."""

import json
from pathlib import Path

import pytest

import bayesrel as br
from bayesrel.cli import main

FORMS = Path(__file__).parent / "forms"
EXPECTED = json.loads((FORMS / "expected.json").read_text())
READABLE = [name for name, entry in EXPECTED.items() if "kind" in entry and "/" not in name]
REFUSALS = {
    "tracker_without_opening_date.csv": "no column gives the date on which a bug was opened",
    "ambiguous_dates.csv": "day and month cannot be told apart anywhere in this column. Say which comes first with "
    "--date-order",
    "failures_without_ids.csv": "3 executions failed, but none names a defect. Count one bug per failing test with "
    "--unnamed-failures per-test",
}


@pytest.mark.parametrize("name", EXPECTED)
def test_expected_readings(name, request, capsys):
    folder = request.getfixturevalue("reference_data") / "data/forms" if "/" in name else FORMS
    status = main(["inspect", str(folder / name), "--json"])
    printed = capsys.readouterr()
    if "refusal" in EXPECTED[name]:
        assert status == 2 and REFUSALS[name] in printed.err
    else:
        expected = {key: value for key, value in EXPECTED[name].items() if key != "analysis"}
        assert {key: json.loads(printed.out)[key] for key in expected} == expected


def test_the_option_settles_ambiguous_dates():
    spans = [br.read(FORMS / "ambiguous_dates.csv", date_order=order).end for order in ("dmy", "mdy")]
    assert spans == [152, 153]  # 1 February to 2 July, and 2 January to 3 June


@pytest.mark.parametrize("name", READABLE)
def test_saved_on_windows(name, tmp_path):
    text = (FORMS / name).read_text(encoding="utf-8-sig").replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        assert br.read(tmp_path / name) == br.read(FORMS / name)


@pytest.mark.parametrize(
    "text",
    [
        "test,cycle,result,defect\nT1,{0},Fail,{0}\nT2,{0},{0},\n",
        "Type,Resolution,Created,{0}\nBug,{0},2026-02-13,\n{0},,2026-02-14,\n",
        "week,failures,{0}\n1,5,2\n2,3,1\n",
        "week,{0}\n1,{0}\n",
        '<testsuite><testcase name="{0}"><failure message="{0}"/></testcase>'
        '<testcase name="{0}"/><testcase name="{0}"/></testsuite>',
    ],
)
def test_a_users_text_stays_text(text, tmp_path, capsys):
    (path := tmp_path / "file").write_text("\n" * 2 + text.format("=cmd\u202e\x9b2J[red]"), encoding="utf-8")
    status = main(["inspect", str(path)])
    shown = "".join(capsys.readouterr())
    assert "=cmd" in shown and not {"\u202e", "\x9b"} & set(shown)
    if status == 0:
        cells = br.read(path).csv_text().replace("\n", ",").split(",")
        assert not any(cell.lstrip('"').startswith("=") or "\x9b" in cell for cell in cells)
