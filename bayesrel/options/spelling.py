"""An option's name in a message, as the user would give it: a flag, a keyword, or the label of a field."""

import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum

from bayesrel.options import kinds
from bayesrel.options.option import Option
from bayesrel.options.table import COLUMN_LABELS, named


class FrontEnd(Enum):
    PYTHON = "python"
    COMMAND_LINE = "command-line"
    PAGE = "page"


_FRONT_END = ContextVar("front_end", default=FrontEnd.PYTHON)
_PLACEHOLDER = re.compile(r"NAME|DATE|TIME|PATH|AMOUNT|[A-Z]\d?")


@contextmanager
def spelling_for(front_end: FrontEnd) -> Iterator[None]:
    token = _FRONT_END.set(front_end)
    try:
        yield
    finally:
        _FRONT_END.reset(token)


def front_end() -> FrontEnd:
    return _FRONT_END.get()


def spelled(name: str, value: object = None) -> str:
    """An option for a message, perhaps with a value, which is written as on the command line.

    Call it when the message is made: at import, no front end has spoken yet.

    >>> spelled("columns", "closed=NAME")
    "`columns={'closed': NAME}`"
    >>> with spelling_for(FrontEnd.COMMAND_LINE):
    ...     spelled("columns", "closed=NAME")
    '--column closed=NAME'
    >>> with spelling_for(FrontEnd.PAGE):
    ...     spelled("columns", "closed=NAME")
    '“Date closed”'
    """
    option, speaker = named(name), front_end()
    text = None if value is None else str(value)
    if speaker is FrontEnd.PYTHON and option.in_python:
        return f"`{_as_keyword(option, text)}`"
    if speaker is FrontEnd.PAGE and option.page is not None:
        return _as_label(option, option.page.label, text)
    # Where a front end lacks the option, the command line has it. The page says so in words.
    if speaker is FrontEnd.PAGE:
        return f"the terminal's option {_as_label(option, option.name.replace('_', ' '), text)}"
    return option.flag if text is None else f"{option.flag} {text}"


def column_label(role: str) -> str:
    return COLUMN_LABELS.get(role, role.replace("_", " ").capitalize())


def quoted_label(label: str) -> str:
    return f"“{label}”"


def _as_label(option: Option, label: str, text: str | None) -> str:
    if option.name == "columns" and text is not None:
        role, _, text = text.partition("=")
        label = column_label(role)
    if not text or _PLACEHOLDER.fullmatch(text):
        return quoted_label(label)
    return f"{quoted_label(label)} ({_unquoted(text)})"


def _as_keyword(option: Option, text: str | None) -> str:
    if option.kind is kinds.SWITCH:
        return f"{option.name}=True"
    if text is None:
        return option.name
    if "=" in text and (option.kind.pairs or option.kind is kinds.EFFORT):
        key, _, item = text.partition("=")
        return f"{option.name}={{{_literal(key, str)}: {_literal(item, option.kind.parse)}}}"
    if "," in text and option.kind.parse is kinds.numbers:
        return f"{option.name}=[{', '.join(text.split(','))}]"
    return f"{option.name}={_literal(text, option.kind.parse)}"


def _literal(text: str, parse: object) -> str:
    """A value as Python has it: in quotes, unless it is a placeholder, or a number for an option that takes one."""
    is_number = parse is not str and isinstance(kinds.measure(text), float)
    return text if is_number or _PLACEHOLDER.fullmatch(text) else repr(_unquoted(text))


def _unquoted(text: str) -> str:
    """Without the quotes that a shell needs."""
    try:
        words = shlex.split(text)
    except ValueError:
        return text
    return words[0] if len(words) == 1 and text.startswith("'") else text
