"""A NumPy function with its own gradient, as a step of a PyMC graph. Importing this imports PyMC."""

import warnings
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType
from pytensor.graph import Apply, Op

Arrays = Sequence[np.ndarray]
Backward = Callable[[Arrays], Arrays]

# Numba says so whenever it calls back into Python, which here is the point.
warnings.filterwarnings("ignore", "Numba will use object mode to run NumPy")


class NumPyOp(Op):
    """function: from the inputs to outputs of these shapes, and to the function that carries slopes back."""

    def __init__(self, function: Callable[[Any], tuple[Arrays, Any]], shapes: Sequence[tuple[int, ...]]) -> None:
        self.function, self.shapes = function, shapes
        self._last: tuple[list[bytes], Arrays, Backward] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_last": None}

    def make_node(self, *inputs: Any) -> Apply:
        given = [pt.as_tensor(each).astype("float64") for each in inputs]
        return Apply(self, given, [pt.tensor(dtype="float64", shape=shape) for shape in self.shapes])

    def _at(self, inputs: Arrays) -> tuple[Arrays, Backward]:
        """A sampler asks for the value and then the gradient at each point, so the last one is kept."""
        key, last = [np.asarray(each).tobytes() for each in inputs], self._last
        if last is None or last[0] != key:
            with np.errstate(all="ignore"):
                last = self._last = key, *self.function([np.array(each, float) for each in inputs])
        return last[1:]

    def values(self, *inputs: np.ndarray) -> list[np.ndarray]:
        return [np.array(each, float) for each in self._at(inputs)[0]]

    def slopes(self, *inputs_and_slopes: np.ndarray) -> list[np.ndarray]:
        split = len(inputs_and_slopes) - len(self.shapes)
        with np.errstate(all="ignore"):
            slopes = self._at(inputs_and_slopes[:split])[1](list(map(np.asarray, inputs_and_slopes[split:])))
        return [np.asarray(each, float) for each in slopes]

    def perform(self, node: Apply, inputs: list[np.ndarray], outputs: list[list[Any]]) -> None:
        _store(outputs, self.values(*inputs))

    def grad(self, inputs: list[Any], output_gradients: list[Any]) -> list[Any]:
        slopes = [
            pt.zeros(shape) if isinstance(slope.type, DisconnectedType) else slope
            for slope, shape in zip(output_gradients, self.shapes, strict=True)
        ]
        return NumPySlopes(self)(*inputs, *slopes, return_list=True)


class NumPySlopes(Op):
    def __init__(self, forward: NumPyOp) -> None:
        self.forward = forward

    def make_node(self, *inputs_and_slopes: Any) -> Apply:
        inputs = inputs_and_slopes[: -len(self.forward.shapes)]
        return Apply(self, list(inputs_and_slopes), [each.type() for each in inputs])

    def perform(self, node: Apply, inputs: list[np.ndarray], outputs: list[list[Any]]) -> None:
        _store(outputs, self.forward.slopes(*inputs))


def _store(outputs: list[list[Any]], values: Arrays) -> None:
    for output, value in zip(outputs, values, strict=True):
        output[0] = value


def _teach_jax() -> None:
    """So that NumPyro and BlackJAX can sample it too."""
    import jax
    from pytensor.link.jax.dispatch import jax_funcify

    def called_back(function: Callable, shapes: Sequence[tuple[int, ...]], *given: Any) -> tuple:
        results = [jax.ShapeDtypeStruct(shape, float) for shape in shapes]
        return tuple(jax.pure_callback(function, results, *given, vmap_method="sequential"))

    def slopes(op: NumPyOp, *given: Any) -> tuple:
        return called_back(op.slopes, [np.shape(each) for each in given[: -len(op.shapes)]], *given)

    @jax_funcify.register(NumPyOp)
    def _values_for_jax(op: NumPyOp, **_: Any) -> Callable:
        values = jax.custom_vjp(lambda *inputs: called_back(op.values, op.shapes, *inputs))
        values.defvjp(lambda *inputs: (values(*inputs), inputs), lambda inputs, by: slopes(op, *inputs, *by))
        return values

    @jax_funcify.register(NumPySlopes)
    def _slopes_for_jax(op: NumPySlopes, **_: Any) -> Callable:
        return lambda *given: slopes(op.forward, *given)


if find_spec("jax"):
    _teach_jax()
