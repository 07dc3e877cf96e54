"""Forecasts and backtests, in words."""

from typing import Any

import pandas as pd

from bayesrel.errors import counted
from bayesrel.presentation.figures import amount, percent, span, stated


def forecast_sentences(facts: dict[str, Any], about_the_data: str) -> list[str]:
    weights = sorted(facts["weights"].items(), key=lambda item: -item[1])
    parts = ", ".join(f"{name} ({weight:.0%})" for name, weight in weights if weight >= 0.005)
    basis = f"It weighs {parts}" if len(weights) > 1 else f"It rests on {weights[0][0]} alone"
    return [
        f"New bugs in the next {amount(facts['horizon'], facts['data']['unit'])}: {span(facts['new_bugs'])}, "
        f"with a {stated(facts['level'])} range. The chance of none is {percent(facts['chance_of_none'])}.",
        about_the_data,
        f"{basis}, and takes testing to go on as before. 'bayesrel backtest' shows how such forecasts have done here.",
    ]


def forecast_tables(facts: dict[str, Any]) -> dict[str, pd.DataFrame]:
    keys = ("lower", "median", "upper")
    rows = [{"within": row["further"]} | {key: row["new_bugs"][key] for key in keys} for row in facts["path"][1::2]]
    return {f"New bugs along the way (seed {facts['seed']})": pd.DataFrame(rows)}


def backtest_sentences(facts: dict[str, Any]) -> list[str]:
    best = facts["forecasters"][0]
    if not (made := len(best["forecasts"])):
        return [f"No forecast could be made from these data. {best['message']}"]
    return [
        f"{best['model']} has the best interval score. Its {stated(facts['level'])} range held the true count in "
        f"{round(best['coverage'] * made)} of {counted(made, 'forecast')}.",
        "So few forecasts can expose a bad forecaster, but can hardly rank good ones.",
    ]


def backtest_tables(facts: dict[str, Any]) -> dict[str, pd.DataFrame]:
    scores = [
        {"forecaster": row["model"], "forecasts": len(row["forecasts"])}
        | {key.replace("_", " "): row[key] for key in ("coverage", "interval_score", "error")}
        for row in facts["forecasters"]
    ]
    tables = {"Scores on log(1 + count); lower is better": pd.DataFrame(scores)}
    if made := (best := facts["forecasters"][0])["forecasts"]:
        rows = [(row["cut"], row["horizon"], span(row["new_bugs"]), row["actual"]) for row in made]
        tables[f"The forecasts of {best['model']}"] = pd.DataFrame(rows, columns=["at", "horizon", "forecast", "came"])
    return tables
