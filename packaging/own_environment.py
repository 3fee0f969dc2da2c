"""The launcher's virtual environment, `.venv`, kept in step with the pinned versions."""

from __future__ import annotations

import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from system_libraries import SetupError, install_or_explain, say

PRODUCT_PINS = "requirements.txt"
TEST_PINS = "requirements-test.txt"
# The first file says which Python the environment is for. It is absent while pip works, so an environment whose
# set-up was cut short is never trusted. A copy of each file of pins records what has been installed.
MADE_FOR = "made-for.txt"
THIS_PYTHON = f"{sys.implementation.cache_tag} {sys.platform} {platform.machine()}".encode()


def prepare(root: Path, *, testing: bool) -> Path:
    """Create or update `.venv` under `root`, with the tests' packages if `testing`, and return its Python.

    Raises `SetupError` if the environment cannot be made or its packages cannot be installed.
    """
    folder = root / ".venv"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    pins = [root / "packaging" / name for name in ([PRODUCT_PINS, TEST_PINS] if testing else [PRODUCT_PINS])]

    def whole() -> bool:
        return python.exists() and _holds(folder / MADE_FOR, THIS_PYTHON)

    def ready() -> bool:
        return whole() and all(_holds(folder / file.name, file.read_bytes()) for file in pins)

    if not ready():
        with _one_at_a_time(root / ".venv.lock") as lock:
            if not ready():  # another launcher may have done it meanwhile
                say(f"Setting up Precordium in {folder}. This takes a few minutes, once.")
                if not whole():
                    _create(folder, lock)
                _install(python, folder, pins, lock)
    return python


def _holds(file: Path, content: bytes) -> bool:
    return file.is_file() and file.read_bytes() == content


@contextmanager
def _one_at_a_time(lock_file: Path) -> Iterator[int]:
    """A lock that the system releases however its holder ends."""
    with lock_file.open("ab") as file:
        if not _try_lock(file.fileno()):
            say("Waiting for another launcher to finish the set-up.")
            while not _try_lock(file.fileno()):
                time.sleep(0.2)
        yield file.fileno()


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _call(command: list[str | Path], lock: int) -> int:
    """Run a set-up step. A terminal shows its latest line; the whole output is printed only if it fails."""
    # The child shares the lock: if the launcher is killed, the next one waits for the pip that is still at work.
    shared = () if sys.platform == "win32" else (lock,)
    # A file, since a pipe would break under that pip.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "log")
        with (
            log.open("wb") as output,
            subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, pass_fds=shared) as step,
        ):
            while sys.stderr.isatty() and step.poll() is None:
                _show_progress(log.read_text(errors="replace").rstrip().rpartition("\n")[2].strip())
                time.sleep(0.2)
        if sys.stderr.isatty():
            _show_progress("")
        if step.returncode:
            say(log.read_text(errors="replace").rstrip())
    return step.returncode


def _show_progress(line: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    print(f"{line[:width]:<{width}}", end="\r", file=sys.stderr, flush=True)


def _create(folder: Path, lock: int) -> None:
    if find_spec("ensurepip") is None:  # Debian and Ubuntu ship it apart
        package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"
        if advice := install_or_explain("apt-get", [package]):
            raise SetupError(f"this Python cannot make environments. {advice}")
    (folder / MADE_FOR).unlink(missing_ok=True)
    if _call([sys.executable, "-m", "venv", "--clear", folder], lock):
        raise SetupError(f"{folder} could not be made.")


def _install(python: Path, folder: Path, pins: list[Path], lock: int) -> None:
    wanted = {folder / file.name: file.read_bytes() for file in pins}
    (folder / MADE_FOR).unlink(missing_ok=True)
    pip: list[str | Path] = [python, "-m", "pip", "install", "--disable-pip-version-check", "--only-binary", ":all:"]
    status = _call(pip + [part for file in pins for part in ("--requirement", str(file))], lock)
    if status == 0:
        for copy, content in wanted.items():
            copy.write_bytes(content)
    # pip downloads everything before it changes anything, so being offline must not cost a working environment.
    if status == 0 or (status == 1 and _holds(folder / PRODUCT_PINS, wanted[folder / PRODUCT_PINS])):
        (folder / MADE_FOR).write_bytes(THIS_PYTHON)
    if status:
        raise SetupError(
            "its packages could not be installed. Check the network and the free disk space, and try again."
        )
