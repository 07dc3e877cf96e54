"""A term's parameters, checked, and its likelihood added to the open model. Importing this imports PyMC."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable as Tensor

from bayesrel.errors import InputError
from bayesrel.models import graphs
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.histories import Histories
from bayesrel.models.size_biased.likelihood import Likelihood
from bayesrel.models.size_biased.size_laws import SizeLaw

_BELOW_0 = -np.geomspace(1e-9, 1e9, 37)
_A_LAW = "Give one such as pm.LogNormal.dist(2.3, sigma), or the paper's pm.NegativeBinomial.dist(mu=50, alpha=0.5)."


class TermGraph:
    """parameters: r and psi, and any reach and future_r. law: the classes of size."""

    def __init__(self, name: str, evidence: Evidence, max_bugs: int, size: object, given: dict[str, object]) -> None:
        self.name, self.histories = name, Histories(evidence)
        self.model = pm.Model.get_context(error_if_none=False)
        if self.model is None:
            raise InputError(f"The SizeBiasedTerm {name!r} is a piece of a model. Make it inside 'with pm.Model():'.")
        if self.model.name_for(f"{name}_expected_found") in self.model.named_vars:
            raise InputError(f"This model already has a SizeBiasedTerm named {name!r}. Give each its own name.")
        self.start = graphs.starting_values(self.model)
        self.parameters = {
            role: self._probability(role, value)
            for role, value in given.items()
            if value is not None or role in ("r", "psi")
        }
        theta = -pt.log1p(-self.parameters["r"])
        self.law = self._law(size, theta)
        self.law_name = type(size.owner.op).__name__.removesuffix("RV")  # type: ignore[attr-defined]
        psi, reach = self.parameters["psi"], self.parameters.get("reach")
        likelihood = Likelihood(self.histories, max_bugs, self.law, theta, psi, reach, prefix=f"{name}_")
        self.observed = likelihood.observed
        self.expected_found = pm.Deterministic(f"{name}_expected_found", likelihood.expected_found)

    def _refusal(self, role: str, fault: str) -> InputError:
        return InputError(f"{role} of the SizeBiasedTerm {self.name!r} {fault}")

    def _at_start(self, role: str, quantity: Tensor) -> np.ndarray:
        if not graphs.is_settled_by_free_variables(self.model, quantity):
            raise self._refusal(
                role,
                "depends on a distribution that is no free variable of this model. Write its parameters as named "
                "variables, such as pm.HalfNormal('sigma', 2)." + f" {_A_LAW}" * (role == "size"),
            )
        return graphs.evaluated(self.model, {role: quantity}, self.start, 1)[role][0]

    def _probability(self, role: str, given: object) -> Tensor:
        """One value, or a vector of known length."""
        try:
            tensor = given if isinstance(given, Tensor) else pt.as_tensor(np.asarray(given, float))
        except (TypeError, ValueError):
            try:
                tensor = pt.as_tensor(given)  # a list of variables
            except (TypeError, ValueError, NotImplementedError) as error:
                raise self._refusal(role, f"is {given!r}. Give a number or a PyMC variable.") from error
        value, phases = self._at_start(role, tensor := tensor.astype("float64")), len(self.histories.new_bugs)
        lengths = {"psi": (), "future_r": (len(np.ravel(value)) or None,)}.get(role, (phases,))
        if value.shape not in ((), lengths):
            each = {"psi": "", "future_r": ", or one for each coming phase"}.get(
                role, f", or one for each of the log's {phases:,} phases"
            )
            raise self._refusal(role, f"has the shape {value.shape}. Give one value{each}.")
        if not is_probability(role, value).all():
            raise self._refusal(
                role,
                f"is a probability, but starts at {value[~is_probability(role, value)][0]:g}. Keep it between 0 and 1, "
                "as pm.math.invlogit does.",
            )
        if role == "reach" and value.ndim == 0:
            return tensor * np.ones(phases)
        return pt.specify_shape(tensor, value.shape) if value.ndim else tensor

    def _law(self, size: object, theta: Tensor) -> SizeLaw:
        if not isinstance(size, Tensor) or size.owner is None:
            raise self._refusal("size", f"must be a PyMC distribution, not {type(size).__name__}. {_A_LAW}")
        if size in self.model.named_vars.values():
            raise self._refusal("size", f"is the variable {size.name!r}, but it must be a law, from .dist(). {_A_LAW}")
        if size.ndim:
            raise self._refusal("size", f"must be one law, but it has {size.ndim} axes. Use one term for each law.")
        below_0 = _BELOW_0 if size.dtype.startswith("float") else np.floor(_BELOW_0).astype(np.int64)
        try:
            log_density_below_0 = pm.logp(size, below_0)
            law = SizeLaw.of(size, self.histories.evidence, theta)
        except (NotImplementedError, RuntimeError) as error:
            raise self._refusal("size", f"has no density that PyMC can work out. {_A_LAW}") from error
        if np.isfinite(self._at_start("size", log_density_below_0)).any():
            raise self._refusal("size", f"can be negative, but it must be a positive distribution. {_A_LAW}")
        if not np.isfinite(self._at_start("size", law.log_density).max()):
            raise self._refusal(
                "size", "has no mass on any positive size that is tried. Check its parameters, or give it some spread."
            )
        return law


def is_probability(role: str, values: np.ndarray) -> np.ndarray:
    """An r of 1 would find every bug with the first input."""
    return (values > 0) & (values < 1 if role in ("r", "future_r") else values <= 1)
