"""The tags of a git repository. It is only read, and nothing that it configures is run."""

import os
import shutil
import subprocess
from datetime import datetime, timedelta
from pathlib import Path

from bayesrel.errors import InputError
from bayesrel.readers.releases.tables import Listed

_SECONDS = 60
_EPOCH = datetime(1970, 1, 1)
_LAST_SECOND = 7e9  # in the year 2191; a later date is a broken clock's
# A partial clone would fetch what it lacks, through whatever program its settings name.
_NO_FETCHING = {"GIT_NO_LAZY_FETCH": "1", "GIT_ALLOW_PROTOCOL": "none", "GIT_TERMINAL_PROMPT": "0"}
_LIST_TAGS = (
    *("--no-pager", "--no-optional-locks", "-c", "core.fsmonitor=false", "-c", f"core.hooksPath={os.devnull}"),
    *("for-each-ref", "--format=%(refname:strip=2) %(creatordate:unix)", "refs/tags"),
)


def read_tags(folder: Path) -> list[Listed]:
    """Each tag with the day on which it was made, in UTC; for a lightweight tag, the day of its commit."""
    listed, is_shallow = [], any((place / "shallow").is_file() for place in (folder, folder / ".git"))
    for line in _listing(folder).splitlines():
        name, _, seconds = line.rpartition(" ")
        if seconds.isdecimal() and int(seconds) < _LAST_SECOND:
            listed.append(Listed(name, _EPOCH + timedelta(days=int(seconds) // 86_400), is_of_a_part=is_shallow))
    if not listed:
        raise InputError("the repository has no tags. Fetch them with 'git fetch --tags'.")
    return listed


def _listing(folder: Path) -> str:
    is_bare = (folder / "HEAD").is_file() and (folder / "objects").is_dir()
    if not is_bare and not (folder / ".git").exists():
        raise InputError("it is a folder, but not the top of a git repository. Give that, or a file of dates.")
    git = shutil.which("git")
    if git is None:
        raise InputError("git is not installed. Install it, or give a table of version and date.")
    # Inside a hook, GIT_DIR and its like would point to another repository.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")} | _NO_FETCHING
    try:
        done = subprocess.run(
            [git, "-C", str(folder.absolute()), *_LIST_TAGS],
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_SECONDS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError("git did not list its tags. Give a table of version and date.") from error
    if done.returncode:
        raise InputError(f"git says {done.stderr.strip()[:300]!r}. Mend that, or give a table of version and date.")
    return done.stdout
