"""The command `study`."""

from collections.abc import Mapping
from typing import Any

from bayesrel.errors import InputError, check_whole
from bayesrel.files import PathLike
from bayesrel.jobs.decorator import job
from bayesrel.options import spelled
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.study import Study


@job
def study(
    spec: PathLike | Mapping[str, Any],
    out: PathLike,
    *,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    retry_failed: bool = False,
    replicates: int | None = None,
) -> Answer:
    """Run or resume the simulation study in `spec`, keeping its results in the folder `out`.

    It runs in this process, on a local Dask cluster of `workers`, or on the cluster at `scheduler`.

    Parameters
    ----------
    progress : bool, default True
        Show a progress bar.

    Returns
    -------
    Answer
        Its `scenarios` has the results. `bayesrel.load_study(out)` opens them later.
    """
    # Imported here, so that other commands do not wait for pydantic and Rich.
    from bayesrel.studies.cluster import require_dask
    from bayesrel.studies.folder import claimed
    from bayesrel.studies.results import load_study
    from bayesrel.studies.run import run_missing
    from bayesrel.studies.spec import MAX_REPLICATES, read_study

    if workers is not None and scheduler is not None:
        raise InputError(f"{spelled('workers')} starts a cluster and {spelled('scheduler')} joins one. Give only one.")
    workers = None if workers is None else check_whole(spelled("workers"), workers, 1, 1024)
    if workers or scheduler:
        require_dask()
    if replicates is not None:
        replicates = check_whole(spelled("replicates"), replicates, 1, MAX_REPLICATES)
    scenarios, spec_seed = read_study(spec, replicates)
    with claimed(out, scenarios, spec_seed if seed is None else check_whole(spelled("seed"), seed)) as folder:
        ran = run_missing(folder, workers, scheduler, progress, retry_failed)
        results = load_study(out)
        results.write()
    return Answer([Study(results, ran)], tested=results)
