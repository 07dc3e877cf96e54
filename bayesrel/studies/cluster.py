"""Running replicates on Dask. Only the caller writes files, so workers need no shared disk."""

import logging
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from bayesrel import __version__
from bayesrel.errors import InputError
from bayesrel.options import spelled
from bayesrel.studies.replicate import Record, Replicate, run_replicate
from bayesrel.studies.shipping import define_classes, packed_classes

_IN_FLIGHT = 1000  # keeps a large study from swamping the scheduler
_LOOPBACK = "127.0.0.1"
_LOCAL_CONFIG = {
    "distributed.worker.daemon": False,  # a daemon may not start processes, and PyMC starts one a chain
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,  # eager trimming slows array work
}


def require_dask() -> Any:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            f"{spelled('workers')} and {spelled('scheduler')} need Dask. Run pip install '.[dask]' in a clone, or "
            "leave them out."
        ) from error
    return distributed


@contextmanager
def local_cluster(workers: int) -> Iterator[Any]:
    distributed = require_dask()
    import dask.config

    with (
        dask.config.set(_LOCAL_CONFIG),
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=_LOOPBACK,
            dashboard_address=None,
            # The scheduler serves health checks even without a dashboard, by default on a fixed port.
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
            silence_logs=logging.ERROR,
        ) as cluster,
    ):
        yield cluster


def run_on_dask(
    replicates: Sequence[Replicate], workers: int | None, scheduler: str | None
) -> Generator[tuple[Replicate, Record], None, None]:
    """Yield each replicate as it finishes. Dask runs again whatever a lost worker held."""
    distributed = require_dask()
    classes = packed_classes({replicate.place: replicate.scenario for replicate in replicates}.values())
    with ExitStack() as stack:
        address = scheduler or stack.enter_context(local_cluster(min(workers or 1, len(replicates)))).scheduler_address
        try:
            client = stack.enter_context(distributed.Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address}. Check it, or use {spelled('workers', 'N')}."
            ) from error
        if not client.nthreads():
            logging.getLogger(__name__).warning("The scheduler has no workers yet. Waiting for some to join.")
        waiting, running, finished = iter(replicates), {}, distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for replicate in islice(waiting, count):
                future = client.submit(_run_checked, replicate, __version__, classes, pure=False)
                running[future.key] = replicate
                finished.add(future)

        submit(_IN_FLIGHT)
        for future in finished:
            replicate = running.pop(future.key)
            try:
                record = future.result()
            except distributed.KilledWorker:
                record = replicate.blank() | {"error": "Every worker that ran this replicate died."}
            except InputError:
                raise
            except Exception as error:
                raise InputError(
                    f"The cluster failed with {error!r}. Check that it is up and that its workers have bayesrel "
                    f"{__version__}, then run the study again to resume."
                ) from error
            future.release()
            yield replicate, record
            submit(1)


def _run_checked(replicate: Replicate, version: str, classes: bytes) -> Record:
    if version != __version__:
        raise InputError(f"A worker has bayesrel {__version__}, not {version}. Install the same version on it.")
    define_classes(classes)
    return run_replicate(replicate)
