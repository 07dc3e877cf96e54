"""When two names mean one version: 3.1 is v3.1.0 and rel/hive-3.1, but never 3.10."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection

from bayesrel.readers.words.floats import as_written

_EMPTY_WORDS = {"v", "r", "rel", "release", "releases", "ver", "version", "tag", "tags", "final", "ga"}

Parts = tuple[str, tuple[int, ...], str]


def version_key(name: str) -> str:
    """What the filter of versions compares."""
    return unicodedata.normalize("NFKC", as_written(name).casefold()).removeprefix("v").removesuffix(".0")


def parts(name: str) -> Parts:
    """The product, the numbers and what follows them: rel/hive-2.0.0-RC1 gives "hive", (2,) and "rc1"."""
    text = unicodedata.normalize("NFKC", name.casefold())[:200]
    # A product's name may hold a digit, as in log4j-2.1, so numbers with a point between them are sought first.
    found = re.search(r"\d+([._]\d+)+", text) or re.search(r"\d+", text)
    if found is None:
        return _telling_words(text), (), ""
    numbers = [int(number) for number in re.split(r"[._]", found.group())]
    while len(numbers) > 1 and numbers[-1] == 0:
        numbers.pop()
    return _telling_words(text[: found.start()]), tuple(numbers), _telling_words(text[found.end() :], "-")


def _telling_words(text: str, between_numbers: str = "") -> str:
    words = [word for word in re.findall(r"[^\W\d_]+|\d+", text) if word not in _EMPTY_WORDS]
    return between_numbers.join(words)


def main_product(names: Collection[str]) -> str:
    """The commonest name before the numbers, which is empty where most have none."""
    products = Counter(product for product, numbers, _ in map(parts, names) if numbers)
    return max(sorted(products), key=products.__getitem__, default="")


def match(versions: Collection[str], others: Collection[str]) -> dict[str, str]:
    """For each of `versions` that has one, its name among `others`. The closest spelling wins, then the first."""
    ours, theirs = main_product(versions), main_product(others)
    is_one_product = ours in theirs or theirs in ours

    def without_product(name: str, main: str) -> Parts:
        product, numbers, suffix = parts(name)
        return "" if product == main and numbers and is_one_product else product, numbers, suffix

    found: dict[str, str] = {}
    for reduce in (
        lambda name, _: name,
        lambda name, _: version_key(name),
        lambda name, _: parts(name),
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
