"""Inter-rater agreement over a folder: reading each rater's label files, and the table by recording and pair."""

import os
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from processing.annotations import Label
from processing.curation.batch import BatchReport, LabelStore, each_stored
from processing.curation.manifest import MANIFEST
from processing.errors import InputError, reason
from processing.formats.cells import write_table
from processing.formats.folders import RECORDING_SUFFIXES, RecordingEntry, natural_key
from processing.formats.labels import FORMATS, native, read_labels
from processing.formats.labels.discovery import OTHER_ENDINGS
from processing.formats.labels.label_studio import is_json
from processing.formats.labels.native import Stored
from processing.formats.labels.sidecar import RATERS_FOLDER, SUFFIX
from processing.formats.labels.work_status import checked_labels_of, status_of
from processing.formats.text import read_text
from processing.labelling.agreement import Agreement, measure_agreement, pooled
from processing.labelling.checked import checked_labels
from processing.progress import Progress, no_progress, part

FIGURES = (
    "f1",
    "kappa",
    "start_offset_ms",
    "end_offset_ms",
    "start_bias_ms",
    "end_bias_ms",
    "matched",
    "missed",
    "extra",
)
COLUMNS = ("recording", "rater_a", "rater_b", *FIGURES, "folder", "note")
# Tables, notes and results share these extensions with label files.
SHARED_SUFFIXES = (".txt", ".csv", ".json")


@dataclass(frozen=True)
class Rating:
    """One rater's work on one recording."""

    labels: Sequence[Label] = ()
    """Checked, with the phases spelled out."""
    status: str = "done"


Ratings = Mapping[str, Mapping[Path, Rating]]
"""By rater, and then by recording: its path under the folder, with its stem as the name."""


@dataclass(frozen=True)
class AgreementRow:
    """Two raters on one recording. The first is the reference."""

    recording: Path
    raters: tuple[str, str]
    agreement: Agreement | None
    """None unless both have labelled it."""
    note: str = ""
    """Why it does not count in the folder's figures; empty if it does."""


def read_rater_folders(folders: Mapping[str, Path], report: BatchReport, progress: Progress = no_progress) -> Ratings:
    """Read each rater's labels from the label files, of any format, in their folder and its subfolders.

    Files are matched by stem, and also by subfolder where a rater has a stem twice. A file that cannot be read is
    refused in `report`, unless it is a table or a note for which no rater has labels.
    """
    files = {rater: _label_files(folder) for rater, folder in folders.items()}
    repeated = {stem for own in files.values() for stem, uses in Counter(key.name for key in own).items() if uses > 1}
    ratings: dict[str, dict[Path, Rating]] = {rater: {} for rater in folders}
    failures = []
    for number, (rater, own) in enumerate(files.items()):
        for index, (key, paths) in enumerate(own.items()):
            progress((number + index / len(own)) / len(files))
            key = key if key.name in repeated else Path(key.name)
            for path in paths:
                try:
                    ratings[rater][key] = _read_rating(path)
                    break
                except (InputError, OSError) as error:
                    failures.append((rater, key, path, reason(error)))
    labelled = {key for own in ratings.values() for key in own}
    for rater, key, path, why in failures:
        is_missed = key in labelled and not ratings[rater].get(key, Rating()).labels
        if is_missed or path.name.endswith(SUFFIX) or path.suffix.lower() not in SHARED_SUFFIXES:
            report.refuse(str(path), why)
    return ratings


def read_rater_sets(
    entries: Sequence[RecordingEntry],
    stores: Sequence[LabelStore],
    report: BatchReport,
    progress: Progress = no_progress,
) -> Ratings:
    """Read the raters' own label sets, one store each, for the listed recordings. Refusals go to `report`."""
    return {
        store.rater: {
            entry.relative.with_suffix(""): _rating_of(stored)
            for entry, stored in each_stored(
                entries, store, report, part(progress, at / len(stores), (at + 1) / len(stores))
            )
            if status_of(stored.fields) != "new" or stored.labels
        }
        for at, store in enumerate(stores)
    }


