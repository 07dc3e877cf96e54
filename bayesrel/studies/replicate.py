"""One replicate: simulate, fit, and set the estimates beside the truth."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesrel.data import DetectionLog, GroupedLog
from bayesrel.errors import InputError, check_choice
from bayesrel.files import strict
from bayesrel.models.size_biased.log_fit import LogFit
from bayesrel.studies.spec import Scenario, is_number

Record = dict[str, Any]


@dataclass(frozen=True)
class Replicate:
    scenario: Scenario
    place: int  # of the scenario in the spec, from 1
    number: int  # from 1
    study_seed: int

    def seed(self, purpose: str) -> int:
        """Keyed by name, so that neither the order of work nor the other scenarios matter."""
        key = json.dumps([self.study_seed, self.scenario.name, self.number, purpose])
        return int.from_bytes(hashlib.sha256(key.encode()).digest()[:4])

    def blank(self) -> Record:
        seeds = {"data_seed": self.seed("data"), "fit_seed": self.seed("fit")}
        figures = dict.fromkeys(["bugs_found", "detections", "stopping_phase", "stopping_percentiles", "error"])
        return {"scenario": self.scenario.name, "replicate": self.number, **seeds, **figures} | {
            "parameters": {},
            "warnings": [],
        }


def run_replicate(replicate: Replicate) -> Record:
    """The replicate's record, as JSON values. A failure is part of the record."""
    record = replicate.blank()
    try:
        _fill(record, replicate.scenario)
    except (ImportError, MemoryError, OSError) as error:
        # These belong to the machine, so recording them would make the results depend on it.
        raise InputError(f"The study stopped on {error!r}. Put that right, then run it again to resume.") from error
    except Exception as error:
        record["error"] = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return strict(record)


def _fill(record: Record, scenario: Scenario) -> None:
    data = scenario.simulate.make().simulate(**scenario.truth, seed=record["data_seed"])
    record["bugs_found"] = data.bugs_found
    if isinstance(data, DetectionLog | GroupedLog):
        record["detections"] = data.hits.sum()
    if isinstance(data, GroupedLog):
        record["bugs_found"] = len(data.hits)  # groups, the unit of the simulated N
    how = scenario.fit
    fit = how.make().fit(data, method=how.method, engine=how.engine, draws=how.draws, seed=record["fit_seed"])
    record["warnings"] = sorted({notice.code for notice in fit.warnings})
    if isinstance(fit, LogFit):
        record["stopping_phase"] = scenario.goal.make().stopping_phase(fit)
        record["stopping_percentiles"] = _stopping_percentiles(fit, scenario)
    estimates = fit.parameters(scenario.level)
    for name in how.parameters.values():
        check_choice("fitted parameter", name, estimates)
    names = ({"N": "groups"} if isinstance(data, GroupedLog) else {}) | how.parameters
    record["parameters"] = {
        name: _beside(truth, estimates[names.get(name, name)])
        for name, truth in scenario.truth.items()
        if is_number(truth) and names.get(name, name) in estimates
    }


def _stopping_percentiles(fit: LogFit, scenario: Scenario) -> np.ndarray:
    """Reliability by phase, in a fixed length: the phases at which it reaches 1%, 2% and so on to 99%."""
    chances = np.arange(1, 100) / 100
    if fit.is_unbounded:  # an arbitrary cap would set them, so it never stops
        return np.full(len(chances), np.inf)
    draws = fit.stopping_phase_draws(**scenario.goal.model_dump(exclude={"target"}))
    return np.quantile(draws, chances, method="inverted_cdf")


def _beside(truth: float, found: dict[str, Any]) -> dict[str, Any]:
    estimate = found["mean"] if "mean" in found else found["estimate"]
    return {"truth": truth, "estimate": estimate} | {key: found.get(key) for key in ("sd", "lower", "upper")}
