"""How data were read, in words."""

import pandas as pd

from bayesrel.data import Data, Dated, DetectionLog, GroupedLog
from bayesrel.errors import Notice, counted
from bayesrel.presentation.figures import amount
from bayesrel.presentation.when import day


def data_sentence(data: Data) -> str:
    found, simulated = counted(data.bugs_found, "bug"), " (simulated data)" if data.source.simulated else ""
    if isinstance(data, GroupedLog):
        return f"Testing found {found} in {counted(len(data.groups), 'group')} over {_phases(data)}{simulated}."
    if isinstance(data, Dated):
        tickets = data.tickets
        period = f"from {day(tickets.start.date())} to {day(tickets.day(tickets.end))}"
        length = amount(round(data.exposure) if data.exposure > 10 else data.exposure, data.unit)
        return f"Testing found {found} in {length}, {period}{simulated}."
    if not isinstance(data, DetectionLog):
        return f"Testing found {found} in {amount(data.exposure, data.unit)}{simulated}."
    return f"Testing found {found} with {counted(data.exposure, 'input')} over {_phases(data)}{simulated}."


def _phases(log: DetectionLog | GroupedLog) -> str:
    return counted(len(log.phases), "phase")


def data_tables(data: Data) -> dict[str, pd.DataFrame]:
    tables = {}
    if data.source.columns:
        tables["Columns used"] = pd.DataFrame(data.source.columns, columns=["role", "column"])
    if isinstance(data, DetectionLog | GroupedLog):
        phases = pd.DataFrame({"phase": data.phases, "inputs": data.inputs, "detections": data.hits.sum(axis=0)})
        if isinstance(data, DetectionLog):
            phases["new bugs"] = data.new_bugs
        tables["Phases" if len(phases) <= 30 else "The last 30 phases"] = phases.tail(30)
    described = data.describe()
    for key in ("versions", "severities", "components"):
        if rows := described.get(key):
            shown = rows[-30:] if key == "versions" else rows[:30]
            title = f"The {'last' if key == 'versions' else 'largest'} 30 of {len(rows):,} {key}"
            tables[key.capitalize() if len(rows) <= 30 else title] = pd.DataFrame(shown)
    return tables


def reading_notices(data: Data) -> list[Notice]:
    return [Notice("reading", warning) for warning in data.source.warnings]
