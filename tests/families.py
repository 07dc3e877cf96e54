"""Which models `make test` tries, where a test runs on many. `make test-all` tries them all."""

import pytest

from bayesrel.models.growth.curves import CURVES

# Three families take any curve, and run the same code on each. One curve stands for the rest.
_QUICK_CURVES = {"": "weibull", "fixed-count-": "log-logistic", "imprecise-": "goel-okumoto"}
_OTHER_CURVES = {prefix + curve for prefix, quick in _QUICK_CURVES.items() for curve in CURVES if curve != quick}
# moranda-geometric stands for the models of gaps between failures, whose futures are slow to simulate.
_OTHER_GAP_MODELS = {"schick-wolverton", "littlewood-verrall-linear", "littlewood-verrall-quadratic"}


def is_quick(name):
    return name not in _OTHER_CURVES | _OTHER_GAP_MODELS


def by_family(names):
    """Models' names as a test's parameters, marked slow where another model stands for the family."""
    return [name if is_quick(name) else pytest.param(name, marks=pytest.mark.slow) for name in names]
