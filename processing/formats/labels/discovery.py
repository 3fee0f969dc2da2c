"""Finding the label files that other tools have left beside a recording, and fingerprinting its audio."""

import hashlib
from contextlib import suppress
from pathlib import Path

from processing.annotations import State
from processing.errors import InputError
from processing.formats.labels import FORMATS, LabelFile, read_label_file
from processing.formats.labels.context import LabelledAudio
from processing.formats.labels.tables.cells import number
from processing.formats.options import AmbiguousFileError
from processing.formats.text import decode_text

# A longer file is fingerprinted by evenly spaced blocks, so that the first save need not wait for it.
BLOCKS, BLOCK_BYTES = 128, 65_536
SKIPPED_LINES = 100  # more than any header
# Tables and notes share these extensions, so failing to read one as labels is not reported.
SHARED_SUFFIXES = (".txt", ".csv", ".json", ".xlsx")
OTHER_ENDINGS = (".atr", ".xlsx", "_StateAns.mat")


def fingerprint(audio: Path) -> str:
    """Return the hexadecimal SHA-256 of an audio file, with its signal files if it is a WFDB header.

    A file above 8 MiB counts by its size and 128 blocks. Raises `OSError` if one cannot be read.
    """
    signals = [audio.with_suffix(suffix) for suffix in (".wav", ".dat")] if audio.suffix.lower() == ".hea" else []
    digest = hashlib.sha256()
    for path in [audio, *filter(Path.is_file, signals)]:
        size = path.stat().st_size
        with path.open("rb") as file:
            if size <= BLOCKS * BLOCK_BYTES:
                digest.update(file.read())
                continue
            digest.update(str(size).encode())
            for block in range(BLOCKS):
                file.seek(block * (size - BLOCK_BYTES) // (BLOCKS - 1))
                digest.update(file.read(BLOCK_BYTES))
    return digest.hexdigest()


def label_files_beside(audio: Path, folder: Path | None = None) -> dict[Path, LabelFile | InputError]:
    """Find the label files that share the recording's stem. Returns each one's contents, or its error.

    They are sought in the recording's own folder, or in `folder`. Files that hold something else, such as the results
    of `analyze` or a CirCor patient's details, are passed over.
    """
    found: dict[Path, LabelFile | InputError] = {}
    for suffix in (*(candidate.suffix for candidate in FORMATS), *OTHER_ENDINGS):
        spellings = [
            (folder or audio.parent) / (audio.stem + each) for each in (suffix, suffix.lower(), suffix.upper())
        ]
        with suppress(OSError):
            if (path := next(filter(Path.is_file, spellings), None)) is None or path.samefile(audio):
                continue
            try:
                contents = read_label_file(path, audio=LabelledAudio(audio.name))
            except InputError as error:
                if suffix not in SHARED_SUFFIXES or _fails_after_some_labels(error):
                    found[path] = error
                continue
            if contents.labels or suffix not in SHARED_SUFFIXES:
                found[path] = contents
    return found


def holds_samples(table: Path) -> bool:
    """Return whether a text table's first rows are samples: hundreds of them, not each with a state or a name."""
    with suppress(InputError, OSError), table.open("rb") as file:
        rows = [line.split() for line in decode_text(file.read(BLOCK_BYTES)).splitlines()[SKIPPED_LINES:-1]]
        last = {cells[-1] for cells in rows if cells}
        return len(rows) > SKIPPED_LINES and sum(number(cell) is not None for cell in last) > len(State)
    return False


def _fails_after_some_labels(error: InputError) -> bool:
    if isinstance(error, AmbiguousFileError) and not str(error).startswith("line "):
        return "--columns" not in str(error)
    return str(error).startswith("line ") and not str(error).startswith("line 1:")
