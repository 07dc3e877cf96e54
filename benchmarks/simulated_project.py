"""Writes data/simulated_project.csv and data/simulated_releases.csv. No model of the package has their process.

The project behaves as real ones with release dates do. Testers' reports rise up to a release, users' reports peak just
after it and have a long tail, most patches ship with no bug against them, and some bugs are never fixed.
Days count from START.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from bayesrel.files import csv_text

START = pd.Timestamp("2021-06-07")
END = (pd.Timestamp("2026-10-17") - START).days
PLANNED = (pd.Timestamp("2026-11-19") - START).days
FEATURE_RELEASES, DAYS_APART = 14, 133
SEVERITIES = {"Blocker": 0.05, "Critical": 0.09, "Major": 0.62, "Minor": 0.2, "Trivial": 0.04}
MEDIAN_DAYS_TO_FIX = {"Blocker": 4, "Critical": 7, "Major": 11, "Minor": 16, "Trivial": 8}
NEVER_FIXED = {"Blocker": 0.0, "Critical": 0.04, "Major": 0.13, "Minor": 0.22, "Trivial": 0.22}
COMPONENTS = {"Storage": 0.35, "Web": 0.3, "Search": 0.2, "Billing": 0.12, "Installer": 0.03}
STILL_OPEN_IN_NEWEST = {"Blocker": 2, "Critical": 3}
PARTS = {
    "Storage": ("Backup", "Import", "Export", "Cache"),
    "Web": ("Login", "Dashboard", "Upload", "Editor"),
    "Search": ("Index", "Filter", "Sorting"),
    "Billing": ("Invoice", "Refund", "Checkout"),
    "Installer": ("Upgrade", "Setup"),
}
SYMPTOMS = (
    "loses the last row",
    "hangs after a restart",
    "fails on an empty name",
    "ignores the time zone",
    "runs twice on a retry",
    "times out under load",
    "garbles accents",
    "crashes when cancelled",
)


def schedule(rng: np.random.Generator) -> pd.DataFrame:
    """Each version's day of release, its size, and the day on which the next version takes its users."""
    gaps = rng.normal(DAYS_APART, DAYS_APART / 8, FEATURE_RELEASES - 1).round()
    days = PLANNED - np.r_[gaps[::-1].cumsum()[::-1], 0]
    rows = []
    for number, day in enumerate(days):
        line, size = f"{2 + number // 5}.{number % 5}", rng.lognormal(0, 0.3)
        rows.append((f"{line}.0", day, size, False))
        patch_days = day + rng.uniform(20, 50, rng.integers(1, 3)).round().cumsum()
        for patch, patch_day in enumerate(patch_days[patch_days < END], start=1):
            rows.append((f"{line}.{patch}", patch_day, size * rng.lognormal(0, 0.5), True))
    releases = pd.DataFrame(rows, columns=["version", "day", "size", "is_patch"]).sort_values("day", ignore_index=True)
    next_feature_release = np.searchsorted(days, releases["day"], side="right")
    return releases.assign(replaced=np.r_[days, np.inf][next_feature_release])


