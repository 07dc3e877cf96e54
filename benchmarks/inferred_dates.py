"""How often a release date that is inferred from Fix Version is right, on exports cut around real releases.

Give a folder of NAME.csv.gz exports, each with its NAME.releases.csv. docs/release-dates.md has the figures.
"""

import sys
from pathlib import Path

import pandas as pd

import bayesrel as br
from bayesrel.data.releases import release_days
from bayesrel.data.tickets import FIX_VERSION

DAYS_AFTER_RELEASE = (-91, -28, -1, 28, 91, 365)


def trials(export: Path) -> list[dict[str, object]]:
    """For each release that has bugs or fixes in the export, and each cut: the inferred day less the real one."""
    table = pd.read_csv(export, dtype=str, keep_default_na=False)
    if not table["Fix Version/s"].any():
        return []
    tickets = br.read(table).tickets
    dates = pd.read_csv(str(export).replace(".csv.gz", ".releases.csv"), dtype=str)
    found = []
    for version, released in dates.to_numpy():
        if not any(version in tickets.labels[role].names for role in ("version", FIX_VERSION)):
            continue
        day = (pd.Timestamp(released) - tickets.start).days
        for after in DAYS_AFTER_RELEASE:
            if 0 < day + after < tickets.end:
                cut = tickets.until(day + after, int((tickets.opened <= day + after).sum()))
                error = release_days(cut).get(version, float("nan")) - day
                found.append({"project": export.name, "after": after, "error": error})
    return found


def main(folder: Path) -> None:
    table = pd.DataFrame([trial for export in sorted(folder.glob("*.csv.gz")) for trial in trials(export)])
    print(f"{table['project'].nunique()} projects")
    for after, errors in table.groupby("after")["error"]:
        off = errors.dropna().abs()
        print(
            f"{after:4} days: {len(off)} of {len(errors)} taken for released ({len(off) / len(errors):.1%}); "
            f"within a week {(off <= 7).mean():.0%}, within three {(off <= 21).mean():.0%}"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
