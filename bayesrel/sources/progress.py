"""How far a fetch has come, on standard error."""

import sys

from bayesrel.errors import counted
from bayesrel.files import printable

_STEP_IN_A_TERMINAL = 100
_STEP_IN_A_LOG = 1000


class Progress:
    """In a terminal the count is redrawn in place. A log gets a line now and then."""

    def __init__(self, is_shown: bool) -> None:
        self._is_shown = is_shown
        self._is_line_open = False

    def say(self, sentence: str) -> None:
        self.end_line()
        if self._is_shown:
            print(printable(sentence), file=sys.stderr, flush=True)

    def count(self, tickets: int, total: int | None) -> None:
        if not self._is_shown or tickets % _STEP_IN_A_TERMINAL:
            return
        so_far = f"  {tickets:,} of {counted(total, 'ticket')}" if total else f"  {counted(tickets, 'ticket')}"
        if sys.stderr.isatty():
            print(f"\r{so_far}", end="", file=sys.stderr, flush=True)
            self._is_line_open = True
        elif tickets % _STEP_IN_A_LOG == 0:
            self.say(so_far)

    def end_line(self) -> None:
        if self._is_line_open:
            print(file=sys.stderr, flush=True)
            self._is_line_open = False
