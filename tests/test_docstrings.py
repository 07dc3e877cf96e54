"""`help()` explains every argument of the public API, and its examples run."""

import doctest
import inspect
import re

import pytest
from matplotlib import pyplot

import bayesrel as br
from bayesrel.models.base import Fit
from bayesrel.models.outlook import Outlook

# A model's other methods are the formulas behind these.
MODEL_METHODS = ("fit", "from_trace", "build", "simulate", "with_priors", "replace", "given")
OUTLOOK_METHODS = ("arrivals", "new_bugs", "chance", "expected", "time_until")
WITH_EXAMPLES = [
    *("analyse", "forecast", "release", "read", "load", "datasets.load", "plots.growth_curve"),
    *("DetectionLog", "FailureTimes", "FailureCounts", "RunCounts"),
    *("SizeBiased", "SizeBiasedAveraged", "GrowthCurve", "JelinskiMoranda", "Model.fit", "LogFit.stopping_phase"),
]


def exported(module=br, prefix=""):
    """Functions and classes by name."""
    found = {}
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            found |= exported(value, f"{name}.")
        elif inspect.isclass(value) or inspect.isfunction(value):
            found[prefix + name] = value
    return found


def built_in_subclasses(cls):
    found = [cls]
    for subclass in cls.__subclasses__():
        if subclass.__module__.startswith("bayesrel."):
            found += built_in_subclasses(subclass)
    return found


def main_methods(cls):
    if issubclass(cls, br.Model):
        names = MODEL_METHODS
    elif issubclass(cls, Outlook):
        names = OUTLOOK_METHODS
    elif issubclass(cls, br.growth.Curve):
        names = ()
    else:
        names = [name for name in dir(cls) if not name.startswith("_")]
    methods = [getattr(cls, name, None) for name in names]
    # A mixture's `build` is a private method that only refuses.
    return [method for method in methods if inspect.isfunction(method) and not method.__name__.startswith("_")]


def arguments(value):
    if value is br.InputError:  # a built-in constructor has no signature
        return []
    return [name for name in inspect.signature(value).parameters if name != "self" and not name.startswith("_")]


def public_api():
    found = exported()
    classes = [*filter(inspect.isclass, found.values()), *built_in_subclasses(Fit), Outlook]
    for cls in classes:
        found |= {method.__qualname__: method for method in main_methods(cls) if arguments(method)}
    return found


def documented(docstring):
    """The names under Parameters and Other Parameters that have a description."""
    names = []
    for section in re.findall(r"Parameters\n-+\n(.*?)(?=\n\n[\w ]+\n-+\n|\Z)", docstring, re.DOTALL):
        for entry in re.findall(r"^([*\w, ]+?)(?: : .*)?\n    \S", section, re.MULTILINE):
            names += re.findall(r"\w+", entry)
    return names


API = public_api()
EXAMPLES = [name for name, value in API.items() if ">>>" in (value.__doc__ or "")]


def test_every_argument_is_documented_and_no_other():
    faults = {}
    for name, value in API.items():
        # A method may inherit its docstring, but a class says what it is itself.
        docstring = inspect.cleandoc(value.__doc__ or "") if inspect.isclass(value) else inspect.getdoc(value)
        if not docstring:
            faults[name] = "no docstring"
        elif differences := set(arguments(value)) ^ set(documented(docstring)):
            faults[name] = sorted(differences)
    assert not faults, "\n".join(f"{name}: {fault}" for name, fault in faults.items())


def test_the_main_names_have_an_example():
    assert [name for name in WITH_EXAMPLES if name not in EXAMPLES] == []


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(API[name]), {}, name, None, None)
    results = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(
        example
    )
    pyplot.close("all")
    assert results.attempted and not results.failed
