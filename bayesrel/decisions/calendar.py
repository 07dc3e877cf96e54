"""From testing time to hours and dates, when people and machines are limited."""

from datetime import date
from typing import Any, Literal

import numpy as np
from pydantic import Field

from bayesrel.errors import InputError
from bayesrel.models.outlook import Outlook
from bayesrel.specs import Spec

_HOURS = {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1.0, "days": 24.0}
_STEPS, _POINTS = 400, 40


class Resource(Spec):
    name: str
    count: float = Field(gt=0)
    hours_per_test_hour: float = Field(0, ge=0)
    hours_per_failure: float = Field(0, ge=0)


class Resources(Spec):
    """`time_unit` is that of the failure data. Work starts on the morning of `start`, by default today."""

    format: Literal[1] = 1
    time_unit: Literal["seconds", "minutes", "hours", "days"]
    resource: list[Resource] = Field(min_length=1)
    start: date | None = None
    hours_per_day: float = Field(8, gt=0, le=24)
    working_days: list[Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]] = Field(
        ["Mon", "Tue", "Wed", "Thu", "Fri"], min_length=1
    )
    holidays: list[date] = Field([])

    def finish(self, hours: float) -> str:
        """The working day on which that many hours are done."""
        days = max(np.ceil(hours / self.hours_per_day) - 1, 0)
        if days > 100_000:
            raise InputError("The testing would take centuries. Check time_unit in the resources, and the target.")
        start, week = self.start or date.today(), " ".join(self.working_days)
        return str(np.busday_offset(start, int(days), "forward", week, self.holidays))


def calendar_time(outlook: Outlook, further: float, resources: Resources, level: float = 0.95) -> dict[str, Any]:
    """Elapsed time is the integral, over testing time, of the load on whichever resource is busiest."""
    # Closer steps early on, where the failure rate changes fastest.
    times = further * np.linspace(0, 1, _STEPS + 1) ** 2
    test_hours = np.diff(times) * _HOURS[resources.time_unit]
    middles = (times[1:] + times[:-1]) / 2
    counts = np.array([item.count for item in resources.resource])

    def loads(failures: np.ndarray) -> np.ndarray:
        """Work by resource, future and step."""
        return np.array(
            [r.hours_per_test_hour * test_hours + r.hours_per_failure * failures for r in resources.resource]
        )

    def hours(work: np.ndarray, heads: np.ndarray) -> np.ndarray:
        return (work / heads[:, None, None]).max(axis=0).sum(axis=1)

    work = loads(outlook.courses(times))
    expected = float(hours(work, counts).mean())
    spread = outlook.doubt_in(lambda failures: hours(loads(failures), counts), times, level)
    pace = work.mean(axis=1) / counts[:, None]
    limiting, names = pace.argmax(axis=0), [item.name for item in resources.resource]
    limits = [{"resource": names[limiting[0]], "from": 0.0}] if further else []
    for step in np.flatnonzero(np.diff(limiting)):
        lead = (pace[limiting[step]] - pace[limiting[step + 1]])[step : step + 2] / test_hours[step : step + 2]
        crossing = np.interp(0, -lead, middles[step : step + 2])
        limits.append({"resource": names[limiting[step + 1]], "from": float(crossing)})

    def curve(steps: np.ndarray) -> np.ndarray:
        return np.r_[0, steps.cumsum()][:: _STEPS // _POINTS]

    return {
        "calendar_hours": expected,
        "calendar_hours_interval": spread,
        "release_date": resources.finish(expected),
        "release_date_interval": {
            end: resources.finish(spread[end]) if np.isfinite(spread[end]) else None for end in ("lower", "upper")
        },
        "limits": limits,
        "calendar_curves": {
            "time": curve(np.diff(times)),
            "hours": curve((work / counts[:, None, None]).max(axis=0).mean(axis=0)),
            "by_resource": dict(zip(names, map(curve, pace), strict=True)),
        },
        "hours_saved_by_one_more": {
            name: expected - float(hours(work, counts + extra).mean())
            for name, extra in zip(names, np.eye(len(names)), strict=True)
        },
    }
