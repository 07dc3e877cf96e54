"""How often the check of release dates doubts a real project's true list, and how often it catches a damaged one."""

from dataclasses import replace

import numpy as np
import pandas as pd
from histories import FOLDER

import bayesrel as br
from bayesrel.readers.releases.checks import signs_of_wrong_dates

CUTS = np.linspace(0.2, 1, 17)  # shares of a project's bugs


def damaged(rng: np.random.Generator, days: dict[str, float], end: float) -> dict[str, dict[str, float]]:
    names, dates = list(days), np.array(list(days.values()))
    weekly = {f"0.0.{week}": day for week, day in enumerate(np.arange(dates.min(), end, 7), 1)}
    return {
        "true": days,
        "shuffled": dict(zip(names, rng.permutation(dates), strict=True)),
        "half a year early": dict(zip(names, dates - 182, strict=True)),
        "half a year late": dict(zip(names, dates + 182, strict=True)),
        "a year early": dict(zip(names, dates - 365, strict=True)),
        "a year late": dict(zip(names, dates + 365, strict=True)),
        "on one day": dict.fromkeys(names, dates.max()),
        "with weekly builds": days | weekly,
        "the oldest third": dict(list(days.items())[: len(days) // 3 + 1]),
    }


def main() -> None:
    rng, rows = np.random.default_rng(1), []
    for path in sorted(FOLDER.glob("projects/*.csv.gz")):
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        if not table["Affects Version/s"].any():
            continue
        whole = br.read(table, releases=path.with_name(path.name.replace(".csv.gz", ".releases.csv"))).tickets
        for end in np.quantile(whole.opened, CUTS):
            tickets = whole.until(end)
            known = dict(
                sorted(((name, day) for name, day in tickets.releases.items() if day < end), key=lambda each: each[1])
            )
            for kind, days in damaged(rng, known, end).items() if known else ():
                signs = signs_of_wrong_dates(replace(tickets, releases=days))
                rows.append({"project": path.name.split(".")[0], "list": kind, "doubted": bool(signs), "signs": signs})
    found = pd.DataFrame(rows)
    print(f"{len(found) // found['list'].nunique()} cuts of {found['project'].nunique()} projects")
    print(found.groupby("list", sort=False)["doubted"].mean().round(3).to_string())
    for row in found[(found["list"] == "true") & found["doubted"]].itertuples():
        print("False alarm:", row.project, *row.signs)


if __name__ == "__main__":
    main()
