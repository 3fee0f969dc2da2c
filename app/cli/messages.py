"""What commands say on stderr: refusals, notes and progress."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from processing.errors import InputError, reason
from processing.progress import Progress

# Click would call a missing or unreadable file wrong usage, and end a batch before it began.
ANY_PATH = click.Path(path_type=Path, readable=False)
QUIET_S = 2.0  # work that ends sooner leaves no progress in a log
REFUSED = 1
"""The exit status when some input was refused."""


def say(subject: Path | str, message: str) -> None:
    """Print `subject: message` as one line on stderr. The subject is usually a file."""
    print(" ".join(f"{subject}: {message}".splitlines()), file=sys.stderr)


@contextmanager
def refusing(subject: Path | str) -> Iterator[None]:
    """Turn bad input, or a file that cannot be read or written, into one line and exit status 1."""
    try:
        yield
    except (InputError, OSError, MemoryError) as error:
        say(subject, reason(error))
        sys.exit(REFUSED)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Yield a progress function that draws a bar on a terminal, or in a log prints a line for each tenth done."""
    if not sys.stderr.isatty():
        tenths, started_s = 0, time.monotonic()

        def log(fraction: float) -> None:
            nonlocal tenths
            if tenths < int(fraction * 10) < 10 and time.monotonic() - started_s > QUIET_S:
                tenths = int(fraction * 10)
                print(f"{title} {fraction:.0%}", file=sys.stderr)

        yield log
        return

    import rich.console
    import rich.progress

    with rich.progress.Progress(console=rich.console.Console(stderr=True, soft_wrap=True), transient=True) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda fraction: bar.update(task, completed=fraction)
