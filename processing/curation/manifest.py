"""A data set's manifest.csv: a row for each label file, which names its audio."""

import csv
import hashlib
import io
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from processing.errors import InputError
from processing.formats.cells import cell_text, write_table
from processing.formats.text import read_text

MANIFEST = "manifest.csv"
FORMAT_VERSION = 1
COLUMNS = (
    *("recording", "status", "annotator", "sha256", "patient", "site", "audio", "labels", "labels_sha256"),
    *("sounds", "unchecked", "warnings", "flag_reason", "raters", "format_version"),
)
REQUIRED = ("recording", "sha256", "audio", "labels")


@dataclass(frozen=True)
class DatasetItem:
    """One recording of a data set."""

    audio: Path
    labels: Path
    patient: str
    sha256: str
    labels_sha256: str = ""

    def check(self) -> None:
        """Raise `InputError` if the audio is gone, or is not what was labelled."""
        if not self.audio.is_file():
            raise InputError(f"its audio is not at {self.audio}; write the data set again, with --audio to move it")
        if file_sha256(self.audio) != self.sha256:
            raise InputError("the audio has changed since the data set was written")


def file_sha256(path: Path) -> str:
    """Return the SHA-256 of a whole file, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_dataset(folder: Path) -> bool:
    """Return whether a folder has a manifest with a data set's columns.

    Another program's manifest.csv does not count.
    """
    try:
        return _table(folder) is not None
    except (InputError, OSError):
        return False


def read_manifest(folder: Path) -> list[DatasetItem]:
    """List the recordings of the data set in `folder`. Raises `InputError` for a foreign, damaged or newer manifest."""
    if (rows := _table(folder)) is None:
        raise InputError(f"{MANIFEST} is not a data set's: it needs the columns {', '.join(REQUIRED)}")
    items = []
    for number, row in enumerate(rows, 1):
        # A spreadsheet may have given the number decimals.
        if not re.fullmatch(rf"({FORMAT_VERSION}([.,]0+)?)?", row.get("format_version", "")):
            raise InputError(f"{MANIFEST} has format_version {row['format_version']}, not {FORMAT_VERSION}")
        if missing := [name for name in REQUIRED if not row.get(name)]:
            raise InputError(f"{MANIFEST}: row {number} under the header has no {missing[0]}")
        audio = Path(os.path.normpath(folder.resolve() / row["audio"]))
        patient = row.get("patient") or row["recording"]
        items.append(DatasetItem(audio, folder / row["labels"], patient, row["sha256"], row.get("labels_sha256", "")))
    return items


def write_manifest(folder: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """Write the manifest into `folder` from rows keyed by `COLUMNS`. Raises `OSError` if it cannot be written."""
    write_table(folder / MANIFEST, COLUMNS, [{**row, "format_version": FORMAT_VERSION} for row in rows], bom=True)


def _table(folder: Path) -> list[dict[str, str]] | None:
    """The rows, however a spreadsheet has saved them; None without the required columns."""
    text = read_text(folder / MANIFEST)
    for separator in ",;\t|":
        try:
            reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
            rows = iter([[cell_text(cell.strip()) for cell in row] for row in reader])
        except csv.Error as error:
            raise InputError(f"{MANIFEST} cannot be read: {error}") from None
        headers = ([cell.casefold().replace(" ", "_") for cell in row] for row in rows)
        if header := next((names for names in headers if set(REQUIRED) <= set(names)), None):
            return [dict(zip(header, row, strict=False)) for row in rows if any(row)]
    return None
