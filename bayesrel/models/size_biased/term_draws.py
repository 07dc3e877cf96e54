"""From a trace of a user's model to the fit of one of its terms. Importing this imports PyMC."""

import numpy as np
import pymc as pm
import xarray as xr
from scipy import special

from bayesrel.data import Log
from bayesrel.errors import InputError, Notice
from bayesrel.models import graphs
from bayesrel.models.cap import CUT_OFF
from bayesrel.models.draws import as_draws
from bayesrel.models.graphs import Values
from bayesrel.models.size_biased import predictive
from bayesrel.models.size_biased.engines import Draws
from bayesrel.models.size_biased.points import Points
from bayesrel.models.size_biased.population import Population
from bayesrel.models.size_biased.term_fit import TermFit, TermModel, points_of, stored_law
from bayesrel.models.size_biased.term_graph import TermGraph, is_probability
from bayesrel.models.traces import Trace

_PRIOR_DRAWS = 500
_NEAR_THE_CAP = 0.9
_MOST_MASS_ASTRAY = 0.02
_FREE_SCALE = 0.15  # the posterior sd of the log of the sizes' scale
_MOST_SHIFT_BY_SPREAD = 3  # how far a law's middle may move with its spread alone, as it does where the mean is fixed
_REMEDY = "Give the trace of the model that holds this term."


def fit_of_trace(model: TermModel, log: Log, graph: TermGraph, trace: Trace, engine: str, seed: int) -> TermFit:
    rng, evidence = np.random.default_rng(seed), graph.histories.evidence
    free = _free_draws(graph, trace)
    values, law, log_total = _evaluated(graph, free, trace.size)
    if not _is_valid(values, log_total).all():
        raise InputError(f"This trace has values that the SizeBiasedTerm {graph.name!r} does not allow. {_REMEDY}")
    points = points_of(values, law, len(evidence.inputs))
    log_terms = graph.histories.log_unseen(points)
    log_p0 = special.logsumexp(log_terms, axis=1)
    trace.check_derived({graph.expected_found.name: -model.max_bugs * values["psi"] * np.expm1(log_p0)})

    unseen = rng.binomial(model.max_bugs - evidence.found, special.expit(special.logit(values["psi"]) + log_p0))
    drawn = Draws(_by_phase(values), unseen, Population.unseen_at(rng, unseen, points, log_terms))
    groups = model._posterior_groups(rng, log, evidence, drawn)
    groups["posterior"] = _with_own_variables(groups["posterior"], graph, free, values)
    groups |= trace.groups | {"size_law": law, "log_prior": _log_prior(graph, free, trace.size)}
    groups |= _prior_groups(rng, model, graph)

    diagnostics, notices = trace.verdict
    notices = [
        *_cap_notices(model.max_bugs, evidence.found + unseen, values["psi"]),
        *notices,
        *_law_notices(points, log_total),
        *model._data_notices(log, evidence),
    ]
    return TermFit(model, log, groups, "bayes", engine, seed, diagnostics | {"max_bugs": model.max_bugs}, notices)


def _outputs(graph: TermGraph) -> dict[str, object]:
    return graph.parameters | {"sizes": graph.law.sizes, "log_density": graph.law.log_density}


def _free_draws(graph: TermGraph, trace: Trace) -> Values:
    """The draws of the variables that this term depends on, once the trace is known to have seen its log."""
    if trace.observed and any(name not in trace.observed for name in graph.observed):
        raise InputError(f"This trace was sampled without the SizeBiasedTerm {graph.name!r}. {_REMEDY}")
    trace.check_data(graph.observed)
    names = (variable.name for variable in graphs.free_variables(graph.model, _outputs(graph)))
    return {name: trace.draws(name, *graph.start[name].shape[1:]) for name in names}


def _evaluated(graph: TermGraph, free: Values, draws: int) -> tuple[Values, xr.Dataset, np.ndarray]:
    """The term's parameters, its size law, and the log of the mass that the law's classes held."""
    found, rule = graphs.evaluated(graph.model, _outputs(graph), free, draws), graph.law.rule
    log_mass, log_total = rule.log_mass(found["log_density"])
    law = stored_law(found["sizes"], log_mass, rule.width)
    return {role: np.array(found[role]) for role in graph.parameters}, law, log_total


def _is_valid(values: Values, log_total: np.ndarray) -> np.ndarray:
    allowed = [is_probability(role, draws).reshape(len(draws), -1).all(axis=1) for role, draws in values.items()]
    return np.all(allowed, axis=0) & np.isfinite(log_total)


def _by_phase(values: Values) -> Values:
    """Those that are single values or run over the observed phases."""
    return {role: draws for role, draws in values.items() if role != "future_r"}


