"""A silence at the end of the data that may be a break in testing."""

from bayesrel.errors import Notice
from bayesrel.models.base import Fit
from bayesrel.options import spelled

_DOUBTFUL_SILENCE = 0.2  # from this chance of a pause, the answer warns and does not say "stop"


def may_be_paused(fit: Fit) -> bool:
    """If so, the silence says nothing of the software, and is no ground for stopping."""
    return fit.diagnostics.get("chance_paused", 0) >= _DOUBTFUL_SILENCE


def pause_notices(chance_paused: float) -> list[Notice]:
    if chance_paused < _DOUBTFUL_SILENCE:
        return []
    message = (
        "The failures fell off abruptly, so testing or reporting may have paused. The forecast allows for a restart. "
        "If testing did pause, leave that stretch out of the data; if it went on as before, give "
        f"{spelled('no_pauses')}."
    )
    return [Notice("may-be-paused", message)]
