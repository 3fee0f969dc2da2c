"""Reading a folder of recordings that are known to be normal or abnormal."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from processing.chest import SITES
from processing.errors import InputError, reason
from processing.formats.folders import RecordingEntry, find_recordings
from processing.formats.recordings import read_recording
from processing.progress import Progress
from processing.screening.visagie.feature_names import FEATURES, SITE_FEATURES
from processing.screening.visagie.features import measure_features
from processing.screening.visagie.model import as_row, patient_row
from processing.screening.visagie.screen import why_unknown
from processing.segmentation import segment
from processing.training.datasets import describe, read_records
from processing.training.visagie.fit import Cases

ANSWERS = dict.fromkeys(("0", "no", "false", "normal"), False) | dict.fromkeys(("1", "yes", "true", "abnormal"), True)
HOW_TO_LABEL = "put them in subfolders named normal and abnormal, or list them in records.csv (record,abnormal)"


@dataclass(frozen=True)
class LabelledCase:
    """A recording that is known to be normal or abnormal."""

    path: Path
    abnormal: bool
    person: str
    source: str
    visit: tuple[str, str] = ("", "")
    """The folder and the patient's name, which the recordings of one examination share."""
    site: str | None = None


def find_labelled_cases(paths: Sequence[Path]) -> list[LabelledCase]:
    """List the recordings that a `records.csv` beside them, or else a folder's name, calls normal or abnormal.

    Failing both, a CirCor recording is abnormal where its patient's file says that a murmur is heard in it. Raises
    `InputError` if none is labelled, or if a `records.csv` is invalid.
    """
    entries = find_recordings(paths)
    records = {folder: _records(folder) for folder in {entry.path.parent for entry in entries}}
    found = [known for entry in entries if (known := _labelled_case(entry, records[entry.path.parent]))]
    if not found:
        raise InputError(f"no recording is labelled; {HOW_TO_LABEL}")
    return found


def _records(folder: Path) -> dict[str, dict[str, str]]:
    records = read_records(folder)
    if (folder / "records.csv").is_file() and not any("abnormal" in row for row in records.values()):
        raise InputError("records.csv needs a header with the columns record and abnormal, and a row a recording")
    return records


def _labelled_case(entry: RecordingEntry, records: dict[str, dict[str, str]]) -> LabelledCase | None:
    path = entry.path
    row = records.get(path.stem) or records.get(path.name) or {}
    # Of the folders, only the one that was given and those under it count.
    folders = [folder.name.casefold() for folder in path.absolute().parents[: len(entry.relative.parts)]]
    answer = row.get("abnormal", "") or next((name for name in folders if name in ("normal", "abnormal")), "")
    facts = describe(path, path, records)
    if not answer and facts.database == "circor" and facts.murmur is not None:
        answer = "abnormal" if facts.murmur else "normal"
    if not answer or row.get("good_quality") == "0":
        return None
    if answer.casefold() not in ANSWERS:
        raise InputError(f"records.csv: abnormal must be 0 or 1, and is {answer[:20]!r} for {path.stem}")
    person = (row.get("subject") or entry.patient) if facts.database == "other" else facts.person
    return LabelledCase(
        path, ANSWERS[answer.casefold()], person, facts.database, (entry.folder, entry.patient), entry.site
    )


def measure_cases(
    known: Sequence[LabelledCase],
    progress: Progress,
    left_out: Callable[[Path, str], None],
    *,
    by_patient: bool = False,
) -> Cases:
    """Measure the features: a row a recording, or with `by_patient` a row for the four sites of each examination.

    A recording that cannot be read, or that the screen would not judge, goes to `left_out` with the cause. A patient
    is abnormal if any of their recordings is.
    """
    kept, rows = [], []
    for done, item in enumerate(known):
        progress(done / len(known))
        try:
            recording = read_recording(item.path)
            segmentation = segment(recording)
            measured = measure_features(recording, segmentation)
            cause = why_unknown(measured, segmentation)
            if by_patient and item.site not in SITES:
                cause = "its name gives none of the four sites, as 17_MV.wav does"
        except InputError as error:
            cause = reason(error)
        if cause:
            left_out(item.path, cause)
        else:
            kept.append(item)
            rows.append(as_row(measured.values))
    if by_patient:
        visits = defaultdict(list)
        for item, row in zip(kept, rows, strict=True):
            visits[item.visit].append((item.site, row))
        abnormal = {item.visit for item in known if item.abnormal}
        kept = list({item.visit: replace(item, abnormal=item.visit in abnormal) for item in kept}.values())
        rows = [patient_row(visits[item.visit]) for item in kept]
    return Cases(
        np.reshape(rows, (-1, len(SITE_FEATURES if by_patient else FEATURES))),
        np.array([item.abnormal for item in kept], bool),
        np.array([item.person for item in kept], str),
        np.array([item.source for item in kept], str),
    )
