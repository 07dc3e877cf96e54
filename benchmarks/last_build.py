"""How often a real green build is doubted for missing tests: whole, and with its last tests removed."""

import numpy as np
import pandas as pd
from fit_suites import reference_data, suite_of

from bayesrel.data import Runs, Suite
from bayesrel.decisions.left_out import doubt_of_red_tests_left_out
from bayesrel.readers.layouts.last_build import doubt_missing_tests
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions

SHARES_KEPT = (1, 2 / 3, 1 / 3)


def is_doubted(builds: list[np.ndarray], tests: tuple[str, ...]) -> bool:
    build = np.repeat(np.arange(len(builds)), list(map(len, builds)))
    none, notes = np.array([], int), Notes()
    runs = Runs(tests, build, np.concatenate(builds), np.zeros(len(build), bool), none, none)
    doubt_missing_tests(runs, ReadOptions(), notes, awaited=0, unknown=0)
    return bool(notes.doubts)


def lacks_a_red_test(suite: Suite, builds: int) -> bool:
    """Whether `--max-red` would be withheld for that, after so many builds."""
    return doubt_of_red_tests_left_out(suite.first(builds)) is not None


def main() -> None:
    rows = []
    for path in sorted((reference_data() / "data/histories/builds").glob("*.csv.gz")):
        table = pd.read_csv(path, usecols=["build", "test", "result"]).query("result in ['pass', 'fail']")
        suite = suite_of(table)
        table["test"], names = pd.factorize(table["test"])
        builds = [(run["test"].to_numpy(), (run["result"] == "pass").all()) for _, run in table.groupby("build")]
        for at, (ran, is_green) in enumerate(builds):
            if at and is_green:
                before = [tests for tests, _ in builds[max(at - 10, 0) : at]]
                cuts = (ran[: max(round(share * len(ran)), 1)] for share in SHARES_KEPT)
                doubted = [is_doubted([*before, cut], tuple(names)) for cut in cuts]
                rows.append([path.name.split(".")[0], *doubted, doubted[0] or lacks_a_red_test(suite, at + 1)])
    columns = ["source", "whole", "a third removed", "two thirds removed", "whole, with red tests left out"]
    found = pd.DataFrame(rows, columns=columns)
    by_source = pd.concat([found, found.assign(source="all")]).groupby("source", sort=False)
    print(by_source.mean().round(3).assign(builds=by_source.size()).to_string())


if __name__ == "__main__":
    main()
