"""Who each public recording comes from, and the fixed split of those people into train, tune and test."""

import csv
import hashlib
import re
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Literal

from processing.curation.manifest import DatasetItem
from processing.errors import InputError
from processing.formats.circor_patients import patient_facts
from processing.formats.text import read_text
from processing.training.mislabelled import MISLABELLED

Group = Literal["train", "tune", "test"]

# The validation group is this share of people, in two equal halves. Changing either constant moves
# people on whom the shipped model was trained into the test half.
VALIDATION_SHARE = 0.3
SPLIT_KEY = "precordium-3"

CIRCOR_NAME = re.compile(r"(?P<patient>.+)_(?P<site>AV|PV|TV|MV|Phc)(_\d+)?")
CINC_NAME = re.compile(r"[a-f]\d{4,5}")
# Database a names no subjects, but its original names (C45S1) start with the recording session.
SESSION_NAME = re.compile(r"(C\d+)S\d+")
# The third fold of the ESC-10 noise clips is set aside for validation.
VALIDATION_NOISE_NAME = re.compile(r"[a-z-]+-3-\d+-[A-Z]")


@dataclass(frozen=True)
class LabelledRecording:
    """A recording and its label file."""

    path: Path
    labels_path: Path
    person: str
    database: str
    """`circor`; a letter of cinc2016; `other` for anything else."""
    good_quality: bool = True
    murmur: bool | None = None
    """Whether a murmur is audible in this recording; None where nobody has said."""
    entry: DatasetItem | None = None
    """Its row in a data set's manifest, if it comes from one. The labels then lie in the data set."""

    @property
    def group(self) -> Group:
        return group_of(self.person)

    @property
    def trainable(self) -> bool:
        """For a public recording: whether it is of the training people, and its marks are not known to be wrong."""
        return self.group == "train" and self.path.stem not in MISLABELLED


def group_of(person: str) -> Group:
    """Return a person's group. It depends on the person alone, so adding or removing recordings moves nobody."""
    draw = int.from_bytes(hashlib.sha256(f"{SPLIT_KEY}:{person}".encode()).digest()[:4]) / 2**32
    return "test" if draw < VALIDATION_SHARE / 2 else "tune" if draw < VALIDATION_SHARE else "train"


def labelled_recordings(folder: Path) -> list[LabelledRecording]:
    """List the FLAC and WAV files directly in `folder` that have a `.tsv`, in order of name."""
    records = read_records(folder)
    paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in (".flac", ".wav"))
    return [describe(path, path.with_suffix(".tsv"), records) for path in paths if path.with_suffix(".tsv").exists()]


def read_records(folder: Path) -> dict[str, dict[str, str]]:
    """Read the rows of the folder's `records.csv` by record; none without one, or if it has no column `record`.

    A spreadsheet may have saved it: in any encoding, with any separator, and with a title above. Raises `InputError` if
    it cannot be read.
    """
    table = folder / "records.csv"
    if not table.is_file():
        return {}
    try:
        lines = read_text(table).split("\n")
        for separator in ",;\t|":
            reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            rows = ([cell.strip() for cell in row] for row in reader)
            headers = ([cell.casefold().replace(" ", "_") for cell in row] for row in rows)
            if header := next((names for names in headers if "record" in names), None):
                records = (dict(zip_longest(header, row[: len(header)], fillvalue="")) for row in rows)
                return {record["record"]: record for record in records if record["record"]}
    except (InputError, csv.Error) as error:
        raise InputError(f"records.csv cannot be read: {error}") from None
    return {}


def describe(path: Path, labels_path: Path, records: dict[str, dict[str, str]]) -> LabelledRecording:
    """Return a recording with the person, database and murmur that its name, `records` or CirCor's file give.

    `records` is the result of `read_records` for its folder.
    """
    if CINC_NAME.fullmatch(path.stem) and (row := records.get(path.stem)):
        database = path.stem[0]
        session = SESSION_NAME.match(row.get("original_name", ""))
        person = row.get("subject") or (session[1] if session else path.stem)
        murmur = False if row.get("diagnosis", "").casefold() == "normal" else None
        return LabelledRecording(
            path, labels_path, f"{database}/{person}", database, row.get("good_quality") != "0", murmur
        )
    name = CIRCOR_NAME.fullmatch(path.stem)
    if not name:
        return LabelledRecording(path, labels_path, path.stem, "other")
    facts = patient_facts(path.with_name(f"{name['patient']}.txt"))
    if "Murmur" not in facts:
        return LabelledRecording(path, labels_path, name["patient"], "other")
    other_visit = facts.get("Additional ID", "")
    person = min(name["patient"], other_visit) if other_visit.isdigit() else name["patient"]
    # The other sites of a patient with a murmur often hold a faint one, so they count as unknown.
    listed = name["site"] in facts.get("Murmur locations", "").split("+")
    murmur = True if listed else False if facts["Murmur"] == "Absent" else None
    return LabelledRecording(path, labels_path, f"circor/{person}", "circor", murmur=murmur)
