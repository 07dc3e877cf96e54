"""Calling the jobs for a query, and no more often than is needed."""

import hashlib
from dataclasses import replace
from functools import lru_cache

from bayesrel.data import Dated
from bayesrel.jobs.run import run
from bayesrel.models.base import Fit
from bayesrel.models.catalogue import load
from bayesrel.models.storage import is_saved_fit
from bayesrel.presentation.answer import Answer
from bayesrel.web.fields import SEED, Query


def inspected(query: Query) -> Answer:
    return _inspected(replace(query, goal=()))


@lru_cache(4)
def _inspected(query: Query) -> Answer:
    return run("inspect", {"source": query.upload.source, **query.read_options})[0]


@lru_cache(4)
def analysed(query: Query) -> Answer:
    """One fit serves every goal. It is kept on disk, where any worker finds it and a cancelled one cannot lose it."""
    # A fit holds notes and warnings, which name options in one front end's way.
    key = hashlib.sha256(ascii((query.reading, query.releases, query.of_tests, query.front_end)).encode()).hexdigest()
    kept = query.upload.folder / f"{key}.nc"
    asked = {"seed": SEED, **query.goal_options}
    if is_saved_fit(query.upload.source):
        answer, _ = run("analyse", {"source": query.upload.source, **asked})
    elif kept.exists():
        answer, _ = run("analyse", {"source": _with_titles(load(kept), query), **asked})
    else:
        answer, _ = run("analyse", {"source": inspected(query).tested, **asked})
        if answer.fit is not None:
            replace(answer.fit, goal={}, tests=None).save(kept)  # or the next goal would be added to this one
    answer.call = query.command
    return answer


def _with_titles(fit: Fit, query: Query) -> Fit:
    """A saved fit holds no titles or owners, so they come from the export again."""
    if isinstance(fit.data, Dated) and {"title", "owner", "url"} & dict(fit.data.source.columns).keys():
        fit.data = fit.data._with_tickets(replace(fit.data.tickets, details=inspected(query).tested.tickets.details))
    return fit
