"""How many of the bugs on a release's work list will be closed, for any reason.

Each is closed within t days with the chance p, where the release is L days away and

    logit p = −0.25 + 0.6 log(max(t, L) / 28) + log(min(t / L, 1)) − 0.45 log(share / 0.1) + u + gravest × (1.2 + v)
    u ~ Normal(0, 1.4²)    v ~ Normal(0, 0.6²)

`share` is the list's share of all open bugs: where every new ticket gets a milestone, few of them are closed for it.
u is the release's own effect, and v that on its gravest bugs. With no planned date, L is t.

The form is fitted to jQuery's lists by benchmarks/fit_closings.py. The figures are then moved towards the closing rates
of two other organisations, and u is made wider, since teams differ more than one team's releases do. Nothing is learned
from the export's earlier releases: their labels are the final ones, so the bugs that were put off no longer show.
"""

import numpy as np
from scipy import special

from bayesrel.data.releases import release_of
from bayesrel.data.severities import of_gravest
from bayesrel.data.tickets import Tickets

_LEVEL, _BY_DAYS, _BY_SHARE, _FOR_GRAVEST = -0.25, 0.6, -0.45, 1.2
_RELEASE_SD, _GRAVEST_SD = 1.4, 0.6
_USUAL_DAYS, _USUAL_SHARE = 28, 0.1
_SHARES = (0.02, 0.5)  # an export of the list alone has a share of 1, which says nothing of the team
_DRAWS = 4000


def draw_closings(tickets: Tickets, days: float, rng: np.random.Generator) -> np.ndarray:
    """Draws of how many of the bugs that are on the list today are closed within so many days."""
    listed = tickets.counted & tickets.is_open
    if days <= 0 or not listed.any():
        return np.zeros(_DRAWS, int)
    release = release_of(tickets)
    lead = max(days, 0.0 if release.day is None else release.day - tickets.end)
    share = np.clip((tickets.in_scope & tickets.is_open).sum() / tickets.is_open.sum(), *_SHARES)
    log_odds = _LEVEL + _BY_DAYS * np.log(lead / _USUAL_DAYS) + np.log(days / lead)
    log_odds += _BY_SHARE * np.log(share / _USUAL_SHARE) + rng.normal(0, _RELEASE_SD, _DRAWS)
    of_the_gravest = log_odds + rng.normal(_FOR_GRAVEST, _GRAVEST_SD, _DRAWS)
    gravest = int((listed & of_gravest(tickets)).sum())
    others = int(listed.sum()) - gravest
    return rng.binomial(gravest, special.expit(of_the_gravest)) + rng.binomial(others, special.expit(log_odds))
