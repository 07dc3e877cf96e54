"""The names of time zones."""

from datetime import datetime, timedelta
from functools import cache

# Hours ahead of UTC. Names that stand for several zones, such as IST, CST and AST, are left out.
_AHEAD = {
    -10: "hst",
    -9: "akst",
    -8: "pst akdt",
    -7: "pdt mst",
    -6: "mdt",
    -5: "est cdt cot pet",
    -4: "edt clt",
    -3.5: "nst",
    -3: "adt art brt clst",
    -2.5: "ndt",
    -2: "brst",
    0: "z ut utc gmt wet",
    1: "bst cet met mez wat west",
    2: "cest mest mesz eet sast cat",
    3: "eest idt msk trt eat",
    5: "pkt",
    5.75: "npt",
    7: "ict wib",
    8: "awst hkt sgt myt pht",
    9: "jst kst",
    9.5: "acst",
    10: "aest",
    10.5: "acdt",
    11: "aedt",
    12: "nzst",
    13: "nzdt",
}
_OFFSETS = {name: timedelta(hours=hours) for hours, names in _AHEAD.items() for name in names.split()}
NAME = r"[a-z]+(?:/[a-z_-]+){1,2}|(?:[a-z.]+ ){1,4}time\b|[a-z]{1,4}t\b|" + "|".join(rf"{name}\b" for name in _OFFSETS)


def offset(name: str, local: datetime) -> timedelta | None:
    """How far a zone, named in lower case, is ahead of UTC; None if the name does not say."""
    if "/" not in name:
        return _OFFSETS.get(name)
    from zoneinfo import ZoneInfo

    key = _places().get(name)
    return ZoneInfo(key).utcoffset(local) if key else None


@cache
def _places() -> dict[str, str]:
    from zoneinfo import available_timezones

    return {key.casefold(): key for key in available_timezones()}
