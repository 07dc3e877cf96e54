"""The data sets and models that there are."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from bayesrel.options import spelled
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.sections.base import Facts, Frames, Section, Tables


@dataclass(frozen=True)
class DataSets(Section):
    rows: list[dict[str, Any]]

    def facts(self) -> Facts:
        return {"datasets": self.rows}

    def sentences(self) -> list[str]:
        return ["Give a data set as dataset:NAME in place of a file. Those that are not shipped are downloaded once."]

    def tables(self) -> Tables:
        rows = [(row["name"], row["shipped"], row["description"]) for row in self.rows]
        return {"Data sets": pd.DataFrame(rows, columns=["name", "shipped", "what it is"])}

    def frames(self) -> Frames:
        return {"datasets": rows_frame(self.rows)}


@dataclass(frozen=True)
class Models(Section):
    rows: list[dict[str, Any]]

    def facts(self) -> Facts:
        return {"models": self.rows}

    def sentences(self) -> list[str]:
        return [f"Give a model with {spelled('model', 'NAME')}, or leave that out for the default."]

    def tables(self) -> Tables:
        rows = [(row["name"], ", ".join(row["data"]), row["default_for"] or "") for row in self.rows]
        return {"Models": pd.DataFrame(rows, columns=["name", "takes", "the default for"])}

    def frames(self) -> Frames:
        return {"models": rows_frame(row | {"data": ", ".join(row["data"])} for row in self.rows)}
