"""What every command returns: a list of sections, as text, JSON, pictures or a page."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.decisions.stopping import Ruling
from bayesrel.errors import Notice
from bayesrel.files import PathLike, printable, strict, write_text
from bayesrel.models.checks import Check
from bayesrel.options import FrontEnd, front_end, spelling_for
from bayesrel.presentation.document import Document, data_behind, plain_screen
from bayesrel.presentation.markdown import summary
from bayesrel.presentation.plots.style import sheet
from bayesrel.presentation.screen import Screen
from bayesrel.presentation.sections.base import Section
from bayesrel.presentation.sections.checks import by_model
from bayesrel.presentation.tables import text_table
from bayesrel.presentation.terminal import Brief, warning_text, wrap
from bayesrel.presentation.title import is_filtered, title_of

SCHEMA = 1


class Answer(Mapping[str, Any]):
    """What a command found. It prints as text, and shows itself in a notebook.

    It is a read-only mapping of the command's JSON keys: `answer["reliability"]`, or `answer.reliability`.

    Attributes
    ----------
    frames : dict of DataFrame
        The tables as unrounded numbers and dates, under fixed names such as "plans".
    tables : dict of DataFrame
        The tables as they are printed, under their titles.
    sentences : list of str
        The answer in words, the decision first.
    warnings : list
        Doubts that could change the answer, each with a `code` and a `message`.
    fit : Fit or None
        The fit behind the answer. Any command takes it in place of data.
    draws : ndarray or None
        For a forecast, draws of the new bugs within the horizon.
    """

    # A Mapping compares by contents and has no hash. An answer also holds a fit, so it is equal only to itself.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __init__(
        self,
        sections: Iterable[Section],
        fit: Any = None,
        tested: Any = None,
        draws: np.ndarray | None = None,
        screen: Callable[[], Screen] | None = None,
    ) -> None:
        self._sections, self._make_screen, self._front_end = list(sections), screen, front_end()
        self.fit = fit
        self.tested = tested  # the data or study, for plots; `data` is their description, as in the JSON
        self.draws = draws  # of a forecast
        self.call: str | None = None  # what to type to get this answer again
        # A command works out only what it prints. Other callers get any error now, and not when they first look.
        if self._front_end is not FrontEnd.COMMAND_LINE:
            _ = self.facts, self.sentences, self.tables, self.warnings

    @cached_property
    def facts(self) -> dict[str, Any]:
        with spelling_for(self._front_end):
            return {key: value for section in self._sections for key, value in section.facts().items()}

    @cached_property
    def sentences(self) -> list[str]:
        with spelling_for(self._front_end):
            return [sentence for section in self._sections for sentence in section.sentences()]

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        with spelling_for(self._front_end):
            return {title: table for section in self._sections for title, table in section.tables().items()}

    @cached_property
    def warnings(self) -> list[Notice]:
        with spelling_for(self._front_end):
            return list(dict.fromkeys(notice for section in self._sections for notice in section.warnings()))

    @cached_property
    def _screen(self) -> Screen:
        with spelling_for(self._front_end):
            return plain_screen(self) if self._make_screen is None else self._make_screen()

    @cached_property
    def _brief(self) -> Brief | None:
        """None for an answer that has no outline, and so is printed whole."""
        with spelling_for(self._front_end):
            return None if self._make_screen is None else Brief.of(self._screen, self.warnings)

    @cached_property
    def frames(self) -> dict[str, pd.DataFrame]:
        """The tables as unrounded numbers and dates, under the fixed names that docs/api.md lists.

        An interval is spread over columns such as `new_bugs_lower` and `new_bugs_median`. What is unknown is NaN or
        NaT, and what is unbounded is infinite. A table that would have no rows is left out.
        """
        frames: dict[str, pd.DataFrame] = {}
        for section in self._sections:
            frames |= {name: frame for name, frame in section.frames().items() if not frame.empty}
        return frames

    @property
    def _contents(self) -> dict[str, Any]:
        return {"schema": SCHEMA, **self.facts, "summary": self.sentences, "warnings": self.warnings}

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON values: what is infinite or unknown is None."""
        return strict(self._contents)

    def to_json(self) -> str:
        """What the command prints with --json."""
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def to_markdown(self) -> str:
        """The first screen, with the rest folded beneath it, for a pull request or a build's summary page."""
        return summary(Document(self))

    def __getitem__(self, key: str) -> Any:
        return strict(self._contents[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._contents)

    def __len__(self) -> int:
        return len(self._contents)

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def __getattr__(self, key: str) -> Any:
        # Through vars, since an answer that is being copied has no facts yet, and asking for them would recurse.
        if "_sections" not in vars(self) or hasattr(type(self), key) or key.startswith("_") or key not in self.facts:
            raise AttributeError(f"This answer has no {key!r}.")
        return self[key]

    def text(self, full: bool = False) -> str:
        """What the command prints.

        Parameters
        ----------
        full : bool, default False
            Every sentence, table and check, as with `--full`. Otherwise an analysis fits one screen.
        """
        if not full and self._brief is not None:
            with spelling_for(self._front_end):
                return self._brief.text()
        blocks = [] if self._heading is None else [wrap(self._heading)]
        blocks.append("\n".join(wrap(sentence) for sentence in self.sentences))
        blocks += [text_table(title, table) for title, table in self.tables.items()]
        for model, checks in by_model(self._checks).items():
            lines = (wrap(f"  {'ok    ' if item.passed else 'FAILED'} {item.message}", " " * 9) for item in checks)
            blocks.append("\n".join([printable(model), *lines]))
        return "\n\n".join(blocks)

    def plot(self) -> Any:
        """The report's pictures, as one Matplotlib figure."""
        return sheet(Document(self).pictures)

    def report(self, path: PathLike) -> None:
        """Write one self-contained HTML page, whole or not at all."""
        from bayesrel.presentation.report import render  # Jinja and Matplotlib are slow to import

        write_text(path, render(self))

    @property
    def _ruling(self) -> Ruling | None:
        """None where no goal was judged."""
        for section in self._sections:
            ruling = section.ruling()
            if ruling is not None:
                return ruling
        return None

    @property
    def _heading(self) -> str | None:
        """The title, where a filter has left bugs out."""
        data = data_behind(self)
        return title_of(data) if is_filtered(data) else None

    @property
    def _checks(self) -> list[Check]:
        return [check for section in self._sections for check in section.checks()]

    def warning_text(self, full: bool = False) -> str:
        """The warnings, as the command prints them.

        Parameters
        ----------
        full : bool, default False
            All of them, whole. Otherwise those of an analysis share its screen.
        """
        if full or self._brief is None:
            return warning_text([notice.message for notice in self.warnings])
        with spelling_for(self._front_end):
            return self._brief.warning_text()

    def __repr__(self) -> str:
        return f"{self.text()}\n\n{self.warning_text()}".rstrip()

    def _repr_html_(self) -> str:
        from bayesrel.presentation.templating import SHARED  # Jinja is slow to import

        with spelling_for(self._front_end):
            return SHARED.get_template("notebook.html").render(document=Document(self))
