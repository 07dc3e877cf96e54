"""The posterior on a grid: over scenarios of access, the shape, the cutoff, unsteadiness and the scale."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrel.errors import InputError
from bayesrel.models.continuous.likelihood import Tables
from bayesrel.models.continuous.rates import density
from bayesrel.models.priors import Prior

UNIFORMS = 4  # that one draw takes
_NEGLIGIBLE = 11.0  # log units below the peak


@dataclass(frozen=True)
class Belief:
    """All that is believed before the log is seen.

    scenarios: rows for `Access.of`, with prior `weights`.
    unsteadiness: values, with their weights, of the relative spread of a stretch's new bugs beyond chance.
    cells: along the shape and the cutoff, and along the scale.
    """

    log_shape: Callable[[np.ndarray], np.ndarray]
    shapes: tuple[float, float]
    cutoff: Prior
    found: Prior
    scenarios: np.ndarray
    weights: np.ndarray
    unsteadiness: dict[float, float]
    cells: tuple[int, int]

    def sample(self, rng: np.random.Generator, count: int) -> dict[str, np.ndarray]:
        """Draws from the prior, named as `Table.draw` names them."""
        shapes, spreads = np.linspace(*self.shapes, 2001), np.array(list(self.unsteadiness.items()))
        mass = special.softmax(self.log_shape(_middles(shapes)))
        return {
            "shape": np.interp(rng.random(count), np.r_[0, mass.cumsum()], shapes),
            "cutoff": self.cutoff.sample(rng, count),
            "found": self.found.sample(rng, count),
            "unsteadiness": rng.choice(spreads[:, 0], count, p=spreads[:, 1]),
        } | _named(rng.choice(self.scenarios, count, p=self.weights / self.weights.sum()))


def _named(scenarios: np.ndarray) -> dict[str, np.ndarray]:
    reach, late, opening, *past = scenarios.T
    return {"reach": reach, "late": late, "opening": opening} | {f"reach_{at}": each for at, each in enumerate(past)}


@dataclass(frozen=True)
class Table:
    """Log probabilities of cells, over scenario, shape, log cutoff, unsteadiness and log scale; and their edges."""

    belief: Belief
    log_mass: np.ndarray
    shapes: np.ndarray
    cutoffs: np.ndarray
    scales: np.ndarray  # one row for each unsteadiness

    @classmethod
    def covering(cls, belief: Belief, tables: Tables) -> "Table":
        """Zoom in until the cells span just the region that holds the mass."""
        box = np.array([belief.shapes, np.log(belief.cutoff.support)])
        for _ in range(5):
            table = cls._within(belief, tables, *(np.linspace(low, high, belief.cells[0] + 1) for low, high in box))
            if not np.isfinite(peak := table.log_mass.max()):
                raise InputError("The priors give this log no probability. Widen them.")
            held = np.nonzero(table.log_mass.max(axis=(0, 3, 4)) > peak - _NEGLIGIBLE)
            closer = np.array(
                [
                    [edges[max(cells.min() - 1, 0)], edges[min(cells.max() + 2, len(edges) - 1)]]
                    for edges, cells in zip((table.shapes, table.cutoffs), held, strict=True)
                ]
            )
            if (np.diff(closer) > 0.6 * np.diff(box)).all():
                break
            box = closer
        return table

    @classmethod
    def _within(cls, belief: Belief, tables: Tables, shapes: np.ndarray, cutoffs: np.ndarray) -> "Table":
        shape, log_cutoff = (axis.ravel() for axis in np.meshgrid(_middles(shapes), _middles(cutoffs), indexing="ij"))
        value, shares = tables.given_the_total(density(shape, np.exp(log_cutoff)))
        value += belief.log_shape(shape) + belief.cutoff.logpdf(np.exp(log_cutoff)) + log_cutoff
        value += np.log(belief.weights)[:, None]
        found, parts, scales = tables.counts.sum(), [], []
        for spread, weight in belief.unsteadiness.items():
            reach = np.sqrt(1 / found + spread**2 / min(len(shares), 2)) * (3.5 if spread else 5)
            with np.errstate(divide="ignore"):
                ends = np.clip(np.log(found) + reach * np.array([-1, 1]), *np.log(belief.found.support))
            if ends[0] >= ends[1]:
                raise InputError(f"The prior 'found' leaves out the {found:,} bugs that were found. Widen it.")
            scales.append(np.linspace(ends[0], ends[1], belief.cells[1] + 1))
            scale = np.exp(_middles(scales[-1]))
            prior = belief.found.logpdf(scale) + np.log(scale * weight * np.diff(scales[-1]))
            parts.append(value[..., None] + prior + log_counts(tables.counts, shares, scale, spread))
        log_mass = np.stack(parts, axis=2).reshape(len(value), len(shapes) - 1, len(cutoffs) - 1, len(parts), -1)
        return cls(belief, log_mass, shapes, cutoffs, np.array(scales))

    def draw(self, uniforms: np.ndarray) -> dict[str, np.ndarray]:
        """One draw for each row of uniforms: a cell, and a place within it."""
        ladder = np.exp(np.maximum(self.log_mass - self.log_mass.max(), -60)).cumsum()
        cell = np.minimum(np.searchsorted(ladder, uniforms[:, 0] * ladder[-1]), len(ladder) - 1)
        scenario, shape, cutoff, spread, scale = np.unravel_index(cell, self.log_mass.shape)
        log_found = self.scales[spread, scale] + uniforms[:, 3] * (self.scales[spread, 1] - self.scales[spread, 0])
        return {
            "shape": self.shapes[shape] + uniforms[:, 1] * (self.shapes[1] - self.shapes[0]),
            "cutoff": np.exp(self.cutoffs[cutoff] + uniforms[:, 2] * (self.cutoffs[1] - self.cutoffs[0])),
            "found": np.exp(log_found),
            "unsteadiness": np.array(list(self.belief.unsteadiness))[spread],
        } | _named(self.belief.scenarios[scenario])


def _middles(edges: np.ndarray) -> np.ndarray:
    return (edges[1:] + edges[:-1]) / 2


def log_counts(counts: np.ndarray, shares: np.ndarray, scale: np.ndarray, spread: float) -> np.ndarray:
    """What the counts by stretch add to `given_the_total`: they are Poisson, or negative binomial."""
    if not spread:
        return counts.sum() * np.log(scale) - scale
    steadiness = 1 / spread**2
    orders = (special.gammaln(counts + steadiness) - special.gammaln(steadiness) - counts * np.log(steadiness)).sum()
    spent = np.tensordot(counts + steadiness, np.log1p(shares[..., None] * (scale / steadiness)), 1)
    return counts.sum() * np.log(scale) + orders - spent


def lattice(count: int, dimensions: int) -> np.ndarray:
    """Points that fill the unit cube evenly, and take no seed."""
    steps = np.r_[1 / count, np.sqrt([2, 3, 5, 7, 11, 13, 17][: dimensions - 1])]
    return (np.arange(count)[:, None] + 0.5) * steps % 1
