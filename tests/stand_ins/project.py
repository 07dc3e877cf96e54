"""A made-up project, in terms that any of the stand-ins can serve."""

import csv
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

DATA = Path(__file__).parents[2] / "data"
START = datetime(2026, 1, 5, 9, tzinfo=UTC)


@dataclass(slots=True)
class Issue:
    number: int
    title: str
    created: datetime
    updated: datetime
    closed: datetime | None = None
    type: str = "Bug"
    status: str = ""  # where it is not Open or Closed
    resolution: str = ""
    priority: str = "Major"
    severity: str = ""
    labels: tuple[str, ...] = ()
    component: str = ""
    affects: str = ""
    fix: str = ""
    owner: str = ""
    is_private: bool = False
    is_pull_request: bool = False


@dataclass
class Version:
    name: str
    day: date | None
    is_released: bool


def issues(count, hours_apart=6):
    """Two in three are closed, a day after they were opened."""
    made = []
    for number in range(1, count + 1):
        created = START + timedelta(hours=hours_apart * number)
        closed = created + timedelta(days=1) if number % 3 else None
        resolution = "Fixed" if closed else ""
        made.append(Issue(number, f"Fault {number}", created, closed or created, closed, resolution=resolution))
    return made


def simulated_project():
    """The issues and versions of `dataset:simulated-project`, whose last release is a plan."""
    made = [
        Issue(
            number=number,
            title=f"Simulated bug {number}",
            created=_moment(row["Created"]),
            updated=_moment(row["Updated"]),
            closed=_moment(row["Resolved"]),
            resolution=row["Resolution"],
            priority=row["Priority"],
            component=row["Component/s"],
            affects=row["Affects Version/s"],
            fix=row["Fix Version/s"],
        )
        for number, row in enumerate(_rows("simulated_project.csv"), 1)
    ]
    versions = [
        Version(row["version"], date.fromisoformat(row["released"]), True) for row in _rows("simulated_releases.csv")
    ]
    versions[-1].is_released = False
    return made, versions


def _rows(name):
    return list(csv.DictReader((DATA / name).read_text(encoding="utf-8").splitlines()[1:]))


def _moment(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC) if text else None
