"""The page's settings as a spec for `bayesrel run`, and back. Of a loaded spec, no path is ever opened."""

import json
import re
from typing import Any

from bayesrel.errors import InputError, check_choice
from bayesrel.files import printable
from bayesrel.options import kinds, options_of
from bayesrel.specs import read_run_spec
from bayesrel.web.fields import COLUMN, FILES, ON_PAGE, OPEN_OF, RELEASES, SEED, Query

_OPTION_NAMED = {key: option for option in options_of("analyse") for key in option.all_names}
_NUMBER = r"\d+(?:\.\d+)?"
# The box that an option's field stands under.
_BOXES = {"max_rate": "rate", "mission": "count", "allowed_bugs": "count", "max_failure_probability": "failing"}


def as_spec(query: Query) -> str:
    options = query.all_reading | query.goal_options | {"seed": SEED}
    if "columns" in options:  # the goal's are only those of the tests
        options["columns"] = query.all_reading["columns"]
    if query.releases:
        options[RELEASES] = query.releases.argument
    options |= {name: upload.argument for name, upload in query.of_tests}
    lines = ["format = 1", 'command = "analyse"', f"file = {_toml(query.upload.argument)}", "", "[options]"]
    lines += [f"{name} = {_toml(value)}" for name, value in options.items()]
    return "\n".join(lines) + "\n"


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    # JSON's strings, numbers and lists are TOML's too, but for one character that only TOML must escape.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def as_fields(path: str) -> tuple[dict[str, str], list[str]]:
    """What the spec at `path` puts in each field, and notes on what it holds besides."""
    spec = read_run_spec(path)
    if spec.command not in ("analyse", "analyze"):
        raise InputError(f"The spec is for {spec.command[:40]!r}, and the page only analyses. Use 'bayesrel run'.")
    fields: dict[str, str] = {}
    notes, left_out = [], []
    for key, value in spec.options.items():
        option = _OPTION_NAMED[check_choice("option of analyse", key.replace("-", "_"), _OPTION_NAMED)]
        if value is False or (option.name, value) == ("seed", SEED):
            continue
        if option.name in FILES:
            notes.append(
                f"The spec takes its {option.page.label.lower() if option.page else key} from "
                f"{printable(str(value)[:80])}. The page opens no file that a spec names, so add them yourself if they "
                "are not chosen."
            )
        elif option.name in ON_PAGE or option.name == "columns":
            fields |= _fields(option.name, value)
        else:
            left_out.append(key)
        if option.name in _BOXES:
            fields[f"check.{_BOXES[option.name]}"] = "on"
    if "check.count" in fields:  # or the values that the page suggests would be taken for the spec's
        fields = {"allowed_bugs": "0", "mission_days": ""} | fields
    if left_out:
        notes.append(
            f"The page has no field for the spec's {', '.join(left_out)}. "
            "Without them its answer may differ from that of 'bayesrel run'."
        )
    return fields, notes


def _fields(name: str, value: Any) -> dict[str, str]:
    if name == "columns":
        return {COLUMN + role: column for role, column in _pairs(value)}
    if name == "max_open":
        return {OPEN_OF + severities if severities else name: limit for severities, limit in _pairs(value)}
    if ON_PAGE[name].kind is kinds.TEXT_BY_NAME:
        return {name: ", ".join(map("=".join, _pairs(value)))}
    if ON_PAGE[name].kind is kinds.SWITCH:
        if value is not True:
            raise InputError(f"The spec's {name} must be true or false. Correct it.")
        return {name: "yes"}
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    if name == "max_rate" and re.fullmatch(f"{_NUMBER}/week", text):
        return {"weekly_rate": text.removesuffix("/week")}
    if name == "mission" and re.fullmatch(f"{_NUMBER}d", text):
        return {"mission_days": text.removesuffix("d")}
    if name == "mission" and re.fullmatch(r"\d+w", text):
        return {"mission_days": str(7 * int(text.removesuffix("w")))}
    if name == "max_failure_probability":
        chance = kinds.measure(text)
        if not isinstance(chance, float) or not 0 < chance < 1:
            raise InputError(f"The spec's {name} must be between 0 and 1. Correct it.")
        return {"one_failure_in": f"{1 / chance:.15g}"}
    return {name: text}


def _pairs(value: Any) -> list[tuple[str, str]]:
    """From a table, or from one or more of NAME=VALUE, where the name may be missing."""
    if isinstance(value, dict):
        return [(name, str(item)) for name, item in value.items()]
    parts = (str(item).rpartition("=") for item in (value if isinstance(value, list) else [value]))
    return [(name, item) for name, _, item in parts]
