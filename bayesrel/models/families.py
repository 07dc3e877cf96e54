"""The built-in families of models. Each is imported only when one of its models is asked for."""

from fnmatch import fnmatchcase
from importlib import import_module
from typing import Literal

# The names of each family's models. The first match counts.
NAMES = {
    "continuous": ("size-biased-averaged", "size-biased-continuous"),
    "size_biased": ("size-biased*",),
    "suites": ("suite",),
    "trackers": ("release-history", "share-of-whole", "shipping", "whole-project"),
    "imprecise": ("imprecise-*", "beta-geometric", "cai-fuzzy", "combined-runs"),
    "growth": ("*",),
}

ClassName = Literal[
    "BoundsFit",
    "ContinuousFit",
    "FuzzyFit",
    "GrowthFit",
    "LogFit",
    "SizeBiasedEstimate",
    "SizeBiasedFit",
    "SuiteFit",
    "SuiteOutlook",
    "TermFit",
    "TrackerFit",
]


def family_of(model: str) -> str:
    return next(family for family, names in NAMES.items() if any(fnmatchcase(model, name) for name in names))


def load_for(model: str) -> None:
    """Importing a family enters its models in the registry."""
    import_module(f"bayesrel.models.{family_of(str(model))}")


def load_all() -> None:
    for family in NAMES:
        import_module(f"bayesrel.models.{family}")


def is_a(thing: object, name: ClassName) -> bool:
    """`isinstance` for a class of some family, without importing that family."""
    return any(cls.__name__ == name and cls.__module__.startswith("bayesrel.") for cls in type(thing).__mro__)
