"""Writes data/simulated_tracker.csv. Its process is not that of any model in the package."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from bayesrel.files import csv_text

SEVERITIES = {"Blocker": 0.04, "Critical": 0.1, "Major": 0.56, "Minor": 0.3}
COMPONENTS = {"Storage": 0.35, "Web": 0.3, "Search": 0.2, "Billing": 0.12, "Installer": 0.03}


def export(seed: int = 1, versions: int = 12, size: float = 130, apart: float = 110) -> pd.DataFrame:
    """A version's bugs come at gamma-distributed ages. Once the next has been out for a month, most go unreported."""
    rng, start = np.random.default_rng(seed), pd.Timestamp("2022-09-05")
    births = np.r_[0, rng.normal(apart, apart / 8, versions).cumsum()]
    end, parts = births[-2] + apart, []
    for number, (born, followed) in enumerate(pairwise(births)):
        days = born + rng.gamma(2.0, 32 * rng.lognormal(0, 0.2), rng.poisson(size * rng.lognormal(0, 0.3)))
        days = days[(days < end) & ((days < followed + 30) | (rng.random(len(days)) < 0.4))]
        parts.append(pd.DataFrame({"day": days, "version": f"{1 + number // 4}.{number % 4}"}))
    bugs = pd.concat(parts).sort_values("day", ignore_index=True)
    fixed = bugs["day"] + np.where(rng.random(len(bugs)) < 0.08, 1e4, rng.lognormal(np.log(9), 1.4, len(bugs)))

    def stamps(days: pd.Series) -> pd.Series:
        return (start + pd.to_timedelta(days, "D")).dt.strftime("%Y-%m-%d %H:%M")

    def some(chances: dict[str, float]) -> np.ndarray:
        return rng.choice(list(chances), len(bugs), p=list(chances.values()))

    columns = {
        "Issue key": [f"SIM-{row + 1}" for row in bugs.index],
        "Issue Type": "Bug",
        "Priority": some(SEVERITIES),
        "Status": np.where(fixed < end, "Closed", "Open"),
        "Resolution": np.where(fixed < end, "Fixed", ""),
        "Created": stamps(bugs["day"]),
        "Resolved": stamps(fixed).where(fixed < end, ""),
        "Affects Version/s": bugs["version"],
        "Component/s": some(COMPONENTS),
    }
    return pd.DataFrame(columns)


if __name__ == "__main__":
    path = Path(__file__).parent.parent / "data/simulated_tracker.csv"
    path.write_text(csv_text(export(), "Simulated data made by bayesrel"), encoding="utf-8")
