"""The command `study`."""

from collections import Counter
from typing import Any

import pandas as pd

from bayesrel import __version__
from bayesrel.errors import InputError, Notice, check_whole, counted
from bayesrel.files import PathLike
from bayesrel.jobs.options import repeatable
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.figures import span


@repeatable
def study(
    spec: PathLike,
    out: PathLike,
    *,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Answer:
    """Run or resume the simulation study in `spec`, keeping its results in the folder `out`.

    It runs in this process, on a local Dask cluster of `workers`, or on the cluster at `scheduler`.
    """
    # Imported here, so that other commands do not wait for pydantic and Rich.
    from bayesrel.studies.cluster import require_dask
    from bayesrel.studies.folder import claimed
    from bayesrel.studies.results import load_study
    from bayesrel.studies.run import run_missing
    from bayesrel.studies.spec import read_study

    if workers is not None and scheduler is not None:
        raise InputError("--workers starts a cluster and --scheduler joins one. Give only one.")
    workers = None if workers is None else check_whole("workers", workers, 1, 1024)
    if workers or scheduler:
        require_dask()
    scenarios, spec_seed = read_study(spec)
    with claimed(out, scenarios, spec_seed if seed is None else check_whole("seed", seed)) as folder:
        ran = run_missing(folder, workers, scheduler, progress)
        results = load_study(out)
        results.write()
    summary, total = results.summary(), len(results.records)
    errors = Counter(record["error"] for record in results.records if record["error"] is not None)
    warnings = _warnings(summary, errors, total)
    if folder.version != __version__ and ran:
        message = f"bayesrel {folder.version} began this study and {__version__} went on with it; draws may differ."
        warnings.append(Notice("version-changed", message))
    files = {"table": str(folder.path / "results.csv"), "netcdf": str(folder.path / "results.nc")}
    facts = {"scenarios": summary, "seed": folder.seed, "ran": ran, "resumed": total - ran, "failed": errors.total()}
    resumed = f", of which {total - ran:,} had been run before" if ran < total else ""
    sentences = [
        f"{counted(total, 'replicate')} in {counted(len(summary), 'scenario')}{resumed}; "
        f"{errors.total() or 'none'} failed. The seed is {folder.seed}.",
        f"Every replicate is in {files['table']} and {files['netcdf']}.",
    ]
    return Answer(facts | {"files": files}, sentences, _tables(summary), warnings, tested=results)


def _warnings(summary: list[dict[str, Any]], errors: Counter[str], total: int) -> list[Notice]:
    notices = []
    if errors:
        message = (
            f"{errors.total():,} of {counted(total, 'replicate')} failed. They are left out of bias, CV, coverage and "
            f"stopping phases, which may flatter them. The commonest cause: {errors.most_common(1)[0][0]}"
        )
        notices.append(Notice("replicates-failed", message))
    if codes := sum((Counter(scenario["fit_warnings"]) for scenario in summary), Counter()):
        listed = ", ".join(f"{code} ({count:,})" for code, count in codes.most_common())
        notices.append(Notice("fits-warned", f"Some fits gave warnings, and are counted all the same: {listed}."))
    for scenario in summary:
        if not scenario["parameters"] and scenario["failed"] < scenario["replicates"]:
            message = f"In {scenario['name']!r} no fitted parameter has a true value. Pair them in [fit.parameters]."
            notices.append(Notice("nothing-compared", message))
    return notices


def _tables(summary: list[dict[str, Any]]) -> dict[str, pd.DataFrame]:
    data = [
        {"scenario": row["name"]}
        | {key.replace("_", " "): row[key] for key in ("replicates", "failed", "bugs_found", "detections")}
        | {"stopping phase": span(row["stopping_phase"]) if row["stopping_phase"] else "-"}
        for row in summary
    ]
    estimates = [
        {"scenario": row["name"], "parameter": name}
        | {key.replace("_", " "): figures[key] for key in ("truth", "relative_bias", "cv", "coverage")}
        for row in summary
        for name, figures in row["parameters"].items()
    ]
    tables = {"Scenarios (means; the median stopping phase, with its spread)": data, "Estimates (means)": estimates}
    return {title: pd.DataFrame(rows) for title, rows in tables.items() if rows}
