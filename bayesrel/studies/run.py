"""Running the replicates that a study folder still lacks."""

from collections.abc import Generator, Sequence
from contextlib import closing

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from bayesrel.studies.cluster import run_on_dask
from bayesrel.studies.folder import Folder
from bayesrel.studies.replicate import Record, Replicate, run_replicate


def run_missing(folder: Folder, workers: int | None, scheduler: str | None, progress: bool, retry: bool = False) -> int:
    """Write each fit as it finishes, and count the replicates worked on. `retry` takes failed ones as missing."""
    records = [(replicate, folder.read(replicate)) for replicate in folder.replicates()]
    missing = [replicate for replicate, record in records if record is None or (retry and record["error"] is not None)]
    if not missing:
        return 0
    finished = run_on_dask(missing, workers, scheduler) if workers or scheduler else _run_here(missing)
    columns = ("Fits", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(elapsed_when_finished=True))
    with Progress(*columns, console=Console(stderr=True), disable=not progress) as bar, closing(finished):
        task = bar.add_task("", total=len(records), completed=len(records) - len(missing))
        for replicate, record in finished:
            folder.write(replicate, record)
            bar.advance(task)
    return len({(replicate.place, replicate.number) for replicate in missing})


def _run_here(replicates: Sequence[Replicate]) -> Generator[tuple[Replicate, Record], None, None]:
    for replicate in replicates:
        yield replicate, run_replicate(replicate)
