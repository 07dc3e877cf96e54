"""What users have dropped on the page: each upload in a folder of its own, under a key that cannot be guessed."""

import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from bayesrel.datasets import PREFIX
from bayesrel.errors import InputError
from bayesrel.files import printable
from bayesrel.readers import limits

KEPT = 20  # so that a server left running does not fill the disk
TOO_LARGE = (
    f"That is more than the limit of {limits.FILE_BYTES >> 20} MiB or {limits.FOLDER_FILES:,} files. "
    "Export fewer columns, or leave out videos and screenshots."
)
_LOOSE_FILES = "files"  # what several files are called when no folder came with them
_MAC_ICON = "Icon\r"  # Finder hides one in each folder that has a picture of its own
_PRIVATE = 0o700


@dataclass(frozen=True)
class Upload:
    """name: of the file or folder, or an example's `dataset:NAME`. folder: holds it, and its fits."""

    name: str
    folder: Path
    is_example: bool = False

    @property
    def key(self) -> str:
        return self.folder.name

    @property
    def files(self) -> Path:
        return self.folder / "files"

    @property
    def source(self) -> str:
        return self.name if self.is_example else str(self.files / self.name)

    @property
    def argument(self) -> str:
        """The name in a command, where it must not pass for an option or a data set."""
        is_plain = self.name[0].isalnum() and not self.name.startswith(PREFIX)
        return self.name if self.is_example or is_plain else f"./{self.name}"


class Uploads:
    def __init__(self, root: Path) -> None:
        self._root = root
        self._by_last_use: dict[str, Upload] = {}

    def get(self, key: str) -> Upload:
        if key not in self._by_last_use:
            raise InputError(
                f"That file is gone: only the last {KEPT} are kept, until the server stops. Drop it again."
            )
        upload = self.keep(self._by_last_use.pop(key))
        if not os.path.exists(upload.folder if upload.is_example else upload.source):
            raise InputError("That file is gone: the temporary folder was cleared. Drop it again.")
        return upload

    def keep(self, upload: Upload) -> Upload:
        self._by_last_use[upload.key] = upload
        if len(self._by_last_use) > KEPT:
            shutil.rmtree(self._by_last_use.pop(next(iter(self._by_last_use))).folder, ignore_errors=True)
        return upload

    def of_example(self, name: str) -> Upload:
        return Upload(PREFIX + name, self._new_folder(), is_example=True)

    @contextmanager
    def inbox(self) -> Iterator[Path]:
        """A folder for files while they arrive."""
        folder = self._new_folder()
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def of_files(self, files: Sequence[tuple[str, Path]]) -> Upload:
        """Move files out of an inbox. Each comes with its place in the folder that was dropped."""
        files = [(name, copy) for name, copy in files if PurePosixPath(name).name != _MAC_ICON]
        if not files:
            raise InputError("That holds no files. Choose a file, or a folder of test reports.")
        places = [_place(name) for name, _ in files]
        if len({place.parts[0] for place in places}) > 1:
            places = [_LOOSE_FILES / place for place in places]
        upload = Upload(places[0].parts[0], self._new_folder())
        for place, (name, copy) in zip(places, files, strict=True):
            try:
                (upload.files / place).parent.mkdir(parents=True, exist_ok=True)
                (upload.files / place).touch(exist_ok=False)  # or the second of one name would replace the first
                copy.replace(upload.files / place)
            except OSError as error:
                shutil.rmtree(upload.folder)
                raise InputError(
                    f"Cannot keep {name[-80:]!r}: {error.strerror}. Rename it, or make room on the disk."
                ) from error
        return upload

    def _new_folder(self) -> Path:
        # Systems sweep old temporary folders away, and another user could then take the name.
        self._root.mkdir(_PRIVATE, parents=True, exist_ok=True)
        if self._root.is_symlink() or (hasattr(os, "getuid") and self._root.stat().st_uid != os.getuid()):
            raise InputError("The temporary folder is no longer the server's own. Start 'bayesrel serve' again.")
        folder = self._root / secrets.token_hex(16)
        folder.mkdir(_PRIVATE)
        return folder


def _place(name: str) -> PurePosixPath:
    parts = name.split("/")
    if len(parts) > limits.NESTING + 2:  # the folder itself, and the file
        raise InputError(f"The folder is nested deeper than the limit of {limits.NESTING} levels. Drop an inner one.")
    # Path is this system's, so on Windows it also finds drives and backslashes.
    if printable(name) != name or any(part in ("", "..") or Path(part).name != part for part in parts):
        raise InputError(f"{name[-80:]!r} cannot be the name of a file. Rename it.")
    return PurePosixPath(name)
