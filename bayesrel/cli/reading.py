"""The options that settle how a file is read."""

from bayesrel.cli.options import Pairs, Parser


def reading(parser: Parser, optional: bool = False) -> None:
    parser.add_argument("source", metavar="FILE", nargs="?" if optional else None, help="a test log, times or counts")
    add = parser.add_argument_group("reading the file").add_argument
    add("--kind", help="detection-log, grouped-log, failure-times, failure-counts or run-counts")
    add("--sheet", help="a workbook's sheet, by name or number")
    add("--end", type=float, metavar="TIME", help="failure times: when testing ended (the last failure)")
    add("--column", dest="columns", action=Pairs, metavar="ROLE=NAME", help="which column holds what; repeatable")
    add("--encoding", help="such as cp1252")
    add("--separator", help="one character, or 'tab'")
    add("--decimal", metavar="MARK", help="the decimal mark, . or ,")
    add("--date-order", metavar="dmy|mdy|ymd", help="how dates such as 02/03/2026 are written")
    add("--ids", metavar="merged|verbatim", help="whether ids that differ in case or spaces are one bug (merged)")
    add("--unnamed-failures", metavar="per-test|ignore", help="what to do with failures that name no defect")