def _with_own_variables(ours: xr.Dataset, graph: TermGraph, free: Values, values: Values) -> xr.Dataset:
    """A name that the fit uses keeps the fit's meaning. Variables with several axes stay in the trace."""
    dataset = ours.copy()
    if "future_r" in values:
        future = values["future_r"]
        ahead = {"future_phase": np.arange(1, future.shape[1] + 1)} if future.ndim > 1 else {}
        dataset["future_r"] = as_draws(future, None, **ahead)
    for name, draws in free.items():
        if name not in (*ours.variables, "future_r", "reach", "B_j") and draws.ndim <= 2:
            dims = graph.model.named_vars_to_dims.get(name) or (None,)
            labels = graph.model.coords.get(dims[0])
            axes = {
                f"{name}_index": np.arange(size) if labels is None else list(map(str, labels))
                for size in draws.shape[1:]
            }
            dataset[name] = as_draws(draws, None, **axes)
    return dataset


def _log_prior(graph: TermGraph, free: Values, draws: int) -> xr.Dataset:
    densities = {name: pm.logp(graph.model[name], graph.model[name]).sum() for name in free}
    found = graphs.evaluated(graph.model, densities, free, draws)
    if not all(np.isfinite(values).all() for values in found.values()):
        raise InputError(f"This trace has values that the priors of this model do not allow. {_REMEDY}")
    return xr.Dataset({name: as_draws(np.array(values)) for name, values in found.items()})


def _prior_groups(rng: np.random.Generator, model: TermModel, graph: TermGraph) -> dict[str, xr.Dataset]:
    """They are drawn now, since a saved fit opens without the model."""
    variables = graphs.free_variables(graph.model, _outputs(graph))
    free = graphs.prior_values(variables, _PRIOR_DRAWS, rng)
    if free is None:
        return {}
    values, law, log_total = _evaluated(graph, free, _PRIOR_DRAWS)
    # A wide prior can round r to 0 or 1. Such draws are replaced by others.
    valid = np.flatnonzero(_is_valid(values, log_total))
    if not len(valid):
        return {}
    rows, evidence = np.resize(valid, _PRIOR_DRAWS), graph.histories.evidence
    points = points_of(values, law, len(evidence.inputs))[rows]
    values, free = ({name: draws[rows] for name, draws in table.items()} for table in (values, free))
    total = rng.binomial(model.max_bugs, values["psi"])
    totals = {"groups" if evidence.grouped else "N": total + model.found_by_inspection}
    with np.errstate(all="ignore"):
        return {
            "prior": _with_own_variables(predictive.as_dataset(totals | _by_phase(values)), graph, free, values),
            "prior_predictive": predictive.predicted_afresh(rng, graph.histories, points, total),
        }


def _cap_notices(max_bugs: int, bugs: np.ndarray, psi: np.ndarray) -> list[Notice]:
    near = float((bugs > _NEAR_THE_CAP * max_bugs).mean())
    if near <= CUT_OFF or np.ptp(psi) == 0:  # a fixed ψ is a statement about N
        return []
    message = (
        f"max_bugs = {max_bugs:,} may cut off part of the answer: {near:.1%} of the draws of N lie within a tenth of "
        "it. Raise max_bugs, unless you know that there can be no more."
    )
    return [Notice("max-bugs-matters", message)]


def _law_notices(points: Points, log_total: np.ndarray) -> list[Notice]:
    notices = []
    astray = float((np.abs(log_total) > _MOST_MASS_ASTRAY).mean())
    if astray > 0.05:
        message = (
            f"In {astray:.0%} of the draws the size law is too narrow, or too uneven, for the classes over which it is "
            "summed, so this fit is only rough. Give it a spread of a tenth of its middle or more."
        )
        notices.append(Notice("size-law-unresolved", message))
    if np.ptp(points.theta[:, 0]) > 0 and _free_scale(points) > _FREE_SCALE:
        message = (
            "Both r and the scale of the sizes are free, but a log shows only their product. So r, B and a goal in "
            "sizes follow the priors; N and the failure probability do not depend on that. Fix the scale of one."
        )
        notices.append(Notice("scale-not-identified", message))
    return notices


def _free_scale(points: Points) -> float:
    """How far the law's middle moves from draw to draw, in log size, beyond what its spread accounts for."""
    mass, log_size = special.softmax(points.log_mass[:, 1:], axis=1), np.log(points.sizes[:, 1:])
    middle = (mass * log_size).sum(axis=1)
    spread = np.sqrt((mass * (log_size - middle[:, None]) ** 2).sum(axis=1))
    if len(middle) == 1:
        return 0.0
    slope = np.cov(middle, spread)[0, 1] / max(spread.var(ddof=1), 1e-12)
    return float((middle - np.clip(slope, -_MOST_SHIFT_BY_SPREAD, _MOST_SHIFT_BY_SPREAD) * spread).std())
