"""Families of models load only when they are asked for."""

import subprocess
import sys
from typing import get_args

import pytest

from bayesrel.models import families, registry
from bayesrel.models.base import Fit
from bayesrel.models.outlook import Outlook

slow = pytest.mark.slow


def loaded_by(script):
    """In a fresh process, where nothing has loaded them yet."""
    report = "import sys; print(*(name.removeprefix('bayesrel.models.') for name in sys.modules))"
    done = subprocess.run([sys.executable, "-c", f"{script}\n{report}"], capture_output=True, text=True, check=True)
    return set(done.stdout.splitlines()[-1].split()) & set(families.NAMES)


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("simulated-project --affects-version 4.3.0 --max-open 30", "growth trackers"),
        pytest.param("simulated-project", "growth trackers", marks=slow),
        pytest.param("simulated-log", "size_biased continuous", marks=slow),
        pytest.param("simulated-log --model size-biased", "size_biased", marks=slow),
        pytest.param("simulated-suite", "size_biased continuous suites", marks=slow),
        pytest.param("simulated-counts", "growth", marks=slow),
        pytest.param("simulated-runs", "growth imprecise", marks=slow),
    ],
)
def test_an_answer_imports_only_its_own_families(question, expected):
    arguments = f"analyse dataset:{question} --draws 400 --seed 1 --full".split()
    assert loaded_by(f"from bayesrel.cli import main; assert main({arguments}) == 0") == set(expected.split())


@slow
def test_a_public_name_or_a_saved_fit_loads_only_its_own_family(example_fit, tmp_path):
    example_fit.save(path := tmp_path / "fit.nc")
    assert loaded_by("from bayesrel import Model, analyse, datasets, forecast, load, plots, priors, read") == set()
    assert loaded_by(f"import bayesrel; bayesrel.load({str(path)!r})") == {"size_biased"}
    assert loaded_by("from bayesrel.models.registry import models; models()") == set(families.NAMES)


def test_each_model_is_sought_in_the_family_that_defines_it():
    for name, maker in registry.models().items():
        cls = getattr(maker, "func", maker)
        if registry.is_built_in(cls):
            assert cls.__module__.split(".")[2] == families.family_of(name), name


def test_each_class_that_is_known_by_name_is_one_class():
    def descendants(cls):
        return {cls}.union(*map(descendants, cls.__subclasses__()))

    names = [cls.__name__ for cls in descendants(Fit) | descendants(Outlook) if registry.is_built_in(cls)]
    assert [name for name in get_args(families.ClassName) if names.count(name) != 1] == []
