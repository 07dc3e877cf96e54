"""Cucumber's JSON, which Behave writes too. A scenario is one test."""

from typing import Any

from bayesrel.readers.formats.documents import has_fields, objects, part, words
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report, outcome
from bayesrel.readers.formats.signatures import Fault


def recognises(file: File) -> bool:
    features = file.document
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        return False
    return any(
        has_fields(feature, "elements", "keyword") or has_fields(feature, "elements", "uri") for feature in features
    )


def parse(file: File) -> Report:
    report = Report("Cucumber")
    for feature in file.document:
        background: list[dict[str, Any]] = []
        for scenario in objects(feature, "elements"):
            if scenario.get("type") == "background":
                # Behave lists it once without results, and repeats its steps in each scenario.
                background = [step for step in objects(scenario, "steps") if "result" in step]
                continue
            hooks = objects(scenario, "before"), objects(scenario, "after")
            steps = background + objects(scenario, "steps")
            status, fault = scenario_result([*hooks[0], *steps, *hooks[1]], steps)
            key = (words(feature, "uri"), *(words(scenario, key) for key in ("id", "line", "location", "name")))
            report.add((words(feature, "name"), words(scenario, "name")), status, fault, key if any(key[2:4]) else None)
            report.timestamps.append(words(scenario, "start_timestamp"))
            background = []
    return report


def scenario_result(everything: list[dict[str, Any]], steps: list[dict[str, Any]]) -> tuple[str, Fault]:
    """A hook can fail a scenario, but only its steps can pass it."""
    for step in everything:
        for result in (part(one, "result") for one in (*objects(step, "before"), step, *objects(step, "after"))):
            if outcome(words(result, "status")) == "failed":
                return "failed", Fault(details=words(result, "error_message"))
    statuses = [words(part(step, "result"), "status") or "skipped" for step in steps if not step.get("hidden")]
    return next(
        (status for status in statuses if outcome(status) != "passed"), "passed" if statuses else "skipped"
    ), Fault()
