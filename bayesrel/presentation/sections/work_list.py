"""A release's work list, how much of it will be closed, and the targeted bugs that another answer leaves out."""

from dataclasses import asdict
from functools import cached_property, partial

import numpy as np

from bayesrel.data import Dated
from bayesrel.data.severities import gravest_first, is_grave
from bayesrel.data.tickets import FIX_VERSION, Tickets
from bayesrel.data.trackers import has_work_list
from bayesrel.decisions import plans
from bayesrel.decisions.faults import uncounted_rows
from bayesrel.decisions.releases import time_to_release
from bayesrel.decisions.work_list import Ticket, listed_rows, tickets_at, untargeted_grave_rows
from bayesrel.errors import Notice, counted
from bayesrel.models.closings import draw_closings
from bayesrel.models.draws import interval
from bayesrel.models.streams import Stream
from bayesrel.options import spelled
from bayesrel.presentation import when
from bayesrel.presentation.checklist_words import first_names, joined, planned_day
from bayesrel.presentation.figures import stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.plots.style import Picture, Rank
from bayesrel.presentation.plots.work_list import burn_down
from bayesrel.presentation.sections.base import Basis, Facts, Finding, Frames, Question, Tables
from bayesrel.presentation.sections.plans import Prospect
from bayesrel.presentation.ticket_table import ticket_table

_MOST_NAMED = 3
WHOLE_PROJECT = "The export does not say in which version bugs were found, so users' bugs are the whole project's."


def _grave_among(tickets: Tickets, rows: np.ndarray) -> str:
    """Such as " (2 Blocker and 1 Critical)"."""
    by_severity = tickets.groups("severity", tickets.mask(rows))
    parts = [f"{len(by_severity[name]):,} {name}" for name in gravest_first(by_severity) if is_grave(name)]
    return f" ({joined(parts)})" if parts else ""


class WorkList(Finding):
    """Every open bug of the release, and the grave ones that no release has yet."""

    basis = Basis.RECORD

    def applies(self) -> bool:
        return has_work_list(self.data)

    @cached_property
    def _rows(self) -> np.ndarray:
        return listed_rows(self.data.tickets)

    @cached_property
    def listed(self) -> list[Ticket]:
        return tickets_at(self.data.tickets, self._rows)

    @cached_property
    def _untargeted(self) -> list[Ticket]:
        return tickets_at(self.data.tickets, untargeted_grave_rows(self.data.tickets))

    @property
    def title(self) -> str:
        return "Work list, the gravest first"

    def facts(self) -> Facts:
        return {
            "fix_version": self.data.tickets.fix_version,
            "work_list": list(map(asdict, self.listed)),
            "untargeted_grave_bugs": list(map(asdict, self._untargeted)),
            "users_bugs_of": "project" if self.data.tickets.version is None else "version",
        }

    def frames(self) -> Frames:
        lists = {"work_list": self.listed, "untargeted_grave_bugs": self._untargeted}
        return {name: rows_frame(map(asdict, tickets)) for name, tickets in lists.items()}

    def size(self) -> str:
        tickets = self.data.tickets
        bugs = counted(len(self._rows), "open bug") if len(self._rows) else "no open bug"
        return f"The work list has {bugs}{_grave_among(tickets, self._rows)}."

    def without_a_target(self) -> list[str]:
        if not self._untargeted:
            return []
        count = len(self._untargeted)
        names = first_names([each.key for each in self._untargeted if each.key], _MOST_NAMED, count)
        said = f"{counted(count, 'grave bug has', 'grave bugs have')} no target yet"
        return [f"{said}: {names}." if names else f"{said}."]

    def sentences(self) -> list[str]:
        return [self.size(), *self.without_a_target(), *([WHOLE_PROJECT] if self.data.tickets.version is None else [])]

    def tables(self) -> Tables:
        lists = {self.title: self.listed, "Grave bugs with no target": self._untargeted}
        return {title: ticket_table(tickets, spells_links=True) for title, tickets in lists.items() if tickets}

    def warnings(self) -> list[Notice]:
        tickets = self.data.tickets
        if not tickets.is_open.any() or len(self._rows) or tickets.groups(FIX_VERSION, tickets.is_open):
            return []
        message = (
            f"None of the export's {counted(int(tickets.is_open.sum()), 'open bug')} has a Fix Version. If your team "
            f"sets it only on fixing, the list is always empty: add {spelled('affects_version')}."
        )
        return [Notice("nothing-targeted", message)]


