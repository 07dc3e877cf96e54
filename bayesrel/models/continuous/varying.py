"""Scenarios in which each stretch of testing has its own reach. There are too many for a grid, so they are sought."""

import numpy as np
from scipy import special

from bayesrel.models.continuous.access import Access
from bayesrel.models.continuous.likelihood import Tables, stretches
from bayesrel.models.continuous.posterior import lattice, log_counts
from bayesrel.models.continuous.rates import density
from bayesrel.models.size_biased.evidence import Evidence

_LEAST = 0.2  # each reach is uniform from this to 1
_TRIED, _KEPT, _ROUNDS = 64, 40, 3
_ROUGH = density(*(axis.ravel() for axis in np.meshgrid([-0.6, -0.3, 0, 0.4], np.geomspace(1e-4, 3, 8))))


def varying_reach(evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
    """Rows for `Access.of`, and weights with which they stand for the prior.

    It is importance sampling from a normal on the probits, which a rough likelihood moves towards the posterior.
    """
    size = stretches(evidence).max() + 1
    mean, root = np.zeros(size), np.eye(size)

    def proposed(count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        standard = special.ndtri(lattice(count, size))
        probits = mean + standard @ root.T
        reach = _LEAST + (1 - _LEAST) * special.ndtr(probits)
        rows = np.column_stack([reach.mean(axis=1), np.zeros(count), np.ones(count), reach])
        return probits, rows, (standard**2 - probits**2).sum(axis=1) / 2 + np.log(np.diag(root)).sum() - np.log(count)

    for _ in range(_ROUNDS):
        probits, rows, log_weights = proposed(_TRIED)
        tables = Tables.of(evidence, Access.of(rows))
        value, shares = tables.given_the_total(_ROUGH)
        value += log_counts(tables.counts, shares, np.array([float(evidence.found)]), 0.2)[..., 0]
        log_weights += special.logsumexp(value, axis=1)
        while (special.softmax(log_weights) ** 2).sum() > 0.1:  # flatten the weights until ten points count
            log_weights *= 0.8
        weights = special.softmax(log_weights)
        mean = weights @ probits
        root = np.linalg.cholesky((weights * (probits - mean).T) @ (probits - mean) * 0.9 + 0.15 * root @ root.T)
    _, rows, log_weights = proposed(_KEPT)
    return rows, np.exp(log_weights)
