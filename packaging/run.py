#!/usr/bin/env python3
"""Sets Precordium up in its own environment if need be, and runs it. Uses the standard library alone.

python3 packaging/run.py [ARGS]        precordium ARGS
python3 packaging/run.py test [ARGS]   pytest ARGS
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from pathlib import Path

import own_environment
import system_libraries

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)
INTERRUPTED = 130
ON_ALL_CORES = ["--numprocesses", "logical", "--maxprocesses", "4", "--dist", "worksteal"]


def command_of(args: list[str]) -> str:
    """Return the command that `args` name, as `precordium` reads them: whatever is not a command is `window`."""
    if "--help" in args or "-h" in args or args[:1] == ["--version"]:
        return "help"
    commands = {"test", *(module.stem for module in (ROOT / "app/cli/commands").glob("*.py"))}
    return args[0] if args and args[0] in commands else "window"


def run(python: Path, args: list[str]) -> int:
    """Run `python -m ARGS` on this checkout. Except on Windows, it replaces this process."""
    # The checkout is named afresh each time, so it can be moved; -P keeps a user's own folder called "app" out.
    os.environ["PYTHONPATH"] = str(ROOT)
    command = [str(python), "-P", "-m", *args]
    if sys.platform != "win32":
        os.execv(python, command)
    # Ctrl+C reaches the child too, which needs time to save. On KeyboardInterrupt, `call` would kill it in 0.25 s.
    # A handler is used because the child would inherit SIG_IGN.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(args: list[str]) -> int:
    """Set up what the command needs, run it, and return its exit status."""
    if sys.version_info < OLDEST_PYTHON:
        print(f"Precordium needs Python 3.11 or newer; this is {sys.version.split()[0]}.", file=sys.stderr)
        return 1
    testing = args[:1] == ["test"]
    # Packages from elsewhere must neither pass for installed nor hide the pinned ones.
    for name in ("PYTHONPATH", "PYTHONHOME"):
        os.environ.pop(name, None)
    try:
        python = own_environment.prepare(ROOT, testing=testing)
        system_libraries.prepare(command_of(args))
        if testing:
            os.chdir(ROOT)
        return run(python, ["pytest", *(args[1:] or ON_ALL_CORES)] if testing else ["app", *args])
    except (system_libraries.SetupError, OSError) as error:
        print(f"Precordium cannot start: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped. Run the same command to start again.", file=sys.stderr)
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
