"""A command's options as argparse's arguments. Defaults live in the library, so here everything defaults to None."""

import argparse
import textwrap
from collections.abc import Sequence
from typing import Any

from bayesrel.options import Option, kinds, options_of

WIDTH = 100  # of the help, as of an answer


class _Pairs(argparse.Action):
    """A repeatable NAME=VALUE. `const` parses the value."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, text: Any, flag: str | None = None
    ) -> None:
        name, equals, value = text.partition("=")
        if not equals or not name or not value:
            parser.error(f"{flag} takes {self.metavar}, not {text!r}")
        try:
            parsed = self.const(value)
        except (ValueError, argparse.ArgumentTypeError):
            parser.error(f"{flag} {name} takes a number or a list of numbers, not {value!r}")
        earlier = getattr(namespace, self.dest) or {}
        setattr(namespace, self.dest, earlier | {name.strip(): parsed})


class _ShortHelp(argparse.Action):
    """Prints the help, in which the options of `const` are only named."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        for action in self.const:
            action.help = argparse.SUPPRESS
        if names := " ".join(flag for action in self.const for flag in action.option_strings):
            lines = textwrap.wrap(names, WIDTH - 2, break_on_hyphens=False)
            parser.add_argument_group("more options, which --help-all explains", "\n".join(lines))
        parser.print_help()
        parser.exit()


def add_flags(parser: argparse.ArgumentParser, command: str, everyday: Sequence[str]) -> None:
    """Give the parser every option of the command. `--help` explains the `everyday` ones, and `--help-all` all."""
    options = options_of(command)
    by_name = {option.name: option for option in options}
    groups = {
        "arguments": [option for option in options if option.positional],
        "everyday options": [by_name[name] for name in everyday],
    }
    for option in options:
        if not option.positional and option.name not in everyday:
            groups.setdefault(option.group, []).append(option)

    rare = []
    for title, members in groups.items():
        group = parser.add_argument_group(title)
        for option in members:
            names = [option.name] if option.positional else option.flags or [option.flag]
            action = group.add_argument(*names, **_settings(option))
            if not option.positional and option.name not in everyday:
                rare.append(action)

    parser.add_argument("-h", "--help", action=_ShortHelp, nargs=0, const=rare, help=argparse.SUPPRESS)
    parser.add_argument("--help-all", action="help", help=argparse.SUPPRESS)

    needed = [_usage(option) for option in options if option.positional or option.required]
    parser.usage = " ".join(["%(prog)s", *needed, "[options] [--help] [--help-all]"])


def _settings(option: Option) -> dict[str, Any]:
    kind, settings = option.kind, {"help": described(option).replace("%", "%%")}  # argparse fills in a bare %
    if option.positional:
        return settings | {"metavar": option.placeholder, "nargs": None if option.required else "?"}
    if kind is kinds.SWITCH:
        return settings | {"dest": option.name, "action": "store_true", "default": None}
    of_a_value = {"dest": option.name, "metavar": option.placeholder, "required": option.required}
    if kind.pairs:
        return settings | of_a_value | {"action": _Pairs, "const": kind.parse}
    return settings | of_a_value | {"action": "append" if kind.repeated else "store", "type": kind.parse}


def described(option: Option) -> str:
    """What the help and the manual say of an option."""
    text = option.help
    if option.default is not None:
        text += f" ({option.shown_default})"
    if option.kind.pairs:
        text += "; repeatable"
    return text


def _usage(option: Option) -> str:
    if not option.positional:
        return f"{option.flag} {option.placeholder}"
    return option.placeholder if option.required else f"[{option.placeholder}]"
