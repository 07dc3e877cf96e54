"""A study's records as a tidy table, as xarray, and summed up by scenario.

With `--json`, each entry of `scenarios` holds:

- `name`, `replicates`, `failed`: `failed` counts the replicates in which any fit failed.
- `bugs_found`, `detections`: means over the simulated data sets.
- `fit_warnings`: how many fits gave each warning code.
- `models`: for each: `model`, `failed`, `fit_warnings`, `parameters` and `stopping`.
- `models[].parameters`: by name: the means `truth`, `relative_bias`, `cv` and `coverage`, standard errors (`cv_se` and
  so on), and the `fits` that had an interval.
- `models[].stopping`: `stopped`, the share of fits that name a stop; `phase` or `further_time`, an interval in which no
  stop counts as infinite; `goal_met`, the share of the `judged` stops at which the hidden bugs meet the goal;
  `excess_phases` or `excess_time`, the median of how long they had done so, below 0 if the stop was too early.
- `parameters`, `stopping_phase`: the first model's, without the hidden quantities.

`results.csv` has one row a scenario, replicate and parameter, with the seeds that repeat it, and `results.nc` has the
same over those dimensions. With `fit.models`, even of one model, both also have the model, the hidden quantities and
each stop's outcome.

The warning codes are `replicates-failed`, `fits-warned`, `nothing-compared`, `goal-in-another-unit` and
`version-changed`.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayesrel.files import PathLike, csv_text, write_text, written_whole
from bayesrel.models.draws import interval
from bayesrel.studies.folder import Folder
from bayesrel.studies.replicate import Record
from bayesrel.studies.spec import Scenario

_OF_DATA = ["data_seed", "fit_seed", "bugs_found", "detections"]
_OF_STOP = ["further_time", "goal_met", "excess_phases", "excess_time"]
_STORED = ["truth", "estimate", "sd", "lower", "upper"]
_MEASURES = {"relative_bias": "relative_bias", "cv": "cv", "coverage": "covered"}


@dataclass(repr=False)
class StudyResults:
    """The replicates that a study folder holds, as one record for each model that was fitted to each."""

    folder: Folder
    records: list[Record]

    @property
    def lists_models(self) -> bool:
        """Whether the spec has `fit.models`. If not, `table` and the files hold only the simulator's parameters."""
        return any(scenario.fit.models for scenario in self.folder.scenarios)

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a scenario, replicate, model and parameter. A failed fit has one row, with its `error`."""
        if self.lists_models:
            return _table(self.records, with_hidden=True)
        return _table(self.records, with_hidden=False).drop(columns=["model", *_OF_STOP])

    def to_xarray(self) -> xr.Dataset:
        """Over scenario, replicate, any listed models, and parameter; NaN where there is no figure."""
        table, of_data = self.table, ["scenario", "replicate"]
        of_fit = [*of_data, "model"] if self.lists_models else of_data
        fits = table.drop_duplicates(of_fit).set_index(of_fit)
        frames = [
            table.drop_duplicates(of_data).set_index(of_data)[_OF_DATA],
            fits.filter(["stopping_phase", *_OF_STOP]).assign(failed=fits["error"].notna()),
            table.dropna(subset="parameter").set_index([*of_fit, "parameter"])[[*_STORED, *_MEASURES.values()]],
        ]
        coords = {
            "scenario": np.array([scenario.name for scenario in self.folder.scenarios], str),
            "replicate": np.arange(1, max(scenario.replicates for scenario in self.folder.scenarios) + 1),
        } | {dim: np.array(table[dim].dropna().unique(), str) for dim in ("model", "parameter") if dim in table}
        attrs = {"format_version": self.folder.format_version, "seed": self.folder.seed}
        dataset = xr.Dataset(coords=coords, attrs=attrs)
        for frame in frames:
            dims = list(frame.index.names)
            full = frame.astype(float).reindex(pd.MultiIndex.from_product([coords[dim] for dim in dims]))
            for name in frame:
                dataset[name] = (dims, full[name].to_numpy(float).reshape([len(coords[dim]) for dim in dims]))
        return dataset

    def summary(self) -> list[dict[str, Any]]:
        """Means over each scenario's replicates, with their standard errors."""
        return [self._summary(scenario) for scenario in self.folder.scenarios]

    def _summary(self, scenario: Scenario) -> dict[str, Any]:
        records = [record for record in self.records if record["scenario"] == scenario.name]
        by_model = {
            fitter.label: [record for record in records if record["model"] == fitter.label]
            for fitter in scenario.fit.fitters()
        }
        models = [_of_model(label, own, scenario.level) for label, own in by_model.items()]
        data_sets = pd.DataFrame(records, columns=["replicate", *_OF_DATA]).astype(float).groupby("replicate").first()
        return {
            "name": scenario.name,
            "replicates": len(data_sets),
            "failed": len({record["replicate"] for record in records if record["error"] is not None}),
            "bugs_found": data_sets["bugs_found"].mean(),
            "detections": data_sets["detections"].mean(),
            "parameters": _parameters(_table(by_model[models[0]["model"]], with_hidden=False)),
            "stopping_phase": models[0]["stopping"]["phase"],
            "fit_warnings": _warnings(records),
            "models": models,
        }

    def write(self) -> None:
        write_text(self.folder.path / "results.csv", csv_text(self.table))
        with written_whole(self.folder.path / "results.nc") as scratch:
            self.to_xarray().to_netcdf(scratch, engine="h5netcdf")


