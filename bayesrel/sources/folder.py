"""The folder that a fetch goes into. `readers.fetched.stored` has its format. No file of the user's is touched."""

import os
from contextlib import suppress
from pathlib import Path

from bayesrel import __version__
from bayesrel.errors import InputError, counted, listing
from bayesrel.files import write_text, written_whole
from bayesrel.options import spelled
from bayesrel.readers.fetched import MANIFEST, TABLE_FILE, stored
from bayesrel.readers.fetched.stored import Manifest
from bayesrel.sources.address import Address
from bayesrel.sources.collecting import Collected, Earlier


def earlier_fetch(folder: Path, address: Address) -> Earlier | None:
    """None for a new or empty folder. One that holds anything but a fetch of this project is refused."""
    another = f"Give {spelled('out')} a new folder."
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(nearest) or not os.access(nearest, os.R_OK | os.W_OK | os.X_OK):
        raise InputError(f"Cannot write to {folder}: {nearest} is not a folder that you may write to. {another}")
    if not (folder / MANIFEST).exists():
        names = sorted(path.name for path in folder.glob("*"))
        # Tables without a manifest are what a first fetch leaves if it is killed.
        if others := [name for name in names if not name.startswith(".") and not TABLE_FILE.fullmatch(name)]:
            raise InputError(f"{folder} is not a fetched folder, and holds {listing(others, 3)}. {another}")
        return None
    try:
        manifest = stored.read_manifest(folder)
    except InputError as error:
        raise InputError(f"{folder}: {error}") from error.__cause__
    if manifest.address.casefold() != str(address).casefold():
        raise InputError(f"{folder} holds a fetch of another project, {manifest.address}. {another}")
    try:
        return Earlier(manifest, {ticket.key: ticket for ticket in stored.read_tickets(folder, manifest)})
    except InputError:
        return Earlier(manifest, None)


def keep(folder: Path, address: Address, collected: Collected, earlier: Earlier | None) -> Manifest:
    """Put a fetch in the place of the earlier one, in one step."""
    if not collected.complete and earlier is not None and earlier.manifest.complete:
        raise InputError(
            f"The tracker counted {counted(collected.lacking, 'ticket')} more than it gave, twice, so {folder} is left "
            "as it was. Try again later, or fetch into a new folder to keep what does come."
        )
    tickets = stored.table_bytes(stored.TICKET_HEADERS, collected.tickets.values())
    releases = stored.table_bytes(stored.RELEASE_HEADERS, collected.releases)
    manifest = Manifest(
        bayesrel=__version__,
        service=address.service,
        address=str(address),
        signed_in=collected.signed_in,
        started=collected.started,
        finished=collected.finished,
        last_full_fetch=collected.last_full_fetch,
        tickets=len(collected.tickets),
        lacking=collected.lacking,
        complete=collected.complete,
        names=collected.names,
        names_in_tickets=collected.names_in_tickets,
        tickets_file=stored.table_name("tickets", tickets),
        releases_file=stored.table_name("releases", releases),
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}. Choose another place.") from error
    try:
        _write_table(folder / manifest.tickets_file, tickets)
        _write_table(folder / manifest.releases_file, releases)
        write_text(folder / MANIFEST, manifest.model_dump_json(indent=2) + "\n")
    finally:
        _remove_unused_tables(folder, [manifest] if earlier is None else [manifest, earlier.manifest])
    return manifest


def _write_table(path: Path, content: bytes) -> None:
    if path.exists() and not stored.is_as_written(path):  # the user has edited it, and may want those edits
        with suppress(OSError):
            path.rename(path.with_name(f"edited-{path.stat().st_mtime_ns}-{path.name}"))
    with written_whole(path) as scratch:
        scratch.write_bytes(content)


def _remove_unused_tables(folder: Path, manifests: list[Manifest]) -> None:
    """Those of the earlier fetch, or of this one if it failed. A table that the user has edited stays."""
    with suppress(InputError, OSError):
        in_use = _tables_of(stored.read_manifest(folder)) if (folder / MANIFEST).exists() else set()
        for name in set().union(*map(_tables_of, manifests)) - in_use:
            if stored.is_as_written(folder / name):
                (folder / name).unlink()


def _tables_of(manifest: Manifest) -> set[str]:
    return {manifest.tickets_file, manifest.releases_file}
