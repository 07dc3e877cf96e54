"""Saying when the cap on the number of bugs drives the answer."""

from bayesrel.errors import Notice
from bayesrel.options import spelled

CUT_OFF = 0.005  # posterior mass above max_bugs from which the cap is said to matter


def cap_notice(cap: int, beyond: float, *, given: bool) -> Notice:
    if given:
        return Notice(
            "max-bugs-matters",
            f"max_bugs = {cap:,} cuts off part of the answer: with a higher cap, {beyond:.1%} of the probability lies "
            f"above it. Raise {spelled('max_bugs')} or leave it out, unless you know that there can be no more.",
        )
    return Notice(
        "unbounded",
        f"These data do not bound the number of bugs: the estimate still grows with max_bugs at {cap:,}. Figures for "
        f"what is left are only floors. Test further, or give {spelled('max_bugs')} if you know a limit.",
    )
