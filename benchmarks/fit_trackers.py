"""Fits the priors of `release-history` and of the backlog to real trackers, and scores them leaving one project out.

Each version is cut 8, 16 and 26 weeks after its fifth bug, if it has ten bugs by then and three others have twenty.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd
from histories import pooled_fit, projects, scored, show, show_prior

from bayesrel.data import Source
from bayesrel.data.tickets import Tickets
from bayesrel.data.trackers import from_tickets
from bayesrel.models.backlog import AGE_BANDS, Backlog, days_at_each_age
from bayesrel.models.outlook import Outlook
from bayesrel.models.shares import part_of
from bayesrel.models.trackers import release
from bayesrel.models.trackers.regression import Regression
from bayesrel.models.trackers.versions import Versions

DRAWS = 1000


def fit_prior(exports: list[Tickets], prior: Regression) -> Regression:
    """Each project counts as much as 2,000 windows."""
    parts = []
    for tickets in exports:
        days = {name: tickets.opened[rows] for name, rows in tickets.groups("version").items()}
        seen = Versions(days, tickets.end).past().ended_by(tickets.end)
        parts.append(replace(seen, weights=np.ones(len(seen.counts))))
    return pooled_fit(prior, parts, worth=2000)


def fit_rates(exports: list[Tickets]) -> np.ndarray:
    """The geometric mean over projects of the fixes a day at each age."""
    rates = []
    for tickets in (each for each in exports if each.closed is not None):
        ages = (np.minimum(tickets.closed, tickets.end) - tickets.opened)[~np.isnan(tickets.closed)]
        fixed = np.isfinite(tickets.closed[~np.isnan(tickets.closed)])
        rates.append(np.histogram(ages[fixed], AGE_BANDS)[0] / days_at_each_age(0 * ages, ages).sum(axis=0))
    return np.exp(np.log(rates).mean(axis=0))


def cut(tickets: Tickets, day: float) -> Tickets:
    return tickets.until(day, int((tickets.opened[tickets.chosen] <= day).sum()))


def cuts(export: Tickets) -> Iterator[tuple[Tickets, Tickets]]:
    """One version as it stood, and as it turned out."""
    for name, rows in export.groups("version").items():
        for weeks in (8, 16, 26) if len(rows) >= 10 else ():
            version = export.of_version(name)
            then = cut(version, np.floor(version.opened[rows[4]]) + 1 + 7 * weeks)
            others = sum(len(bugs) >= 20 for bugs in then.groups("version", ~then.whole).values())
            if then.end + 182 < version.end and then.whole.sum() >= 10 and others >= 3:
                yield then, version


def outlook_of(tickets: Tickets, priors: tuple[Regression, Regression]) -> Outlook:
    with mock.patch.multiple(release, PRIOR_AMONG_OTHERS=priors[0], PRIOR_ALONE=priors[1]):
        return release.ReleaseHistory().fit(from_tickets(tickets, False, Source()), draws=DRAWS, seed=1).outlook


def trials(export: Tickets, others: list[Tickets], chances: dict) -> Iterator[tuple[str, np.ndarray, int]]:
    priors, rates = (
        (fit_prior(others, release.PRIOR_AMONG_OTHERS), fit_prior(others, release.PRIOR_ALONE)),
        fit_rates(others),
    )
    for then, later in cuts(export):
        outlook, ahead = outlook_of(then, priors), later.opened - then.end
        coming = later.whole & (ahead > 0) & (ahead <= 182)
        yield "next 26 weeks", outlook.new_bugs(182), coming.sum()
        yield "  with --no-history", outlook_of(then.only(then.whole), priors).new_bugs(182), coming.sum()
        yield "next 4 weeks", outlook.new_bugs(28), (coming & (ahead <= 28)).sum()
        yield "weeks 14 to 26", outlook.new_bugs(91, 91), (late := (coming & (ahead > 91)).sum())
        for allowed in (0, 2, 5, 10, 20):
            chance = outlook.chance(91, 91, allowed)
            chances[np.digitize(chance, [0.2, 0.5, 0.8, 0.95])].append((chance, late <= allowed))
        for role in ("severity", "component"):
            known = then.groups(role, np.ones(len(then.opened), bool))
            truth = later.groups(role, coming)
            for name in sorted(then.groups(role), key=lambda name: -len(known[name]))[:5]:
                yield (
                    f"by {role}",
                    part_of(outlook, then, then.mask(known[name])).new_bugs(182),
                    len(truth.get(name, ())),
                )
        if then.closed is not None:
            still_open = cut(later, then.end + 91).open_bugs
            yield "open in 13 weeks", Backlog(outlook, rates).futures(91)[0], still_open
            undated = replace(then, closed=np.where(np.isinf(then.closed), np.inf, np.nan))
            outlook.data = from_tickets(undated, False, Source())
            yield "open, from statuses alone", Backlog(outlook, rates).futures(91)[0], still_open


def main() -> None:
    exports = projects()
    for name in ("PRIOR_AMONG_OTHERS", "PRIOR_ALONE"):
        show_prior(name, fit_prior(list(exports.values()), getattr(release, name)))
    print("USUAL_RATES", [float(f"{rate:.2g}") for rate in fit_rates(list(exports.values()))])
    chances: dict = defaultdict(list)
    rows = [
        {"task": task, "source": name} | scored(draws, truth)
        for name, export in exports.items()
        for task, draws, truth in trials(export, [other for other in exports.values() if other is not export], chances)
    ]
    show("Leaving each project out", rows)
    table = [(*np.mean(pairs, axis=0), len(pairs)) for _, pairs in sorted(chances.items())]
    print("At most K bugs in weeks 14 to 26", pd.DataFrame(table, columns=["said", "came", "cases"]).round(2), sep="\n")


if __name__ == "__main__":
    main()
