"""Refusing a keyword that a Python function does not take, and saying which was meant."""

from collections.abc import Collection, Iterable

from bayesrel.errors import InputError, near_matches
from bayesrel.options.table import keywords_of, options_of

# The functions that `bayesrel` exports, to which a keyword may belong instead.
_FUNCTIONS = ("analyse", "forecast", "release", "backtest", "compare", "sensitivity", "demonstrate", "study")


def check_keywords(command: str, given: Iterable[str], also: Collection[str] = ()) -> None:
    """Each given keyword must be an option of the command, or among `also`, such as a model's own settings."""
    known = [*keywords_of(command), *also]
    for name in given:
        if name not in known:
            raise InputError(f"{command} has no option {name!r}. {_remedy(command, name, known)}")


def _remedy(command: str, name: str, known: list[str]) -> str:
    for option in options_of(command):
        if name in option.all_names:
            return f"Did you mean {option.name!r}?" if option.in_python else f"In Python, call {option.instead}."
    owners = [each for each in _FUNCTIONS if name in keywords_of(each)]
    if owners:
        return f"It is for {', '.join(owners)}. Leave it out."
    # Part of a name, such as version for affects_version, says more than a likeness of letters.
    longer = [each for each in known if name.lower() in each.split("_")]
    close = longer[:3] or near_matches(name, known)
    if close:
        return f"Did you mean {' or '.join(map(repr, close))}?"
    return f"help(bayesrel.{command}) lists its options."
