"""Fits the priors of `release-history` and of the backlog to real trackers, and scores them leaving one project out.

Each version is cut 8, 16 and 26 weeks after its fifth bug, if it has ten bugs by then and three others have twenty.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr
from histories import projects, scored, show
from scipy import optimize

from bayesrel.data import Source
from bayesrel.data.tickets import Tickets
from bayesrel.data.trackers import from_tickets
from bayesrel.models.base import Fit
from bayesrel.models.draws import as_draws
from bayesrel.models.growth.observations import log_negative_binomial
from bayesrel.models.trackers.backlog import AGE_BANDS, Backlog, days_at_each_age
from bayesrel.models.trackers.regression import LOG_LENGTHS, Regression, gamma_shapes
from bayesrel.models.trackers.release import ReleaseOutlook, draw_log_rates
from bayesrel.models.trackers.share import part_of
from bayesrel.models.trackers.versions import FEATURES, OWN_FEATURES, WINDOW_DISTANCES, Versions

DRAWS = 1000


def fit_prior(exports: list[Tickets], size: int) -> Regression:
    """Each project counts as much as 2,000 windows."""
    parts = []
    for tickets in exports:
        days = {name: tickets.opened[rows] for name, rows in tickets.groups("version").items()}
        cases = Versions(days, tickets.end).past()
        over = cases.over_by(tickets.end)
        parts.append(
            (
                cases.features[over][:, :size],
                cases.observed_counts[over],
                over.nonzero()[1],
                over[over] * 2000 / over.sum(),
            )
        )
    features, came, window, weights = map(np.concatenate, zip(*parts, strict=True))
    regression = Regression(np.r_[-3.0, np.zeros(size - 1)], np.eye(size), (0.0, -0.5))
    for _ in range(4):
        coefficients = regression.mode(features, came, window, weights)[0]
        means = np.exp(features @ coefficients + LOG_LENGTHS[window])

        def misfit(steadiness: tuple[float, float], means: np.ndarray = means) -> float:
            return -weights @ log_negative_binomial(came, means, gamma_shapes(steadiness, WINDOW_DISTANCES[window]))

        regression = replace(regression, steadiness=tuple(optimize.minimize(misfit, regression.steadiness).x))
    return Regression.prior(tuple(coefficients), regression.steadiness, level_sd=0.3 if size == len(FEATURES) else 0.7)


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


def outlook_of(tickets: Tickets, priors: tuple[Regression, Regression]) -> ReleaseOutlook:
    log_rates, regression = draw_log_rates(Versions.of(tickets), np.random.default_rng(1), DRAWS, *priors)
    groups = {"release": xr.Dataset({"log_rate": as_draws(log_rates, window=WINDOW_DISTANCES)})}
    data = from_tickets(tickets, False, Source())
    return ReleaseOutlook(Fit(None, data, groups, seed=1, diagnostics={"steadiness": regression.steadiness}))


def trials(export: Tickets, others: list[Tickets], chances: dict) -> Iterator[tuple[str, np.ndarray, int]]:
    priors, rates = (fit_prior(others, len(FEATURES)), fit_prior(others, len(OWN_FEATURES))), fit_rates(others)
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
    for name, size in (("PRIOR_AMONG_OTHERS", len(FEATURES)), ("PRIOR_ALONE", len(OWN_FEATURES))):
        regression = fit_prior(list(exports.values()), size)
        print(
            name, tuple(regression.coefficients.round(2).tolist()), tuple(np.round(regression.steadiness, 2).tolist())
        )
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
