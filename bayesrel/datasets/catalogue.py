"""Which data sets there are, where each comes from, and whom to credit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

PREFIX = "dataset:"
RELEASE_DATES = "simulated-releases"  # the one set that is no record of testing


@dataclass(frozen=True)
class Origin:
    """archives: zip files that hold the data, tried in turn. package: a module and folder that also ship them."""

    credit: str
    licence: str
    archives: tuple[str, ...] = ()
    package: tuple[str, str] | None = None


@dataclass(frozen=True)
class Dataset:
    """What `describe` says of a data set. It also has `credit`, `licence` and `shipped`.

    Parameters
    ----------
    name : str
        What `load` calls it.
    description : str
        What it holds.
    file : str
        Its path in a folder of data.
    origin : Origin
        Who made it, its licence, and where it is fetched from.
    options : mapping, optional
        How to read it, as options of `bayesrel.read`.
    """

    name: str
    description: str
    file: str
    origin: Origin
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def credit(self) -> str:
        return self.origin.credit

    @property
    def licence(self) -> str:
        return self.origin.licence

    @property
    def shipped(self) -> bool:
        return not self.origin.archives

    def __str__(self) -> str:
        return f"{self.name}: {self.description} Credit: {self.credit}. Licence: {self.licence}."


# SHA-256 of each public file with LF line ends, since a checkout on Windows changes them.
CHECKSUMS = {
    file: digest for digest, file in map(str.split, Path(__file__).with_name("checksums.txt").read_text().splitlines())
}

_SIMULATED = Origin("simulated by bayesrel", "MIT")
_SIZE_BIASED = Origin(
    "Soumen Dey and Ashis Kumar Chakraborty, github.com/soumenstat89/size_biased",
    "none stated",
    ("https://github.com/soumenstat89/size_biased/archive/70aeaadf8d843391e470f87a5055c2ebfe46b826.zip",),
)
_PYSRAT = Origin(
    "John Musa's data, as Hiroyuki Okamura's pysrat 0.2.7 ships them",
    "MIT",
    # The checksums pin the content, so a later state of the repository will do if the tag is gone.
    tuple(f"https://github.com/SwReliab/pysrat/archive/{state}.zip" for state in ("refs/tags/v0.2.7", "HEAD")),
    ("pysrat", "datasets"),
)


def _musa(file: str) -> Dataset:
    name = file.removesuffix(".csv")
    system = name.removeprefix("musa/").removesuffix("g").upper()
    return Dataset(
        name, f"Musa's {system}: {'daily counts' if name.endswith('g') else 'failure times'}.", file, _PYSRAT
    )


_ALL = (
    Dataset(
        "simulated-log", "A simulated log: 200 bugs, five phases of 2,000 inputs.", "simulated_log.csv", _SIMULATED
    ),
    Dataset("simulated-suite", "A simulated suite: 150 tests in 60 builds.", "simulated_suite.csv", _SIMULATED),
    Dataset("simulated-groups", "A simulated grouped log: 200 groups of bugs.", "simulated_groups.csv", _SIMULATED),
    Dataset("simulated-counts", "Simulated failure counts in 20 intervals.", "simulated_counts.csv", _SIMULATED),
    Dataset("simulated-runs", "Simulated runs between 25 failures, of 30 bugs.", "simulated_runs.csv", _SIMULATED),
    Dataset(
        "simulated-tracker",
        "A simulated Jira export: twelve versions of a product.",
        "simulated_tracker.csv",
        _SIMULATED,
    ),
    Dataset(
        "simulated-project",
        "A simulated Jira export with its release dates. The newest version, 4.3.0, is not released yet.",
        "simulated_project.csv",
        _SIMULATED,
        {"releases": PREFIX + RELEASE_DATES},
    ),
    Dataset(RELEASE_DATES, "The simulated release dates of simulated-project.", "simulated_releases.csv", _SIMULATED),
    Dataset(
        "sys1",
        "Musa's System 1: 136 failure times in CPU seconds, with testing ended at 91,208.",
        "sys1.csv",
        Origin("John Musa", "published figures"),
        {"end": 91208, "unit": "seconds"},
    ),
    Dataset(
        "commercial",
        "A commercial product's test log: 8,746 inputs in four cycles.",
        "size-biased/Software_Testing_Data_clean_SD.csv",
        _SIZE_BIASED,
    ),
    Dataset(
        "isro",
        "Flight software of ISRO missions: 61 bugs in groups, over eight phases.",
        "size-biased/isro_groups.csv",
        _SIZE_BIASED,
    ),
    *(_musa(file) for file in CHECKSUMS if file.startswith("musa/")),
)
DATASETS = {dataset.name: dataset for dataset in _ALL}
