"""A version before and after its release, beside the project's earlier releases."""

from functools import cached_property, partial

import numpy as np
import pandas as pd

from bayesrel.data import Dated
from bayesrel.data.releases import release_of
from bayesrel.data.tickets import Tickets
from bayesrel.decisions import groups, plans, releases
from bayesrel.decisions.releases import FIRST_DAYS
from bayesrel.errors import Notice, counted
from bayesrel.models.backlog import has_backlog
from bayesrel.options import spelled
from bayesrel.presentation import when
from bayesrel.presentation.figures import percent, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.plots.releases import aligned_releases, open_until_release
from bayesrel.presentation.plots.style import Picture, Rank
from bayesrel.presentation.sections.base import Basis, Facts, Finding, Frames, Tables
from bayesrel.presentation.sections.plans import Plans, Prospect

_CALM_PER_DAY = 1 / 30


def _spread(counts: list[int]) -> str:
    return f"{min(counts):,}" if min(counts) == max(counts) else f"{min(counts):,} to {max(counts):,}"


def _last(count: int, noun: str) -> str:
    return f"last {noun}" if count == 1 else f"last {count} {noun}s"


def _nothing_to_compare(days: str) -> str:
    return f"The export has no earlier release whose first {days} could be set beside that."


class ReleaseState(Finding):
    """Whether it has shipped, and when."""

    basis = Basis.RECORD

    def applies(self) -> bool:
        return isinstance(self.data, Dated)

    def facts(self) -> Facts:
        tickets = self.data.tickets
        release = release_of(tickets)
        day = None if release.day is None else releases.date_of(tickets, release.day)
        return {
            "release": {"state": release.state, "date": day, "inferred": release.is_inferred},
            "earlier_releases": self._earlier,
        }

    @cached_property
    def _earlier(self) -> list[Facts]:
        return [
            {
                "version": each.version,
                "date": each.date,
                "open_bugs": each.open_bugs,
                "first_90_days": each.reported_within(FIRST_DAYS),
            }
            for each in releases.earlier_releases(self.data.tickets)
        ]

    def frames(self) -> Frames:
        return {"release": rows_frame([self.facts()["release"]]), "earlier_releases": rows_frame(self._earlier)}

    def sentences(self) -> list[str]:
        tickets = self.data.tickets
        release = release_of(tickets)
        if release.state == "unknown" or release.day is None:
            return []
        day = when.day(releases.date_of(tickets, release.day))
        subject = f"Version {tickets.release_name}" if tickets.release_name else "The software"
        if release.state == "unreleased":
            sentence = f"{subject} is not released; it is planned for {day}."
        else:
            sentence = f"{subject} was released {'around' if release.is_inferred else 'on'} {day}."
        if release.is_inferred:
            sentence += (
                " That date and those of other releases are inferred from when their fixes were closed, and may be "
                f"weeks out; {spelled('releases')} gives the real ones."
            )
        elif any(each["version"] not in tickets.releases for each in self._earlier):
            sentence += (
                " Dates of earlier releases are inferred from when their fixes were closed, and may be weeks out; "
                f"{spelled('releases')} gives the real ones."
            )
        if self.outlook.until_release is None:
            sentence += " This model does not use the date, so it cannot tell testing from use."
        return [sentence]


class NoReleaseDate(Finding):
    """What would turn a forecast of reports into one about a release."""

    def applies(self) -> bool:
        return releases.state_of(self.data) == "unknown"

    def sentences(self) -> list[str]:
        tickets = self.data.tickets
        dates = f"{spelled('releases')} with a table of versions and dates, Jira's list of versions or a git repository"
        if tickets.release_name:
            remedy = f"Give {dates}; for a planned date, {spelled('release_on')}."
        elif tickets.groups("version"):
            remedy = f"For one release, give {spelled('affects_version')}, and {dates}."
        else:
            remedy = f"If a release is planned, give its date with {spelled('release_on')}."
        subject = f"version {tickets.release_name}" if tickets.release_name else "these bugs"
        return [f"No release date is known for {subject}, so this cannot tell testing from use. {remedy}"]


