"""Lets a command take a `.precordium` case wherever it takes a folder."""

import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any

from app.cli.messages import REFUSED, say
from app.core.paths import data_folder
from processing.errors import InputError, reason
from processing.formats import cases
from processing.formats.file_names import parse_file_name


@contextmanager
def unpacked(paths: Iterable[Path]) -> Iterator[tuple[list[Path], bool]]:
    """Yield the paths with each case replaced by its recordings, and whether one was refused with a line on stderr.

    A case that the window has opened is read where that unpacked it, with the findings made since. Any other is
    unpacked into a temporary folder, which goes when the block ends.
    """
    found, refused = [], False
    with tempfile.TemporaryDirectory(prefix="precordium-") as scratch:
        for path in paths:
            if path.suffix.lower() != cases.SUFFIX or path.is_dir():
                found.append(path)
                continue
            try:
                case = cases.unpack(path, Path(scratch))
            except (InputError, OSError) as error:
                say(path, reason(error))
                refused = True
                continue
            kept = data_folder() / cases.FOLDER / case.folder.name
            found += [kept / each.name if (kept / each.name).is_file() else each for each in case.recordings]
        yield found, refused


def takes_cases(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command's `paths` include cases. One that is refused makes the exit status 1."""

    @wraps(command)
    def run(*context: Any, paths: tuple[Path, ...], **options: Any) -> None:
        with unpacked(paths) as (found, refused):
            try:
                if found:
                    command(*context, paths=tuple(found), **options)
            except SystemExit as ended:
                if ended.code:
                    raise
        sys.exit(REFUSED if refused else 0)

    return run


def takes_pulmonary_site(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command's `path` be a case, of which it gets the pulmonary recording, or else the first."""

    @wraps(command)
    def run(*, path: Path, **options: Any) -> None:
        with unpacked([path]) as (found, refused):
            if refused:
                sys.exit(REFUSED)
            chosen = min(found, key=lambda each: parse_file_name(each.stem).site != "PV")
            if len(found) > 1:
                say(path, f"of its {len(found)} recordings, {chosen.name} is used")
            command(path=chosen, **options)

    return run
