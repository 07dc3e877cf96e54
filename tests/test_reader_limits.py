"""Files beyond a limit are refused by its name. benchmarks/readers.py measures how soon, at full size."""

import json
import struct

import pytest
import report_writers
from workbook_writers import ods, ods_of, xlsx, xlsx_with

import bayesrel as br
from bayesrel.readers import limits
from bayesrel.specs import Spec, read_spec

GAPS = {"A": [["gap"], [1], [2]]}
ENTITY = '<!DOCTYPE a [<!ENTITY e "text">]>'


def understating():
    content = bytearray(xlsx(GAPS))
    entry = content.rindex(b"PK\x01\x02", 0, content.rindex(b"xl/worksheets/sheet1.xml"))
    struct.pack_into("<I", content, entry + 24, 100)
    return bytes(content)


def repeated(rows, columns):
    cell = f'<t:table-cell t:number-columns-repeated="{columns}"><p>1</p></t:table-cell>'
    return ods_of(f'<t:table><t:table-row t:number-rows-repeated="{rows}">{cell}</t:table-row></t:table>')


OVERSIZED = {
    "long key": (json.dumps([{"k" * 200_000: dict.fromkeys(map(str, range(20_000)), 1)}]), "name is longer"),
    "wide record": (json.dumps([dict.fromkeys(map(str, range(6000)), 1)]), "5,000 columns"),
    "wide row": ("," * 20_000, "5,000 columns"),
    "far row": (xlsx_with(lambda xml: xml.replace('row r="3"', 'row r="2000000000"'), GAPS), "1,048,576 rows"),
    "full row": (xlsx_with(lambda xml: xml.replace("</row>", "<c/>" * 20_000 + "</row>", 1), GAPS), "16,384 columns"),
    "understated member": (understating(), "more than the size that it states"),
    "ods rows": (repeated(2_000_000_000, 1), "1,048,576 rows"),
    "ods columns": (repeated(1, 8_000_000), "16,384 columns"),
    "ods cells": (repeated(1_000_000, 1000), "repeated rows fill more"),
    "2003 rows": ('<Workbook><Worksheet><Row Index="2000000000"/></Worksheet></Workbook>', "1,048,576 rows"),
    "html spans": ("<table><tr>" + '<td colspan="1000">' * 9, "5,000 columns"),
    "html nesting": ("<table><tr><td>" * 101, "nested deeper"),
    "tap nesting": ("1..1\n" + "".join(f"{' ' * depth}ok 1\n" for depth in range(101, -1, -1)), "nested deeper"),
    "xlsx entity": (xlsx_with(lambda xml: ENTITY + xml, GAPS), "entities"),
    "ods entity": (ods_of("&e;", ENTITY), "entities"),
    **{
        f"{root} entity": (f"{ENTITY}<{root}>&e;</{root}>", "entities")
        for root in ("TestRun", "test-run", "assemblies", "testng-results", "robot", "rss", "bugzilla", "Workbook")
    },
}
RUN = [report_writers.Case(f"test {number}", "passed") for number in range(30)]


def refusal(tmp_path, content):
    (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(br.InputError) as error:
        br.read(tmp_path / "file")
    return str(error.value).removeprefix(str(tmp_path))


@pytest.mark.parametrize("name", OVERSIZED)
def test_oversized_files(tmp_path, name):
    content, cause = OVERSIZED[name]
    assert cause in refusal(tmp_path, content)


@pytest.mark.parametrize(
    ("limit", "content", "cause"),
    [
        ("LINES", "gap\n1" + "\n" * 30, "20 lines"),
        ("LINES", "gap\n1" + "\r" * 30, "20 lines"),
        ("LINES", report_writers.tap(RUN), "20 lines"),
        ("LINES", report_writers.go_test(RUN), "20 lines"),
        ("PIECE_CHARACTERS", "gap\n" + "," * 30, "row 2 is longer"),
        ("PIECE_CHARACTERS", "," * 30, "a row is longer"),
        ("PIECE_CHARACTERS", 'gap\n"' + "1\n" * 30, "row 2, which opens a quotation mark, is longer"),
        ("PIECE_CHARACTERS", f'<robot a="{"x" * 2**21}"/>', "one tag is longer"),
        ("JSON_VALUES", report_writers.ctrf(RUN), "20 JSON values"),
        ("TAGS", report_writers.trx(RUN), "20 XML or HTML tags"),
        ("TAGS", "<table>" + "<tr>" * 30, "20 XML or HTML tags"),
        ("TAGS", xlsx(GAPS), "20 XML or HTML tags"),
        ("ELEMENT_PARTS", f"<testsuite><testcase>{'<a/>' * 30}</testcase></testsuite>", "20 parts"),
        ("SHEETS", ods({f"S{number}": [] for number in range(30)}), "20 sheets"),
        ("UNPACKED_BYTES", ods(GAPS), "unpacks"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_lowered_limits(tmp_path, monkeypatch, limit, content, cause):
    monkeypatch.setattr(limits, limit, 20)
    assert cause in refusal(tmp_path, content)


@pytest.mark.parametrize(
    "number", ["9" * 5000, "0x" + "f" * 5000, "1_" * 2500 + "1"], ids=["decimal", "hex", "grouped"]
)
def test_a_huge_integer_in_a_spec(tmp_path, number):
    (tmp_path / "spec.toml").write_text(f"\nseed = {number}")
    with pytest.raises(br.InputError, match="line 2 has a number beyond the limit"):
        read_spec(tmp_path / "spec.toml", Spec)
