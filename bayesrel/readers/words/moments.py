"""One date, with or without a time of day, as people and programs in many countries write it."""

import re
import unicodedata
from datetime import datetime, timedelta

from bayesrel.readers.words import zones

# How month names begin in the Germanic and Romance languages, Polish, Czech, Finnish, Turkish and Russian.
_MONTHS = (
    "jan ene gen sty led tammi oca янв",
    "feb fev lut uno helmi sub фев",
    "mar mrz mrt maa mae bre мар",
    "apr avr abr kwi dub huhti nis апр",
    "may mai mag mei maj kve touko маи мая",
    "jun juin giu cze cvn kesa haz июн",
    "jul juil lug lip cvc heina tem июл",
    "aug aou ago sie srp elo agu авг",
    "sep set wrz zar syys eyl сен",
    "oct okt ott out paz rij loka eki окт",
    "nov lis marras kas ноя",
    "dec dez dic des gru pro joulu ara дек",
)
# Longest first: the Finnish November begins like March.
_STARTS = sorted(((start, n) for n, row in enumerate(_MONTHS, 1) for start in row.split()), key=lambda s: -len(s[0]))
_CHINESE_MONTHS = dict(
    zip(["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"], range(1, 13), strict=True)
)
_HALVES = {"am": "上午|午前|오전|vorm\\.?", "pm": "下午|午後|오후|nachm\\.?"}
_CLOCK = re.compile(
    r"t?(?<!\d)(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.? ?m\b\.?)?\s*"
    # After an offset, a zone's name only repeats it.
    rf"(?:(?:utc|gmt)? ?([-+])(\d\d?):?(\d\d)?(?!\d)(?:\s*[(\[].*[)\]])?|[(\[]?({zones.NAME})[)\]]?)?"
)
_LONGEST = 80
ORDERS = ("dmy", "mdy", "ymd")
_EXCEL_EPOCH = datetime(1899, 12, 30)


def readings(text: str) -> dict[str, datetime]:
    """The moment that `text` names under each order of day, month and year that makes sense of it."""
    if len(text) > _LONGEST:
        return {}
    text = _respelled(text.casefold())
    if moment := _serial(text):
        return dict.fromkeys(ORDERS, moment)
    clock, zone = timedelta(), None
    if match := _find_clock(text):
        if int(match[1]) > 24 or int(match[2]) > 59:
            return {}
        clock, zone, text = _time_of_day(match), match[9], f"{text[: match.start()]} {text[match.end() :]}"
    digits = re.findall(r"\d+", text)
    # The last name before the last number wins: "mar" is also a Tuesday, and "by Julia" may follow.
    months = _months(re.sub(r"(?<=\d)\D*$", "", text)) or _months(text)
    if len(digits) == 2 and months:
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        parts = dict.fromkeys(ORDERS, (year, str(months[-1]), day))
    elif len(digits) == 3 and len(digits[0]) == 4:
        parts = dict.fromkeys(ORDERS, (digits[0], digits[1], digits[2]))
    elif len(digits) == 3:
        first, second, third = digits
        parts = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
    else:
        return {}
    moments = {order: day_start + clock for order, ymd in parts.items() if (day_start := _date(*ymd))}
    return {order: at - (zones.offset(zone, at) or timedelta()) for order, at in moments.items()} if zone else moments


def unclear_zone(text: str) -> str:
    """The name of a zone that `readings` could not convert."""
    match = _find_clock(text.casefold()) if len(text) <= _LONGEST else None
    return match[9].upper() if match and match[9] and zones.offset(match[9], _EXCEL_EPOCH) is None else ""


def _find_clock(text: str) -> re.Match[str] | None:
    match = _CLOCK.search(text)
    if match and match[9] in ("oct", "okt", "ott", "out", "set", "sept", "mrt", "aout", "sat"):
        return _CLOCK.search(text, 0, match.start(9))  # a month or weekday after the time is no zone
    return match


def _respelled(text: str) -> str:
    """Local ways to write a month or a time, in the forms that the rest of this module knows."""
    # In 2026.01.31 the dots are the date's, but after a whole date they are a time's.
    text = re.sub(r"(?<=[./ ]\d{4}) (?:klo )?(\d\d?)\.(\d\d)(?:\.\d\d)?$", r" \1:\2", text)
    for half, words in _HALVES.items():
        text, found = re.subn(words, "", text)
        if found:
            text = f"{text.rstrip()} {half}"
    if text.isascii():
        return text
    text = re.sub(r"(?<=/)(\d\d?|十[一二]?|[一二三四五六七八九]) ?[月월](?=/)", _month_name, text)
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def _month_name(match: re.Match[str]) -> str:
    number = _CHINESE_MONTHS.get(match[1]) or int(match[1])
    return _MONTHS[number - 1][:3] if 1 <= number <= 12 else match[0]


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
    hour, minute, second, fraction, half, sign, zone_hours, zone_minutes, _ = match.groups()
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    offset = (int(zone_hours) + int(zone_minutes or 0) / 60) * (-1 if sign == "-" else 1) if sign else 0
    return timedelta(hours=hours - offset, minutes=int(minute), seconds=float(f"{second or 0}.{fraction or 0}"))


def _months(text: str) -> list[int]:
    return [number for word in re.findall(r"[^\W\d_]{3,}", text) if (number := _month(word))]


def _month(word: str) -> int:
    return next((number for start, number in _STARTS if word.startswith(start)), 0)


def _date(year: str, month: str, day: str) -> datetime | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    full_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 69 else 1900)
    try:
        return datetime(full_year, int(month), int(day)) if 1900 <= full_year <= 2200 else None
    except ValueError:
        return None


def is_written_date(text: str) -> bool:
    """Whether text is a date written as such. Bare numbers do not count."""
    is_scientific = re.search(r"\d[eE][+-]\d", text)
    return bool(readings(text)) and len(re.findall(r"\d+|[^\W\d_]+", text)) >= 3 and not is_scientific
