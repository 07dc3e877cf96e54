"""Builds the API reference from the docstrings, as a part of the site."""

import warnings
from pathlib import Path

import pdoc

import bayesrel
from bayesrel.models.base import Fit
from bayesrel.models.continuous.fit import ContinuousFit
from bayesrel.models.growth.fit import BayesFit, GrowthFit, MleFit
from bayesrel.models.imprecise.bounds import BoundsFit
from bayesrel.models.imprecise.fuzzy import FuzzyFit
from bayesrel.models.size_biased.fit import SizeBiasedFit
from bayesrel.models.size_biased.log_fit import LogFit
from bayesrel.presentation.answer import Answer

RETURNED = (Answer, Fit, LogFit, ContinuousFit, SizeBiasedFit, GrowthFit, BayesFit, MleFit, BoundsFit, FuzzyFit)


def build(folder: Path) -> None:
    # The package loads its names on first use, and pdoc reads only those that are there.
    functions_first = sorted(bayesrel.__all__, key=lambda name: name[0].isupper())
    shown = {name: getattr(bayesrel, name) for name in functions_first} | {cls.__name__: cls for cls in RETURNED}
    modules = [value.__name__ for value in shown.values() if isinstance(value, type(bayesrel))]
    vars(bayesrel).update(shown, __all__=[name for name in shown if not isinstance(shown[name], type(bayesrel))])
    bayesrel.__doc__ += (
        f"\n\nThe modules {', '.join(f'`{name}`' for name in modules)} go by their last names, as in `bayesrel.plots`. "
        "The classes from `Answer` on are returned to you; they are not imported."
    )
    pdoc.render.configure(docformat="numpy", show_source=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", module="pdoc")  # such as a name that does not resolve
        pdoc.pdoc("bayesrel", *modules, output_directory=folder)
