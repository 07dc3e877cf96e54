"""Work in other processes: the server stays awake, and a fit can be ended in the middle.

AnyIO's own pool does not serve: its workers import from the current folder, take the terminal's Ctrl+C, and are
left behind by a cancel that comes while they start.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import anyio
from anyio import to_thread

from bayesrel.errors import InputError

Result = TypeVar("Result")
_SECONDS_BETWEEN_LOOKS = 0.1
_MOST_IDLE = 2  # each holds some 200 MB


class Workers:
    """At most one process for each core. They are started when needed, and kept warm until `close`."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._turns = anyio.Semaphore(os.cpu_count() or 2)

    async def work(self, function: Callable[..., Result], *arguments: Any, unwanted: Callable[[], Any]) -> Result:
        """Call a function in a worker, which is killed as soon as `await unwanted()` is true."""
        outcome: Any = InputError("The work was stopped. Check that 'bayesrel serve' is running, and try again.")

        async def watch() -> None:
            while not await unwanted():
                await anyio.sleep(_SECONDS_BETWEEN_LOOKS)
            group.cancel_scope.cancel()

        async with anyio.create_task_group() as group:
            group.start_soon(watch)
            try:
                async with self._turns:
                    outcome = await self._outcome(function, arguments)
            except Exception as error:  # raised below, or the task group would wrap it
                outcome = error
            group.cancel_scope.cancel()
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def close(self) -> None:
        while self._idle:
            self._idle.pop().end()

    async def _outcome(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        worker = self._free_worker()
        try:
            outcome = await to_thread.run_sync(worker.call, function, arguments, abandon_on_cancel=True)
        except BaseException:  # a cancel too
            worker.end()
            raise
        self._idle.append(worker)
        if len(self._idle) > _MOST_IDLE:
            self._idle.pop(0).end()
        return outcome

    def _free_worker(self) -> "_Worker":
        while self._idle:
            worker = self._idle.pop()
            if worker.is_alive():
                return worker
            worker.end()
        return _Worker()


class _Worker:
    def __init__(self) -> None:
        # With -P it finds its modules where the server does, and not in the current folder.
        # In a session or group of its own it misses Ctrl+C, on which the server ends it.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "bayesrel.web.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdin and self._process.stdout
        self._calls, self._replies = self._process.stdin, self._process.stdout

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """What the function returned, or the error that it raised."""
        try:
            self._calls.write(pickle.dumps((function, arguments)))
            self._calls.flush()
            return pickle.load(self._replies)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise InputError("The work ended early, perhaps for lack of memory. Try again, or export less.") from None

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._replies.close()
        with suppress(OSError):  # a part of a call may be left unsent
            self._calls.close()
