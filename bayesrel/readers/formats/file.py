"""A file's bytes, and the views of them that formats share. Each view is made once, when first asked for."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bayesrel.errors import InputError
from bayesrel.options import spelled
from bayesrel.readers.formats import markup
from bayesrel.readers.formats.browser import shown_xml
from bayesrel.readers.formats.decoding import decode
from bayesrel.readers.formats.documents import is_json, parse_documents
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.grid import Grid


class OtherFormatError(InputError):
    """A sound file of a kind that holds no test results."""


@dataclass
class File:
    name: str
    content: bytes
    options: ReadOptions
    notes: Notes = field(default_factory=Notes)
    hidden: list[Grid] = field(default_factory=list)  # a workbook's hidden sheets, once it is parsed

    def __post_init__(self) -> None:
        xml = shown_xml(self.content)
        if xml is not None:
            self.content = xml
            self.notes.add("The XML was saved from a browser, whose additions are skipped.")

    @cached_property
    def is_markup(self) -> bool:
        return markup.is_markup(self.content)

    @cached_property
    def text(self) -> str:
        declared = markup.declared_encoding(self.content) if self.is_markup else None
        return decode(self.content, self.options.encoding or declared, self.notes, markup=self.is_markup)

    @cached_property
    def root(self) -> str:
        """The name of the first element of XML or HTML; empty for anything else."""
        return markup.root_name(self.text) if self.is_markup else ""

    @cached_property
    def documents(self) -> list[Any]:
        """The documents of JSON; none for anything else."""
        return parse_documents(self.text) if not self.is_markup and is_json(self.name, self.text) else []

    @property
    def document(self) -> Any:
        """The only document of JSON, or else None."""
        return self.documents[0] if len(self.documents) == 1 else None

    def refuse_sheet(self) -> None:
        if self.options.sheet is not None:
            raise InputError(f"it is not a workbook, so it has no sheets. Leave out {spelled('sheet')}.")
