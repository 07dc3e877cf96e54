"""Cucumber's messages, one to a line, which refer to each other by id."""

from collections import defaultdict
from typing import Any

from bayesrel.readers.formats.cucumber import scenario_result
from bayesrel.readers.formats.documents import has_fields, objects, part, words
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report


def recognises(file: File) -> bool:
    return any(has_fields(line, "meta") and has_fields(line["meta"], "protocolVersion") for line in file.documents[:1])


def parse(file: File) -> Report:
    messages: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for line in objects({"lines": file.documents}, "lines"):
        for kind in line:
            messages[kind].append(part(line, kind))
    scenarios, cases = ({words(one, "id"): one for one in messages[kind]} for kind in ("pickle", "testCase"))
    hooks = {words(step, "id") for case in cases.values() for step in objects(case, "testSteps") if "hookId" in step}
    steps = defaultdict(list)
    for step in messages["testStepFinished"]:
        result = part(step, "testStepResult")
        said = {"status": result.get("status"), "error_message": result.get("message")}
        steps[words(step, "testCaseStartedId")].append({"result": said, "hidden": words(step, "testStepId") in hooks})
    starts = [words(part(run, "timestamp"), "seconds") for run in messages["testRunStarted"]]
    report = Report("Cucumber", timestamps=starts)
    report.events["unfinished"] += not messages["testRunFinished"]
    hook_results = [part(hook, "result").get("status") for hook in messages["testRunHookFinished"]]
    has_thrown = any(end.get("exception") for end in messages["testRunFinished"])
    report.events["outside"] += has_thrown or "FAILED" in hook_results
    for attempt in messages["testCaseStarted"]:
        case, own = words(attempt, "testCaseId"), steps.pop(words(attempt, "id"), [])
        scenario = scenarios.get(words(cases.get(case, {}), "pickleId"), {})
        report.add((words(scenario, "uri"), words(scenario, "name")), *scenario_result(own, own), case)
    return report
