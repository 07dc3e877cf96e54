"""Chooses the local trend's regimes on real counts, and scores that choice leaving one source out.

Each series is cut at 30, 45, 60 and 75% of its rows. Near is the next eighth, far all the rest, late the last eighth.
The fourth source is large versions in the trackers, as plain counts: they fall far more steeply than the others.
Every candidate's scores are written to fitted/counts.csv, and a test holds that the best of them is shipped.
"""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from histories import FOLDER, projects, scored, show
from scipy import special

import bayesrel as br
from bayesrel.models.growth import combined
from bayesrel.models.growth.local_trend import TrendOutlook
from bayesrel.models.growth.trend_filter import BURSTY, MOVING, Filter

DRAWS = 1000
RECORD = Path(__file__).parent / "fitted/counts.csv"
CANDIDATES = list(itertools.product((0.02, 0.05, 0.1), (-0.1, -0.2), (-0.5, -1.0)))  # weight of MOVING; both drifts
THIN_HISTORIES = (0, 1, 2)  # 3 scores better still, but its 90% ranges hold 98% of the time in forecasts.py


def series() -> Iterator[tuple[str, br.FailureCounts]]:
    for path in sorted(FOLDER.glob("counts/*.csv")):
        yield path.stem.split("-")[0], br.read(path)
    for tickets in projects().values():
        versions = [tickets.opened[rows] for rows in tickets.groups("version").values() if len(rows) >= 90]
        for days in [days for days in versions if np.quantile(days, 0.95) < tickets.end - 90][::3]:
            first, last = np.quantile(days, [0.03, 0.97])
            edges = np.arange(first, last, 7 * max((last - first) // 210, 1))
            yield "versions", br.FailureCounts(np.histogram(days, edges)[0])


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
    by_curves = {task: curves.outlook.arrivals(at) for task, at in edges.items()}
    for candidate in candidates:
        weight, *drifts = candidate
        regimes = zip((BURSTY, MOVING), (1 - weight, weight), drifts, strict=True)
        belief = Filter(early, tuple(r._replace(weight=w, drift=(d, r.drift[1])) for r, w, d in regimes))
        drawn, evidence = belief.sample(np.random.default_rng(1), DRAWS), curves.diagnostics["log_evidence"]
        taken = round(DRAWS * special.expit(special.logit(combined._CURVES_SHARE) + evidence - belief.log_evidence))
        for thin in THIN_HISTORIES:
            trend, case = TrendOutlook(curves, drawn, thin), {"candidate": (*candidate, thin), "source": source}
            for task, (first, last) in windows.items():
                draws = np.r_[by_curves[task][:taken], trend.arrivals(edges[task])[taken:]]
                yield case | {"task": task} | scored(draws, data.counts[first:last].sum())


def main() -> None:
    rows = pd.DataFrame(row for case in cuts() for row in trials(*case))
    scores = rows.groupby(["candidate", "source"])["score"].mean().unstack()
    settings = pd.MultiIndex.from_tuples(scores.index, names=["moving_weight", "bursty_drift", "moving_drift", "thin"])
    scores.set_axis(settings).round(4).to_csv(RECORD)
    print(scores.assign(mean=scores.mean(axis=1)).round(2), end="\n\n")
    best = scores.mean(axis=1).idxmin()
    show(f"In sample, with {best}", rows[rows["candidate"] == best])
    chosen = {source: scores.drop(columns=source).mean(axis=1).idxmin() for source in scores}
    show(f"Leaving each source out: {chosen}", rows[rows["candidate"] == rows["source"].map(chosen)])


if __name__ == "__main__":
    main()
