"""Models by the names that the command line, specs and saved fits use. A model enters itself when it is defined."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from bayesrel.errors import InputError, check_choice
from bayesrel.models import families

Maker = Callable[..., Any]

CLASSES: dict[str, type] = {}
FAMILIES: list[Callable[[], Mapping[str, Maker]]] = []  # each names one model for every curve
ALIASES = {"crow-amsaa": "duane", "power-law": "duane", "gompertz": "truncated-extreme-max"}  # of curves


def is_built_in(cls: type) -> bool:
    return cls.__module__.startswith("bayesrel.")


def register(name: str, cls: type) -> None:
    """A later class replaces an earlier, as when a notebook's cell is run again, but never one of ours."""
    if name not in CLASSES or not is_built_in(CLASSES[name]):
        CLASSES[name] = cls


def _entered() -> dict[str, Maker]:
    return {**CLASSES, **{name: make for family in FAMILIES for name, make in family().items()}}


def models() -> dict[str, Maker]:
    """Every model, and so it loads every family."""
    families.load_all()
    return _entered()


def is_known(name: str) -> bool:
    families.load_for(name)
    return name in _entered() or name in models()


def _maker(name: str) -> Maker:
    families.load_for(name)
    if name in (entered := _entered()):
        return entered[name]
    known = models()
    known = _aliases(known) | known
    return known[check_choice("model", name, sorted(known))]


def _aliases(known: Mapping[str, Maker]) -> dict[str, Maker]:
    """A curve's other name serves in every model that is named after it, as in `fixed-count-gompertz`."""
    return {
        name.removesuffix(usual) + alias: make
        for alias, usual in ALIASES.items()
        for name, make in known.items()
        if name == usual or name.endswith(f"-{usual}")
    }


def settings_of(name: str) -> list[str]:
    return list(inspect.signature(_maker(name)).parameters)


def make_model(name: str, /, **settings: Any) -> Any:
    accepted = inspect.signature(_maker(name)).parameters
    takes_any = any(item.kind is item.VAR_KEYWORD for item in accepted.values())
    for key in settings:
        if key not in accepted and not takes_any:
            raise InputError(f"The model {name} has no setting {key!r}. Drop it; it takes: {', '.join(accepted)}.")
    for key, item in accepted.items():
        if (
            item.default is item.empty
            and item.kind not in (item.VAR_KEYWORD, item.VAR_POSITIONAL)
            and key not in settings
        ):
            raise InputError(f"The model {name} needs the setting {key!r}. Give it.")
    return _maker(name)(**settings)
