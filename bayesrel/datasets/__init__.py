"""Data sets by name: the examples that are shipped, and public ones that are fetched on request."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from bayesrel.datasets import isro, store
from bayesrel.datasets.catalogue import DATASETS, PREFIX, RELEASE_DATES, Dataset
from bayesrel.errors import InputError, check_choice
from bayesrel.files import PathLike
from bayesrel.options import spelled
from bayesrel.readers import read

__all__ = ["PREFIX", "Dataset", "available", "describe", "load", "names", "path", "resolve"]


def names() -> list[str]:
    """The names of all data sets, shipped and public.

    Examples
    --------
    >>> import bayesrel as br
    >>> "simulated-log" in br.datasets.names()
    True
    """
    return list(DATASETS)


def describe(name: str) -> Dataset:
    """A data set's description, credit and licence.

    Parameters
    ----------
    name : str
        One of `names()`.
    """
    return DATASETS[check_choice("data set", name, DATASETS)]


def available(name: str, folder: PathLike | None = None) -> bool:
    """Whether `load` would work without a download. This never downloads.

    Parameters
    ----------
    name : str
        One of `names()`.
    folder : str or Path, optional
        A folder that holds your copy of the public files. With it, a public set comes from there or not at all.
    """
    dataset = describe(name)
    return dataset.shipped or bool(store.find(dataset.file, dataset.origin, folder)) or not _lacking(dataset, folder)


def path(name: str, folder: PathLike | None = None, *, download: bool = True) -> Path:
    """A data set's file, fetched if need be.

    Parameters
    ----------
    name : str
        One of `names()`.
    folder : str or Path, optional
        A folder that holds your copy of the public files. With it, a public set comes from there or not at all.
    download : bool, default True
        Whether a public set that is not on this machine may be fetched.
    """
    dataset = describe(name)
    if dataset.shipped:
        installed = Path(__file__).with_name("shipped")
        return (installed if installed.is_dir() else Path(__file__).parents[2] / "data") / dataset.file
    if found := store.find(dataset.file, dataset.origin, folder):
        return found
    if lacking := _lacking(dataset, folder):
        _obtain(dataset, lacking, folder, download)
    parts = [part for file in _parts(dataset) if (part := store.find(file, dataset.origin, folder))]
    return store.keep(dataset.file, isro.build(*parts)) if name == "isro" else parts[0]


def load(name: str, folder: PathLike | None = None, *, download: bool = True, **options: Any) -> Any:
    """A data set, read. Release dates come as a DataFrame, which `releases` takes.

    Parameters
    ----------
    name : str
        One of `names()`.
    folder : str or Path, optional
        A folder that holds your copy of the public files. With it, a public set comes from there or not at all.
    download : bool, default True
        Whether a public set that is not on this machine may be fetched.
    **options
        Those of `bayesrel.read`.

    Examples
    --------
    >>> import bayesrel as br
    >>> br.datasets.load("simulated-log").kind
    'detection-log'
    """
    if name == RELEASE_DATES:
        return pd.read_csv(path(name), skiprows=1, dtype={"version": str}, parse_dates=["released"])
    dataset, given = describe(name), {key: value for key, value in options.items() if value is not None}
    data = read(path(name, folder, download=download), **_with_releases_found({**dataset.options, **given}))
    return replace(
        data, source=replace(data.source, name=PREFIX + name, layout=f"{data.source.layout} ({dataset.credit})")
    )


def resolve(source: Any, **options: Any) -> Any:
    """Read `dataset:NAME`, or anything that `bayesrel.read` takes.

    Parameters
    ----------
    source : str, Path or DataFrame
        Such as "dataset:simulated-log" or "bugs.csv".
    **options
        Those of `bayesrel.read`.
    """
    if not _is_named(source):
        return read(source, **_with_releases_found(options))
    if source == PREFIX + RELEASE_DATES:
        raise InputError(
            f"{source} holds release dates and no bugs. Give it as {spelled('releases')}, or use "
            f"{PREFIX}simulated-project, which brings it along."
        )
    return load(source.removeprefix(PREFIX), **options)


def _is_named(source: Any) -> bool:
    return isinstance(source, str) and source.startswith(PREFIX)


def _with_releases_found(options: dict[str, Any]) -> dict[str, Any]:
    """`read` takes the path of the release dates, where the user may have named a data set."""
    if not _is_named(options.get("releases")):
        return options
    return options | {"releases": path(options["releases"].removeprefix(PREFIX))}


def _parts(dataset: Dataset) -> tuple[str, ...]:
    return isro.PARTS if dataset.name == "isro" else (dataset.file,)


def _lacking(dataset: Dataset, folder: PathLike | None) -> list[str]:
    return [file for file in _parts(dataset) if not store.find(file, dataset.origin, folder)]


def _obtain(dataset: Dataset, files: list[str], folder: PathLike | None, download: bool) -> None:
    origin, cause = dataset.origin, f"is not in {folder}" if folder else "is not on this machine"
    if download and not folder:
        from bayesrel.datasets.download import fetch

        if (failure := fetch(origin, set(files))) is None:
            return
        cause = f"could not be fetched ({failure})"
    altered = "".join(
        f" {copy} has the wrong checksum." for file in files for copy in store.copies(file, origin, folder)
    )
    package = f" Installing {origin.package[0]} also brings it." if origin.package else ""
    raise InputError(
        f"The data set {dataset.name!r} {cause}.{altered} Download {origin.archives[0]} where there is a "
        f"connection, put {', '.join(Path(file).name for file in files)} from it in a folder, and set "
        f"BAYESREL_REFERENCE_DATA to that folder.{package}"
    )
