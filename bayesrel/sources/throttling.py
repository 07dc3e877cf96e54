"""Whether a reply asks us to slow down, and for how long."""

from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import httpx

_UNSTATED_WAIT = 60.0  # seconds, as GitHub advises


def clock_of(response: httpx.Response) -> datetime:
    """The server's time. This machine's may be wrong, and serves only where the reply has none."""
    return _http_date(response.headers.get("date", "")) or datetime.now(UTC).replace(microsecond=0)


def seconds_to_wait(response: httpx.Response) -> float | None:
    """None if the reply is not throttling."""
    status, headers = response.status_code, response.headers
    if status not in (403, 429, 503):
        return None
    retry_after, reset = headers.get("retry-after", ""), headers.get("x-ratelimit-reset", "")
    if retry_after.isdecimal():
        return max(float(retry_after), 1)
    if moment := _http_date(retry_after):
        return max((moment - clock_of(response)).total_seconds(), 1)
    # GitHub sends the time of the reset with every reply, also with a 403 that has another cause.
    if headers.get("x-ratelimit-remaining") == "0" and reset.isdecimal():
        return max(float(reset) - clock_of(response).timestamp(), 0) + 1
    if status == 429 or (status == 403 and "rate limit" in response.text.casefold()):
        return _UNSTATED_WAIT
    return None


def _http_date(text: str) -> datetime | None:
    with suppress(ValueError):
        moment = parsedate_to_datetime(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC)
    return None
