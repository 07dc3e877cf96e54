"""Real test campaigns, cut short: forecasts and stopping advice against what came later.

Each is cut after 10 and 25% of its inputs, and laid out in one phase and in four. Ranges are 90%, and every source
counts equally. With the argument `settings`, the default's settings are chosen again, leaving out one source at a time.
That writes every candidate's losses to fitted/campaigns.csv, and a test holds that the best of them is shipped.
"""

import itertools
import os
import sys
from dataclasses import dataclass
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import pandas as pd

import bayesrel as br
from bayesrel.decisions.backtest import score
from bayesrel.models.draws import interval
from bayesrel.models.priors import Normal

FOLDER = Path(os.environ["BAYESREL_REFERENCE_DATA"]) / "data/histories/logs"
RECORD = Path(__file__).parent / "fitted/campaigns.csv"
CANDIDATES = list(itertools.product((-0.45, -0.35, -0.25), (0.15, 0.3), (0.25, 0.5), (0, 0.25)))
LEVEL, GOALS = 0.9, (0.1, 0.03, 0.01, 0.003, 0.001)


@dataclass
class Case:
    source: str
    log: br.DetectionLog
    hits: pd.DataFrame  # of the whole campaign
    total: int

    def after(self, inputs: int) -> pd.DataFrame:
        """The hits on bugs that so many inputs had not found."""
        return self.hits[self.hits.groupby("bug")["input"].transform("min") > inputs]


def cases() -> list[Case]:
    made = []
    for path, share, phases in itertools.product(sorted(FOLDER.glob("*.csv")), (0.1, 0.25), (1, 4)):
        table = pd.read_csv(path)
        hits, total = table.dropna(), int(table["input"].iloc[-1])
        edges = np.linspace(0, round(share * total), phases + 1).round().astype(int)
        early = hits[hits["input"] <= edges[-1]]
        counts = pd.crosstab(early["bug"], np.searchsorted(edges, early["input"]) - 1)
        counts = counts.reindex(columns=range(phases), fill_value=0).to_numpy()
        if len(counts) >= 3:  # a bug is fixed after the phase that finds it
            log = br.DetectionLog(np.diff(edges), counts * ((counts > 0).cumsum(axis=1) == 1))
            made.append(Case(path.stem.split("-")[0], log, hits, total))
    return made


def forecasts(fit, case: Case) -> dict:
    horizon, later = case.total - case.log.exposure, case.after(case.log.exposure)
    drawn = {"bugs": fit.outlook.new_bugs(horizon), "failing": fit.outlook.failing_inputs(horizon)[0]}
    came = {"bugs": later["bug"].nunique(), "failing": later["input"].nunique()}
    rows = {task: score([{"new_bugs": interval(drawn[task], LEVEL), "actual": came[task]}], LEVEL) for task in came}
    return {f"{task} {key}": value for task, row in rows.items() for key, value in row.items()}


def by_source(rows: list[dict], among: list[Case]) -> pd.DataFrame:
    return pd.DataFrame(rows).groupby(np.array([case.source for case in among])).mean()


def peers(case: Case) -> dict:
    """The errors of Chao's extrapolation for new bugs, and of Good and Turing's f1 / n for failing inputs."""
    n, hits = case.log.exposure, case.log.hits[:, 0]
    horizon, later, once, twice = case.total - n, case.after(n), (hits == 1).sum(), (hits == 2).sum()
    unseen = (n - 1) / n * (once**2 / (2 * twice) if twice else once * (once - 1) / 2)
    new = unseen * (1 - (1 - once / (n * unseen + once)) ** horizon) if unseen else 0
    return {
        "bugs error": abs(np.log1p(new) - np.log1p(later["bug"].nunique())),
        "failing error": abs(np.log1p(horizon * once / n) - np.log1p(later["input"].nunique())),
    }


def advice(fit, case: Case) -> list[tuple[bool, bool]]:
    """For each goal that the rest of the campaign can test: whether it said "stop now", and whether the goal held."""
    found = []
    for goal in GOALS:
        further = None if fit.is_unbounded else fit.further_inputs(max_failure_probability=goal)
        if further is not None and (rest := case.total - case.log.exposure - further) >= max(5 / goal, case.total / 10):
            found.append((further == 0, case.after(case.total - rest)["input"].nunique() <= goal * rest))
    return found


def main() -> None:
    every = cases()
    single = [case for case in every if len(case.log.phases) == 1]
    for model in (br.SizeBiasedAveraged(), br.SizeBiasedContinuous(), br.SizeBiased()):
        fits = [model.fit(case.log, seed=1) for case in every]
        rows = list(map(forecasts, fits, every))
        table = by_source(rows, every)
        print(f"\n{model.name}, {len(every)} cases\n{pd.concat([table, table.mean().to_frame('all').T]).round(2)}")
        one_phase = by_source([row for row, case in zip(rows, every, strict=True) if len(case.log.phases) == 1], single)
        print(f"one phase: {one_phase.mean().round(2).to_dict()}")
        now, held = np.array([row for pair in map(advice, fits, every) for row in pair]).T
        print(f"95% stopping advice held {held.sum()} of {len(held)} times; {held[~now].sum()} of {(~now).sum()} where")
        print("it asked for more testing first", flush=True)
    errors = by_source(list(map(peers, single)), single).mean()
    print(f"\nChao, and Good and Turing, one phase: {errors.round(2).to_dict()}")


def scores_of(model: br.SizeBiasedAveraged, among: list[Case]) -> pd.DataFrame:
    return by_source([forecasts(model.fit(case.log, draws=2000, seed=1), case) for case in among], among)


def scores_with(shape: float, spread: float, uneven: float, drift: float) -> pd.DataFrame:
    model = br.SizeBiasedAveraged(uneven=uneven, drift=drift, priors={"shape": Normal(shape, spread)})
    return scores_of(model, cases())


def loss(scores: pd.DataFrame) -> pd.Series:
    """By source."""
    return scores["bugs interval_score"] + scores["failing interval_score"] / 2


def settings() -> None:
    with Pool() as pool:
        tables = dict(zip(CANDIDATES, pool.starmap(scores_with, CANDIDATES, 1), strict=True))
    losses = pd.DataFrame({candidate: loss(table) for candidate, table in tables.items()}).T
    losses.rename_axis(["shape", "spread", "uneven", "drift"]).round(4).to_csv(RECORD)
    held_out = {}
    for source in losses:
        best = CANDIDATES[losses.drop(columns=source).mean(axis=1).argmin()]
        held_out[source] = tables[best].loc[source]
        print(f"without {source}: shape, spread, uneven, drift = {best}")
    print(pd.DataFrame({key: table.mean() for key, table in tables.items()}).T.round(2))
    print(f"with all: {CANDIDATES[losses.mean(axis=1).argmin()]}")
    table = pd.DataFrame(held_out).T
    print(pd.concat([table, table.mean().to_frame("all").T]).round(2))


if __name__ == "__main__":
    pd.set_option("display.width", 200, "display.max_columns", None)
    settings() if sys.argv[1:] == ["settings"] else main()
