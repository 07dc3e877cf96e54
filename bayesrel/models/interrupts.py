"""Making Ctrl-C stop a fit. PyMC and nutpie catch KeyboardInterrupt, and return the draws that they have so far."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class _Stop(BaseException):
    """What no sampler catches."""


@contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C within this always comes out as KeyboardInterrupt. A program's own handler is left alone."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    pressed = False

    def stop(number: int, frame: FrameType | None) -> None:
        nonlocal pressed
        pressed = True
        raise _Stop

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if pressed:  # even if a compiler lost it, or turned it into another error
            raise KeyboardInterrupt from None
