"""What failed checks and long extrapolations do to a verdict."""

import math
from collections.abc import Collection
from typing import Any


def failed(facts: dict[str, Any]) -> list[str]:
    return [check.name for check in facts.get("checks", []) if not check.passed]


def met_phrase(facts: dict[str, Any]) -> str:
    if failed(facts):
        return "By this model the target is met, but a check failed, so weigh that before you stop."
    return "The target is met, so testing can stop."


def extrapolation(further: float | None, facts: dict[str, Any]) -> list[str]:
    times = further / facts["data"]["exposure"] if further and facts.get("method") != "known" and "data" in facts else 0
    rough = f"The testing needed is {times:,.0f} times that done so far, so take it as rough, and ask again on the way."
    return [rough] if 3 <= times < math.inf else []


def doubts(facts: dict[str, Any], among: Collection[str]) -> list[str]:
    names = [name for name in failed(facts) if name in among]
    return [f"Mind the failed check{'s' * (len(names) > 1)} below: {', '.join(names)}."] if names else []


def trust_sentences(facts: dict[str, Any]) -> list[str]:
    """What the checks found, and what no check can see."""
    if not (checks := facts.get("checks")):
        return []
    found = [check.message for check in checks if not check.passed]
    count = f"{len(found)} of {len(checks)} checks failed." if found else "Every check passed; they are listed below."
    unseen = "No check can see bugs that these tests cannot reach. The answer holds for use that is like the testing."
    if facts.get("remaining_size"):
        unseen += " The number of bugs left follows an assumption about bug sizes; the failure probability is steadier."
    return [count, *found, unseen]
