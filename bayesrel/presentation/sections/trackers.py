"""What a tracker's export adds to an answer."""

from dataclasses import asdict, dataclass

import pandas as pd

from bayesrel.data import Dated
from bayesrel.decisions.groups import Group
from bayesrel.decisions.plans import date_after
from bayesrel.decisions.releases import awaits_release
from bayesrel.errors import counted
from bayesrel.models.backlog import Backlog, has_backlog
from bayesrel.models.draws import interval
from bayesrel.models.outlook import Outlook
from bayesrel.options import spelled
from bayesrel.presentation import when
from bayesrel.presentation.figures import stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.sections.base import Facts, Finding, Frames, Section, Tables

_MAX_ROWS = 30


class Learned(Finding):
    """What a version's forecast was learned from, and how such forecasts did on the project's own past."""

    is_on_trust = True

    def applies(self) -> bool:
        return self.outlook.learned_from is not None

    def facts(self) -> Facts:
        return {"learned_from": self.outlook.learned_from}

    def sentences(self) -> list[str]:
        names = self.outlook.learned_from
        record = [check.message for check in self.question.checks if check.name == "track-record"]
        if self.outlook.until_release is not None:
            if not names:
                return [
                    "With no other release to learn from, this rests on the releases of 17 open-source projects. An "
                    "export with the earlier versions too, and their dates, gives a better forecast."
                ]
            return [
                f"This is learned from {counted(len(names), 'other release')} of this project, the latest being "
                f"{names[-1]}, on top of 17 open-source projects.",
                *record,
            ]
        if not names:
            return [
                "With no other version to learn from, this rests on how versions rose and fell in four open-source "
                "projects. An export with the other versions too gives a better forecast."
            ]
        return [
            f"This is learned from {counted(len(names), 'other version')} in this file, the latest being {names[-1]}, "
            "on top of four open-source projects.",
            *record,
        ]

    def cautions(self) -> list[str]:
        moving_on = "Reports against a version also fall because people move to newer ones, where its bugs may live on."
        if awaits_release(self.outlook):
            return [
                "More bugs before a release go with more after it, since both follow its size and its use. So these "
                "data cannot show what more testing would spare users.",
                "The dates after the planned one suppose that testing and fixing go on as they do before it.",
            ]
        if self.outlook.until_release is not None:
            return [moving_on]
        return [
            moving_on,
            "On real releases its ranges held as often as they said, but chances between a third and two thirds were "
            "about ten points too hopeful.",
        ]


class DatedForecast(Section):
    """The dates of a forecast's horizon, and the bugs open at its end."""

    def __init__(self, outlook: Outlook, horizon: float, after: float, level: float) -> None:
        self.data = outlook.data
        self.first = date_after(self.data, after)
        self.last = date_after(self.data, after + horizon)
        self.open = interval(Backlog(outlook).futures(after + horizon)[0], level) if has_backlog(self.data) else None
        self.stages = _stages(outlook, horizon, after, level) if awaits_release(outlook) else None

    def facts(self) -> Facts:
        stages = {} if self.stages is None else {"stages": self.stages}
        return {"from_date": self.first, "to_date": self.last, "open_bugs": self.open} | stages

    def _testing_and_use(self) -> str:
        if self.stages is None:
            return ""
        testing, use = self.stages["testing"], self.stages["use"]
        if not use["length"]:
            return " All of it is testing, before the planned release."
        if not testing["length"]:
            return " All of it is use, after the planned release."
        return (
            f" Testing has the first {when.length(self.data, testing['length'])}, until the planned release, and "
            f"should find {when.rough_span(testing['new_bugs'])}; in the other {when.length(self.data, use['length'])} "
            f"users should report {when.rough_span(use['new_bugs'])}."
        )

    def sentences(self) -> list[str]:
        if self.first is None or self.last is None:
            return []
        dates = f"That is from {when.day(self.first)} to {when.day(self.last)}.{self._testing_and_use()}"
        if self.open is None:
            return [dates]
        return [
            f"{dates} Open bugs by then: {when.rough_span(self.open)}, against {self.data.tickets.open_bugs:,} now."
        ]


def _stages(outlook: Outlook, horizon: float, after: float, level: float) -> Facts:
    """The parts of a horizon before and after the planned release."""
    testing = min(max((outlook.until_release or 0.0) - after, 0.0), horizon)
    found, reported = outlook.arrivals([after, after + testing, after + horizon]).T
    return {
        "testing": {"length": testing, "new_bugs": interval(found, level)},
        "use": {"length": horizon - testing, "new_bugs": interval(reported, level)},
    }


@dataclass(frozen=True)
class Groups(Section):
    data: Dated
    role: str
    rows: list[Group]
    window: float
    level: float

    def facts(self) -> Facts:
        return {"by": self.role, "groups": [asdict(row) for row in self.rows]}

    def sentences(self) -> list[str]:
        tickets = self.data.tickets
        unnamed = int((tickets.chosen & ~tickets.mask(tickets.labels[self.role].rows)).sum())
        if not unnamed:
            return []
        return [f"The table by {self.role} leaves out {counted(unnamed, 'bug')} with none."]

    def tables(self) -> Tables:
        rows = [(row.name, row.bugs, row.open_bugs, when.rough_span(row.new_bugs)) for row in self.rows[:_MAX_ROWS]]
        coming = f"new bugs in the next {when.length(self.data, self.window)}"
        table = pd.DataFrame(rows, columns=[self.role, "found", "open", coming]).dropna(axis="columns")
        title = f"By {self.role}, with {stated(self.level)} ranges"
        if len(self.rows) > _MAX_ROWS:
            title += f"; the first {_MAX_ROWS} of {len(self.rows):,}, and {spelled('json')} has all"
        return {title: table}

    def frames(self) -> Frames:
        return {"groups": rows_frame(map(asdict, self.rows), intervals=["new_bugs"])}