def agreement_rows(ratings: Ratings) -> list[AgreementRow]:
    """Measure agreement for each labelled recording and each pair of raters, with the earlier rater as reference."""
    recordings = sorted({key for own in ratings.values() for key in own}, key=lambda key: natural_key(key.as_posix()))
    rows = []
    for key in recordings:
        for pair in combinations(ratings, 2):
            first, second = (ratings[rater].get(key, Rating(status="not labelled")) for rater in pair)
            sides = tuple(zip(pair, (first, second), strict=True))
            measurable = all(each.labels or each.status == "done" for _, each in sides)
            note = "; ".join(f"{rater}: {each.status}" for rater, each in sides if each.status != "done")
            rows.append(
                AgreementRow(key, pair, measure_agreement(first.labels, second.labels) if measurable else None, note)
            )
    return rows


def pooled_by_pair(rows: Sequence[AgreementRow]) -> dict[tuple[str, str], tuple[int, Agreement]]:
    """Return for each pair of raters how many recordings both have finished, and their agreement over those."""
    counted: dict[tuple[str, str], list[Agreement]] = {row.raters: [] for row in rows}
    for row in rows:
        if row.agreement and row.agreement.f1 is not None and not row.note:
            counted[row.raters].append(row.agreement)
    return {pair: (len(agreements), pooled(agreements)) for pair, agreements in counted.items()}


def figures(agreement: Agreement | None) -> dict[str, float | None]:
    """Return an agreement's numbers by the names in `FIGURES`, rounded for a table; all None for no agreement."""
    if agreement is None:
        return dict.fromkeys(FIGURES)
    scores = (None if score is None else round(score, 6) for score in (agreement.f1, agreement.kappa))
    edges_ms = (*agreement.edge_offsets_ms(), *agreement.edge_offsets_ms(signed=True))
    offsets_ms = (None if each is None else round(each, 1) + 0.0 for each in edges_ms)
    return dict(zip(FIGURES, (*scores, *offsets_ms, agreement.matched, agreement.missed, agreement.extra), strict=True))


def write_agreement(path: Path, rows: Sequence[AgreementRow]) -> None:
    """Write the rows as a CSV with `COLUMNS`. Raises `OSError` if it cannot be written."""
    cells = [
        {
            "recording": row.recording.name,
            "rater_a": row.raters[0],
            "rater_b": row.raters[1],
            **figures(row.agreement),
            "folder": "/".join(row.recording.parent.parts),
            "note": row.note,
        }
        for row in rows
    ]
    write_table(path, COLUMNS, cells, bom=True)


def _label_files(folder: Path) -> dict[Path, list[Path]]:
    """The files that may hold each recording's labels: stored work first, then in the order of the formats."""
    endings = [SUFFIX, *(each.suffix.lower() for each in FORMATS), *map(str.lower, OTHER_ENDINGS)]
    found: dict[Path, list[tuple[int, Path]]] = defaultdict(list)
    for parent, subfolders, names in os.walk(folder):
        subfolders[:] = [name for name in subfolders if not name.startswith(".") and name != RATERS_FOLDER]
        for name in names:
            ending = next((each for each in endings if name.lower().endswith(each)), None)
            if ending is None or name.startswith(".") or name == MANIFEST or ".backup-" in name:
                continue
            stem = Path(name[: -len(ending)])
            stem = stem.with_suffix("") if stem.suffix.lower() in RECORDING_SUFFIXES else stem
            found[Path(parent).relative_to(folder) / stem].append((endings.index(ending), Path(parent, name)))
    return {key: [path for _, path in sorted(paths)] for key, paths in found.items()}


def _read_rating(path: Path) -> Rating:
    if path.suffix.lower() == ".json" and not is_json(text := read_text(path)):
        return _rating_of(native.load(text))
    labels = read_labels(path)
    # A .tsv states every phase, so a gap in it is a stretch that its rater left out.
    return Rating(labels if path.suffix.lower() == ".tsv" else checked_labels(labels))


def _rating_of(stored: Stored) -> Rating:
    return Rating(checked_labels_of(stored), status_of(stored.fields) if "status" in stored.fields else "done")
