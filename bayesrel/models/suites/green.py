"""The chance of a green build by counting whole builds, and futures that agree with it.

Tests fail for common causes, which a model of single tests sees only in part. So where the next build is to be like
the latest, its odds of green are the geometric mean of the model's and those of a chain of two states: of the builds
that followed one of the last build's colour, the share that were green.
"""

import numpy as np
from scipy import special


def chance_by_counting(is_green: np.ndarray, weights: np.ndarray) -> float:
    """Both arrays are by build. Half a build of each colour is added, which is Jeffreys's prior."""
    alike = weights[1:] * (is_green[:-1] == is_green[-1])
    return float((alike @ is_green[1:] + 0.5) / (alike.sum() + 1))


def pooled(by_model: float, by_counting: float) -> float:
    """In odds, since a few builds cannot outvote a model that sees hundreds of red tests."""
    return float(special.expit(special.logit([by_model, by_counting]).mean()))


def rows_with_share(is_green: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    """Rows of futures, of which that share begin green: the surplus of a colour gives way to copies of the other."""
    rows = np.arange(len(is_green))
    surplus = round(is_green.sum() - share * len(rows))
    too_many = is_green if surplus > 0 else ~is_green
    rows[rng.choice(rows[too_many], abs(surplus), replace=False)] = rng.choice(rows[~too_many], abs(surplus))
    return rows
