"""A lock that keeps two programs from writing one folder's label files at once. It ends with its process."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

TIMEOUT_S, POLL_S = 0.3, 0.01
LOCK_FILE = ".precordium.lock"
BUSY = "another program is writing there"


def folder_lock(folder: Path) -> AbstractContextManager[None]:
    """Hold the folder's lock. Entering raises `OSError` if another holder keeps it for over 0.3 s."""
    return file_lock(folder) if sys.platform == "win32" else directory_lock(folder)


@contextmanager
def file_lock(folder: Path) -> Iterator[None]:
    """Lock a file in the folder, for Windows, which cannot lock a directory."""
    from filelock import FileLock, Timeout

    folder.stat()  # filelock would create a folder that is gone.
    lock = FileLock(folder / LOCK_FILE)
    try:
        lock.acquire(timeout=TIMEOUT_S, poll_interval=POLL_S)
    except Timeout:
        raise OSError(errno.EBUSY, BUSY) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def directory_lock(folder: Path) -> Iterator[None]:
    """Lock the directory itself, which needs no room on the disk and leaves no file."""
    assert sys.platform != "win32"
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        for _ in range(round(TIMEOUT_S / POLL_S)):
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                time.sleep(POLL_S)
                continue
            except OSError:
                pass  # Some network file systems have no locks; the check of the content still holds.
            break
        else:
            raise OSError(errno.EBUSY, BUSY)
        yield
    finally:
        os.close(handle)
