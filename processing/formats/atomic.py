"""Writing a file so that a crash or a full disk leaves either the old content or the new, never a part."""

import errno
import os
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# Windows refuses to replace a file that is open anywhere, as it is for a moment in a virus scanner or an indexer.
RETRY_DELAYS_S = (0.02, 0.05, 0.1, 0.3, 0.5) if sys.platform == "win32" else ()

SPARE_SUFFIX = ".precordium-new"


class FileInUseError(OSError):
    """A file could not be replaced, and its new content was saved beside it."""


@contextmanager
def replacing(path: Path, *, durable: bool = False) -> Iterator[Path]:
    """Yield a temporary path to write, then move it onto `path`.

    With `durable`, the new content is on the disk on return, and so survives a power cut.
    Raises `OSError` if the file cannot be written or replaced; `path` is then unchanged.
    """
    scratch = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        yield scratch
        if durable:
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
        _replace(scratch, path)
        if durable:
            sync_folder(path.parent)
    finally:
        with suppress(OSError):
            scratch.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    """Replace `path` with `content`, or raise `OSError` and leave it unchanged."""
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str, *, encoding: str = "utf-8", durable: bool = False) -> None:
    """Replace `path` with `text`, whose line endings are written as they are. See `replacing`."""
    with replacing(path, durable=durable) as scratch:
        scratch.write_bytes(text.encode(encoding))


def write_result(path: Path, text: str, *, encoding: str = "utf-8") -> None:
    """Write the result of long work with `write_text`, without losing it because Excel has the old file open.

    Raises `FileInUseError` after saving `text` beside such a file. The next write that succeeds removes that copy.
    """
    spare = path.with_suffix(SPARE_SUFFIX + path.suffix)
    try:
        write_text(path, text, encoding=encoding)
    except PermissionError as error:
        if not path.is_file():
            raise
        write_text(spare, text, encoding=encoding)
        message = f"{path.name} is open in another program or read-only, so its new content is in {spare.name}"
        raise FileInUseError(errno.EBUSY, message) from error
    with suppress(OSError):
        spare.unlink()


def sync_folder(folder: Path) -> None:
    """Flush a folder's entries to the disk: until then, a power cut can undo a file's creation or renaming.

    Does nothing where a folder cannot be synced, as on Windows and some network drives.
    """
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _replace(scratch: Path, path: Path) -> None:
    for delay_s in RETRY_DELAYS_S:
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(delay_s)
    scratch.replace(path)
