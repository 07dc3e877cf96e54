"""Fits the form of `models/closings.py` to jQuery's work lists, which the reference data's `score` rebuilds.

The shipped figures are these, moved towards other organisations' lists. `score worklist` scores them.
"""

import runpy

import numpy as np
import pandas as pd
from histories import FOLDER
from scipy import optimize, special

MOST_WEIGHT = 40  # in bugs, so that the few lists of hundreds do not decide it
NAMES = ("level", "log(days / 28)", "log(share / 0.1)", "gravest", "sd of a release")


def lists() -> pd.DataFrame:
    """One row for the Blockers of each list, and one for its other bugs."""
    rows, score = [], runpy.run_path(str(FOLDER.parents[1] / "score"), run_name="score")
    for task, name, past, options, _, closed in score["worklist"](FOLDER):
        asked, still_open = dict(zip(options[::2], options[1::2], strict=True)), past[past["Resolution"] == ""]
        listed = still_open[still_open["Fix Version/s"] == asked["--fix-version"]]
        blockers = int((listed["Priority"] == "Blocker").sum())
        case = {"list": f"{name} {asked['--horizon']}", "days": asked["--horizon"]}
        case["share"] = len(listed) / len(still_open)
        if task == "all":
            rows.append(case | {"gravest": 0, "bugs": len(listed) - blockers, "closed": closed})
        else:  # it follows the same list's case of all bugs
            rows[-1]["closed"] -= closed
            rows.append(case | {"gravest": 1, "bugs": blockers, "closed": closed})
    return pd.DataFrame(rows)


def fit(table: pd.DataFrame) -> pd.Series:
    """By maximum likelihood, with each release's effect integrated out."""
    features = np.column_stack([np.ones(len(table)), np.log(table[["days", "share"]] / [28, 0.1]), table["gravest"]])
    weights = np.minimum(MOST_WEIGHT / table.groupby("list")["bugs"].transform("sum"), 1).to_numpy()[:, None]
    bugs, closed = table[["bugs"]].to_numpy(), table[["closed"]].to_numpy()
    effects, chances = np.polynomial.hermite_e.hermegauss(61)

    def misfit(at: np.ndarray) -> float:
        log_odds = (features @ at[:-1])[:, None] + at[-1] * effects
        log_likelihood = closed * special.log_expit(log_odds) + (bugs - closed) * special.log_expit(-log_odds)
        by_list = pd.DataFrame(weights * log_likelihood).groupby(table["list"].to_numpy()).sum()
        return -special.logsumexp(by_list, b=chances, axis=1).sum()

    return pd.Series(optimize.minimize(misfit, [0, 0, 0, 0, 1]).x, NAMES)


if __name__ == "__main__":
    print(fit(lists()).round(2).to_string())
