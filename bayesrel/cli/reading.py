"""The options that settle how a file is read."""

from bayesrel.cli.menu import Menu
from bayesrel.cli.options import Pairs, measure


def reading(menu: Menu, optional: bool = False) -> None:
    purpose = "a test log or report, tracker export, workbook, times or counts; a folder of them; or dataset:NAME"
    menu.add("source", metavar="FILE", nargs="?" if optional else None, help=purpose)
    add = menu.group("reading the file")
    add("--kind", help="detection-log, grouped-log, failure-times, failure-counts or run-counts")
    add("--sheet", help="a workbook's sheets, by name or number (found by their columns); or a list in a JSON file")
    add("--end", type=measure, metavar="TIME", help="failure times or runs: when testing ended (the last failure)")
    add("--column", dest="columns", action=Pairs, metavar="ROLE=NAME", help="which column holds what; repeatable")
    add("--unit", metavar="NAME", help="times and counts without dates: what they are measured in, such as hours")
    add("--encoding", help="such as cp1252")
    add("--separator", help="one character, or 'tab'")
    add("--decimal", metavar="MARK", help="the decimal mark, . or ,")
    add("--date-order", metavar="dmy|mdy|ymd", help="how dates such as 02/03/2026 are written")
    add("--ids", metavar="merged|verbatim", help="whether ids that differ in case or spaces are one bug (merged)")
    add("--unnamed-failures", metavar="per-test|ignore", help="for failures that name no defect, as in test reports")
    add("--single-phase", action="store_true", default=None, help="a folder's files or a workbook's sheets are one run")
    add = menu.group("tracker exports and lists of dates")
    names = "NAME[,NAME...]"
    add("--type", action="append", metavar=names, help="the types or labels that are bugs, or all (bug, defect...)")
    add("--label", action="append", metavar=names, help="only bugs with one of these labels")
    add("--affects-version", action="append", metavar=names, help="only bugs in one of these versions")
    add("--severity", action="append", metavar=names, help="only bugs of these severities, or else priorities")
    add("--component", action="append", metavar=names, help="only bugs in one of these components")
    add("--no-history", action="store_true", default=None, help="do not learn from the export's other versions")
    add("--drop-resolutions", action="append", metavar=names, help="those that mean no bug, or none (duplicate...)")
    add("--since", metavar="DATE", help="when testing began; earlier bugs are dropped (the day of the first bug)")
    add("--until", metavar="DATE", help="the last day of testing; later bugs are dropped (the export's last)")
    add("--group-by", metavar="day|week", help="count the bugs of each day or week, which is then the unit of time")
