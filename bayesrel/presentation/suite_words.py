"""A suite's builds and tests, in words."""

from collections.abc import Sequence

from bayesrel.data import Data, Suite

_MOST_NAMED = 3


def build_noun(suite: Suite) -> str:
    """Testers who file defects run cycles. Machines run builds."""
    return "cycle" if suite.runs.names_bugs else "build"


def build_name(suite: Suite, position: int) -> str:
    """Such as "build 68"; or "Cycle 2", where the file's own name says what it is."""
    name = suite.phases[position]
    if name.casefold().startswith(("build", "cycle", "run", "phase", "sprint")):
        return name
    return f"{build_noun(suite)} {name}"


def known_failures_aside(data: Data) -> str:
    """To follow a count of red tests that leaves those out."""
    return ", known failures aside" if isinstance(data, Suite) and data.known_failures else ""


def listed(names: Sequence[str]) -> str:
    """Such as "a, b and c", or "a, b, c and 12 more"."""
    parts = list(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        parts.append(f"{len(names) - _MOST_NAMED:,} more")
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def capitalised(text: str) -> str:
    """Unlike str.capitalize, it leaves a user's capitals alone."""
    return text[:1].upper() + text[1:]
