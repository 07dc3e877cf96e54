"""Where the past ends. Call `clock.today()` through the module, so that tests can set it."""

from datetime import date, datetime, time, timedelta, timezone

_EARLIEST_ZONE = timezone(timedelta(hours=14))


def today() -> date:
    """The latest date that it is anywhere, since a file need not come from this machine's time zone."""
    return datetime.now(_EARLIEST_ZONE).date()


def end_of_today() -> datetime:
    """The first moment that has surely not come."""
    return datetime.combine(today() + timedelta(days=1), time.min)
