"""A spec's grid: every combination of the values that it lists."""

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import product
from typing import Any

from bayesrel.errors import InputError

MOST_POINTS = 1000

Keys = tuple[str, ...]


def grid_points(grid: Mapping[str, Any], tables: Collection[str]) -> list[tuple[str, list[dict[str, Any]]]]:
    """Each point's name, and for each axis the table that sets its value. A key outside `tables` is one of `truth`."""
    axes = {keys if keys[0] in tables else ("truth", *keys): values for keys, values in _leaves(grid)}
    for keys, values in axes.items():
        if len(keys) < 2 or not isinstance(values, list) or not values:
            raise InputError(
                f"grid.{'.'.join(keys)} must be a key with a list of values, such as truth.N = [100, 200]."
            )
    if (count := math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise InputError(f"The grid has {count:,} points, and the limit is {MOST_POINTS:,}. List fewer values.")
    last_keys = [keys[-1] for keys in axes]
    labels = [keys[-1] if last_keys.count(keys[-1]) == 1 else ".".join(keys) for keys in axes]
    return [
        (
            ", ".join(f"{label}={value}" for label, value in zip(labels, point, strict=True)),
            [_nested(keys, value) for keys, value in zip(axes, point, strict=True)],
        )
        for point in product(*axes.values())
    ]


def _leaves(table: Mapping[str, Any], above: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    for key, value in table.items():
        keys = (*above, *str(key).split("."))
        if isinstance(value, Mapping):
            yield from _leaves(value, keys)
        else:
            yield keys, value


def _nested(keys: Keys, value: Any) -> dict[str, Any]:
    return {keys[0]: _nested(keys[1:], value) if keys[1:] else value}
