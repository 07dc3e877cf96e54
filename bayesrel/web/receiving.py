"""Writing the files of a form to disk as it arrives, with one of them open at a time.

Starlette's `request.form` keeps every large file open, and every small one in memory, until the last has come.
A Mac allows 256 open files, and a folder of reports may have many more.
"""

from pathlib import Path
from urllib.parse import unquote

from anyio import to_thread
from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header
from starlette.requests import Request

from bayesrel.errors import InputError
from bayesrel.readers import limits
from bayesrel.web.uploads import TOO_LARGE

_NOT_FILES = "The upload is not a whole form of files. Send it from the page."


async def received(request: Request, folder: Path) -> list[tuple[str, Path]]:
    """The name that came with each file, and its copy in `folder`. Copies are numbered, as no name is checked yet."""
    _, options = parse_options_header(request.headers.get("content-type"))
    if not options.get(b"boundary"):
        raise InputError(_NOT_FILES)
    form = _Form(folder)
    try:
        parser = MultipartParser(
            options[b"boundary"],
            {
                "on_header_field": form.add_to_header_name,
                "on_header_value": form.add_to_header_value,
                "on_header_end": form.end_header,
                "on_headers_finished": form.begin_file,
                "on_part_data": form.add_to_file,
                "on_end": form.end,
            },
        )
        async for chunk in request.stream():
            await to_thread.run_sync(parser.write, chunk)
    except FormParserError as error:
        raise InputError(_NOT_FILES) from error
    except OSError as error:
        raise InputError(f"Cannot keep the upload: {error.strerror}. Make room on the disk, and try again.") from error
    if not form.is_whole:
        raise InputError(_NOT_FILES)
    return form.files


class _Form:
    """What the parser calls. It gives names, values and contents in pieces, each as a range of its buffer."""

    def __init__(self, folder: Path) -> None:
        self.files: list[tuple[str, Path]] = []
        self.is_whole = False
        self._folder = folder
        self._header_name = b""
        self._header_value = b""
        self._headers: dict[bytes, bytes] = {}

    def add_to_header_name(self, data: bytes, start: int, end: int) -> None:
        self._header_name += data[start:end]

    def add_to_header_value(self, data: bytes, start: int, end: int) -> None:
        self._header_value += data[start:end]

    def end_header(self) -> None:
        self._headers[self._header_name.lower()] = self._header_value
        self._header_name = self._header_value = b""

    def begin_file(self) -> None:
        _, options = parse_options_header(self._headers.get(b"content-disposition"))
        self._headers = {}
        if b"filename" not in options:
            raise InputError(_NOT_FILES)
        if len(self.files) == limits.FOLDER_FILES:
            raise InputError(TOO_LARGE)
        copy = self._folder / str(len(self.files))
        copy.touch()
        # The page percent-encodes names, since browsers would alter quotes in them.
        self.files.append((unquote(options[b"filename"]), copy))

    def add_to_file(self, data: bytes, start: int, end: int) -> None:
        _, copy = self.files[-1]
        with copy.open("ab") as file:
            file.write(data[start:end])

    def end(self) -> None:
        self.is_whole = True
