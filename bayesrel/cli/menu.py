"""A command's options, gathered first so that its help can begin with the everyday ones."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

_OTHERS = "other options"


class _Option(NamedTuple):
    group: str
    names: tuple[str, ...]
    settings: dict[str, Any]


class Menu:
    def __init__(self) -> None:
        self._options: list[_Option] = []
        self.add = self.group(_OTHERS)

    def group(self, title: str) -> Callable[..., None]:
        """A function that takes what argparse's `add_argument` does."""
        return partial(self._add, title)

    def _add(self, group: str, *names: str, **settings: Any) -> None:
        self._options.append(_Option(group, names, settings))

    def fill(self, parser: argparse.ArgumentParser, everyday: Sequence[str]) -> None:
        by_name = {option.names[0]: option for option in self._options}
        places = [by_name.pop(name) for name in list(by_name) if not name.startswith("-")]
        groups = {"arguments": places, "everyday options": [by_name.pop(name) for name in everyday]}
        for option in sorted(by_name.values(), key=lambda option: option.group == _OTHERS):
            groups.setdefault(option.group, []).append(option)
        for title, options in groups.items():
            add = parser.add_argument_group(title).add_argument
            for option in options:
                add(*option.names, **option.settings)
        needed = [_usage(option) for option in self._options if option in places or option.settings.get("required")]
        parser.usage = " ".join(["%(prog)s", *needed, "[options]"])


def _usage(option: _Option) -> str:
    text = f"{option.names[0]} " * option.names[0].startswith("-") + option.settings["metavar"]
    return f"[{text}]" if option.settings.get("nargs") == "?" else text
