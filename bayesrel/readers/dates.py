"""Columns of dates. Day and month are told apart over the whole column, never cell by cell."""

import re
import unicodedata
from datetime import datetime, timedelta

import pandas as pd

from bayesrel.readers.table import Table, cell_error, each

# How month names begin in English, French, German, Spanish, Italian, Portuguese, Dutch, Nordic, Polish and Russian.
_MONTHS = (
    "jan ene gen sty янв",
    "feb fev lut фев",
    "mar mrz mrt maa mae мар",
    "apr avr abr kwi апр",
    "may mai mag mei maj маи мая",
    "jun juin giu cze июн",
    "jul juil lug lip июл",
    "aug aou ago sie авг",
    "sep set wrz сен",
    "oct okt ott out paz окт",
    "nov lis ноя",
    "dec dez dic des gru дек",
)
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "est": -5, "edt": -4, "pst": -8, "pdt": -7}
_CLOCK = re.compile(
    r"t?(?<!\d)(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.? ?m\b\.?)?\s*"
    r"(?:(?:utc|gmt)?([-+])(\d\d?):?(\d\d)?(?!\d)|(" + "|".join(_ZONES) + r")\b)?"
)
_ORDERS = ("dmy", "mdy", "ymd")
_EXCEL_EPOCH = datetime(1899, 12, 30)


def readings(text: str) -> dict[str, datetime]:
    """The moment that `text` names under each order of day, month and year that makes sense of it."""
    if len(text) > 60:
        return {}
    text = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    if moment := _serial(text):
        return dict.fromkeys(_ORDERS, moment)
    clock = timedelta()
    if match := _CLOCK.search(text):
        if int(match[1]) > 24 or int(match[2]) > 59:
            return {}
        clock, text = _time_of_day(match), f"{text[: match.start()]} {text[match.end() :]}"
    digits = re.findall(r"\d+", text)
    # The last name wins, because weekdays come first and "mar" is also a Tuesday.
    months = [number for word in re.findall(r"[^\W\d_]+", text) if (number := _month(word))]
    if len(digits) == 2 and months:
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        parts = dict.fromkeys(_ORDERS, (year, str(months[-1]), day))
    elif len(digits) == 3 and len(digits[0]) == 4:
        parts = dict.fromkeys(_ORDERS, (digits[0], digits[1], digits[2]))
    elif len(digits) == 3:
        first, second, third = digits
        parts = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
    else:
        return {}
    return {order: day_start + clock for order, ymd in parts.items() if (day_start := _date(*ymd))}


def _serial(text: str) -> datetime | None:
    """Spreadsheet day numbers, Unix times and 20260131."""
    if re.fullmatch(r"(19|20)\d{6}", text):
        return _date(text[:4], text[4:6], text[6:])
    if not re.fullmatch(r"\d+([.,]\d+)?(e\+\d\d)?", text):
        return None
    value = float(text.replace(",", "."))
    if 20_000 < value < 80_000:
        return _EXCEL_EPOCH + timedelta(seconds=round(value * 86_400))
    seconds = value / 1000 if value > 1e11 else value
    return datetime(1970, 1, 1) + timedelta(seconds=seconds) if 3e8 < seconds < 5e9 else None


def _time_of_day(match: re.Match[str]) -> timedelta:
    hour, minute, second, fraction, half, sign, zone_hours, zone_minutes, zone = match.groups()
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    offset = (
        (int(zone_hours) + int(zone_minutes or 0) / 60) * (-1 if sign == "-" else 1) if sign else _ZONES.get(zone, 0)
    )
    return timedelta(hours=hours - offset, minutes=int(minute), seconds=float(f"{second or 0}.{fraction or 0}"))


def _month(word: str) -> int:
    return next((number for number, starts in enumerate(_MONTHS, 1) if word.startswith(tuple(starts.split()))), 0)


def _date(year: str, month: str, day: str) -> datetime | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    full_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 69 else 1900)
    try:
        return datetime(full_year, int(month), int(day)) if 1900 <= full_year <= 2200 else None
    except ValueError:
        return None


def looks_like_dates(cells: pd.Series) -> bool:
    """Whether most cells are dates written as such. Bare numbers do not count."""
    sample = [cell for cell in cells.head(200) if cell]
    dated = [cell for cell in sample if readings(cell) and len(re.findall(r"[^\W_]+", cell)) >= 3 and "e+" not in cell]
    return len(dated) > len(sample) / 2


def dates(table: Table, cells: pd.Series) -> pd.Series:
    """The column as timestamps, in UTC where a zone is given."""
    options = each(cells, readings)
    if (bad := ~options.astype(bool)).any():
        raise cell_error(cells, bad, "is not a date. Write it like 2026-01-31, or remove the row.")
    distinct = options[~cells.duplicated()]
    wanted = [table.options.date_order] if table.options.date_order else _ORDERS
    possible = [order for order in wanted if all(order in option for option in distinct)]
    if not possible:
        usual = max(wanted, key=lambda order: sum(order in option for option in distinct))
        bad = [usual not in option for option in options]
        raise cell_error(cells, pd.Series(bad), f"does not follow the order {usual}. Correct it, or give --date-order.")
    # A two-digit year in front is rare, so it is considered only when nothing else fits.
    if possible[:2] == ["dmy", "mdy"] and (differs := [o["dmy"] != o["mdy"] for o in options]) and any(differs):
        raise cell_error(
            cells,
            pd.Series(differs),
            "is ambiguous: day and month cannot be told apart anywhere in this column. "
            "Say which comes first with --date-order dmy or --date-order mdy.",
        )
    return pd.to_datetime(pd.Series([option[possible[0]] for option in options], cells.index))
