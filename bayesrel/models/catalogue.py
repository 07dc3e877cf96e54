"""Saved fits, rebuilt from the registry."""

from typing import Any

from bayesrel.data import Data
from bayesrel.errors import InputError, Notice
from bayesrel.files import PathLike
from bayesrel.models import storage
from bayesrel.models.registry import is_known, make_model

# For a setting that a model gained later: the value under which it made the fits that were saved without it.
_EARLIER_SETTINGS = {name: {"no_pauses": True} for name in ("combined", "local-trend", "share-of-whole")}


def load(path: PathLike) -> Any:
    """Open a fit written by `fit.save`. If its model or curve is your own, define that class first.

    Parameters
    ----------
    path : str or Path
        The saved fit.

    Returns
    -------
    Fit
        With the model, data, draws and seed that it was saved with, so it gives the same answers.

    Examples
    --------
    >>> import bayesrel as br
    >>> br.JelinskiMoranda().fit(br.datasets.load("simulated-counts"), seed=1).save("fit.nc")
    >>> br.load("fit.nc").model.name
    'jelinski-moranda'
    """
    return _rebuilt(path, *storage.read(path))


def _rebuilt(path: PathLike, record: storage.Record, data: Data, groups: storage.Groups) -> Any:
    name, classes = record["model"], record.get("classes")
    settings = _EARLIER_SETTINGS.get(name, {}) | record["settings"]
    model: Any = make_model(name, **settings) if is_known(name) else None
    if name == "size-biased-term":
        from bayesrel.models.size_biased.term_fit import TermModel

        model = TermModel(**settings)
    if model is None or classes not in (None, model._own_classes()):
        own = f" (written as {', '.join(classes)})" if classes else ""
        raise InputError(
            f"{path} was made by the model {name!r}{own}, which is not defined here. Define or import that class "
            "before you load it; or, if a newer bayesrel saved it, upgrade."
        )
    kept = {key: record[key] for key in ("method", "engine", "seed", "diagnostics", "goal", "named") if key in record}
    tests = _rebuilt(path, *record["tests"]) if "tests" in record else None
    warnings = [Notice(**notice) for notice in record["warnings"]]
    fit_type = model._saved_fit_type(record["method"], record.get("engine"))
    return fit_type(model, data, groups, warnings=warnings, tests=tests, **kept)
