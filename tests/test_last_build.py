"""The doubts on a suite's last build, in tables and in reports."""

import pandas as pd
import pytest

import bayesrel as br
from bayesrel.data.doubts import Gap
from bayesrel.jobs.options import Options

GREEN = ["passed"] * 12


@pytest.fixture(params=["table", "reports"])
def read(request, tmp_path):
    def reader(builds, **options):
        if request.param == "table":
            rows = [(build, f"t{at}", word) for build, words in builds.items() for at, word in enumerate(words)]
            return br.read(pd.DataFrame(rows, columns=["build", "test", "result"]), **options)
        for build, words in builds.items():
            cases = "".join(f'<testcase name="t{at}" status="{word}"/>' for at, word in enumerate(words))
            (tmp_path / f"{build}.xml").write_text(f"<testsuite>{cases}</testsuite>")
        return br.read(tmp_path, **options)

    return reader


def gaps(data):
    return {doubt.gap for doubt in data.source.doubts}


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        (GREEN[:10], set()),
        (GREEN[:4], {Gap.MISSING_TESTS}),
        (GREEN[:4] + ["skipped"] * 8, {Gap.MISSING_TESTS}),
        (["skipped"] * 12, {Gap.MISSING_TESTS}),
        ([*GREEN[:11], "Wedged"], {Gap.RESULTS}),
        (["Wedged"] * 12, {Gap.RESULTS}),
    ],
)
def test_a_last_build_is_doubted_until_the_user_settles_it(read, last, expected):
    builds = {"1": GREEN, "2": GREEN, "3": last}
    assert gaps(read(builds)) == expected
    assert not gaps(read(builds, whole_run=True, results={"wedged": "pass"}))


def test_an_unknown_word_in_an_earlier_build_is_no_pass_and_no_doubt(read):
    data = read({"1": [*GREEN[:11], "Wedged"], "2": GREEN})
    assert (data.exposure, gaps(data)) == (23, set())


def test_known_and_stated_words_fail(read):
    data = read({"1": GREEN, "2": [*GREEN[:10], "Crashed", "Wedged"]}, results={"Wedged": "fail"})
    assert data.runs.failed.sum() == 2


def test_a_whole_run_can_be_vouched_for_after_reading(read):
    data = read({"1": GREEN, "2": [*GREEN[:4], "Wedged"]})
    assert gaps(Options({"whole_run": True}).data(data)) == {Gap.RESULTS}


def test_a_release_follows_its_candidates(read):
    names = ("1.9", "2.0-beta1", "2.0.0-rc2", "2.0-rc10", "2.0", "2.0.1")
    assert read(dict.fromkeys(reversed(names), GREEN)).phases == names


def test_builds_without_an_order_are_doubted_if_it_matters(read):
    assert gaps(read({"ant": ["failed", *GREEN[1:]], "bee": GREEN})) == {Gap.BUILD_ORDER}
    assert not gaps(read({"ant": GREEN, "bee": GREEN}))
