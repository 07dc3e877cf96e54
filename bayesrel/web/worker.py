"""The program of a worker process: it reads pickled calls, and writes what each returned or raised."""

import gc
import os
import pickle
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any


def main() -> None:
    replies = os.dup(sys.stdout.fileno())
    # Nothing that a library prints may land among the replies, or in the server's terminal.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, sys.stdout.fileno())
    os.dup2(nowhere, sys.stderr.fileno())
    # Either error means that the server has gone.
    with suppress(EOFError, BrokenPipeError), open(replies, "wb") as pipe:
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            pipe.write(_reply(function, arguments))
            pipe.flush()
            # Fits and figures hold cycles. Python collects by the number of objects, so large arrays would pile up.
            gc.collect()


def _reply(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    try:
        return pickle.dumps(function(*arguments))
    except Exception as error:
        error.add_note(f"In the worker:\n{traceback.format_exc()}")  # a pickle drops the traceback
        return pickle.dumps(error)


if __name__ == "__main__":
    main()
