"""JSON text to documents, for the formats that are written in it."""

import json
import re
from typing import Any

from bayesrel.errors import InputError, listing
from bayesrel.readers import limits

# A title or header may open with a bracket too: "[Draft] results", "[1] Test,Cycle".
_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*([\[\]{"]|-?\d[\d.eE+-]*\s*(,|\]\s*$)))')
_BETWEEN = re.compile(r"[\s\x1e]*")


def is_json(name: str, text: str) -> bool:
    named = name.lower().endswith((".json", ".jsonl"))
    return bool(_OPENING.match(text) or (named and re.search(r"[\[{]", text[:200])))


def parse_documents(text: str) -> list[Any]:
    """One document, or several in a row: JSON Lines, or the pages of an API."""
    decoder, documents, at = json.JSONDecoder(object_pairs_hook=_object, strict=False), [], 0
    try:
        while (gap := _BETWEEN.match(text, at)) and gap.end() < len(text):
            document, at = decoder.raw_decode(text, gap.end())
            documents.append(document)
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
