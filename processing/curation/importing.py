"""Importing a folder of label files into the label set of many recordings. Each file is taken whole or not at all."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from processing.annotations import Label, Origin
from processing.curation.batch import BatchReport, LabelStore
from processing.curation.summary import FINISHED
from processing.errors import InputError, reason
from processing.formats.folders import RecordingEntry
from processing.formats.labels import LabelFile
from processing.formats.labels.discovery import label_files_beside
from processing.formats.labels.native import Stored
from processing.formats.labels.work_status import status_of
from processing.formats.text import read_text
from processing.labelling.label_set import LabelSet
from processing.labelling.proposals import import_edit
from processing.progress import Progress


def file_with_most_labels(found: dict[Path, LabelFile | InputError]) -> tuple[Path, LabelFile | InputError]:
    """Return the path and contents of the file with the most labels. One that was unreadable comes last."""
    return max(found.items(), key=lambda pair: len(pair[1].labels) if isinstance(pair[1], LabelFile) else -1)


def labels_to_import(path: Path, contents: LabelFile) -> Sequence[Label]:
    """Return a file's labels, as proposals if `precordium analyze` wrote them, since nobody has checked those.

    Its .tsv looks like anyone's, but has the findings in a .json beside it.
    """
    with suppress(InputError, OSError, ValueError, RecursionError):
        findings = json.loads(read_text(path.with_suffix(".json"))) if path.suffix == ".tsv" else None
        if isinstance(findings, dict) and {"heart_rate_bpm", "murmur", "quality"} <= findings.keys():
            return [replace(label, origin=Origin("method", "analyze"), proposed=True) for label in contents.labels]
    return contents.labels


def import_all(
    entries: Sequence[RecordingEntry], store: LabelStore, folder: Path, annotator: str, progress: Progress
) -> BatchReport:
    """Import into `store`, for each recording that nobody has worked on, the label file of its stem in `folder`.

    A file that cannot be read, or whose recording has labels already, is refused in the returned report.
    """
    report = BatchReport()
    stems = Counter(entry.path.stem for entry in entries)
    for index, entry in enumerate(entries):
        progress(index / len(entries))
        found = label_files_beside(entry.path, folder / entry.relative.parent)
        if not found and stems[entry.path.stem] == 1:
            found = label_files_beside(entry.path, folder)
        if not found:
            continue
        path, contents = file_with_most_labels(found)
        try:
            if isinstance(contents, InputError):
                raise contents
            _import_one(entry.path, store, path, contents, annotator, report)
        except (InputError, OSError) as error:
            report.refuse(path.name, reason(error))
        else:
            report.done += 1
            notes = [*contents.notes, *(f"taken instead of {other.name}" for other in found if other != path)]
            report.lines += [(path.name, note) for note in notes]
    return report


def _import_one(
    audio: Path, store: LabelStore, source: Path, contents: LabelFile, annotator: str, report: BatchReport
) -> None:
    if not contents.labels:
        raise InputError("; ".join(contents.notes))

    def imported(old: Stored) -> Stored:
        if old.labels or status_of(old.fields) in FINISHED:
            raise InputError(f"{audio.name} has labels already; open it to import over them")
        fields = {**old.fields, "annotator": annotator, "status": "in progress", "phases_implied": True}
        return Stored(LabelSet(import_edit(LabelSet(), labels_to_import(source, contents), source.name).added), fields)

    if (place := store.change(audio, imported)).diverted:
        report.lines.append((source.name, f"kept in {place.path}: {place.diverted}"))