class _BesideEarlier(Prospect):
    """What the sections on an unreleased and a released version share."""

    @property
    def tickets(self) -> Tickets:
        return self.data.tickets

    def _earlier_table(self, rows: list[releases.Earlier], ages: list[float]) -> Tables:
        if not rows:
            return {}
        table = pd.DataFrame({"version": [each.version for each in rows]})
        table["released"] = [when.day(each.date) for each in rows]
        if rows[0].open_bugs is not None:
            table["open then"] = [each.open_bugs for each in rows]
        for days in ages:
            counts = [each.reported_within(days) for each in rows]
            table[f"reported in {when.days(days)}"] = pd.Series(counts, dtype=object)
        return {"Earlier releases": table}

    def pictures(self) -> list[Picture]:
        if self.outlook.until_release is None:
            return []
        caption = (
            "Bugs reported against each release, lined up on the day that it shipped. Black is this version so far, "
            f"and red its forecast, with the {stated(self.level)} range."
        )
        reported = Picture(partial(aligned_releases, self.fit, self.level), caption, Rank.RELEASES)
        is_planned = self.outlook.until_release * self.tickets.unit_days >= 1
        if not (is_planned and has_backlog(self.data) and self.tickets.has_closing_dates):
            return [reported]
        fit = self.assessment.fit_with_goal(self.question.verdict)
        caption = "The forecast adds the bugs still to be found, and takes away fixes at their pace so far."
        return [Picture(partial(open_until_release, fit, self.level), caption, Rank.RELEASES), reported]


class Unreleased(_BesideEarlier):
    """What testing finds until the planned date, what is open then, and what users report after it."""

    def applies(self) -> bool:
        return super().applies() and releases.awaits_release(self.outlook)

    @property
    def _lead(self) -> float:
        return self.outlook.until_release or 0.0

    @cached_property
    def planned(self) -> plans.Shipment:
        return plans.shipment(self.outlook, self._lead, self.window, self.level)

    @cached_property
    def _compared(self) -> tuple[str, list[releases.Earlier]]:
        return releases.comparable(self.tickets, self._window_days)

    @property
    def _window_days(self) -> float:
        return self.window * self.tickets.unit_days

    @cached_property
    def _by_severity(self) -> list[Facts]:
        return [
            {"name": name, "open_now": part.data.tickets.open_bugs}
            | vars(plans.shipment(part, self._lead, self.window, self.level))
            for name, part in groups.by_severity(self.outlook).items()
        ]

    @cached_property
    def chance_of_worse(self) -> float | None:
        counts = [each.reported_within(self._window_days) or 0 for each in self._compared[1]]
        return releases.chance_of_worse(self.outlook.new_bugs(self.window, self._lead), counts)

    def facts(self) -> Facts:
        more = {"by_severity": self._by_severity, "chance_worse_than_earlier": self.chance_of_worse}
        return {"at_release": vars(self.planned) | more}

    def frames(self) -> Frames:
        return {"by_severity": rows_frame(self._by_severity, intervals=["found_until_then", "open_then", "new_bugs"])}

    def sentences(self) -> list[str]:
        return [
            self._from_users(),
            self._against_earlier(),
            *self._until_then(),
            "Waiting finds more bugs. At best, each is one fewer for users; a tracker cannot show how many really "
            "are, so what users report is taken to be the same for any date.",
        ]

    def warnings(self) -> list[Notice]:
        if self._lead <= self.outlook.trusted_to:
            return []
        message = (
            f"The release is over {when.length(self.data, self.outlook.trusted_to)} away, which is further than this "
            "forecast was tried on real releases. Ask again nearer the date."
        )
        return [Notice("far-horizon", message)]

    def _from_users(self) -> str:
        first = f" from users in the first {when.length(self.data, self.window)}"
        noun = " bug" if self.planned.new_bugs["median"] == 1 else " bugs"
        expected = when.rough_span(self.planned.new_bugs, noun + first)
        return f"If it ships then, expect {expected}{Plans(self.question).severe_phrase()}."

    def _against_earlier(self) -> str:
        noun, rows = self._compared
        counts = [each.reported_within(self._window_days) or 0 for each in rows]
        if not counts:
            return _nothing_to_compare(when.length(self.data, self.window))
        drew = f"Your {_last(len(rows), noun)} drew {_spread(counts)}"
        return (
            f"{drew}; the chance that this one draws more than {max(counts):,} is {percent(self.chance_of_worse or 0)}."
        )

    def _until_then(self) -> list[str]:
        planned, parts = self.planned, []
        is_due = self._lead * self.tickets.unit_days < 1
        if not is_due:
            more = " more" if self.data.bugs_found else ""
            parts.append(f"Until then testing should find {when.rough_span(planned.found_until_then, more)}.")
        if planned.open_then is not None:
            now = self.tickets.open_bugs
            backlog = f"{counted(now or 0, 'bug')} {'is' if now == 1 else 'are'} open now"
            if not is_due:
                backlog += f", and {when.rough_span(planned.open_then, ' should be then')}"
            noun, rows = self._compared
            shipped_with = [each.open_bugs for each in rows if each.open_bugs is not None]
            if shipped_with:
                backlog += f"; your {_last(len(rows), noun)} shipped with {_spread(shipped_with)}"
            parts.append(f"{backlog}.")
        return [" ".join(parts)] if parts else []

    def tables(self) -> Tables:
        return self._severity_table() | self._earlier_table(self._compared[1], [self._window_days])

    def _severity_table(self) -> Tables:
        rows = self._by_severity
        if not rows:
            return {}
        table = pd.DataFrame({"severity": [row["name"] for row in rows]})
        table["testing finds until then"] = [when.count_span(row["found_until_then"]) for row in rows]
        if self.tickets.closed is not None:
            table["open now"] = [row["open_now"] for row in rows]
        if self.planned.open_then is not None:
            table["open then"] = [when.count_span(row["open_then"]) for row in rows]
        reported = f"users report in {when.length(self.data, self.window)}"
        table[reported] = [when.rough_span(row["new_bugs"]) for row in rows]
        return {"By severity, for the planned date": table}


