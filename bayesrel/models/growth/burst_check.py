"""The check on the bursts that combined curves allow for.

Their size is fitted, so the data can hardly contradict it. What the model assumes is that a burst or a lull is over
within one pooled count. If they last longer, they do not average out as it expects, and its ranges are too narrow.
"""

import numpy as np

from bayesrel.models.checks import ALARM, Check, odds_phrase
from bayesrel.models.growth.fit import GrowthFit
from bayesrel.models.pooling import pooled
from bayesrel.models.streams import Stream
from bayesrel.options import spelled

_FEWEST_COUNTS = 8  # with fewer there are too few neighbours to compare
_CURVE_PARAMETERS = 3  # a total, a scale and a shape
_REPLICATES = 2000


def brief_bursts(fit: GrowthFit) -> list[Check]:
    """A posterior predictive test of the correlation between neighbouring residuals; none if there are few counts."""
    bins, rng = pooled(fit.data), fit.random_stream(Stream.SECOND_CHECK)
    if len(bins.counts) < _FEWEST_COUNTS:
        return []
    values = {name: np.resize(column, (_REPLICATES, 1)) for name, column in fit.values.items()}
    with np.errstate(all="ignore"):
        means = np.diff(fit.model.mean(values, fit.data, bins.ends), prepend=0)
    means = np.clip(np.nan_to_num(means), 1e-9, 1e12)
    replicates = rng.poisson(rng.gamma(means / values["excess"]) * values["excess"])
    persistence = _persistence(np.vstack([bins.counts, replicates]), means)
    p_value = float((persistence >= persistence[0]).mean())
    dispersion = float(fit.posterior["dispersion"].median())
    odds = odds_phrase(p_value, 1000)
    if p_value >= ALARM:
        message = (
            f"Bursts are allowed for: counts vary about {dispersion:.2g} times as much as steady ones would, "
            f"with no clear sign that bursts last longer than the model allows ({odds})."
        )
    else:
        message = (
            f"Failures stay above or below the curves for longer than their bursts allow ({odds}), so the curves' "
            "ranges, such as that of the bugs left, may be too narrow. Go by the near future, with 'bayesrel "
            f"forecast' and no {spelled('model')}."
        )
    return [Check("bursts", p_value >= ALARM, message, {"p_value": p_value, "dispersion": dispersion}, of_fit=True)]


def _persistence(counts: np.ndarray, means: np.ndarray) -> np.ndarray:
    """For each row of counts, the lag-one autocorrelation of Pearson's residuals, as if the curves were refitted to it.

    The curves were fitted to the real counts, and not to the replicates, which would make the test far too lenient.
    So every row loses the directions in which the posterior's curves vary most: that is a refit, to first order.
    """
    centre = np.median(means, axis=0)
    directions = np.linalg.svd((means - centre) / np.sqrt(centre), full_matrices=False)[2][:_CURVE_PARAMETERS]
    residuals = (counts - centre) / np.sqrt(centre)
    residuals -= residuals @ directions.T @ directions
    return (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / (residuals**2).sum(axis=1)
