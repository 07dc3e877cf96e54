"""Costs, dates and seeded faults."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.decisions.costs import Cheapest
from bayesrel.errors import Notice
from bayesrel.options import spelled
from bayesrel.presentation import plots
from bayesrel.presentation.figures import number, span, stated
from bayesrel.presentation.plots.style import Picture, Rank, Shown
from bayesrel.presentation.sections.base import Facts, Frames, Section, Tables
from bayesrel.presentation.when import more


class Unasked(Section):
    """The keys that every release plan has. Later sections fill them in."""

    def facts(self) -> Facts:
        return dict.fromkeys(("verdict", "release_time", "expected_cost", "calendar_hours", "release_date"))


class NoCheapest(Section):
    """Costs were given, but the data do not say what more testing would bring."""

    def sentences(self) -> list[str]:
        return ["These data cannot tell you when it is cheapest to release: they do not bound the bugs left."]


class NoCheapestDate(Section):
    """Costs were given for a version that has shipped, or whose users' reports no date is seen to change."""

    def sentences(self) -> list[str]:
        return [
            "These data cannot tell you when it is cheapest to release: a tracker cannot show how many bugs more "
            "testing spares users."
        ]


@dataclass(frozen=True)
class Cost(Section):
    """The cheapest time to release.

    phase_inputs: for a log, the inputs in a phase, which is then the unit of time.
    repairs: the chance that one works, if that was estimated.
    """

    cheapest: Cheapest
    unit: str
    trusted_to: float = np.inf
    phase_inputs: int | None = None
    repairs: dict[str, float] | None = None

    def facts(self) -> Facts:
        facts = asdict(self.cheapest)
        if self.repairs is not None:
            facts["repair_probability_interval"] = self.repairs
        if self.phase_inputs is not None:
            facts["further_inputs"] = self._further_testing
        return facts

    @property
    def _further_testing(self) -> float:
        """In the data's own unit."""
        return self.cheapest.release_time * (self.phase_inputs or 1)

    def sentences(self) -> list[str]:
        time, cost = self.cheapest.release_time, number(self.cheapest.expected_cost)
        if time == 0:
            return [f"It is cheapest to release now, at an expected cost of {cost}."]
        if np.isinf(time):
            return [f"With free testing it never pays to stop; the expected cost falls towards {cost}."]
        unit = f"phases of {self.phase_inputs:,} inputs" if self.phase_inputs else self.unit
        sentence = (
            f"It is cheapest to release after {more(time, unit)}, at an expected cost of {cost}, against "
            f"{number(self.cheapest.cost_of_releasing_now)} for releasing now."
        )
        if self._further_testing > self.trusted_to:
            sentence += " That is further ahead than these data speak."
        return [sentence]

    def frames(self) -> Frames:
        return {"cost_curve": pd.DataFrame(self.cheapest.cost_curve)}

    def pictures(self) -> list[Picture]:
        caption = "The dot is the cheapest release. Where the curve is flat around it, the exact time matters little."
        return [Picture(partial(plots.cost_curve, Shown(self.facts())), caption)]

    def cautions(self) -> list[str]:
        return [
            "The cost is an average over what may happen, at the prices that were given. One release can cost more."
        ]

    def warnings(self) -> list[Notice]:
        if self.repairs is None:
            return []
        message = (
            f"From the bugs seen again, a bug is taken to be fixed between cycles with probability "
            f"{span(self.repairs)}. One that was not shows only if it is hit again; "
            f"{spelled('repair_probability')} sets another."
        )
        return [Notice("repair-probability", message)]


@dataclass(frozen=True)
class Calendar(Section):
    """The working hours and the date of the `planned` testing. `figures` are from `calendar_time`."""

    figures: dict[str, Any]
    planned: float

    def facts(self) -> Facts:
        return self.figures | {"planned_time": self.planned}

    def sentences(self) -> list[str]:
        hours, dates = self.figures["calendar_hours_interval"], self.figures["release_date_interval"]
        return [
            f"The plan takes {self.figures['calendar_hours']:,.2f} working hours ({number(hours['lower'])} to "
            f"{number(hours['upper'])}), ending on {self.figures['release_date']} ({dates['lower']} to "
            f"{dates['upper'] or 'no limit'}). That range is for exactly {number(self.planned)} more testing: it "
            "leaves out the doubt about how much testing is needed."
        ]

    def frames(self) -> Frames:
        savings = self.figures["hours_saved_by_one_more"].items()
        return {
            "limits": pd.DataFrame(self.figures["limits"]),
            "savings": pd.DataFrame(savings, columns=["resource", "hours"]),
        }

    def tables(self) -> Tables:
        if not self.figures["limits"]:
            return {}
        frames = self.frames()
        return {
            "What limits progress, by testing time from now": frames["limits"],
            "What one more of each would save": frames["savings"],
        }

    def pictures(self) -> list[Picture]:
        if not self.figures["limits"]:
            return []
        shown = Shown(self.facts())
        limits_caption = "The resource that holds testing back at each moment. Only more of it helps."
        hours_caption = "The hours that each resource needs. The plan follows whichever is rising fastest."
        return [
            Picture(partial(plots.limiting_resource, shown), limits_caption),
            Picture(partial(plots.calendar_by_resource, shown), hours_caption, Rank.DIAGNOSTIC),
        ]


@dataclass(frozen=True)
class Seeding(Section):
    """The real faults, from how many of the seeded ones were found."""

    faults: dict[str, Any]
    level: float

    def facts(self) -> Facts:
        return {"real_faults": self.faults}

    def sentences(self) -> list[str]:
        if self.faults["estimate"] is None:
            return [f"No seeded fault was found, so there is only a floor: {number(self.faults['lower'])} real faults."]
        return [f"Real faults, found or not, with a {stated(self.level)} interval: {span(self.faults)}."]

    def cautions(self) -> list[str]:
        return ["Seeded faults are taken to be as hard to find as real ones. If they are easier, more are left."]


class Given(Section):
    """The plan rests on given parameters, and on no data."""

    def cautions(self) -> list[str]:
        return ["The bugs and their rate were given, and are taken as certain. Nothing here checks them against data."]
