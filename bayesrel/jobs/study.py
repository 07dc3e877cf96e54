"""The command `study`."""

from bayesrel.errors import InputError, check_whole
from bayesrel.files import PathLike
from bayesrel.jobs.options import repeatable
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.study import Study


@repeatable
def study(
    spec: PathLike,
    out: PathLike,
    *,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    retry_failed: bool = False,
) -> Answer:
    """Run or resume the simulation study in `spec`, keeping its results in the folder `out`.

    It runs in this process, on a local Dask cluster of `workers`, or on the cluster at `scheduler`.
    With `retry_failed`, replicates that failed before are run again.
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
        ran = run_missing(folder, workers, scheduler, progress, retry_failed)
        results = load_study(out)
        results.write()
    return Answer([Study(results, folder, ran)], tested=results)
