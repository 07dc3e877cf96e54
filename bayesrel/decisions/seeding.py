"""Fault seeding: real faults are taken to be as easy to find as planted ones."""

import numpy as np

from bayesrel.errors import InputError, check_probability, check_whole
from bayesrel.models.quadrature import first_whole_number


def seeded_estimate(seeded: int, seeded_found: int, real_found: int, level: float = 0.95) -> dict[str, float | None]:
    """The real faults in all, found or not, from the share of planted faults that testing found.

    Real faults are taken to be as easy to find as planted ones. The interval inverts the hypergeometric test.

    Parameters
    ----------
    seeded : int
        The faults that were planted.
    seeded_found : int
        How many of those were found.
    real_found : int
        The real faults found by the same testing.
    level : float, default 0.95
        The probability that an interval covers.

    Returns
    -------
    dict
        With `estimate`, `lower` and `upper`. The estimate is None if no planted fault was found.

    Examples
    --------
    >>> import bayesrel as br
    >>> br.seeded_estimate(seeded=20, seeded_found=10, real_found=35)["estimate"]
    70.0
    """
    from scipy import stats

    check_whole("seeded", seeded, 1)
    check_whole("seeded_found", seeded_found)
    check_whole("real_found", real_found)
    if seeded_found > seeded:
        raise InputError(f"{seeded_found} seeded faults were found, but only {seeded} were planted. Correct one.")
    tail = (1 - check_probability("level", level)) / 2

    def among_found(unfound: int) -> "stats.rv_discrete":
        return stats.hypergeom(seeded + real_found + unfound, seeded, seeded_found + real_found)

    fewest = first_whole_number(lambda left: among_found(left).cdf(seeded_found) > tail, real_found, 10**9)
    too_many = first_whole_number(lambda left: among_found(left).sf(seeded_found - 1) <= tail, real_found, 10**9)
    return {
        "estimate": real_found * seeded / seeded_found if seeded_found else None,
        "lower": real_found + (fewest or 0),
        "upper": np.inf if too_many is None else real_found + max(too_many - 1, 0),
    }
