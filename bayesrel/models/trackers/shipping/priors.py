"""The priors of the three stages, from benchmarks/fit_shipping.py."""

from functools import partial
from typing import NamedTuple

from bayesrel.models.trackers.regression import Regression


class Priors(NamedTuple):
    testing: Regression
    first_days: Regression
    in_use: Regression


_prior = partial(Regression.prior, level_sd=0.2, slope_sd=0.08, half_life=1000)

PRIORS = Priors(
    testing=_prior(
        rate={
            "level": -1.71,
            "ahead": 0.22,
            "recent rate": 0.82,
            "last two weeks against that": 0.37,
            "last four months against that": -0.51,
            "change in earlier releases": 0.58,
            "patch": -0.35,
        },
        shape={"level": 0.01, "ahead": -0.08, "recent rate, capped": 0.65},
    ),
    first_days=_prior(
        rate={
            "level": -2.39,
            "earlier releases": 0.76,
            "own last 13 weeks against earlier": 0.27,
            "any bug yet": 0.24,
            "project's last half year against earlier": 0.29,
            "patch": -0.23,
            "maintenance": -0.16,
            "share lost to higher releases": -1.49,
        },
        shape={"level": 0.05, "scatter of earlier releases": 0.08, "own last 13 weeks": 0.23, "any bug yet": 0.89},
    ),
    in_use=_prior(
        rate={
            "level": -4.1,
            "ahead": -0.63,
            "ahead squared": -0.28,
            "rate since release": 0.99,
            "last month against that": 0.36,
            "expected on the eve, while young": 0.77,
            "age": -0.02,
            "ahead, while young": -0.3,
            "patch": 0.12,
            "newer releases": -0.42,
            "share lost to newer releases": -0.57,
            "change in earlier releases": 0.4,
        },
        shape={"level": -0.94, "ahead": -0.64, "rate since release, capped": 0.35},
    ),
)
