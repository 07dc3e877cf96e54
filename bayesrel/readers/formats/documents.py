"""JSON text to documents, for the formats that are written in it."""

import json
import re
from typing import Any

from bayesrel.errors import InputError, listing
from bayesrel.readers import limits

# A title or header may open with a bracket too: "[Draft] results", "[1] Test,Cycle".
_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*([\[\]{"]|-?\d[\d.eE+-]*\s*(,|\]\s*$)))')
_ANY_START = re.compile(r"[^\s\x1e]")


def is_json(name: str, text: str) -> bool:
    named = name.lower().endswith((".json", ".jsonl"))
    return bool(_OPENING.match(text) or (named and re.search(r"[\[{]", text[:200])))


def parse_documents(text: str, start: re.Pattern[str] = _ANY_START) -> list[Any]:
    """One document, or several in a row: JSON Lines, or the pages of an API. Text before a `start` is skipped."""
    limits.check_values(sum(map(text.count, ",[{")))
    limits.check_lines(text.count("\n"))
    decoder, documents, at = json.JSONDecoder(object_pairs_hook=_object, strict=False), [], 0
    try:
        while found := start.search(text, at):
            document, at = decoder.raw_decode(text, found.start())
            documents.append(document)
            limits.check_lines(len(documents))
    except InputError:
        raise
    except RecursionError as error:
        raise limits.too_deep() from error
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno}: {error.msg}"
        raise limits.cut_short("JSON", cause) from error
    except ValueError as error:
        raise InputError("it holds a number with thousands of digits. Correct it.") from error
    level: list[Any] = [documents]
    for _ in range(limits.NESTING + 1):
        inner = (item for outer in level for item in (outer.values() if isinstance(outer, dict) else outer))
        level = [item for item in inner if isinstance(item, dict | list)]
    if level:
        raise limits.too_deep()
    return documents


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs) and (twice := [key for key, value in pairs if fields[key] != value]):
        raise InputError(f"an object gives {listing(twice)} twice, with different values. Keep one, or use a list.")
    return fields


def has_fields(value: Any, *keys: str) -> bool:
    return isinstance(value, dict) and all(key in value for key in keys)


def objects(holder: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The list of objects under a key; empty if there is none."""
    items = holder.get(key) or []
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f"its {key!r} is not a list of objects, as in other reports of its kind. Write it again.")
    return items


def part(holder: dict[str, Any], key: str) -> dict[str, Any]:
    """The object under a key; empty if there is none."""
    return value if isinstance(value := holder.get(key), dict) else {}


def words(holder: dict[str, Any], key: str) -> str:
    """The text, number or lines under a key; empty if there is none."""
    value = holder.get(key)
    lines = value if isinstance(value, list) else [value]
    # JSON can escape half of a character, which no file could hold.
    text = "\n".join(str(line) for line in lines if isinstance(line, str | int | float))
    return text.encode(errors="replace").decode()