def reports(releases: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The day and version of each bug."""
    parts = []
    for release in releases.itertuples():
        by_testers, by_users = (0.4, 28) if release.is_patch else (95, 170)
        leads = rng.gamma(1.15, 55, rng.poisson(by_testers * release.size * rng.lognormal(0, 0.25)))
        count = rng.poisson(by_users * release.size * rng.lognormal(0, 0.3))
        # Most users upgrade soon. The others meet the version's bugs for years.
        ages = rng.exponential(np.where(rng.random(count) < 0.55, 65, 330))
        has_moved_on = (release.day + ages > release.replaced) & (rng.random(count) < 0.35)
        days = release.day + np.r_[-leads, ages[~has_moved_on]]
        parts.append(pd.DataFrame({"day": days, "version": release.version}))
    bugs = pd.concat(parts).query("0 <= day < @END").sort_values("day", ignore_index=True)
    # Some weeks are busier than others, and weekends are quiet.
    whole_days = bugs["day"].to_numpy(int)
    attention = rng.beta(5, 1.5, END // 7 + 1)[whole_days // 7] * np.where(whole_days % 7 < 5, 1, 0.3)
    return bugs[rng.random(len(bugs)) < attention].reset_index(drop=True)


def days_fixed(bugs: pd.DataFrame, newest: str, rng: np.random.Generator) -> pd.Series:
    """Infinite for a bug that is open at the end."""
    fixed = bugs["day"] + rng.lognormal(np.log(bugs["severity"].map(MEDIAN_DAYS_TO_FIX)), 1.9)
    is_open = (rng.random(len(bugs)) < bugs["severity"].map(NEVER_FIXED)) | (fixed >= END)
    # So that the examples have grave bugs to name.
    for severity, count in STILL_OPEN_IN_NEWEST.items():
        is_open[bugs.index[(bugs["version"] == newest) & (bugs["severity"] == severity)][-count:]] = True
    return fixed.mask(is_open, np.inf)


def stamps(days: pd.Series, form: str = "%Y-%m-%d %H:%M") -> pd.Series:
    return (START + pd.to_timedelta(days.where(np.isfinite(days)), "D")).dt.strftime(form).fillna("")


def work_list(export: pd.DataFrame, newest: str, rng: np.random.Generator) -> dict[str, pd.Series]:
    """Titles and owners, and the open bugs that are targeted at the coming release."""
    is_open, is_own = export["Status"] == "Open", export["Affects Version/s"] == newest
    is_chosen = (export["Priority"] == "Blocker") | (rng.random(len(export)) < 0.75)
    titles = [f"{rng.choice(PARTS[component])} {rng.choice(SYMPTOMS)}" for component in export["Component/s"]]
    return {
        "Fix Version/s": export["Fix Version/s"].mask(is_open & is_own & is_chosen, newest),
        "Summary": pd.Series(titles),
        "Assignee": (export["Component/s"].str.lower() + " team").mask(rng.random(len(export)) < 0.2, ""),
    }


def project(seed: int = 1) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tracker's export, and the dates of release."""
    rng = np.random.default_rng(seed)
    releases = schedule(rng)
    bugs = reports(releases, rng)

    def some(chances: dict[str, float]) -> np.ndarray:
        return rng.choice(list(chances), len(bugs), p=list(chances.values()))

    bugs["severity"] = some(SEVERITIES)
    bugs["version"] = bugs["version"].mask(rng.random(len(bugs)) < 0.08, "")  # reporters leave it out
    fixed = days_fixed(bugs, releases["version"].iloc[-1], rng)
    is_closed = np.isfinite(fixed)
    last_comment = bugs["day"] + rng.beta(1, 4, len(bugs)) * (END - bugs["day"])
    # A patch takes only fixes to its own line, and the rest wait for the next feature release.
    fix_versions = []
    for version, day in zip(bugs["version"], fixed, strict=True):
        is_same_line = releases["version"].str.startswith(version.rpartition(".")[0] + ".")
        later = releases["version"][(releases["day"] > day) & (is_same_line | ~releases["is_patch"])]
        fix_versions.append(later.iloc[0] if len(later) else "")
    export = {
        "Issue key": [f"SIM-{row + 1}" for row in bugs.index],
        "Issue Type": "Bug",
        "Priority": bugs["severity"],
        "Status": np.where(is_closed, "Closed", "Open"),
        "Resolution": np.where(is_closed, "Fixed", ""),
        "Created": stamps(bugs["day"]),
        "Updated": stamps(fixed.where(is_closed, last_comment)),
        "Resolved": stamps(fixed),
        "Affects Version/s": bugs["version"],
        "Fix Version/s": fix_versions,
        "Component/s": some(COMPONENTS),
    }
    export |= work_list(pd.DataFrame(export), releases["version"].iloc[-1], np.random.default_rng([seed, 1]))
    dates = {"version": releases["version"], "released": stamps(releases["day"], "%Y-%m-%d")}
    return pd.DataFrame(export), pd.DataFrame(dates)


if __name__ == "__main__":
    for name, table in zip(("project", "releases"), project(), strict=True):
        path = Path(__file__).parent.parent / f"data/simulated_{name}.csv"
        path.write_text(csv_text(table, "Simulated data made by bayesrel"), encoding="utf-8")
