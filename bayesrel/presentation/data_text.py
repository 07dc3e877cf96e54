"""How data were read, in words."""

import numpy as np
import pandas as pd

from bayesrel.data import Data, Dated, DetectionLog, GroupedLog, Suite
from bayesrel.data.trackers import MOST_STRAYS, bugs_before_long_silence
from bayesrel.decisions.releases import state_of
from bayesrel.errors import Notice, counted
from bayesrel.options import spelled
from bayesrel.presentation.figures import amount
from bayesrel.presentation.suite_words import build_noun
from bayesrel.presentation.when import day

_MAX_ROWS = 30


def data_sentence(data: Data) -> str:
    simulated = " (simulated data)" if data.source.simulated else ""
    if isinstance(data, Dated) and data.tickets.version and not data.tickets.whole.any():
        # Such a version's time has no real start yet.
        return f"No bug was reported against it until {day(data.tickets.day(data.tickets.end))}{simulated}."
    if state_of(data) in ("released", "unknown"):  # users may have filed them
        return f"The data hold {counted(data.bugs_found, 'bug')} {_extent(data)}{simulated}."
    return f"Testing found {counted(data.bugs_found, 'bug')} {_extent(data)}{simulated}."


def suite_sentences(data: Data) -> list[str]:
    if not isinstance(data, Suite):
        return []
    size = f"{counted(len(data.runs.tests), 'test')} in {counted(len(data.phases), build_noun(data))}"
    return [f"It is a suite of {size}. If every phase ran fresh inputs, give {spelled('kind', 'detection-log')}."]


def _extent(data: Data) -> str:
    """How much testing there was."""
    if isinstance(data, GroupedLog):
        return f"in {counted(len(data.groups), 'group')} over {_phases(data)}"
    if isinstance(data, DetectionLog):
        return f"with {counted(data.exposure, 'input')} over {_phases(data)}"
    if isinstance(data, Dated):
        tickets = data.tickets
        days = np.sort(tickets.opened[tickets.chosen])
        if 0 < (strays := bugs_before_long_silence(days)) <= MOST_STRAYS:
            span = f"from {day(tickets.day(days[strays]))} to {day(tickets.day(tickets.end))}"
            return f"in all, {len(days) - strays:,} of them {span}"
        length = amount(round(data.exposure) if data.exposure > 10 else data.exposure, data.unit)
        return f"in {length}, from {day(tickets.start.date())} to {day(tickets.day(tickets.end))}"
    return f"in {amount(data.exposure, data.unit)}"


def _phases(log: DetectionLog | GroupedLog) -> str:
    return counted(len(log.phases), "phase")


def data_frames(data: Data) -> dict[str, pd.DataFrame]:
    """The account, the columns that were read, a log's phases, and bugs by version, severity and component."""
    frames = {}
    if data.source.account:
        entries = [(entry.thing, entry.fate.value, entry.count, entry.reason) for entry in data.source.account]
        frames["account"] = pd.DataFrame(entries, columns=["thing", "fate", "count", "reason"])
    if data.source.columns:
        frames["columns"] = pd.DataFrame(data.source.columns, columns=["role", "column"])
    if isinstance(data, DetectionLog | GroupedLog):
        phases = pd.DataFrame({"phase": data.phases, "inputs": data.inputs, "detections": data.hits.sum(axis=0)})
        if isinstance(data, DetectionLog):
            phases["new_bugs"] = data.new_bugs
        frames["phases"] = phases
    described = data.describe()
    for name in ("versions", "severities", "components"):
        if described.get(name):
            frames[name] = pd.DataFrame(described[name])
    return frames


def data_tables(data: Data) -> dict[str, pd.DataFrame]:
    """The same under titles, with long ones cut short."""
    tables = {}
    for name, frame in data_frames(data).items():
        table = frame.rename(columns={"new_bugs": "new bugs"})
        if name == "account":
            tables["Account"] = _account_table(data)
        elif name == "columns":
            tables["Columns used"] = table
        elif len(table) <= _MAX_ROWS:
            tables[name.capitalize()] = table
        elif name == "phases":
            tables[f"The last {_MAX_ROWS} phases"] = table.tail(_MAX_ROWS)
        elif name == "versions":
            tables[f"The last {_MAX_ROWS} of {len(table):,} versions"] = table.tail(_MAX_ROWS).reset_index(drop=True)
        else:
            tables[f"The largest {_MAX_ROWS} of {len(table):,} {name}"] = table.head(_MAX_ROWS)
    return tables


def _account_table(data: Data) -> pd.DataFrame:
    rows = [
        (counted(entry.count, entry.thing), entry.fate.replace("-", " "), entry.reason) for entry in data.source.account
    ]
    table = pd.DataFrame(rows, columns=["what", "fate", "why"])
    return table if table["why"].any() else table.drop(columns="why")


def reading_notices(data: Data) -> list[Notice]:
    return [Notice("reading", warning) for warning in data.source.warnings]
