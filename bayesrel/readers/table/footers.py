"""Rows of totals and footers, told from data by the phase that every row of data has."""

import re
from typing import NamedTuple

import pandas as pd

from bayesrel.errors import counted, listing
from bayesrel.readers.notes import Notes
from bayesrel.readers.table.header import SEARCHED, is_number
from bayesrel.readers.words.moments import is_written_date
from bayesrel.readers.words.vocabulary import means_end

_WORDS = r"(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt|totale|average|mean)"
_STEMS = ("total", "sum", "gesamt", "average", "mean")
_HINT = re.compile("|".join(_STEMS), re.IGNORECASE)
_TOTAL = re.compile(rf"{_WORDS}(?: (?:bugs|defects|tests|inputs|detections))?\s*(?::.*)?", re.IGNORECASE)
_PHASE_TOTAL = re.compile(rf"(.+) {_WORDS}:?|{_WORDS}:? (?:for |of )?(.+)", re.IGNORECASE)
_NAME = re.compile(r"(?!all\b)[^\W\d][^:]*", re.IGNORECASE)
_FOOTER = re.compile(
    r"#.*|(generated|exported|printed|created|report|page|source|note|end of|confidential|total)\b.*|\(?\d+ rows?\b.*",
    re.IGNORECASE | re.DOTALL,
)


class Landmarks(NamedTuple):
    """The positions of the columns, by role, that tell a row of data from the rest."""

    phase: int | None
    phase_order: int | None
    detections: int | None
    opened: int | None
    date: int | None
    key: int | None

    def dated(self, row: pd.Series) -> bool:
        """Whether this is a bug with its date, whatever its title says."""
        at = self.date if self.opened is None and self.phase is None else self.opened
        return at is not None and is_written_date(row[at]) and not _FOOTER.fullmatch(row[at])


def drop_totals(cells: pd.DataFrame, marks: Landmarks, notes: Notes) -> pd.DataFrame:
    """Totals may follow each phase. A test or a bug can be called "Total" too, so the label alone is no proof."""
    phase, detections = marks.phase, marks.detections
    phases = pd.Series("", cells.index, object) if phase is None else cells[phase]
    # One pass over each column's text spares a long log the rest.
    texts = ("".join(column.to_numpy()).lower() for column in (phases, *(cells[at] for at in cells.columns[:4])))
    if not any(stem in text for text in texts for stem in _STEMS):
        return cells
    names = set(phases.unique())

    def sums_a_phase(text: str) -> bool:
        match = _PHASE_TOTAL.fullmatch(text)
        return match is not None and (match[1] or match[2]) in names

    label = pd.Series("", cells.index, object)
    for position in [at for at in cells.columns[:4] if at != phase][::-1]:
        label = cells[position].where(cells[position] != "", label)
    in_phase, labelled = (
        column.isin(
            [text for text in filter(_HINT.search, column.unique()) if _TOTAL.fullmatch(text) or sums_a_phase(text)]
        )
        for column in (phases, label)
    )
    if not (in_phase | labelled).any():
        return cells
    suspects = cells[in_phase | labelled]
    proven = pd.Series([marks.dated(row) for _, row in suspects.iterrows()], suspects.index)
    if marks.phase_order is not None:
        places = pd.to_numeric(suspects[marks.phase_order], errors="coerce")
        proven |= (places <= len(names - {""})) & (phases[suspects.index] != "")
    in_phase, labelled = (rows & ~cells.index.isin(proven.index[proven]) for rows in (in_phase, labelled))
    rest = cells.drop(columns=[] if phase is None else [phase])
    if real := _real_phases(rest, phases, in_phase, label.mask(labelled, ""), detections):
        notes.warn(
            f"{listing(real)} is read as a phase, since its rows look like data. If they are totals, remove them."
        )
        in_phase &= ~phases.isin(real)
    data = ~(in_phase | labelled)
    counts = rest[labelled].map(is_number).astype(bool)
    phased = phases.isin(set(phases[data]) - {""})
    if detections is None:
        # A count stands where the data have words or nothing.
        summed = counts[_wordy(rest[data])].any(axis=1).reindex(cells.index, fill_value=False)
    else:
        hits = pd.to_numeric(cells[detections], errors="coerce")
        summed = hits == phases.map(hits[data].groupby(phases[data]).sum())
    # Where each phase is named only once, an empty phase says nothing about the row.
    unphased = ~phased & ((phases[data] != "").all() | counts.any(axis=1).reindex(cells.index, fill_value=False))
    total = in_phase | (labelled & (summed | unphased))
    if total.any():
        notes.add(f"Skipped {counted(total.sum(), 'row')} of totals (first: row {total.idxmax()}).")
    if (kept := labelled & ~total).any():
        notes.warn(f"Row {kept.idxmax()}, {label[kept].iloc[0][:40]!r}, counts as data. If it is a total, remove it.")
    return cells[~total]


