"""Work in other processes: the server stays awake, and a fit can be ended in the middle."""

from collections.abc import Callable
from typing import Any, TypeVar

import anyio
from anyio import to_process

from bayesrel.errors import InputError

Result = TypeVar("Result")
_SECONDS_BETWEEN_LOOKS = 0.1


async def work(function: Callable[..., Result], *arguments: Any, unwanted: Callable[[], Any]) -> Result:
    """Call a function in a worker, which is killed as soon as `await unwanted()` is true."""
    outcome: Any = InputError("The work was stopped. Check that 'bayesrel serve' is running, and try again.")

    async def watch() -> None:
        while not await unwanted():
            await anyio.sleep(_SECONDS_BETWEEN_LOOKS)
        group.cancel_scope.cancel()

    async with anyio.create_task_group() as group:
        group.start_soon(watch)
        try:
            outcome = await to_process.run_sync(function, *arguments, cancellable=True)
        except anyio.BrokenWorkerProcess:
            outcome = InputError("The work ended early, perhaps for lack of memory. Try again, or export less.")
        except Exception as error:  # raised below, or the task group would wrap it
            outcome = error
        group.cancel_scope.cancel()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome
