"""One model on one replicate: simulate, fit, and set the estimates and the stop beside the truth."""

import hashlib
import json
from dataclasses import asdict, dataclass
from typing import Any

from bayesrel.data import DetectionLog, GroupedLog
from bayesrel.decisions.model_choice import suited
from bayesrel.errors import InputError
from bayesrel.files import strict
from bayesrel.studies import quantities
from bayesrel.studies.hidden import simulate_with_hidden
from bayesrel.studies.spec import Fitter, Scenario
from bayesrel.studies.stops import Stop, judged_stop, misreads_goal

Record = dict[str, Any]


@dataclass(frozen=True)
class Replicate:
    """The unit of work. The models of a scenario share its seeds, and so its data and their future."""

    scenario: Scenario
    place: int  # of the scenario in the spec, from 1
    number: int  # from 1
    study_seed: int
    model_place: int = 1  # among the scenario's models, from 1

    @property
    def fitter(self) -> Fitter:
        return self.scenario.fit.fitters()[self.model_place - 1]

    def seed(self, purpose: str) -> int:
        """Keyed by name, so that neither the order of work nor the other scenarios matter."""
        key = json.dumps([self.study_seed, self.scenario.name, self.number, purpose])
        return int.from_bytes(hashlib.sha256(key.encode()).digest()[:4])

    def blank(self) -> Record:
        names = {"scenario": self.scenario.name, "replicate": self.number, "model": self.fitter.label}
        seeds = {"data_seed": self.seed("data"), "fit_seed": self.seed("fit")}
        figures = dict.fromkeys(["bugs_found", "detections", "phases", "error"]) | asdict(Stop())
        return names | seeds | figures | {"parameters": {}, "hidden": {}, "misread_goal": False, "warnings": []}


def run_replicate(replicate: Replicate) -> Record:
    """The replicate's record, as JSON values. A failure is part of the record."""
    record = replicate.blank()
    try:
        _fill(record, replicate)
    except (ImportError, MemoryError, OSError) as error:
        # These belong to the machine, so recording them would make the results depend on it.
        raise InputError(f"The study stopped on {error!r}. Put that right, then run it again to resume.") from error
    except Exception as error:
        record["error"] = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return strict(record)


def _fill(record: Record, replicate: Replicate) -> None:
    scenario, how = replicate.scenario, replicate.fitter
    simulator, model, goal = scenario.simulate.make(), how.make(), scenario.goal.make()
    data, hidden = simulate_with_hidden(simulator, scenario.truth, record["data_seed"], replicate.seed("future"))
    record["bugs_found"] = data.bugs_found
    if isinstance(data, DetectionLog | GroupedLog):
        record |= {"detections": data.hits.sum(), "phases": len(data.phases)}
    if isinstance(data, GroupedLog):
        record["bugs_found"] = len(data.hits)  # groups, the unit of the simulated N
    fit = model.fit(suited(data, model), method=how.method, engine=how.engine, draws=how.draws, seed=record["fit_seed"])
    record["warnings"] = sorted({notice.code for notice in fit.warnings})
    # In one step, so that a failure leaves no figure behind.
    record |= asdict(judged_stop(fit, goal, hidden)) | {
        "parameters": quantities.of_parameters(fit, simulator, scenario.truth, hidden, how.parameters, scenario.level),
        "hidden": quantities.of_hidden_bugs(fit, hidden, scenario.level),
        "misread_goal": misreads_goal(fit, goal, hidden),
    }
