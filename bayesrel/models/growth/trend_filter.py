"""The local trend's prior, and its posterior by filtering on a grid. Time is measured in lengths of the history."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.data import Failures
from bayesrel.models.draws import as_draws, flat
from bayesrel.models.growth.breaks import JUMP_MEAN, JUMP_SD, Chances, draw_breaks, log_trickle, may_end_in_pause
from bayesrel.models.growth.observations import log_negative_binomial
from bayesrel.models.pooling import pooled

_STANDARD = np.linspace(-2, 2, 5)
_OFFSETS = np.linspace(-10, 6, 256)  # of the log rate from its mean
_SPACING = _OFFSETS[1] - _OFFSETS[0]
_PADDING = 128  # empty places beyond the grid; a Fourier transform would else join its top to its bottom
_LEAST = np.array([1e-200, 0])[:, None, None]  # belief, by state; no rate of a running campaign is ruled out
_PARAMETERS = ("drift", "volatility", "steadiness", "breaks")


class Regime(NamedTuple):
    """One kind of history, and its weight before any data. All is over one length of the history.

    drift: the mean and standard deviation of the change in the log rate. volatilities: of its wandering.
    steadiness: gamma shapes of the bursts, with their weights. breaks: how many pauses and jumps are expected.
    """

    weight: float
    drift: tuple[float, float]
    volatilities: tuple[float, ...]
    steadiness: dict[float, float]
    breaks: float = 0.0

    def cells(self) -> list[tuple[float, ...]]:
        """Drift, volatility, steadiness, breaks and prior chance."""
        drifts = zip(self.drift[0] + self.drift[1] * _STANDARD, special.softmax(-(_STANDARD**2) / 2), strict=True)
        return [
            (drift, volatility, steadiness, self.breaks, self.weight * chance * weight / len(self.volatilities))
            for drift, chance in drifts
            for volatility in self.volatilities
            for steadiness, weight in self.steadiness.items()
        ]


# Fitted to real counts. Most histories are bursts about a level that hardly moves; a few move smoothly and far.
BURSTY = Regime(0.95, (-0.2, 0.2), (0.22, 0.42), {5: 0.5, 16: 0.36, 48: 0.12, 144: 0.02})
MOVING = Regime(0.05, (-1.0, 0.5), (0.8, 1.25), {48: 0.2, 144: 0.5, 432: 0.3})
UNBROKEN = (BURSTY, MOVING)
# This weight and USUAL_BREAKS are from benchmarks/fit_counts.py.
STOP_AND_GO = Regime(0.002, (-0.2, 0.2), (0.5,), {16: 0.4, 48: 0.4, 144: 0.2}, breaks=3.0)
USUAL_BREAKS = 0.01  # in the other two kinds of history


def with_breaks(usual_breaks: float = USUAL_BREAKS, stop_and_go: float = STOP_AND_GO.weight) -> tuple[Regime, ...]:
    usual = [regime._replace(weight=regime.weight * (1 - stop_and_go), breaks=usual_breaks) for regime in UNBROKEN]
    return (*usual, STOP_AND_GO._replace(weight=stop_and_go))


WITH_BREAKS = with_breaks()


class Filter:
    """The belief at the end of the data: by state (running, then paused), cell of parameters and log rate.

    The log rate of a paused campaign is the one that it would have if it ran.
    """

    def __init__(self, data: Failures, regimes: tuple[Regime, ...] = WITH_BREAKS) -> None:
        bins = pooled(data)
        self.widths = bins.lengths / data.exposure
        self.log_rates = np.log(data.bugs_found + 1) + _OFFSETS
        self.cells = np.array([cell for regime in regimes for cell in regime.cells()])
        drift, volatility, steadiness, self._breaks, prior = self.cells.T[..., None]
        shapes, shape_of_cell = np.unique(steadiness[:, 0], return_inverse=True)
        # Without breaks there is no padding, so that earlier answers can be repeated.
        self._places = len(_OFFSETS) + (_PADDING if self._breaks.any() else 0)
        waves = 2 * np.pi * np.fft.rfftfreq(self._places, _SPACING)
        self._decay = volatility**2 * waves**2 / 2 + 1j * waves * drift
        self._jumped = np.exp(-(JUMP_SD**2) * waves**2 / 2 - 1j * waves * JUMP_MEAN)
        self._trickle = log_trickle(data)
        rates = np.exp([self.log_rates, self.log_rates + self._trickle])[:, None]
        # The first log rate has a flat prior, as the curves' log scale has, so their evidences can be compared.
        belief = np.zeros((2, len(self.cells), len(_OFFSETS)))
        belief[0] = prior * _SPACING
        if data.bugs_found < 2:  # that prior would put nearly everything on a rate of 0
            belief *= np.exp(_OFFSETS)
        self.log_evidence, self._beliefs, self._steps = 0.0, [], (self.widths[1:] + self.widths[:-1]) / 2
        for at, (count, width) in enumerate(zip(bins.counts, self.widths, strict=True)):
            if at:
                belief = self._moved(belief, self._steps[at - 1])
            log_chance = log_negative_binomial(count, rates * width, shapes[:, None] * width)
            belief = belief * np.exp(log_chance - log_chance.max())[:, shape_of_cell]
            if at == len(self.widths) - 1 and not may_end_in_pause(data):
                belief[1] = 0
            self.log_evidence += log_chance.max() + np.log(belief.sum())
            belief /= belief.sum()
            self._beliefs.append(belief)
        self.belief = belief

    def _moved(self, belief: np.ndarray, step: float) -> np.ndarray:
        """One step on. Adding a random move to the log rate is a product of Fourier transforms."""
        running, paused = np.fft.rfft(belief, self._places) * np.exp(-self._decay * step)
        pause, jump, restart = Chances.within(step, self._breaks)
        states = [
            running * (1 - pause - jump + jump * self._jumped) + paused * (restart * self._jumped),
            running * pause + paused * (1 - restart),
        ]
        return np.maximum(np.fft.irfft(states, self._places)[..., : len(_OFFSETS)], _LEAST)

    def sample(self, rng: np.random.Generator, draws: int) -> xr.Dataset:
        chosen = rng.choice(self.belief.size, draws, p=self.belief.ravel())
        paused, cell, rate = np.unravel_index(chosen, self.belief.shape)
        return self._as_dataset(self.cells[cell], self.log_rates[rate], paused)

    def past(self, posterior: xr.Dataset, rng: np.random.Generator) -> np.ndarray:
        """For each draw, the log rate that held in every bin, drawn backwards from the present one."""
        cell, log_rate = self._cell_of(posterior), flat(posterior["log_rate"])
        paused = flat(posterior["paused"]) > 0 if "paused" in posterior else np.zeros(len(cell), bool)
        drift, volatility, _, breaks, _ = self.cells[cell].T[..., None]
        path = [log_rate + self._trickle * paused]
        for belief, step in zip(self._beliefs[-2::-1], self._steps[::-1], strict=True):
            move, variance = log_rate[:, None] - self.log_rates - drift * step, volatility**2 * step
            wandered, jumped = _normal(move, variance), _normal(move - JUMP_MEAN, variance + JUMP_SD**2)
            pause, jump, restart = Chances.within(step, breaks)
            from_running = np.where(paused[:, None], pause * wandered, (1 - pause - jump) * wandered + jump * jumped)
            from_paused = np.where(paused[:, None], (1 - restart) * wandered, restart * jumped)
            so_far = np.hstack([belief[0, cell] * from_running, belief[1, cell] * from_paused]).cumsum(axis=1)
            chosen = (so_far < rng.random((len(cell), 1)) * so_far[:, -1:]).sum(axis=1)
            paused, log_rate = chosen >= len(_OFFSETS), self.log_rates[chosen % len(_OFFSETS)]
            path.append(log_rate + self._trickle * paused)
        return np.column_stack(path[::-1])

    def from_prior(self, rng: np.random.Generator, draws: int, found: int) -> tuple[xr.Dataset, np.ndarray]:
        """Parameters and paths. The first rate's prior is flat, so each path is made to expect the bugs found."""
        cells = self.cells[rng.choice(len(self.cells), draws, p=self.cells[:, -1])]
        moves = rng.normal(cells[:, :1] * self._steps, cells[:, 1:2] * np.sqrt(self._steps))
        jumps, paused = draw_breaks(rng, cells[:, 3], np.zeros(draws, bool), self._steps)
        paused = np.pad(paused, ((0, 0), (1, 0)))
        path = np.pad((moves + jumps).cumsum(axis=1), ((0, 0), (1, 0))) + self._trickle * paused
        path += np.log(max(found, 1) / (np.exp(path) @ self.widths))[:, None]
        return self._as_dataset(cells, path[:, -1] - self._trickle * paused[:, -1], paused[:, -1]), path

    def log_prior(self, posterior: xr.Dataset) -> np.ndarray:
        return np.log(self.cells[self._cell_of(posterior), -1])

    def _cell_of(self, posterior: xr.Dataset) -> np.ndarray:
        drawn = np.column_stack([flat(posterior[name]) for name in _PARAMETERS[:3]])
        return np.abs(drawn[:, None] - self.cells[:, :3]).sum(axis=2).argmin(axis=1)

    def _as_dataset(self, cells: np.ndarray, log_rates: np.ndarray, paused: np.ndarray) -> xr.Dataset:
        drawn = dict(zip(_PARAMETERS, cells.T, strict=False)) | {"log_rate": log_rates, "paused": paused.astype(float)}
        if not self._breaks.any():
            del drawn["breaks"], drawn["paused"]
        return xr.Dataset({name: as_draws(values) for name, values in drawn.items()})


def filter_behind(data: Failures, posterior: xr.Dataset) -> Filter:
    """The one that gave these draws."""
    return Filter(data, WITH_BREAKS if "breaks" in posterior else UNBROKEN)


def _normal(x: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The density, but for a constant."""
    return np.exp(-(x**2) / (2 * variance)) / np.sqrt(variance)