class Released(_BesideEarlier):
    """What a version has drawn since it shipped, and when that should calm down."""

    def applies(self) -> bool:
        return super().applies() and releases.state_of(self.data) == "released"

    @property
    def _released(self) -> float:
        return release_of(self.tickets).day or 0.0

    @property
    def _age(self) -> float:
        return self.tickets.end - self._released

    @cached_property
    def _drawn(self) -> int:
        return int((self.tickets.opened[self.tickets.chosen] >= self._released).sum())

    @cached_property
    def _compared(self) -> tuple[str, list[releases.Earlier]]:
        return releases.comparable(self.tickets, self._age)

    def facts(self) -> Facts:
        return {"since_release": {"days": self._age, "bugs": self._drawn}}

    def sentences(self) -> list[str]:
        before = self.data.bugs_found - self._drawn
        period = "On its first day" if self._age <= 1 else f"In the {when.days(self._age)} since then"
        drawn = f"{period} it has drawn {counted(self._drawn, 'bug')}, after {before:,} before the release."
        return [" ".join([drawn, *self._against_earlier()]), *self._calming()]

    def _against_earlier(self) -> list[str]:
        noun, rows = self._compared
        counts = [each.reported_within(self._age) or 0 for each in rows]
        if not counts:
            return []
        return [f"At the same age your {_last(len(rows), noun)} had drawn {_spread(counts)}."]

    def _calming(self) -> list[str]:
        if self.outlook.learned_from is None:
            return []
        rate = float(np.median(self.outlook.rates()))
        if rate <= _CALM_PER_DAY * self.tickets.unit_days:
            return ["Its reports are calm: probably no more than one a month."]
        length, period = when.per(self.data)
        half = f"{when.rough(rate / 2 * length)} {period}, half of today's rate"
        likely, surer = plans.calming(self.outlook, rate / 2)
        if likely.further_time is None:
            return [f"Its reports are not seen to calm down to {half}, as far ahead as these data speak."]
        moments = when.moments(self.data, [likely.further_time, surer.further_time])
        chances = f"an even chance {moments[0]}"
        if surer.further_time is not None:
            chances += f", and {stated(surer.chance)} {moments[1]}"
        return [f"Its reports should calm down to {half}, with {chances}."]

    def tables(self) -> Tables:
        return self._earlier_table(self._compared[1], sorted({self._age, FIRST_DAYS}))
