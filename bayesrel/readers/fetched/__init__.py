"""A folder that `bayesrel fetch` wrote: `stored` has its format, and `reading` makes data of it.

Only the names of its files are here, so that reading anything else does not wait for pydantic.
"""

import re
from pathlib import Path

MANIFEST = "bayesrel-fetch.json"
TABLE_FILE = re.compile(r"(tickets|releases)-[0-9a-f]{16}\.csv")


def is_fetched(folder: Path) -> bool:
    """Tables without their manifest count too: they are of a fetch that was killed, and must not pass for an export."""
    return any(path.name == MANIFEST or TABLE_FILE.fullmatch(path.name) for path in folder.glob("*"))
