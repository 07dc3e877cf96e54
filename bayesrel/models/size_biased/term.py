"""The size-biased likelihood as a piece of any PyMC model.

- Only r × size is identified, so fix the scale of one. The fit warns where both are free.
- `max_bugs` is never raised for you. The fit warns if N comes near it.
- A continuous law is summed by the trapezoid rule in the log of θ × size, in steps of at most 0.1 and 1 / √y, where y
  is the most hits on one bug. Whole sizes go one by one to 32, and then in classes at most 6% wide. The outermost
  classes take the mass beyond them. The fit warns of a law that is too narrow for these steps.
- The density and its gradient are in NumPy, which spares minutes of compiling. So there is no second derivative.
- Where r or reach vary in the future, or the log is grouped, reliability is counted among the draws, and moves a little
  with the seed. Otherwise it is computed for each draw.
"""

import time
from typing import Any

from bayesrel.data import Log
from bayesrel.errors import InputError, check_choice, check_whole
from bayesrel.models import compat
from bayesrel.models.base import timed
from bayesrel.models.draws import choose_seed
from bayesrel.models.likelihoods import note_term
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.model import LARGEST_CAP
from bayesrel.models.size_biased.term_fit import TermFit, TermModel
from bayesrel.models.traces import FROM_TRACE, Trace


class SizeBiasedTerm:
    """Adds a log's likelihood to the `pm.Model` that is open, with the unseen bugs and every size summed out.

    Each of `max_bugs` candidates is a real bug with probability ψ, and has a size S from the law `size`. In phase j,
    one input hits it with probability 1 − (1 − r_j)^S, and it is fixed at the end of the phase that finds it.
    Only r × size is identified, so fix the scale of one of them. Source: Dey and Chakraborty (2024).

    The model gains the observed variables `NAME_hits` and `NAME_new_bugs`, and `NAME_expected_found`, the number of
    bugs that a log like this is expected to find.

    Parameters
    ----------
    name : str
        Names the term's variables, so each term of a model needs its own.
    log : DetectionLog or GroupedLog
        The log that it observes. It may have no detections.
    size : a PyMC `.dist()`
        The law of a bug's size: continuous or whole, and never below 0. Its parameters may be PyMC variables.
        The paper's is `pm.NegativeBinomial.dist(mu=50, alpha=0.5)`, which is Poisson with a Gamma(0.5, 0.01) mean.
    r : number, array or PyMC variable
        The chance that one input hits a bug of size 1: one value, or one a phase.
    psi : number or PyMC variable
        The chance that a candidate is a real bug.
    max_bugs : int
        The number of candidates: the most bugs, or groups, that there could be.
    future_r : number, array or PyMC variable, optional
        r from now on; or in each of the coming phases, the last holding after them. By default each takes the r of an
        observed phase, chosen at random.
    reach : number, array or PyMC variable, optional
        The chance that a live bug is within reach: one value, or one a phase. By default it always is.
    recurrence : str, default "first"
        For a bug seen in several phases, "first" uses its first phase and its hits there; "last" moves all its hits to
        its last phase, as Dey and Chakraborty did.
    found_by_inspection : int, default 0
        Bugs found without running tests. They add to the totals and not to the likelihood.

    Examples
    --------
    >>> import pymc as pm
    >>> import bayesrel as br
    >>> log = br.datasets.load("simulated-log")
    >>> with pm.Model() as model:
    ...     size = pm.LogNormal.dist(2.3, pm.HalfNormal("sigma", 2))
    ...     r = pm.math.invlogit(pm.Normal("logit_r", -11, 3))
    ...     term = br.SizeBiasedTerm("app", log, size=size, r=r, psi=pm.Uniform("psi"), max_bugs=800)
    >>> [variable.name for variable in model.observed_RVs]
    ['app_hits', 'app_new_bugs']
    """

    def __init__(
        self,
        name: str,
        log: Log,
        *,
        size: Any,
        r: Any,
        psi: Any,
        max_bugs: int,
        future_r: Any = None,
        reach: Any = None,
        recurrence: str = "first",
        found_by_inspection: int = 0,
    ) -> None:
        if not isinstance(name, str) or not name or "/" in name:
            raise InputError(f"A SizeBiasedTerm needs a name, as text with no slash, but has {name!r}. Give one first.")
        if not isinstance(log, Log):
            raise InputError(
                f"The SizeBiasedTerm {name!r} needs a log of which bugs were hit in which phase, not "
                f"{type(log).__name__}. Read one with bayesrel.read(...)."
            )
        evidence = Evidence.of(log, check_choice("recurrence", recurrence, ("first", "last")))
        max_bugs = check_whole("max_bugs", max_bugs, 1, LARGEST_CAP)
        if max_bugs < evidence.found:
            raise InputError(f"max_bugs is {max_bugs:,}, but {name!r} has already found {evidence.found:,}. Raise it.")
        inspected = check_whole("found_by_inspection", found_by_inspection, 0, LARGEST_CAP)
        compat.pymc()
        from bayesrel.models.size_biased.term_graph import TermGraph

        self.name, self.log = name, log
        given = {"r": r, "psi": psi, "reach": reach, "future_r": future_r}
        self._graph = TermGraph(name, evidence, max_bugs, size, given)
        self._model = TermModel(name, self._graph.law_name, max_bugs, recurrence, inspected)
        note_term(self._graph.model, self)

    def from_trace(self, trace: Any, *, seed: int | None = None) -> TermFit:
        """A full fit of this term's log: N, B_j, the stopping phase, checks, plots, ArviZ's groups and saving.

        Parameters
        ----------
        trace : InferenceData, DataTree or Dataset
            What `pm.sample` or nutpie returned. It need hold only the model's free variables.
        seed : int, optional
            For what is drawn afterwards, such as N.

        Returns
        -------
        Fit
            With the methods of a fit of `SizeBiased`. Its posterior has `N`, `B`, `r`, `psi` and your own variables.
        """
        started = time.perf_counter()
        fit = self._fit(Trace.of(trace), FROM_TRACE, choose_seed(seed))
        return timed(fit, started)

    def _fit(self, trace: Trace, engine: str, seed: int) -> TermFit:
        from bayesrel.models.size_biased.term_draws import fit_of_trace

        return fit_of_trace(self._model, self.log, self._graph, trace, engine, seed)

    def __repr__(self) -> str:
        return f"SizeBiasedTerm({self.name!r}, {self.log.bugs_found:,} bugs found, size {self._model.size})"