def _table(records: list[Record], with_hidden: bool) -> pd.DataFrame:
    rows = [
        record | {"parameter": name, "warnings": " ".join(record["warnings"])} | figures
        for record in records
        for name, figures in ((record["hidden"] if with_hidden else {}) | record["parameters"] or {None: {}}).items()
    ]
    whole = [*_OF_DATA, "stopping_phase"]
    columns = ["scenario", "replicate", "parameter", *_STORED, *whole, *_OF_STOP, "warnings", "error"]
    table = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys([*_STORED, *_OF_STOP], float))
    truth, estimate = table["truth"], table["estimate"]
    covered = (table["lower"].fillna(-np.inf) <= truth) & (truth <= table["upper"].fillna(np.inf))
    table.insert(8, "relative_bias", (estimate - truth) / truth.where(truth != 0))
    table.insert(9, "cv", table["sd"] / estimate.where(estimate != 0).abs())
    table.insert(10, "covered", covered.astype(float).where(table[["lower", "upper"]].notna().any(axis=1)))
    table.insert(2, "model", [row["model"] for row in rows])
    return table.astype(dict.fromkeys(whole, "Int64"))


def _of_model(label: str, records: list[Record], level: float) -> dict[str, Any]:
    return {
        "model": label,
        "failed": sum(record["error"] is not None for record in records),
        "parameters": _parameters(_table(records, with_hidden=True)),
        "stopping": _stopping([record for record in records if record["was_asked"]], level),
        "fit_warnings": _warnings(records),
    }


def _parameters(table: pd.DataFrame) -> dict[str, dict[str, float]]:
    parameters = {}
    for name, rows in table.groupby("parameter", sort=False):
        truth = rows["truth"].iloc[0] if rows["truth"].nunique() == 1 else rows["truth"].mean()
        means = {key: rows[column].mean() for key, column in _MEASURES.items()}
        errors = {f"{key}_se": rows[column].sem() for key, column in _MEASURES.items()}
        parameters[str(name)] = {"truth": truth, **means, **errors, "fits": int(rows["covered"].count())}
    return parameters


def _stopping(asked: list[Record], level: float) -> dict[str, Any]:
    fits = pd.DataFrame(asked, columns=["stopping_phase", *_OF_STOP]).astype(float)
    judged = fits.dropna(subset="goal_met")

    def spread(column: str) -> dict[str, float] | None:
        """A fit that never stops counts as late, not as absent."""
        return interval(fits[column].fillna(np.inf), level) if fits[column].notna().any() else None

    def median_excess(column: str) -> float | None:
        """A stop with no excess falls short without limit, since the plan never meets the goal."""
        return float(np.median(judged[column].fillna(-np.inf))) if judged[column].notna().any() else None

    return {
        "stopped": fits[["stopping_phase", "further_time"]].notna().any(axis=1).mean() if asked else None,
        "phase": spread("stopping_phase"),
        "further_time": spread("further_time"),
        "judged": len(judged),
        "goal_met": judged["goal_met"].mean() if len(judged) else None,
        "excess_phases": median_excess("excess_phases"),
        "excess_time": median_excess("excess_time"),
    }


def _warnings(records: list[Record]) -> dict[str, int]:
    return dict(Counter(code for record in records for code in record["warnings"]))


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
