"""A log's likelihood as observed variables of a `pm.Model`. Importing this imports PyMC."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from pytensor.tensor import TensorVariable as Tensor

from bayesrel.models import variables
from bayesrel.models.numpy_op import NumPyOp
from bayesrel.models.size_biased import predictive
from bayesrel.models.size_biased.density import Density, Point, Terms
from bayesrel.models.size_biased.histories import Histories
from bayesrel.models.size_biased.points import Points
from bayesrel.models.size_biased.size_laws import SizeLaw
from bayesrel.models.variables import Parameters


class Likelihood:
    """Adds to the open model `new_bugs` by phase, and each found bug's `hits` given its phase.

    theta and reach are single values, or have one a phase. Without a reach, every bug is always within it.
    """

    def __init__(
        self,
        histories: Histories,
        max_bugs: int,
        law: SizeLaw,
        theta: Tensor,
        psi: Tensor,
        reach: Tensor | None = None,
        prefix: str = "",
    ) -> None:
        evidence, model = histories.evidence, pm.modelcontext(None)
        density = Density(histories, law.rule, max_bugs, has_one_r=theta.ndim == 0, has_reach=reach is not None)
        point = Point(theta, pt.ones(()) if reach is None else reach, psi, law.sizes, law.log_density)
        shapes = (evidence.found,), (1 if evidence.grouped else len(evidence.inputs),), ()
        terms, replicates = Terms(*NumPyOp(density.at, shapes)(*point)), _Replicates(density)
        self.expected_found, self.observed = terms.expected_found, xr.Dataset()

        def observe(name: str, values: np.ndarray, log_terms: Tensor, draw: variables.Replicate, dim: str) -> None:
            given = point._asdict() | {"log_terms": log_terms}
            variable = variables.observed(prefix + name, values, given, lambda p: p["log_terms"], draw, prefix + dim)
            self.observed[variable.name] = dim, values

        model.add_coord(f"{prefix}phase", range(1, len(evidence.inputs) + 1))
        if evidence.found:
            model.add_coord(f"{prefix}bug", list(evidence.names))
            observe("hits", evidence.hits, terms.hits, replicates.hits, "bug")
        if evidence.grouped:
            pm.Potential(f"{prefix}found", terms.counts.sum())
        else:
            observe("new_bugs", histories.new_bugs, terms.counts, replicates.new_bugs, "phase")


class _Replicates:
    """Data drawn at one draw of the parameters."""

    def __init__(self, density: Density) -> None:
        self.histories, self.rule, self.max_bugs = density.histories, density.rule, density.max_bugs

    def _point(self, p: Parameters) -> Points:
        reach = p["reach"] * np.ones(len(self.histories.new_bugs))
        return Points(p["theta"], reach, p["sizes"], self.rule.log_mass(p["log_density"])[0], self.rule.width)

    def hits(self, rng: np.random.Generator, p: Parameters) -> np.ndarray:
        return predictive.hits_given_phase(rng, self.histories, self._point(p))

    def new_bugs(self, rng: np.random.Generator, p: Parameters) -> np.ndarray:
        return predictive.new_bugs(rng, self.histories, self._point(p), rng.binomial(self.max_bugs, p["psi"][0]))
