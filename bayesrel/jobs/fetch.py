"""The command `fetch`."""

import os
from pathlib import Path
from typing import Literal

from bayesrel.errors import InputError, check_choice
from bayesrel.files import PathLike
from bayesrel.jobs.decorator import job
from bayesrel.options import named, spelled
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.fetched import Fetched


@job
def fetch(
    address: str,
    out: PathLike,
    *,
    service: Literal["github", "jira", "redmine"] | None = None,
    everything: bool = False,
    progress: bool = True,
) -> Answer:
    """Fetch a project's tickets and release dates from GitHub, Jira or Redmine into the folder `out`.

    Every command then reads that folder as it would an export. Fetching again brings only what has changed, and a
    fetch that fails leaves the folder as it was. Nothing is written to the tracker.

    A token comes from the environment: GH_TOKEN or GITHUB_TOKEN, GH_ENTERPRISE_TOKEN, JIRA_API_TOKEN (on Jira Cloud
    with JIRA_EMAIL), or REDMINE_API_KEY. Without one, only what is public comes.

    Parameters
    ----------
    progress : bool, default True
        Say on standard error how far it has come, and how long it waits.

    Returns
    -------
    Answer
        Its `tickets` is how many there are, and `complete` whether all came.
    """
    # Imported here, so that other commands do not wait for httpx and pydantic.
    from bayesrel.sources.address import parse_address
    from bayesrel.sources.fetching import fetch_into
    from bayesrel.sources.progress import Progress

    if not isinstance(address, str):
        raise InputError("The address must be text, such as https://github.com/OWNER/REPOSITORY.")
    if not isinstance(out, str | os.PathLike) or out == "":
        raise InputError(f"{spelled('out')} names no folder. Give a new one, or that of an earlier fetch.")
    if service is not None:
        check_choice("service", service, named("service").choices)
    outcome = fetch_into(Path(out).expanduser(), parse_address(address, service), everything, Progress(progress))
    return Answer([Fetched(outcome)])
