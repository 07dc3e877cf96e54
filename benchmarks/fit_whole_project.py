"""Fits the prior of `whole-project` to real projects, and scores it with each family of projects left out of it.

The cases are those of the reference data's `score`, task stream. With the argument `rule`, it is compared with
`combined` on young projects and on single versions' bugs without their labels, which shows where it should answer.
"""

import sys
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from unittest import mock

import fit_shipping
import numpy as np
import pandas as pd
from histories import FOLDER, pooled_fit, scored, show, show_prior

import bayesrel as br
from bayesrel.data import Source
from bayesrel.data.tickets import Tickets
from bayesrel.data.trackers import from_tickets
from bayesrel.models.growth.default import Combined
from bayesrel.models.trackers import WholeProject
from bayesrel.models.trackers.regression import Regression
from bayesrel.models.trackers.whole_project import model
from bayesrel.models.trackers.whole_project.weeks import Weeks

FAMILIES = fit_shipping.FAMILIES | {"GitHub": ("Jest", "Prisma", "React", "Swift")}
PROJECTS = [name for family in FAMILIES.values() for name in family]


@cache
def export(name: str) -> pd.DataFrame:
    """Each bug's version, and its moment in days from the start of the first bug's day."""
    table = pd.read_csv(FOLDER / f"projects/{name}.csv.gz", dtype=str, keep_default_na=False)
    created = pd.to_datetime(table["Created"])
    days = (created - created.min().normalize()) / pd.Timedelta(days=1)
    return pd.DataFrame({"version": table["Affects Version/s"], "day": days}).sort_values("day")


def fit_prior(names: list[str]) -> Regression:
    days = [export(name)["day"].to_numpy() for name in names]
    histories = [Weeks(opened, opened[-1]) for opened in days]
    return pooled_fit(model.PRIOR, [weeks.past().ended_by(weeks.days) for weeks in histories])


def left_out() -> Iterator[str]:
    """Each project in turn. While it is being scored, the prior is that of the other families."""
    for family in FAMILIES.values():
        with mock.patch.object(model, "PRIOR", fit_prior([name for name in PROJECTS if name not in family])):
            yield from family


def as_it_stood(opened: np.ndarray, day: float) -> Tickets:
    past = opened[opened < day]
    return Tickets(datetime(2000, 1, 1), float(day), 1, past, np.ones(len(past), bool), np.ones(len(past), bool))


def trial(forecaster: br.Model, opened: np.ndarray, day: float, days_ahead: int, draws: int) -> dict[str, float]:
    fit = forecaster.fit(from_tickets(as_it_stood(opened, day), False, Source()), draws=draws, seed=1)
    return scored(fit.outlook.new_bugs(days_ahead), ((opened >= day) & (opened < day + days_ahead)).sum())


def score_projects() -> None:
    rows = []
    for name in left_out():
        opened = export(name)["day"].to_numpy()
        first, last = np.quantile(opened, [0.15, 0.97])
        for day in np.floor(np.linspace(first, last - 91, 6)) + 1:
            default = WholeProject() if WholeProject._suits(as_it_stood(opened, day)) else Combined()
            for weeks in (4, 13):
                case = {"task": f"{weeks:2} weeks", "source": name}
                rows.append(case | trial(default, opened, day, 7 * weeks, draws=4000))
    show("The default, leaving each family out", rows)


def dated_lists(name: str) -> Iterator[tuple[str, np.ndarray, int]]:
    """A project in its first years, and up to four of its versions with 40 bugs; each with the day of a cut."""
    table = export(name)
    end = table["day"].max()
    for age in (91, 182, 364, 728):
        yield "young project", table["day"].to_numpy(), age
    versions = [days.to_numpy() for version, days in table.groupby("version")["day"] if version and len(days) >= 40]
    for opened in versions[:: max(1, int(np.ceil(len(versions) / 4)))]:
        start = np.floor(opened[0])
        for age in (91, 182, 364, 546, 728, 1092):
            if start + age + 91 <= end:
                yield "version", opened - start, age


def score_rule() -> None:
    rows = []
    for name in left_out():
        for kind, opened, day in dated_lists(name):
            if (opened < day).sum() >= 10:
                case = {"kind": kind, "chosen": WholeProject._suits(as_it_stood(opened, day))}
                for forecaster in (WholeProject(), Combined()):
                    rows.append(case | {"model": forecaster.name} | trial(forecaster, opened, day, 91, draws=500))
    groups = pd.DataFrame(rows).groupby(["kind", "chosen", "model"])
    print(groups.mean().assign(cases=groups.size()).round(2).to_string())


def main() -> None:
    show_prior("PRIOR", fit_prior(PROJECTS))
    score_projects()


if __name__ == "__main__":
    score_rule() if sys.argv[1:] == ["rule"] else main()
