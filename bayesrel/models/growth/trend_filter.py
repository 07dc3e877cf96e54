"""The local trend's prior, and its posterior by filtering on a grid. Time is measured in lengths of the history."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.data import Failures
from bayesrel.models.draws import as_draws, flat
from bayesrel.models.growth.observations import log_negative_binomial
from bayesrel.models.growth.pooling import pooled

_STANDARD = np.linspace(-2, 2, 5)
_OFFSETS = np.linspace(-10, 6, 256)  # of the log rate from its mean
_PARAMETERS = ("drift", "volatility", "steadiness")


class Regime(NamedTuple):
    """One kind of history, and its weight before any data. All is over one length of the history.

    drift: the mean and standard deviation of the change in the log rate. volatilities: of its wandering.
    steadiness: gamma shapes of the bursts, with their weights.
    """

    weight: float
    drift: tuple[float, float]
    volatilities: tuple[float, ...]
    steadiness: dict[float, float]

    def cells(self) -> list[tuple[float, float, float, float]]:
        """Drift, volatility, steadiness and prior chance."""
        drifts = zip(self.drift[0] + self.drift[1] * _STANDARD, special.softmax(-(_STANDARD**2) / 2), strict=True)
        return [
            (drift, volatility, steadiness, self.weight * chance * weight / len(self.volatilities))
            for drift, chance in drifts
            for volatility in self.volatilities
            for steadiness, weight in self.steadiness.items()
        ]


# From benchmarks/fit_counts.py. Most histories are bursts about a level that hardly moves; a few move smoothly and far.
BURSTY = Regime(0.95, (-0.2, 0.2), (0.22, 0.42), {5: 0.5, 16: 0.36, 48: 0.12, 144: 0.02})
MOVING = Regime(0.05, (-1.0, 0.5), (0.8, 1.25), {48: 0.2, 144: 0.5, 432: 0.3})


class Filter:
    """The belief at the end of the data, on a grid over drift, volatility, steadiness and the log rate."""

    def __init__(self, data: Failures, regimes: tuple[Regime, ...] = (BURSTY, MOVING)) -> None:
        bins = pooled(data)
        self.widths = bins.lengths / data.exposure
        self.log_rates = np.log(data.bugs_found + 1) + _OFFSETS
        self.cells = np.array([cell for regime in regimes for cell in regime.cells()])
        drift, volatility, steadiness, prior = self.cells.T[..., None]
        shapes, shape_of_cell = np.unique(steadiness[:, 0], return_inverse=True)
        spacing = _OFFSETS[1] - _OFFSETS[0]
        waves = 2 * np.pi * np.fft.rfftfreq(len(_OFFSETS), spacing)
        decay = volatility**2 * waves**2 / 2 + 1j * waves * drift
        # The first log rate has a flat prior, as the curves' log scale has, so their evidences can be compared.
        belief = prior * np.full(len(_OFFSETS), spacing)
        if data.bugs_found < 2:  # that prior would put nearly everything on a rate of 0
            belief *= np.exp(_OFFSETS)
        self.log_evidence, self._beliefs, self._steps = 0.0, [], (self.widths[1:] + self.widths[:-1]) / 2
        for at, (count, width) in enumerate(zip(bins.counts, self.widths, strict=True)):
            if at:
                moved = np.fft.rfft(belief) * np.exp(-decay * self._steps[at - 1])
                belief = np.maximum(np.fft.irfft(moved, len(_OFFSETS)), 1e-200)
            log_chance = log_negative_binomial(count, np.exp(self.log_rates) * width, shapes[:, None] * width)
            belief = belief * np.exp(log_chance - log_chance.max())[shape_of_cell]
            self.log_evidence += log_chance.max() + np.log(belief.sum())
            belief /= belief.sum()
            self._beliefs.append(belief)
        self.belief = belief

    def sample(self, rng: np.random.Generator, draws: int) -> xr.Dataset:
        cell, rate = np.unravel_index(rng.choice(self.belief.size, draws, p=self.belief.ravel()), self.belief.shape)
        return _as_dataset(self.cells[cell], self.log_rates[rate])

    def past(self, posterior: xr.Dataset, rng: np.random.Generator) -> np.ndarray:
        """For each draw, the log rate in every bin, drawn backwards from the present one."""
        cell, path = self._cell_of(posterior), [flat(posterior["log_rate"])]
        drift, volatility = self.cells[cell, :2].T[..., None]
        for belief, step in zip(self._beliefs[-2::-1], self._steps[::-1], strict=True):
            surprise = (path[-1][:, None] - self.log_rates - drift * step) ** 2 / (2 * volatility**2 * step)
            scores = np.log(np.maximum(belief[cell], 1e-300)) - surprise + rng.gumbel(size=surprise.shape)
            path.append(self.log_rates[scores.argmax(axis=1)])
        return np.column_stack(path[::-1])

    def from_prior(self, rng: np.random.Generator, draws: int, found: int) -> tuple[xr.Dataset, np.ndarray]:
        """Parameters and paths. The first rate's prior is flat, so each path is made to expect the bugs found."""
        cells = self.cells[rng.choice(len(self.cells), draws, p=self.cells[:, 3])]
        moves = rng.normal(cells[:, :1] * self._steps, cells[:, 1:2] * np.sqrt(self._steps))
        path = np.pad(moves.cumsum(axis=1), ((0, 0), (1, 0)))
        path += np.log(max(found, 1) / (np.exp(path) @ self.widths))[:, None]
        return _as_dataset(cells, path[:, -1]), path

    def log_prior(self, posterior: xr.Dataset) -> np.ndarray:
        return np.log(self.cells[self._cell_of(posterior), 3])

    def _cell_of(self, posterior: xr.Dataset) -> np.ndarray:
        drawn = np.column_stack([flat(posterior[name]) for name in _PARAMETERS])
        return np.abs(drawn[:, None] - self.cells[:, :3]).sum(axis=2).argmin(axis=1)


def _as_dataset(cells: np.ndarray, log_rates: np.ndarray) -> xr.Dataset:
    drawn = dict(zip(_PARAMETERS, cells.T, strict=False)) | {"log_rate": log_rates}
    return xr.Dataset({name: as_draws(values) for name, values in drawn.items()})
