"""Of the names in a list, those that are this product's releases."""

import re
from collections import Counter
from collections.abc import Collection
from datetime import datetime

from bayesrel.data.account import Fate
from bayesrel.data.doubts import Gap
from bayesrel.data.versions import Version
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers.notes import Notes
from bayesrel.readers.releases.tables import Listed
from bayesrel.readers.words.versions import main_product

NAME = "release name"  # in the account

_WITH_A_BUILD = re.compile(r"(?P<version>.*?\d+(\.\d+){1,2})(\+.+|[.-]build[.-]?\d+)|(?P<four>\D*\d+\.\d+\.\d+)\.\d+")
_FOUR_NUMBERS = re.compile(r"\d+(\.\d+){3}")
_FLOATING = re.compile(r"v\d+")
_FEWEST_OF_A_PRODUCT = 3


def own_releases(listed: list[Listed], versions: Collection[str], prefix: str | None, notes: Notes) -> list[Listed]:
    """`versions` are the export's. What is left out is entered in the account."""
    if prefix:
        own = [each._replace(name=each.name.removeprefix(prefix)) for each in listed if each.name.startswith(prefix)]
        if not own:
            raise InputError(f"no release begins with {prefix!r}. Check {spelled('tag_prefix')}.")
        notes.tally(NAME, Fate.LEFT_OUT, len(listed) - len(own), "of other products")
        listed = own
    else:
        _doubt_rival_products(listed, versions, notes)
    return _without_builds(_without_floating(listed, versions, notes), versions, notes)


def _doubt_rival_products(listed: list[Listed], versions: Collection[str], notes: Notes) -> None:
    """Where tags such as server-2.1 and client-2.1 could each be the export's 2.1."""
    numbers = {Version.of(name).numbers for name in versions}
    tags = (Version.of(each.name) for each in listed)
    products = Counter(tag.product for tag in tags if tag.numbers and tag.numbers in numbers and not tag.suffix)
    rivals = sorted(product for product, count in products.items() if count >= _FEWEST_OF_A_PRODUCT)
    if len(rivals) > 1 and main_product(versions) not in rivals:
        notes.doubt(
            Gap.RELEASE_DATES,
            f"The list has releases of several products, {listing(rivals)}, and any could be the export's.",
            f"Say how this product's names begin with {spelled('tag_prefix')}.",
        )


def _without_floating(listed: list[Listed], versions: Collection[str], notes: Notes) -> list[Listed]:
    """A tag v1 beside v1.2.0 moves on with each release, so it does not date 1.0.0."""
    dotted = {Version.of(each.name).numbers[:1] for each in listed if "." in each.name}
    kept = [
        each
        for each in listed
        if not _FLOATING.fullmatch(each.name) or each.name in versions or Version.of(each.name).numbers not in dotted
    ]
    notes.tally(NAME, Fate.LEFT_OUT, len(listed) - len(kept), "as floating tags")
    return kept


def _without_builds(listed: list[Listed], versions: Collection[str], notes: Notes) -> list[Listed]:
    """v2.1.0.121 is a build of 2.1, unless the export counts that far. The last one dates a version that has no tag."""
    counts_to_four, known = any(map(_FOUR_NUMBERS.search, versions)), set(map(Version.of, versions))
    plain: list[Listed] = []
    last_builds: dict[Version, Listed] = {}
    for each in listed:  # in the order of their dates
        found = None if Version.of(each.name) in known else _WITH_A_BUILD.fullmatch(each.name)
        name = found and (found["version"] or (not counts_to_four and found["four"]))
        if name and each.day is not None:
            last_builds[Version.of(name)] = each._replace(name=name)
        else:
            plain.append(each)
    tagged = {Version.of(each.name) for each in plain}
    # The newest version may still be being built.
    newest = max((version.numbers for version in (*tagged, *last_builds)), default=())
    dated = [each for version, each in last_builds.items() if version not in tagged and version.numbers < newest]
    notes.tally(NAME, Fate.LEFT_OUT, len(listed) - len(plain) - len(dated), "as builds")
    if dated:
        notes.warn(f"{counted(len(dated), 'release is', 'releases are')} dated by the last build with its number.")
    return sorted([*plain, *dated], key=lambda each: each.day or datetime.max)
