"""From testing time to hours and dates, when people and machines are limited."""

from datetime import date
from typing import Any, Literal

import numpy as np
from pydantic import Field

from bayesrel.errors import InputError
from bayesrel.models.outlook import Outlook
from bayesrel.specs import Spec

_HOURS_IN = {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1.0, "days": 24.0}
_STEPS = 400  # of the integral
_CURVE_POINTS = 40
_MAX_WORKING_DAYS = 100_000


class Resource(Spec):
    """People or machines of one kind, and the work that testing and failures make for them."""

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
        if days > _MAX_WORKING_DAYS:
            raise InputError("The testing would take centuries. Check time_unit in the resources, and the target.")
        start, week = self.start or date.today(), " ".join(self.working_days)
        return str(np.busday_offset(start, int(days), "forward", week, self.holidays))


class _Steps:
    """The further testing in steps, and the work that they make. Arrays of work go by resource, future and step."""

    def __init__(self, further: float, resources: Resources) -> None:
        self.resources = resources.resource
        self.counts = np.array([resource.count for resource in self.resources])
        # Closer steps early on, where the failure rate changes fastest.
        self.edges = further * np.linspace(0, 1, _STEPS + 1) ** 2
        self.test_hours = np.diff(self.edges) * _HOURS_IN[resources.time_unit]

    def work(self, failures: np.ndarray) -> np.ndarray:
        return np.array(
            [each.hours_per_test_hour * self.test_hours + each.hours_per_failure * failures for each in self.resources]
        )

    def elapsed(self, work: np.ndarray, extra: np.ndarray | float = 0) -> np.ndarray:
        """Hours by future and step, with `extra` more of each resource. The busiest one sets them."""
        return (work / (self.counts + extra)[:, None, None]).max(axis=0)

    def limits(self, mean_hours: np.ndarray) -> list[dict[str, Any]]:
        """Which resource is busiest from which testing time on, given each one's hours by step."""
        busiest = mean_hours.argmax(axis=0)
        middles = (self.edges[1:] + self.edges[:-1]) / 2
        limits: list[dict[str, Any]] = [{"resource": self.resources[busiest[0]].name, "from": 0.0}]
        for step in np.flatnonzero(np.diff(busiest)):
            before, after = busiest[step], busiest[step + 1]
            both_steps = slice(step, step + 2)
            # The change comes where the newcomer's lead, for each hour of testing, passes through 0.
            lead = (mean_hours[after] - mean_hours[before])[both_steps] / self.test_hours[both_steps]
            crossing = np.interp(0, lead, middles[both_steps])
            limits.append({"resource": self.resources[after].name, "from": float(crossing)})
        return limits


def calendar_time(outlook: Outlook, further: float, resources: Resources, level: float = 0.95) -> dict[str, Any]:
    """Elapsed time is the integral, over testing time, of the load on whichever resource is busiest."""
    steps = _Steps(further, resources)
    names = [resource.name for resource in resources.resource]
    work = steps.work(outlook.courses(steps.edges))
    elapsed = steps.elapsed(work)
    hours = float(elapsed.sum(axis=1).mean())
    spread = outlook.doubt_in(lambda failures: steps.elapsed(steps.work(failures)).sum(axis=1), steps.edges, level)
    hours_by_resource = work.mean(axis=1) / steps.counts[:, None]
    hours_saved = {
        name: hours - float(steps.elapsed(work, one_more).sum(axis=1).mean())
        for name, one_more in zip(names, np.eye(len(names)), strict=True)
    }
    return {
        "calendar_hours": hours,
        "calendar_hours_interval": spread,
        "release_date": resources.finish(hours),
        "release_date_interval": {
            end: resources.finish(spread[end]) if np.isfinite(spread[end]) else None for end in ("lower", "upper")
        },
        "limits": steps.limits(hours_by_resource) if further > 0 else [],
        "calendar_curves": {
            "time": _running_total(np.diff(steps.edges)),
            "hours": _running_total(elapsed.mean(axis=0)),
            "by_resource": {name: _running_total(own) for name, own in zip(names, hours_by_resource, strict=True)},
        },
        "hours_saved_by_one_more": hours_saved,
    }


def _running_total(by_step: np.ndarray) -> np.ndarray:
    """At few enough points for a plot."""
    return np.r_[0, by_step.cumsum()][:: _STEPS // _CURVE_POINTS]
