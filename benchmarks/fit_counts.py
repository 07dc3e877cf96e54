"""Chooses how often the local trend expects breaks, on real counts, and scores that choice leaving one source out.

Each series is cut at 30, 45, 60 and 75% of its rows. Near is the next eighth, far all the rest, late the last eighth.
Two sources are made from trackers: large versions, which fall far more steeply than the others, and the first weeks of
whole projects. Simulated pauses are scored too, but choose nothing.
Every candidate's scores are written to fitted/counts.csv, and a test holds that the best of them is shipped.
"""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from histories import FOLDER, projects, scored, show

import bayesrel as br
from bayesrel.models.growth.combined import CurvesOutlook, curves_share
from bayesrel.models.growth.default import BoundedCurves, bounded_share
from bayesrel.models.growth.local_trend import TrendOutlook
from bayesrel.models.growth.trend_filter import UNBROKEN, Filter, with_breaks

DRAWS = 1000
RECORD = Path(__file__).parent / "fitted/counts.csv"
CANDIDATES = [(0.01, 0.002), (0.02, 0.005), (0.1, 0.02)]  # usual breaks, and the weight of STOP_AND_GO
NO_PAUSES = (0, 0)


def series() -> Iterator[tuple[str, br.FailureCounts]]:
    for path in sorted(FOLDER.glob("counts/*.csv")):
        yield path.stem.split("-")[0], br.read(path)
    for tickets in projects().values():
        versions = [tickets.opened[rows] for rows in tickets.groups("version").values() if len(rows) >= 90]
        for days in [days for days in versions if np.quantile(days, 0.95) < tickets.end - 90][::3]:
            first, last = np.quantile(days, [0.03, 0.97])
            edges = np.arange(first, last, 7 * max((last - first) // 210, 1))
            yield "versions", br.FailureCounts(np.histogram(days, edges)[0])
    for path in sorted(FOLDER.glob("projects/*.csv.gz"))[::2]:
        created = pd.to_datetime(pd.read_csv(path, usecols=["Created"])["Created"])
        weeks = (created - created.min()).dt.days // 7
        yield "projects", br.FailureCounts(np.bincount(weeks)[:60])
    yield from simulated_pauses()


def simulated_pauses() -> Iterator[tuple[str, br.FailureCounts]]:
    """Of any length and at any time, silent or with a trickle, and followed by up to ten times more or less."""
    rng = np.random.default_rng(1)
    for _ in range(10):
        rates = np.exp(rng.uniform(1, 5) + np.linspace(0, rng.uniform(-2, 0.5), 32)) * rng.gamma(5, 1 / 5, 32)
        start, length = rng.integers(1, 20), rng.integers(2, 14)
        rates[start : start + length] *= rng.choice([0, 0.03])
        rates[start + length :] *= 10 ** rng.uniform(-1, 1)
        yield "simulated", br.FailureCounts(rng.poisson(rates))


def cuts() -> Iterator[tuple[str, br.FailureCounts, int]]:
    for (source, data), share in itertools.product(series(), (0.3, 0.45, 0.6, 0.75)):
        cut = round(share * len(data.counts))
        if cut >= 4 and data.counts[:cut].sum() >= 5:
            yield source, data, cut


def trials(source: str, data: br.FailureCounts, cut: int, candidates: Sequence[tuple] = CANDIDATES) -> Iterator[dict]:
    rows, early = len(data.counts), data.first(cut)
    eighth, curves = max(round(rows / 8), 1), br.CombinedCurves().fit(early, draws=DRAWS, seed=1)
    windows = {"near": (cut, cut + eighth), "far": (cut, rows), "late": (rows - eighth, rows)}
    edges = {task: data.ends[[first - 1, last - 1]] - early.exposure for task, (first, last) in windows.items()}
    unbounded, bounded = (
        {task: outlook.arrivals(at) for task, at in edges.items()}
        for outlook in (CurvesOutlook(curves), BoundedCurves(curves))
    )
    for candidate in candidates:
        if candidate == NO_PAUSES:
            belief, by_curves, share_of = Filter(early, UNBROKEN), unbounded, curves_share
        else:
            belief, by_curves, share_of = Filter(early, with_breaks(*candidate)), bounded, bounded_share
        trend = TrendOutlook(curves, belief.sample(np.random.default_rng(1), DRAWS))
        taken = round(DRAWS * share_of(curves, belief.log_evidence))
        for task, (first, last) in windows.items():
            draws = np.r_[by_curves[task][:taken], trend.arrivals(edges[task])[taken:]]
            yield {"candidate": candidate, "source": source, "task": task} | scored(
                draws, data.counts[first:last].sum()
            )


def main() -> None:
    rows = pd.DataFrame(row for case in cuts() for row in trials(*case, [NO_PAUSES, *CANDIDATES]))
    scores = rows.groupby(["candidate", "source"])["score"].mean().unstack()
    print(scores.round(2), end="\n\n")
    scores = scores.drop(index=[NO_PAUSES], columns="simulated")
    settings = pd.MultiIndex.from_tuples(scores.index, names=["usual_breaks", "stop_and_go"])
    scores.set_axis(settings).round(4).to_csv(RECORD)
    best = scores.mean(axis=1).idxmin()
    show("Without pauses", rows[rows["candidate"] == NO_PAUSES])
    show(f"In sample, with {best}", rows[rows["candidate"] == best])
    chosen = {source: scores.drop(columns=source).mean(axis=1).idxmin() for source in scores}
    show(f"Leaving each source out: {chosen}", rows[rows["candidate"] == rows["source"].map(chosen)])


if __name__ == "__main__":
    main()
