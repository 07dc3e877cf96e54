"""One run of tests, written as each runner would write it."""

import json
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr


class Case(NamedTuple):
    """status: passed, failed, skipped, or flaky for a test that fails once and then passes."""

    name: str
    status: str
    message: str = ""


def _tries(cases, passed="passed", failed="failed", skipped="skipped"):
    """Each try apart: its name, the runner's word for its result, and its message."""
    for name, status, message in cases:
        if status in ("failed", "flaky"):
            yield name, failed, message
        if status != "failed":
            yield name, skipped if status == "skipped" else passed, ""


def _lasts(cases, *words):
    return [list(_tries([case], *words))[-1] for case in cases]


def _failure(message, tag="failure"):
    return f"<{tag}><message>{escape(message)}</message></{tag}>" if message else ""


def junit(cases):
    inner = {"passed": "", "skipped": "<skipped/>", "failed": "<failure message={}/>"}
    body = "".join(
        f'<testcase classname="Shop" name={quoteattr(name)}>{inner[status].format(quoteattr(message))}</testcase>'
        for name, status, message in _tries(cases)
    )
    return f"<testsuite>{body}</testsuite>"


def trx(cases):
    results = [
        f'<UnitTestResult testName={quoteattr(name)} outcome="{status}" startTime="2026-03-02T10:00:{at:02}">'
        f"<Output>{_failure(message, 'ErrorInfo')}</Output></UnitTestResult>"
        for at, (name, status, message) in enumerate(_tries(cases, "Passed", "Failed", "NotExecuted"))
    ]
    return f'<TestRun xmlns="urn:teamtest"><Results>{"".join(reversed(results))}</Results></TestRun>'


def nunit(cases):
    body = "".join(
        f'<test-case fullname={quoteattr(name)} result="{status}">{_failure(message)}</test-case>'
        for name, status, message in _lasts(cases, "Passed", "Failed", "Inconclusive")
    )
    return f"<test-run><test-suite>{body}</test-suite></test-run>"


def xunit_net(cases):
    body = "".join(
        f'<test name={quoteattr(name)} result="{status}">{_failure(message)}</test>'
        for name, status, message in _lasts(cases, "Pass", "Fail", "Skip")
    )
    return f"<assemblies><assembly><collection>{body}</collection></assembly></assemblies>"


def testng(cases):
    body = "".join(
        f'<test-method name={quoteattr(name)} status="{status}">{_failure(message, "exception")}</test-method>'
        for name, status, message in _tries(cases, "PASS", "FAIL", "SKIP")
    )
    return f'<testng-results><suite><test><class name="Shop">{body}</class></test></suite></testng-results>'


def robot(cases):
    body = "".join(
        f'<test name={quoteattr(name)}><kw><status status="FAIL">caught</status></kw>'
        f'<status status="{status}">{escape(message)}</status></test>'
        for name, status, message in _lasts(cases, "PASS", "FAIL", "SKIP")
    )
    return f'<robot><suite name="Shop">{body}</suite></robot>'


def cucumber(cases):
    hook = {"result": {"status": "passed"}}
    scenarios = [
        {
            "id": name,
            "line": 3,
            "name": name,
            "before": [hook],
            "steps": [{"result": {"status": s, "error_message": m}}],
        }
        for name, s, m in _tries(cases)
    ]
    return json.dumps([{"uri": "shop.feature", "elements": scenarios}])


def robot_json(cases):
    tests = [{"name": name, "status": s, "message": m} for name, s, m in _lasts(cases, "PASS", "FAIL", "SKIP")]
    return json.dumps({"generator": "Robot", "suite": {"suites": [{"tests": tests}]}, "statistics": {}})


def cucumber_messages(cases):
    lines = [{"meta": {"protocolVersion": "24"}}]
    for at, (name, status, message) in enumerate(_tries(cases, "PASSED", "FAILED", "SKIPPED")):
        lines += [
            {"pickle": {"id": name, "name": name}},
            {"testCase": {"id": name, "pickleId": name, "testSteps": [{"id": "step"}]}},
            {"testCaseStarted": {"id": at, "testCaseId": name}},
            {"testStepFinished": {"testCaseStartedId": at, "testStepResult": {"status": status, "message": message}}},
        ]
    return "\n".join(map(json.dumps, [*lines, {"testRunFinished": {}}]))


def ctrf(cases):
    tests = [{"name": name, "status": status, "message": message} for name, status, message in _lasts(cases)]
    return json.dumps({"results": {"tool": {"name": "any"}, "tests": tests}})


def playwright(cases):
    verdicts = {"passed": "expected", "failed": "unexpected", "flaky": "flaky", "skipped": "skipped"}
    specs = []
    for case in cases:
        results = [{"status": status, "error": {"message": message}} for _, status, message in _tries([case])]
        specs.append({"title": case.name, "tests": [{"status": verdicts[case.status], "results": results}]})
    return json.dumps({"config": {}, "suites": [{"title": "shop.spec.ts", "suites": [{"specs": specs}]}]})


def mocha(cases):
    lists = {"tests": [], "passes": [], "failures": [], "pending": []}
    for name, where, message in _lasts(cases, "passes", "failures", "pending"):
        for key in ("tests", where):
            lists[key].append(
                {"title": name, "fullTitle": f"Shop {name}", "err": {"message": message} if message else {}}
            )
    return json.dumps({"stats": {}, **lists})


def mochawesome(cases):
    tests = [{"title": name, s: True, "err": {"message": m}} for name, s, m in _lasts(cases, "pass", "fail", "pending")]
    return json.dumps({"stats": {"passes": 0, "failures": 0}, "results": [{"suites": [{"tests": tests}]}]})


def jest(cases):
    tests = [
        {"title": name, "status": status, "failureMessages": [f"{message}\n    at pay (shop.js:3:9)"] * bool(message)}
        for name, status, message in _lasts(cases, "passed", "failed", "pending")
    ]
    return json.dumps({"numTotalTests": len(tests), "testResults": [{"assertionResults": tests}]})


def go_test(cases):
    events = []
    for name, status, message in _tries(cases, "pass", "fail", "skip"):
        test = {"Package": "shop", "Test": name}
        output = {"Action": "output", **test, "Output": f"    shop_test.go:9: {message}\n"}
        events += [{"Action": "run", **test}, output, {"Action": status, **test}]
    return "\n".join(map(json.dumps, events))


def tap(cases):
    lines = ["TAP version 13", f"1..{len(cases)}"]
    for number, (name, line, message) in enumerate(
        _lasts(cases, "ok {} - {}", "not ok {} - {}", "ok {} - {} # SKIP"), 1
    ):
        lines += [line.format(number, name), "  ---", "  error: |-", f"    {message}", "  ..."]
    return "\n".join(lines)


XML_WRITERS = (junit, trx, nunit, xunit_net, testng, robot)
JSON_WRITERS = (cucumber, cucumber_messages, robot_json, ctrf, playwright, mocha, mochawesome, jest, go_test)
WRITERS = (*XML_WRITERS, *JSON_WRITERS, tap)


def allure(cases):
    """One file a try. Their names say nothing of their order."""
    tries = [
        {"uuid": "u", "historyId": name, "name": name, "status": status, "start": 1772445600000 + at}
        | {"statusDetails": {"message": message}}
        for at, (name, status, message) in enumerate(_tries(cases, failed="broken"))
    ]
    return {f"{at}-result.json": json.dumps(result) for at, result in enumerate(reversed(tries))}
