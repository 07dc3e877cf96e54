"""What a fetch brought."""

import shlex
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bayesrel.errors import Notice, counted
from bayesrel.options import FrontEnd, front_end
from bayesrel.presentation.sections.base import Facts, Section

if TYPE_CHECKING:
    from bayesrel.sources.fetching import Outcome


@dataclass(frozen=True)
class Fetched(Section):
    outcome: "Outcome"

    def facts(self) -> Facts:
        outcome, manifest = self.outcome, self.outcome.manifest
        return {
            "service": manifest.service,
            "address": manifest.address,
            "folder": str(outcome.folder),
            "fetched_at": manifest.finished,
            "tickets": manifest.tickets,
            "complete": manifest.complete,
            "changed": outcome.changed,
            "everything": outcome.is_full,
            "requests": outcome.requests,
        }

    def sentences(self) -> list[str]:
        outcome, manifest, folder = self.outcome, self.outcome.manifest, str(self.outcome.folder)
        if not manifest.tickets:
            return [f"{manifest.address} has no tickets, so there is nothing to analyse in {folder} yet."]
        sentences = [
            f"{folder} holds {counted(manifest.tickets, 'ticket')} of {manifest.address}, {outcome.open_tickets:,} of "
            f"them open, and {counted(outcome.dated_versions, 'release date')}."
        ]
        if outcome.changed is not None:
            sentences.append(f"{counted(outcome.changed, 'ticket has', 'tickets have')} changed since the last fetch.")
        is_typed = front_end() is FrontEnd.COMMAND_LINE
        call = f"bayesrel analyse {shlex.quote(folder)}" if is_typed else f"bayesrel.analyse({folder!r})"
        return [*sentences, f"Next: {call}"]

    def warnings(self) -> list[Notice]:
        manifest, notices = self.outcome.manifest, []
        if not manifest.complete:
            lacking = counted(manifest.lacking, "ticket")
            message = f"The tracker counted {lacking} more than it gave, so no goal can pass on this fetch. Try again."
            notices.append(Notice("incomplete", message))
        if manifest.may_lack_private_tickets:
            message = f"Without a token in {self.outcome.variable}, any tickets that are not public are missing."
            notices.append(Notice("no-token", message))
        return notices
