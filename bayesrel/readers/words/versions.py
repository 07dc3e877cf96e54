"""When two names mean one version: 3.1 is v3.1.0 and rel/hive-3.1, but never 3.10."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from bayesrel.data.versions import Version
from bayesrel.readers.words.floats import as_written


def version_key(name: str) -> str:
    """What the filter of versions compares."""
    return unicodedata.normalize("NFKC", as_written(name).casefold()).removeprefix("v").removesuffix(".0")


def main_product(names: Collection[str]) -> str:
    """The commonest name before the numbers, which is empty where most have none."""
    products = Counter(version.product for version in map(Version.of, names) if version.numbers)
    return max(sorted(products), key=products.__getitem__, default="")


def match(versions: Collection[str], others: Collection[str]) -> dict[str, str]:
    """For each of `versions` that has one, its name among `others`. The closest spelling wins, then the first."""
    ours, theirs = main_product(versions), main_product(others)
    is_one_product = ours in theirs or theirs in ours

    def without_product(name: str, main: str) -> Version:
        version = Version.of(name)
        return (
            replace(version, product="") if version.product == main and version.numbers and is_one_product else version
        )

    found: dict[str, str] = {}
    for reduce in (
        lambda name, _: name,
        lambda name, _: version_key(name),
        lambda name, _: Version.of(name),
        without_product,
    ):
        by_key = {reduce(other, theirs): other for other in reversed(list(others))}
        for version in versions:
            if version not in found and reduce(version, ours) in by_key:
                found[version] = by_key[reduce(version, ours)]
    return found


def shape(name: str) -> str:
    """The same for 3.9 and v3.10.1, and another for 3.1o."""
    return re.sub(r"\d+(\.\d+)*", "0", version_key(name))
