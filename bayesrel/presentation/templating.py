"""The templates that the page, the report and a notebook share, in which users' text stays text."""

from collections.abc import Callable
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from bayesrel.files import printable
from bayesrel.presentation.sections.checks import by_model
from bayesrel.presentation.tables import cells, html_table


def _printable_unless_markup(value: Any) -> Any:
    return value if hasattr(value, "__html__") else printable(str(value))


def templates(*packages: str, prose: Callable[[str], str] = str) -> Environment:
    """packages: those with templates of their own. prose: what each sentence passes through."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (*packages, "bayesrel.presentation")]),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable_unless_markup,
        trim_blocks=True,
    )
    environment.filters["prose"] = prose
    environment.globals |= {"by_model": by_model, "cells": cells, "html_table": html_table}
    return environment


SHARED = templates()
