"""The model of a suite: its priors and settings.

Each execution falls in one of seven groups, by its test's past.

- `new`: has never run.
- `never_red`: has always passed.
- `green_again`, `long_green`: has passed 1 to 4 times since it last failed; or 5 times or more.
- `just_red`, `still_red`, `long_red`: has failed once in a row; 2 to 4 times; or 5 times or more.

- A build spares a group altogether, or hits it with the group's `chance`. Then each of its tests fails with one
  probability, whose log odds are normal with the group's `level` and `spread`. So tests turn red in bursts, and turn
  green together.
- A wipeout is a build that fails at least 90% of the tests that were not red, of 20 or more. It has its own chance,
  `wipeout`, or `wipeout_again` straight after one, and teaches the groups nothing. Wipeouts are rare, so for them the
  half-life below is four times as long.
- New bugs. Where a failing test is a bug, they are the failures of `new` and `never_red` tests. Where bugs have ids,
  they are negative binomial with shape 3. The mean is `new_test_bug_rate` or `rerun_bug_rate` times the geometric mean
  of the tests that could turn red and those that did, because many failures at once tend to share their bugs.
- Old builds fade. A build's log-likelihood counts half after `half_life` later builds that ran the same group: by
  default 15, or 40% of a shorter history. The first build gives each test's state, and no rate.
- Futures move counts of tests between the groups. A build picks its reruns from the tests that have lately been run,
  and none that is retired. Two things are set, not learned: whether groups are hit is correlated within a build (0.9,
  in a normal copula), and all log odds drift together by x - Var(x) / 2, where x' = 0.9 x + Normal(0, `drift`). That
  leaves the mean odds as they are.
- With no plan given, builds vary in size as the last ten did. The odds that the first is green are then the
  geometric mean of the model's and (g + 1/2) / (r + 1/2), where g green and r red builds, faded as above, followed one
  of the last build's colour. The futures are resampled to agree with that.

`bayesrel.models.suites.SuiteModel` has the usual verbs, and `print(model.priors)` shows its priors. The engine `exact`
draws from grids, in steps of 0.15 in a level; `build` gives the same posterior in PyMC, for narrower priors or further
terms. For ArviZ, an observation is a build, and its log-likelihood has its weight. `simulate` makes suites in which a
failing test is a bug.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from bayesrel.data.suites import Suite
from bayesrel.errors import InputError, check_choice, check_positive, check_whole
from bayesrel.models.base import Fit, Model
from bayesrel.models.checks import Check
from bayesrel.models.mcmc import independent_diagnostics
from bayesrel.models.priors import Beta, LogNormal, Normal, Prior, Priors
from bayesrel.models.suites import builder, pointwise, posterior
from bayesrel.models.suites.checks import checks_of
from bayesrel.models.suites.fit import SuiteFit
from bayesrel.models.suites.history import GROUPS, history_of
from bayesrel.models.suites.outlook import SuiteOutlook
from bayesrel.models.suites.simulate import simulate_suite
from bayesrel.models.traces import Trace

# benchmarks/fit_suites.py chooses these three.
LONGEST_HALF_LIFE = 15.0  # builds
USUAL_SPREAD = 0.25
USUAL_DRIFT = 0.5

HALF_LIFE_SHARE = 0.4  # of a short history

# The log odds that a test fails, in a build that hits its group.
_USUAL_LEVELS = dict(zip(GROUPS, (-2.0, -4.5, -2.5, -4.0, 0.0, 1.0, 2.0), strict=True))

# What `simulate` takes where it is given no value: each group's chance, level and spread.
_EXAMPLE_GROUPS = {
    "new": (0.3, -1.5, 0.7),
    "never_red": (0.12, -4.5, 0.8),
    "green_again": (0.2, -1.5, 0.7),
    "long_green": (0.1, -3.5, 0.7),
    "just_red": (0.5, 1.0, 1.0),
    "still_red": (0.7, 1.5, 1.0),
    "long_red": (0.85, 3.0, 1.0),
}
EXAMPLE = {"wipeout": 0.0, "wipeout_again": 0.3} | {
    f"{group}_{part}": value
    for group, values in _EXAMPLE_GROUPS.items()
    for part, value in zip(("chance", "level", "spread"), values, strict=True)
}


def default_priors(usual_spread: float = USUAL_SPREAD) -> dict[str, Prior]:
    priors: dict[str, Prior] = {}
    for group, level in _USUAL_LEVELS.items():
        priors[f"{group}_chance"] = Beta(0.3, 0.05)  # most of its weight says that every build is alike
        priors[f"{group}_level"] = Normal(level, 2.0)
        priors[f"{group}_spread"] = LogNormal(float(np.log(usual_spread)), 1.0)
    # One wipeout outweighs years of ordinary failures, so the mean expects next to none until the suite has had one.
    priors |= {"wipeout": Beta(0.001, 20.0), "wipeout_again": Beta(1.0, 2.0)}
    return priors | {"new_test_bug_rate": LogNormal(-1.6, 1.0), "rerun_bug_rate": LogNormal(-4.0, 1.5)}


class SuiteModel(Model):
    """Tests that are run again turn red in bursts, stay red for a while, and turn green together.

    Parameters
    ----------
    half_life : float, optional
        The builds after which a build counts half. By default it is 40% of the history, and at most 15.
    priors : dict, optional
        Priors to replace, by the names that `print(model.priors)` shows.
    drift : float, default 0.5
        In forecasts, the standard deviation of each build's step in the log odds of failing.
    """

    name = "suite"
    data_types = (Suite,)
    engines = ("exact", "nuts")

    def __init__(
        self, half_life: float | None = None, priors: Mapping[str, Any] | None = None, drift: float = USUAL_DRIFT
    ) -> None:
        self.drift = check_positive("drift", drift, or_zero=True)
        self.half_life = None if half_life is None else check_positive("half_life", half_life)
        self.priors = Priors(default_priors(), priors)

    def sample(self, data: Suite, draws: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
        return posterior.sample(history_of(data), self.priors, self._half_life(data), data.runs.names_bugs, draws, rng)

    def build(self, data: Suite) -> Any:
        """An ordinary `pm.Model`, to sample or extend.

        Parameters
        ----------
        data : Suite
            The data that it observes.
        """
        self.check_data(data)
        return builder.build(history_of(data), self.priors, self._half_life(data), data.runs.names_bugs)

    def simulate(
        self, *, seed: int | None = None, tests: int = 200, builds: int = 60, new_tests: int = 2, **truth: Any
    ) -> Suite:
        """A suite that runs all its tests in every build. A failing test is a bug.

        Parameters
        ----------
        seed : int, optional
            Makes the result repeatable.
        tests, builds, new_tests : int
            The tests of the first build, the number of builds, and the tests that each later one adds.
        **truth
            True values, by the names of the priors. The rest are those of a suite that is often green.
        """
        for name, value in truth.items():
            check_choice("parameter", name, EXAMPLE)
            if name.endswith("_spread"):
                check_positive(name, value)
            elif not name.endswith("_level") and not 0 <= value <= 1:
                raise InputError(f"{name} is a chance, but it is {value}. Give a number from 0 to 1.")
        return simulate_suite(EXAMPLE | truth, _sizes(tests, builds, new_tests), np.random.default_rng(seed))

    def simulate_from_prior(self, rng: np.random.Generator, **design: Any) -> tuple[dict[str, float], Suite]:
        """True values drawn from the prior, and a suite made from them. The design is as in `simulate`."""
        truth = {name: float(self.priors[name].sample(rng)) for name in EXAMPLE}
        return truth, simulate_suite(truth, _sizes(**design), rng)

    def fit_type(self, method: str) -> type[SuiteFit]:
        return SuiteFit

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> Fit:
        fit = super()._fit_bayes(data, engine, draws, seed)
        fit.diagnostics = independent_diagnostics(draws)
        return fit

    def _fit_trace(self, data: Suite, trace: Trace, engine: str, seed: int) -> Fit:
        return super()._fit_trace(data, trace.without(*map(builder.SAMPLED_AS.format, self.priors)), engine, seed)

    def _half_life(self, data: Suite) -> float:
        return self.half_life or min(HALF_LIFE_SHARE * len(data.phases), LONGEST_HALF_LIFE)

    def _observed(self, fit: Fit) -> xr.Dataset:
        return pointwise.observed(fit.data, self._half_life(fit.data))

    def _predictive_groups(self, fit: Fit) -> dict[str, xr.Dataset]:
        return {"log_likelihood": pointwise.log_likelihood(fit.data, fit.posterior, self._half_life(fit.data))}

    def _outlook(self, fit: Any) -> SuiteOutlook:
        return SuiteOutlook(fit)

    def _checks(self, fit: Any) -> list[Check]:
        return checks_of(fit)


def _sizes(tests: int = 200, builds: int = 60, new_tests: int = 2) -> np.ndarray:
    added = check_whole("new_tests", new_tests, 0) * np.arange(check_whole("builds", builds, 1))
    return check_whole("tests", tests, 1) + added