class Closings(Finding):
    """How many of today's list are closed by the planned day, or within a forecast's `horizon`."""

    def __init__(self, question: Question, horizon: float | None = None) -> None:
        super().__init__(question)
        self._is_by_the_day = horizon is None
        self._length = time_to_release(self.data) if horizon is None else horizon

    def applies(self) -> bool:
        return has_work_list(self.data) and self.fit is not None

    def draws(self, length: float) -> np.ndarray:
        tickets = self.data.tickets
        return draw_closings(tickets, length * tickets.unit_days, self.fit.random_stream(Stream.CLOSINGS))

    @cached_property
    def closed_and_left(self) -> tuple[dict[str, float], dict[str, float]] | None:
        """None where no date is planned."""
        if self._length is None:
            return None
        closed = self.draws(self._length)
        return interval(closed, self.level), interval(self.data.tickets.open_bugs - closed, self.level)

    @property
    def is_worth_saying(self) -> bool:
        return bool(self._length and self.data.tickets.open_bugs)

    def facts(self) -> Facts:
        closed, left = self.closed_and_left or (None, None)
        return {"closed_bugs": closed, "bugs_to_put_off": left}

    def sentences(self) -> list[str]:
        if self.closed_and_left is None or not self.is_worth_saying:
            return []
        closed, left = map(when.count_span, self.closed_and_left)
        listed = f"Of the {counted(self.data.tickets.open_bugs, 'bug')} on the work list, expect {closed} to be closed"
        if self._is_by_the_day:
            return [f"{listed} by {planned_day(self.data)}, which leaves {left} to put off."]
        return [f"{listed} within {when.length(self.data, self._length or 0.0)}, which leaves {left}."]

    def cautions(self) -> list[str]:
        if not self.is_worth_saying:
            return []
        return [
            "The closings are forecast from other teams' lists. An export hides the bugs that were put off from "
            "earlier releases, so it cannot show how this team does. Bugs that are targeted later are not counted."
        ]

    def pictures(self) -> list[Picture]:
        tickets = self.data.tickets
        if not tickets.has_closing_dates or not tickets.counted.any():
            return []
        caption = "The past is drawn by today's targets, so it hides the bugs that were moved off the list."
        if self.is_worth_saying:
            caption += f" The band is the {stated(self.level)} range of what is left of today's list."
        draw = partial(burn_down, tickets, self._length if self.is_worth_saying else None, self.draws, self.level)
        return [Picture(draw, caption, Rank.WORK_LIST)]


class ProjectAfterRelease(Prospect):
    """With no affected versions: the whole project's bugs in the first days after the planned release."""

    def applies(self) -> bool:
        is_planned = has_work_list(self.data) and time_to_release(self.data) is not None
        return is_planned and super().applies() and self.data.tickets.version is None

    @cached_property
    def shipment(self) -> plans.Shipment:
        return plans.shipment(self.outlook, time_to_release(self.data) or 0.0, self.window, self.level)

    def facts(self) -> Facts:
        return {"at_release": vars(self.shipment) | {"by_severity": []}}

    def sentences(self) -> list[str]:
        days = when.length(self.data, self.window)
        return [f"In the {days} after the release, expect {when.rough_span(self.shipment.new_bugs, ' new bugs')}."]


class Uncounted(Finding):
    """Where affected versions alone were asked about: the other open bugs that are targeted at them."""

    basis = Basis.RECORD

    def applies(self) -> bool:
        return isinstance(self.data, Dated) and len(self._rows) > 0

    @cached_property
    def _rows(self) -> np.ndarray:
        return uncounted_rows(self.data.tickets)

    @cached_property
    def _tickets(self) -> list[Ticket]:
        return tickets_at(self.data.tickets, self._rows)

    def facts(self) -> Facts:
        return {"targeted_bugs": list(map(asdict, self._tickets))}

    def sentences(self) -> list[str]:
        bugs = counted(len(self._rows), "other open bug") + _grave_among(self.data.tickets, self._rows)
        verb, them = ("is", "it") if len(self._rows) == 1 else ("are", "them")
        return [f"{bugs} {verb} targeted at it; {spelled('fix_version')} counts {them}."]

    def tables(self) -> Tables:
        return {"Targeted at it, and not counted": ticket_table(self._tickets)}
