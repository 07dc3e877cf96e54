"""Fits the priors of `shipping` to real projects, and scores it with each family of projects left out of them.

The cases before a release are those of the reference data's `score`, tasks shipping and testing. Given one of those
names, it runs that script itself under each left-out prior, which takes longer.
"""

import runpy
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from unittest import mock

import numpy as np
import pandas as pd
from histories import FOLDER, pooled_fit, scored, show, show_prior

import bayesrel as br
from bayesrel.data import Source
from bayesrel.data.tickets import Tickets
from bayesrel.data.trackers import from_tickets
from bayesrel.models.outlook import Outlook
from bayesrel.models.trackers import ReleaseHistory, Shipping
from bayesrel.models.trackers.shipping import priors
from bayesrel.models.trackers.shipping.history import History
from bayesrel.models.trackers.shipping.priors import PRIORS, Priors
from bayesrel.models.trackers.shipping.training import Training

FAMILIES = {
    "Apache": ("ActiveMQ", "Hive", "Zookeeper"),
    "Eclipse": ("EclipseEquinox", "EclipseJDT", "EclipsePDE"),
    "Eucalyptus": ("Eucalyptus", "EucalyptusConsole"),
    "jQuery": ("jQuery", "jQueryUI"),
    "Vieira": ("Camel", "Derby", "Ignite", "Lucene", "Mahout", "Nutch", "Struts"),
}
PROJECTS = [name for family in FAMILIES.values() for name in family]


@cache
def export(name: str) -> Tickets:
    table = pd.read_csv(FOLDER / f"projects/{name}.csv.gz", dtype=str, keep_default_na=False)
    return br.read(table, releases=FOLDER / f"projects/{name}.releases.csv").tickets


def fit_priors(names: list[str]) -> Priors:
    """The stage in use has the forecast of the first days as a feature, so that is fitted first."""
    histories = [History.of(export(name)) for name in names]
    trainings = [Training(history, PRIORS) for history in histories]
    fitted = PRIORS._replace(
        testing=pooled_fit(PRIORS.testing, [each.past_testing for each in trainings]),
        first_days=pooled_fit(PRIORS.first_days, [each.past_first_days for each in trainings]),
    )
    return fitted._replace(in_use=pooled_fit(PRIORS.in_use, [Training(each, fitted).past_use for each in histories]))


def left_out() -> Iterator[tuple[str, ...]]:
    """Each family in turn. While it is being scored, the priors are those of the others."""
    for family in FAMILIES.values():
        with mock.patch.object(priors, "PRIORS", fit_priors([name for name in PROJECTS if name not in family])):
            yield family


def outlook_on(day: float, tickets: Tickets, version: str, model: br.Model) -> Outlook:
    own = tickets.mask(tickets.groups("version").get(version, np.empty(0, int)))
    known = {name: released for name, released in tickets.releases.items() if released < day or name == version}
    asked = replace(tickets, whole=own, version=version, releases=known)
    then = asked.until(day, int((tickets.opened[own] < day).sum()))
    return model.fit(from_tickets(then, False, Source()), draws=1000, seed=1).outlook


def spread(cases: list, most: int = 10) -> list:
    return [cases[round(at)] for at in np.linspace(0, len(cases) - 1, min(most, len(cases)))] if len(cases) >= 4 else []


def trials(tickets: Tickets) -> Iterator[tuple[str, np.ndarray, int]]:
    """Cases are chosen by what was known before them, never by their outcome."""
    rows = tickets.groups("version")

    def count(version: str, since: float, until: float) -> int:
        opened = tickets.opened[rows.get(version, [])]
        return int(((opened >= since) & (opened < until)).sum())

    releases = [(name, day) for name, day in sorted(tickets.releases.items(), key=lambda each: each[1]) if day > 30]
    busy = []
    for version, day in releases:
        earlier = [count(name, then, then + 91) for name, then in releases if then + 91 <= day - 29][-4:]
        if len(earlier) == 4 and np.mean(earlier) >= 3 and day + 91 < tickets.end:
            busy.append((version, day))
    for version, day in spread(busy):
        eve = outlook_on(day, tickets, version, Shipping())
        yield "first 13 weeks, on the eve", eve.new_bugs(91), count(version, day, day + 91)
        yield "first 4 weeks, on the eve", eve.new_bugs(28), count(version, day, day + 28)
        if day + 273 < tickets.end:
            yield "weeks 14 to 39, on the eve", eve.new_bugs(182, 91), count(version, day + 91, day + 273)
        for age in (7, 28, 91):
            if day + age + 91 < tickets.end:
                truth, task = count(version, day + age, day + age + 91), f"13 weeks, from {age:2} days after"
                draws = outlook_on(day + age, tickets, version, Shipping()).new_bugs(91)
                yield task, draws, truth
                if count(version, -np.inf, day + age) >= 5:
                    undated = outlook_on(day + age, tickets, version, ReleaseHistory())
                    yield "those with five bugs", draws, truth
                    yield "those with five bugs, by release-history", undated.new_bugs(91), truth
    for lead in (56, 147):
        tested = [(name, day) for name, day in releases if count(name, day - lead - 91, day - lead) >= 10]
        for version, day in spread([(name, day) for name, day in tested if day < tickets.end]):
            ahead = outlook_on(day - lead, tickets, version, Shipping())
            yield f"testing, last {lead // 7:2} weeks", ahead.new_bugs(lead), count(version, day - lead, day)


def run_score(task: str) -> None:
    score = runpy.run_path(str(FOLDER.parents[1] / "score"), run_name="score")
    parts = []
    for family in left_out():
        score["ONLY"][:] = family
        parts.append(score["run"](task, FOLDER))
    table = pd.concat(parts, ignore_index=True)
    print(score["scores"](table).round(2).to_string(), score["chances"](table).round(2), sep="\n")


def main() -> None:
    for stage, prior in fit_priors(PROJECTS)._asdict().items():
        show_prior(stage, prior)
    rows = [
        {"task": task, "source": name} | scored(draws, truth)
        for family in left_out()
        for name in family
        for task, draws, truth in trials(export(name))
    ]
    show("Leaving each family out", rows)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        run_score(sys.argv[1])
    else:
        main()
