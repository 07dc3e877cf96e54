"""The zip archives that xlsx and ods files are."""

import copy
import io
import zipfile
import zlib
from collections.abc import Iterator

from bayesrel.errors import InputError
from bayesrel.readers import limits

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_archive(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def damaged() -> InputError:
    return InputError("it is a damaged or encrypted workbook, or another archive. Save or unpack the table as CSV.")


def members(content: bytes) -> Iterator[tuple[str, bytes]]:
    """Each member's name and content. None is unpacked beyond the size that it states."""
    limits.check_members(content.count(b"PK\x01\x02"))
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.check_unpacked(sum(item.file_size for item in archive.infolist()))
            for item in archive.infolist():
                yield item.filename, _unpacked(archive, item)
    except InputError:
        raise
    except _DAMAGE as error:
        raise damaged() from error


def _unpacked(archive: zipfile.ZipFile, item: zipfile.ZipInfo) -> bytes:
    if item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise damaged()  # the other methods cannot be stopped part-way
    # zipfile would cut the member at its stated size, and so hide the excess.
    unbounded = copy.copy(item)
    unbounded.file_size = item.file_size + 2**20
    with archive.open(unbounded) as member:
        content = member.read(item.file_size + 1)
    if len(content) > item.file_size:
        raise InputError(
            f"its part {item.filename[:60]!r} unpacks to more than the size that it states. Save the workbook again."
        )
    return content
