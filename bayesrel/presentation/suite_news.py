"""What a suite's last build changed, in words."""

from bayesrel.decisions.suites import FlakyTest, SuiteRecord
from bayesrel.errors import counted
from bayesrel.presentation.checklist_words import first_names
from bayesrel.presentation.suite_words import build_name, build_noun, capitalised

_MOST_NAMED = 3
_LATELY = 10  # builds; a test that was last run before them is no news


def in_a_line(record: SuiteRecord) -> str:
    """The last build: what turned red or green in it, and then how much is red."""
    build, tests = capitalised(build_name(record.suite, record.last_build)), counted(record.tests_in_last_build, "test")
    if not record.red:
        turned = f", and {len(record.newly_green):,} turned green" if record.newly_green else ""
        if not record.ended_cleanly:
            return f"{build} shows no failure in the {tests} with a result, but the last run did not end cleanly."
        if record.suite.source.doubts or record.red_and_not_run:
            return f"{build} shows no failure in the {tests} with a result{turned}."
        return f"{build} is green: none of its {tests} failed{turned}."
    known = len(record.red) - len(record.not_known(record.red))
    in_all = f"{len(record.red):,} of {tests} {'fails' if len(record.red) == 1 else 'fail'}"
    in_all += f", including {counted(known, 'known failure')}" if known else ""
    if not record.last_build:
        return f"{build} is red: {in_all}."
    red = counted(len(record.newly_red), "test") if record.newly_red else "no test"
    green = f"{len(record.newly_green):,}" if record.newly_green else "none"
    return f"{build} is red: {red} turned red and {green} turned green. In all, {in_all}."


def news(record: SuiteRecord) -> list[str]:
    """The tests, other than the red ones, that someone should look at."""
    passing = record.known_but_passing
    newly_green = [name for name in record.newly_green if name not in record.known_rows]
    retired = [test.name for test in record.retired_while_red if test.last_run >= record.last_build - _LATELY]
    lists = {
        "Red when last run, and left out now": [test.name for test in record.red_and_not_run],
        "Newly green": newly_green,
        "Listed as known failures, but passing now": passing,
        f"Retired while red, as whole {build_noun(record.suite)}s no longer run them": retired,
    }
    said = [f"{title}: {first_names(names, _MOST_NAMED)}." for title, names in lists.items() if names]
    if record.flaky:
        worst, others = record.flaky[0], [test.test for test in record.flaky[1:]]
        also = f"; also {first_names(others, _MOST_NAMED - 1)}" if others else ""
        said.append(f"Flaky: {first_names([worst.test], 1)}, which {_evidence(worst)}{also}.")
    return said


def _evidence(test: FlakyTest) -> str:
    if test.passed_on_retry >= test.changed_on_one_commit:
        return f"needed a retry in {test.passed_on_retry} of its last {counted(test.runs, 'run')}"
    return f"changed its result on an unchanged commit in {test.changed_on_one_commit} of its last {test.runs} runs"
