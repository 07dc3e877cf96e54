"""Where the results are of several branches, the builds of one are judged: a green side branch must not pass for it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from bayesrel.data import DetectionLog
from bayesrel.data.account import Fate
from bayesrel.data.doubts import Gap
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers.formats.report import Report
from bayesrel.readers.layouts.suites import tests_recur
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.table import Table

_MAIN_NAMES = ("main", "master", "trunk")
_EVERY_BRANCH = "all"
_PREFIX = re.compile(r"^(refs/heads/|((refs/)?remotes/)?origin/)")
_LEFT_OUT = "of other branches"


def keep_branch_of_table(table: Table) -> str:
    """Drop the rows of other branches. It returns the name of the one that is kept, if the table names any."""
    if not _names_branches(table):
        return _no_branch(table.options)
    builds = table.column("phase") if table.filled("phase") else pd.Series("1", table.cells.index)
    branches = _spread(each(table.column("branch"), _bare), builds)
    is_rerun = _is_rerun(table, builds + "\n" + branches)
    if table.options.branch is None and not is_rerun:  # in a campaign, a branch may be a bank's
        del table.used["branch"]
        return ""
    kept = _chosen(branches, builds, table.options, table.notes)
    if not (is_kept := branches.isin(kept)).all():
        table.keep(table.cells[is_kept], _LEFT_OUT)
        if is_rerun and table.options.kind is None:  # it is a suite, even if this branch has only one build
            table.options = replace(table.options, kind="suite")
    return ", ".join(filter(None, kept))


def keep_branch_of_reports(
    phases: dict[str, list[Report]], options: ReadOptions, notes: Notes
) -> tuple[dict[str, list[Report]], str]:
    """The phases without the reports of other branches, and the name of the one that is kept."""
    reports = [report for run in phases.values() for report in run]
    if not any(report.branch for report in reports):
        return phases, _no_branch(options)
    builds = pd.Series([phase for phase, run in phases.items() for _ in run])
    branches = _spread(pd.Series([_bare(report.branch) for report in reports]), builds)
    kept = _chosen(branches, builds, options, notes)
    of_branch: dict[str, list[Report]] = {}
    for report, phase, branch in zip(reports, builds, branches, strict=True):
        if branch in kept:
            of_branch.setdefault(phase, []).append(report)
        else:
            notes.tally("test case", Fate.LEFT_OUT, len(report.attempts), _LEFT_OUT)
    return of_branch, ", ".join(filter(None, kept))


def _bare(branch: str) -> str:
    return _PREFIX.sub("", branch.strip())


def _names_branches(table: Table) -> bool:
    """GitLab's "ref" is a branch, and a tester's "Ref" is not."""
    position = table.position("branch")
    if position is None or not table.filled("branch"):
        return False
    is_plain = "branch" in table.options.columns or "branch" in table.headers[position].casefold()
    return is_plain or table.options.branch is not None or bool(_mains(map(_bare, table.cells[position].unique())))


def _is_rerun(table: Table, builds: pd.Series) -> bool:
    if table.options.kind == DetectionLog.kind or not table.filled("test"):
        return False
    tests = table.cells[table.position("test")]
    return table.options.kind == "suite" or tests_recur(pd.factorize(builds)[0], pd.factorize(tests)[0])


def _spread(branches: pd.Series, builds: pd.Series) -> pd.Series:
    """A build may name its branch only once."""
    if (branches != "").all():
        return branches
    named = branches.mask(branches == "").groupby(builds)
    return branches.mask((branches == "") & (named.transform("nunique") == 1), named.transform("first"))


def _mains(branches: Iterable[str]) -> list[str]:
    return [name for name in branches if name.casefold() in _MAIN_NAMES]


def _no_branch(options: ReadOptions) -> str:
    if options.branch not in (None, _EVERY_BRANCH):
        raise InputError(
            f"there is no branch {options.branch[:80]!r}, since the results name no branches. Leave out "
            f"{spelled('branch')}, or in a table name their column with {spelled('columns', 'branch=NAME')}."
        )
    return ""


def _chosen(branches: pd.Series, builds: pd.Series, options: ReadOptions, notes: Notes) -> list[str]:
    """The branches to keep. The empty name stands for builds that name none."""
    sizes = Counter(builds.groupby(branches).nunique().to_dict())
    names = [name for name, _ in sizes.most_common() if name]
    if options.branch == _EVERY_BRANCH and _EVERY_BRANCH not in names:
        return list(sizes)
    kept = _asked(options.branch, names) if options.branch is not None else names if len(sizes) == 1 else _mains(names)
    if options.branch is None and len(kept) != 1:
        unnamed = ", and some of none" if sizes[""] else ""
        raise InputError(
            f"the builds are of the branches {listing(names)}{unnamed}, and it is not clear which is the main one. "
            f"Choose with {spelled('branch', 'NAME')}; {spelled('branch', _EVERY_BRANCH)} takes them as one history."
        )
    others = [name for name in names if name not in kept]
    if others:
        notes.add(
            f"Only the branch {listing(kept)} is read, without {counted(sum(map(sizes.__getitem__, others)), 'build')} "
            f"of {listing(others, 3)}. {spelled('branch')} chooses another.",
            warn=options.branch is None,
        )
    if sizes[""]:
        cause = f"Left out {counted(sizes[''], 'build')} with no branch, which may be of {listing(kept)}."
        if options.branch is None:
            notes.doubt(Gap.BUILD_ORDER, cause, f"If not, give {spelled('branch', kept[0])}.")
        else:
            notes.warn(cause)
    return kept


def _asked(given: str, names: list[str]) -> list[str]:
    """Commas join the names of a branch that was renamed."""
    asked = [_bare(given)] if _bare(given) in names else [_bare(name) for name in given.split(",")]
    for name in asked:
        if name not in names:
            raise InputError(
                f"there is no branch {name[:80]!r}. The builds are of {listing(names)}; give one of those as "
                f"{spelled('branch')}."
            )
    return asked
