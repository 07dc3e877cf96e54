"""One ruling on several verdicts, such as those on a release's bugs and on its tests."""

from dataclasses import dataclass

from bayesrel.decisions.stopping import Verdict, VerdictKind


@dataclass(frozen=True)
class JointVerdict:
    """All of them must pass. Only one may rest on a chance, or their chances would have to hold together."""

    parts: tuple[Verdict, ...]

    @property
    def deciding(self) -> Verdict:
        """A failure stands whatever is in doubt, and a doubt whatever passes."""
        return min(self.parts, key=lambda part: (part.met, part.kind is not VerdictKind.NOT_READY))

    @property
    def kind(self) -> VerdictKind:
        return self.deciding.kind

    @property
    def met(self) -> bool:
        return self.deciding.met

    @property
    def goal_was_given(self) -> bool:
        return any(part.goal_was_given for part in self.parts)