def _wordy(data: pd.DataFrame) -> list[int]:
    return [at for at in data.columns if not any(map(is_number, data[at].unique()))]


def _real_phases(
    rest: pd.DataFrame, phases: pd.Series, suspect: pd.Series, label: pd.Series, detections: int | None
) -> list[str]:
    """The phases that are only named like totals. label: each row's test or bug, unless that is a total too."""
    data, real = ~suspect & (label != ""), []
    for name, rows in rest[suspect & (label != "")].groupby(phases):
        words = rows[_wordy(rest[data])]
        named = words.map(lambda cell: bool(_NAME.fullmatch(cell))).any(axis=None)
        if detections is None:
            counted_here = data.any() and words.map(is_number).any(axis=None)
            is_real = not counted_here and (named or len(rows) > 1)
        else:
            hits = pd.to_numeric(rest[detections], errors="coerce")
            own = label[rows.index].map(hits[data].groupby(label[data]).sum())
            is_real = named and not ((hits[rows.index] == own) | (hits[rows.index] == hits[data].sum())).all()
        if is_real:
            real.append(str(name))
    return real


def drop_footers(cells: pd.DataFrame, marks: Landmarks, notes: Notes) -> pd.DataFrame:
    end = len(cells)
    while end > max(len(cells) - SEARCHED, 0) and _ends_in_footer(cells.iloc[:end], marks):
        end -= 1
    if end < len(cells):
        text = " ".join(filter(None, cells.iloc[end]))
        notes.add(f"Skipped {counted(len(cells) - end, 'footer row')} from row {cells.index[end]}: {text[:100]!r}.")
    return cells.iloc[:end]


def is_closing_remark(row: pd.Series) -> bool:
    """Whether a row opens with the words of a footer or a total, or is only a ruled line."""
    text = next(filter(None, row))
    return bool((_FOOTER.fullmatch(text) and " " in text) or _TOTAL.fullmatch(text)) or not any(map(str.isalnum, text))


def _ends_in_footer(cells: pd.DataFrame, marks: Landmarks) -> bool:
    last, above, phase = cells.iloc[-1], cells.iloc[:-1], marks.phase
    position, text = next((at, cell) for at, cell in enumerate(last) if cell)
    filled = sum(map(bool, last))
    if any(map(means_end, last)) and any(map(is_number, last)):
        return False  # it says when testing ended
    if marks.dated(last) or text in above[position].to_numpy():
        return False
    # A count of rows can stand under the ids, so the key vouches only for a row that has more in it.
    for at in (phase, marks.key if filled > 2 else None):
        if at is not None and last[at] and _shape(last[at]) in map(_shape, above[at].unique()):
            return False
    if _FOOTER.fullmatch(text) and " " in text and filled <= max(len(last) / 2, 1):
        return True
    if filled > 1 or (is_written_date(text) and any(map(is_written_date, above[position].tail(1)))):
        return False
    if phase is not None and (above[phase] == "").mean() > 0.5:
        return False  # phases are named once, so a test's title may stand alone
    letters = sum(character.isalpha() for character in text)
    return not any(map(str.isalnum, text)) or (len(text.split()) >= 4 and letters > 12)


def _shape(label: str) -> str:
    return re.sub(r"\d+", "0", label.casefold())
