"""What the name of a version says: its product, its place in the order, and its kind."""

import re
import unicodedata
from dataclasses import dataclass, field

_EMPTY_WORDS = {"v", "r", "rel", "release", "releases", "ver", "version", "tag", "tags", "final", "ga"}
_PREVIEW = re.compile(r"alpha|beta|preview|(?<![a-z])(rc|cr|pre)(?![a-z])|^[abm]-\d")


@dataclass(frozen=True)
class Version:
    """Equal where two names spell one version, as 4.6 and v4.6.0 do. Sort by `order`."""

    product: str
    numbers: tuple[int, ...]
    suffix: str
    line_length: int = field(default=2, compare=False)  # how many of the numbers name a feature release

    @classmethod
    def of(cls, name: str) -> "Version":
        """rel/hive-2.0.0-RC1 gives "hive", (2,) and "rc-1"."""
        text = unicodedata.normalize("NFKC", name.casefold())[:200]
        # A product's name may hold a digit, as in log4j-2.1, so numbers with a point between them are sought first.
        found = re.search(r"\d+([._]\d+)+", text) or re.search(r"\d+", text)
        if found is None:
            return cls(_telling_words(text), (), "")
        numbers = [int(number) for number in re.split(r"[._]", found.group())]
        line_length = 3 if len(numbers) == 4 and numbers[0] == 0 else 2  # as in Kafka's 0.10.1.0
        while len(numbers) > 1 and numbers[-1] == 0:
            numbers.pop()
        return cls(
            _telling_words(text[: found.start()]), tuple(numbers), _telling_words(text[found.end() :], "-"), line_length
        )

    @property
    def is_preview(self) -> bool:
        return bool(_PREVIEW.search(self.suffix))

    @property
    def is_patch(self) -> bool:
        return len(self.numbers) > self.line_length

    @property
    def kind(self) -> str:
        return "preview" if self.is_preview else "patch release" if self.is_patch else "feature release"

    @property
    def line(self) -> tuple[int, ...]:
        """What a feature release shares with its patches."""
        return (*self.numbers, 0, 0)[: self.line_length]

    @property
    def order(self) -> tuple[tuple[int, ...], bool]:
        """3.9 comes before 3.10, and 2.0-rc1 before 2.0. The previews of one version tie."""
        return self.numbers, not self.is_preview


def _telling_words(text: str, between: str = "") -> str:
    return between.join(word for word in re.findall(r"[^\W\d_]+|\d+", text) if word not in _EMPTY_WORDS)
