"""A study's records as a tidy table, as xarray, and summed up by scenario."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayesrel.files import PathLike, csv_text, write_text, written_whole
from bayesrel.models.draws import interval
from bayesrel.studies.folder import FORMAT_VERSION, Folder
from bayesrel.studies.replicate import Record

_OF_REPLICATE = ["data_seed", "fit_seed", "bugs_found", "detections", "stopping_phase"]
_STORED = ["truth", "estimate", "sd", "lower", "upper"]
_MEASURES = {"relative_bias": "relative_bias", "cv": "cv", "coverage": "covered"}


@dataclass(repr=False)
class StudyResults:
    """The replicates that a study folder holds."""

    folder: Folder
    records: list[Record]

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a scenario, replicate and parameter. A failed replicate has one row, with its `error`."""
        rows = [
            record | {"parameter": name, "warnings": " ".join(record["warnings"])} | figures
            for record in self.records
            for name, figures in (record["parameters"] or {None: {}}).items()
        ]
        columns = ["scenario", "replicate", "parameter", *_STORED, *_OF_REPLICATE, "warnings", "error"]
        table = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_STORED, float))
        truth, estimate = table["truth"], table["estimate"]
        covered = (table["lower"].fillna(-np.inf) <= truth) & (truth <= table["upper"].fillna(np.inf))
        table.insert(8, "relative_bias", (estimate - truth) / truth.where(truth != 0))
        table.insert(9, "cv", table["sd"] / estimate.where(estimate != 0).abs())
        table.insert(10, "covered", covered.astype(float).where(table[["lower", "upper"]].notna().any(axis=1)))
        return table.astype(dict.fromkeys(_OF_REPLICATE, "Int64"))

    def to_xarray(self) -> xr.Dataset:
        """Over scenario, replicate and parameter; NaN where there is no figure."""
        table, keys = self.table, ["scenario", "replicate"]
        each = table.drop_duplicates(keys).set_index(keys)
        whole = each[_OF_REPLICATE].astype(float).assign(failed=each["error"].notna().astype(float))
        fitted = table.dropna(subset="parameter").set_index([*keys, "parameter"])[[*_STORED, *_MEASURES.values()]]
        coords = {
            "scenario": np.array([scenario.name for scenario in self.folder.scenarios], str),
            "replicate": np.arange(1, max(scenario.replicates for scenario in self.folder.scenarios) + 1),
            "parameter": np.array(table["parameter"].dropna().unique(), str),
        }
        dataset = xr.Dataset(coords=coords, attrs={"format_version": FORMAT_VERSION, "seed": self.folder.seed})
        for frame in (whole, fitted):
            dims = list(frame.index.names)
            full = frame.reindex(pd.MultiIndex.from_product([coords[dim] for dim in dims]))
            for name in frame:
                dataset[name] = (dims, full[name].to_numpy(float).reshape([len(coords[dim]) for dim in dims]))
        return dataset

    def summary(self) -> list[dict[str, Any]]:
        """Means over each scenario's replicates, with their standard errors."""
        return [self._summary(scenario.name, scenario.level) for scenario in self.folder.scenarios]

    def _summary(self, name: str, level: float) -> dict[str, Any]:
        rows = self.table[self.table["scenario"] == name]
        each = rows.drop_duplicates("replicate")
        phases = each.loc[each["error"].isna(), "stopping_phase"].astype(float)
        parameters = {}
        for parameter, own in rows.groupby("parameter", sort=False):
            means = {key: own[column].mean() for key, column in _MEASURES.items()}
            errors = {f"{key}_se": own[column].sem() for key, column in _MEASURES.items()}
            parameters[parameter] = {"truth": own["truth"].iloc[0], **means, **errors}
        return {
            "name": name,
            "replicates": len(each),
            "failed": int(each["error"].notna().sum()),
            "bugs_found": each["bugs_found"].astype(float).mean(),
            "detections": each["detections"].astype(float).mean(),
            "parameters": parameters,
            # A replicate that never stops counts as late, not as absent.
            "stopping_phase": interval(phases.fillna(np.inf), level) if phases.notna().any() else None,
            "fit_warnings": dict(Counter(code for codes in each["warnings"] for code in codes.split())),
        }

    def write(self) -> None:
        write_text(self.folder.path / "results.csv", csv_text(self.table))
        with written_whole(self.folder.path / "results.nc") as scratch:
            self.to_xarray().to_netcdf(scratch, engine="h5netcdf")


def load_study(path: PathLike) -> StudyResults:
    """Open a study folder, finished or not, without changing it.

    Parameters
    ----------
    path : str or Path
        The folder that `study` wrote.

    Returns
    -------
    StudyResults
        With `table`, `summary()` and `to_xarray()`.
    """
    folder = Folder(path)
    return StudyResults(folder, [record for replicate in folder.replicates() if (record := folder.read(replicate))])
