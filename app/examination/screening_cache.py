"""A cache of the program's findings on visits, kept between runs. Deleting it costs only time."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import astuple
from importlib.resources import files
from pathlib import Path

from app.core.paths import data_folder
from app.examination.loading import Method, StoredWork
from processing import __version__
from processing.examination.worklist import RecordingScreening, VisitScreening
from processing.formats.folders import RecordingEntry
from processing.formats.options import CHOICES_FILE
from processing.screening.referral.result import ClinicalSign

FILE_NAME = "screening-cache.sqlite"
FORMAT_VERSION = 1  # part of each key, so that the rows of another format are never read
MOST_ROWS = 100_000


def recording_stamp(path: Path, work: StoredWork) -> str:
    """Return a text that changes with a recording's files and with its corrected sounds."""
    parts = [path.with_suffix(suffix) for suffix in (".hea", ".dat")] if path.suffix.lower() in (".hea", ".wav") else []
    sounds = [(each.start_s, each.end_s, each.text, each.proposed, *each.details) for each in work.labels]
    parts.append(path.with_name(CHOICES_FILE))
    return _digest([path, *map(_file_stamp, (path, *parts)), work.corrected and sounds])


def method_stamp(method: Method) -> str:
    """Return a text that changes with the release, its models, and the chosen segmenter."""
    models = [*sorted(Path(str(files("resources") / "models")).iterdir()), *filter(None, [method.get("model")])]
    return _digest([FORMAT_VERSION, __version__, sorted(method.items()), *map(_file_stamp, models)])


def visit_key(entries: Sequence[RecordingEntry], stamps: Iterable[str], method: str) -> str:
    """Return the key of a visit, from the `recording_stamp` of each entry and a `method_stamp`."""
    return _digest([method, *(entry.site for entry in entries), *stamps])


def cached(keys: Iterable[str]) -> dict[str, VisitScreening]:
    """Return the findings that are kept for any of these keys."""
    found = {}
    with _failure_ignored(), _database() as database:
        for key in keys:
            for (text,) in database.execute("SELECT findings FROM visits WHERE key = ?", (key,)):
                with suppress(ValueError, TypeError):
                    found[key] = _screening(text)
    return found


def remember(key: str, screening: VisitScreening) -> None:
    """Keep a visit's findings, and drop the oldest of too many. Where that fails, they are worked out again later."""
    with _failure_ignored(), _database() as database:
        database.execute("INSERT OR REPLACE INTO visits VALUES (?, ?)", (key, json.dumps(screening, default=astuple)))
        database.execute("DELETE FROM visits WHERE rowid <= (SELECT MAX(rowid) FROM visits) - ?", (MOST_ROWS,))


def _screening(text: str) -> VisitScreening:
    recordings, finding, refer, probability, pattern, reasons, caveat, accuracy = json.loads(text)
    own = tuple(RecordingScreening(*each) for each in recordings)
    signs = tuple(
        (title, tuple(ClinicalSign(words, place, tuple(span_s)) for words, place, span_s in each))
        for title, each in reasons
    )
    return VisitScreening(own, finding, refer, probability, pattern, signs, caveat, tuple(accuracy))


@contextmanager
def _database() -> Iterator[sqlite3.Connection]:
    data_folder().mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(data_folder() / FILE_NAME, timeout=1)) as database, database:
        database.execute("PRAGMA synchronous = OFF")
        database.execute("CREATE TABLE IF NOT EXISTS visits (key TEXT PRIMARY KEY, findings TEXT)")
        yield database


@contextmanager
def _failure_ignored() -> Iterator[None]:
    """A locked or read-only cache is passed over, and a damaged one is removed."""
    try:
        yield
    except (OSError, sqlite3.OperationalError):
        pass
    except sqlite3.Error:
        with suppress(OSError):
            (data_folder() / FILE_NAME).unlink()


def _file_stamp(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_size, status.st_mtime_ns
    return None


def _digest(parts: Sequence[object]) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]
