"""Rows of totals and footers, told from data by the phase that every row of data has."""

import re

import pandas as pd

from bayesrel.errors import counted
from bayesrel.readers.header import SEARCHED, is_number

_WORDS = r"(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt|totale|average|mean)"
_TOTAL = re.compile(rf"{_WORDS}(?: (?:bugs|defects|tests|inputs|detections))?\s*(?::.*)?", re.IGNORECASE)
_PHASE_TOTAL = re.compile(rf"(.+) {_WORDS}:?|{_WORDS}:? (?:for |of )?(.+)", re.IGNORECASE)
_FOOTER = re.compile(
    r"#.*|(generated|exported|printed|created|report|page|source|note|end of|confidential|total)\b.*|\(?\d+ rows?\b.*",
    re.IGNORECASE | re.DOTALL,
)


def drop_totals(cells: pd.DataFrame, phase: int | None, detections: int | None, notes: list[str]) -> pd.DataFrame:
    """Totals may follow each phase. A test or a bug can be called "Total" too, so the label alone is no proof."""
    phases = pd.Series("", cells.index, object) if phase is None else cells[phase]
    names = set(phases.unique())

    def sums_a_phase(text: str) -> bool:
        match = _PHASE_TOTAL.fullmatch(text)
        return match is not None and (match[1] or match[2]) in names

    label = pd.Series("", cells.index, object)
    for position in [at for at in cells.columns[:4] if at != phase][::-1]:
        label = cells[position].where(cells[position] != "", label)
    in_phase, labelled = (
        column.isin([text for text in column.unique() if _TOTAL.fullmatch(text) or sums_a_phase(text)])
        for column in (phases, label)
    )
    if not (in_phase | labelled).any():
        return cells
    data = ~(in_phase | labelled)
    rest = cells.drop(columns=[] if phase is None else [phase])
    counts = rest[labelled].map(is_number).astype(bool)
    phased = phases.isin(set(phases[data]) - {""})
    if detections is None:
        # A count stands where the data have words or nothing.
        wordy = [at for at in rest.columns if not any(map(is_number, rest.loc[data, at].unique()))]
        summed = counts[wordy].any(axis=1).reindex(cells.index, fill_value=False)
    else:
        hits = pd.to_numeric(cells[detections], errors="coerce")
        summed = hits == phases.map(hits[data].groupby(phases[data]).sum())
    # Where each phase is named only once, an empty phase says nothing about the row.
    unphased = ~phased & ((phases[data] != "").all() | counts.any(axis=1).reindex(cells.index, fill_value=False))
    total = in_phase | (labelled & (summed | unphased))
    if total.any():
        notes.append(f"Skipped {counted(total.sum(), 'row')} of totals (first: row {total.idxmax()}).")
    if (kept := labelled & ~total).any():
        notes.append(f"Row {kept.idxmax()}, {label[kept].iloc[0][:40]!r}, counts as data. If it is a total, remove it.")
    return cells[~total]


def drop_footers(cells: pd.DataFrame, phase: int | None, notes: list[str]) -> pd.DataFrame:
    end = len(cells)
    while end > max(len(cells) - SEARCHED, 0) and _ends_in_footer(cells.iloc[:end], phase):
        end -= 1
    if end < len(cells):
        text = " ".join(filter(None, cells.iloc[end]))
        notes.append(f"Skipped {counted(len(cells) - end, 'footer row')} from row {cells.index[end]}: {text[:100]!r}.")
    return cells.iloc[:end]


def _ends_in_footer(cells: pd.DataFrame, phase: int | None) -> bool:
    last, above = cells.iloc[-1], cells.iloc[:-1]
    position, text = next((at, cell) for at, cell in enumerate(last) if cell)
    filled = sum(map(bool, last))
    if text in above[position].to_numpy():
        return False
    if phase is not None and last[phase] and _shape(last[phase]) in map(_shape, above[phase].unique()):
        return False
    if _FOOTER.fullmatch(text) and " " in text and filled <= max(len(last) / 2, 1):
        return True
    if filled > 1:
        return False
    if phase is not None and (above[phase] == "").mean() > 0.5:
        return False  # phases are named once, so a test's title may stand alone
    letters = sum(character.isalpha() for character in text)
    return not any(map(str.isalnum, text)) or (len(text.split()) >= 4 and letters > 12)


def _shape(label: str) -> str:
    return re.sub(r"\d+", "0", label.casefold())
