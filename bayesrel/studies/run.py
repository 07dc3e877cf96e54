"""Running the replicates that a study folder still lacks."""

from collections.abc import Generator, Sequence
from contextlib import closing

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from bayesrel.studies.cluster import run_on_dask
from bayesrel.studies.folder import Folder
from bayesrel.studies.replicate import Record, Replicate, run_replicate


def run_missing(folder: Folder, workers: int | None, scheduler: str | None, progress: bool, retry: bool = False) -> int:
    """Write each replicate as it finishes, and return how many were run. `retry` takes failed ones as missing."""
    records = ((replicate, folder.read(replicate)) for replicate in folder.replicates())
    missing = [replicate for replicate, record in records if record is None or (retry and record["error"] is not None)]
    if not missing:
        return 0
    total = sum(scenario.replicates for scenario in folder.scenarios)
    finished = run_on_dask(missing, workers, scheduler) if workers or scheduler else _run_here(missing)
    columns = ("Replicates", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(elapsed_when_finished=True))
    with Progress(*columns, console=Console(stderr=True), disable=not progress) as bar, closing(finished):
        task = bar.add_task("", total=total, completed=total - len(missing))
        for replicate, record in finished:
            folder.write(replicate, record)
            bar.advance(task)
    return len(missing)


def _run_here(replicates: Sequence[Replicate]) -> Generator[tuple[Replicate, Record], None, None]:
    for replicate in replicates:
        yield replicate, run_replicate(replicate)
