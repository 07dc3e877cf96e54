"""The change since last week, and the answer week by week."""

from functools import cached_property, partial
from itertools import pairwise

import pandas as pd

from bayesrel.decisions.moves import Move
from bayesrel.decisions.replay import Ask, Week, replay
from bayesrel.decisions.stopping import VerdictKind
from bayesrel.presentation import move_words, when
from bayesrel.presentation.figures import number, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.plots import replay as plots
from bayesrel.presentation.plots.style import Picture, Rank
from bayesrel.presentation.sections.base import Basis, Facts, Finding, Frames, Question, Tables


class LastWeek(Finding):
    """It costs a second fit, so that is made only when a report or a page asks for the change."""

    basis = Basis.RECORD

    def __init__(self, question: Question, ask: Ask, count: int = 2) -> None:
        super().__init__(question)
        self._ask, self._count = ask, count

    @cached_property
    def _weeks(self) -> list[Week]:
        """At least two, where the data have them."""
        return replay(self.assessment, self.verdict, max(self._count, 2), self._ask, self.level)

    def change(self) -> list[str]:
        # A stale export does not show what the last week brought.
        if self.verdict.kind is VerdictKind.STALE or len(self._weeks) < 2:
            return []
        move = Move(*self._weeks[-2:])
        since = f"Since last week ({when.day(move.before.date)})"
        if not self.question.wants_verdict or not move_words.what_moved(move):
            return [f"{since}, {move_words.what_came(move)}."]
        return [f"{since}, {move_words.what_moved(move)}. {move_words.why(move)}"]


class Replay(LastWeek):
    """The same question at each of the last so many weeks."""

    @property
    def _shown(self) -> list[Week]:
        return self._weeks[-self._count :]

    @cached_property
    def _moves(self) -> list[Move]:
        return [Move(before, after) for before, after in pairwise(self._weeks)]

    @cached_property
    def _rows(self) -> list[Facts]:
        reasons = {move.after.date: move_words.why(move) for move in self._moves if self.question.wants_verdict}
        return [
            {
                "date": week.date,
                "chance": week.verdict.chance,
                "chance_on_release": week.chance_on_release,
                "verdict": week.verdict.kind if self.question.wants_verdict else None,
                "ready_date": week.at_target.date,
                "bugs": week.bugs,
                "open_bugs": week.tickets.open_bugs,
                "expected": week.expected,
                "came": week.came,
                "why": reasons.get(week.date),
            }
            for week in self._shown
        ]

    def facts(self) -> Facts:
        return {"replay": self._rows}

    def frames(self) -> Frames:
        frame = rows_frame(self._rows, intervals=["expected"])
        frame["ready_date"] = pd.Series([week.at_target.date for week in self._shown], dtype="datetime64[s]")
        return {"replay": frame}

    def sentences(self) -> list[str]:
        if len(self._weeks) < 2:
            return ["There is no earlier week to replay: the export held too little a week ago."]
        return [*self.change(), *self._largest_move(), *self._record()]

    def on_screen(self) -> list[str]:
        return self._record() if len(self._weeks) > 1 else self.sentences()

    def screen_tables(self) -> Tables:
        (table,) = self.tables().values()
        table["asked on"] = [when.short_day(week.date) for week in self._shown]
        return {"Week by week": table.drop(columns=["goal met", "expected next week", "came"], errors="ignore")}

    def _largest_move(self) -> list[str]:
        move = max(self._moves, key=lambda each: abs(each.chance_change))
        if not self.question.wants_verdict or move is self._moves[-1] or move.direction == 0:
            return []
        opening = f"The largest move was in the week to {when.day(move.after.date)}"
        moved = move_words.what_moved(move)
        return [f"{opening}: {moved}. {move_words.why(move)}"] if moved else []

    def _record(self) -> list[str]:
        inside = [
            week.expected["lower"] <= week.came <= week.expected["upper"]
            for week in self._shown
            if week.expected is not None and week.came is not None
        ]
        if len(inside) < 2:
            return []
        return [f"The new bugs were within the expected range in {sum(inside)} of the {len(inside)} weeks replayed."]

    def tables(self) -> Tables:
        weeks = self._shown
        table = pd.DataFrame({"asked on": [when.day(week.date) for week in weeks]})
        if self.question.wants_verdict:
            table["verdict"] = [move_words.verdict_phrase(week) for week in weeks]
        if self.question.wants_verdict and self.verdict.goal.has_chances:
            target = self.verdict.goal.target
            table["chance"] = [move_words.chance_phrase(week.verdict.chance, target) for week in weeks]
            if any(week.chance_on_release is not None for week in weeks):
                table["on the planned date"] = [
                    move_words.chance_phrase(week.chance_on_release, target) for week in weeks
                ]
            table["goal met"] = [move_words.ready_phrase(week) for week in weeks]
        table["bugs"] = [number(week.bugs) for week in weeks]
        if any(week.tickets.open_bugs is not None for week in weeks):
            table["open"] = [number(week.tickets.open_bugs) for week in weeks]
        table["expected next week"] = [when.count_span(week.expected) if week.expected else "-" for week in weeks]
        table["came"] = [number(week.came) for week in weeks]
        return {f"Week by week, with {stated(self.level)} ranges": table}

    def pictures(self) -> list[Picture]:
        if len(self._shown) < 2:
            return []
        caption = f"Dots are the bugs that came in each week, and bars the {stated(self.level)} range expected for it."
        arrivals = Picture(partial(plots.expected_and_came, self._shown), caption, Rank.OTHER)
        if not (self.question.wants_verdict and self.verdict.goal.has_chances):
            return [arrivals]
        caption = (
            "The answer as it stood each week. Blue is the chance of the goal on that day. Any red square is the date "
            "by which the target was to be met; there is none where it was met already, or out of sight."
        )
        return [Picture(partial(plots.chance_and_date, self._shown), caption, Rank.REPLAY), arrivals]
