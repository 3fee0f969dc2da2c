"""Finding labelled recordings in folders, and reading them as examples."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from processing.annotations import Label, State
from processing.curation.manifest import is_dataset, read_manifest
from processing.dsp.arrays import Float64
from processing.errors import InputError, reason
from processing.formats.folders import companion, find_recordings
from processing.formats.labels import read_labels
from processing.formats.labels.sidecar import sidecar_path
from processing.formats.labels.work_status import confirmed_labels
from processing.formats.recordings import read_recording
from processing.labelling.cycle import segmentation_from_labels, with_phases
from processing.labelling.names import PHASES, SOUNDS, STATE_OF_NAME
from processing.preprocessing.normalization import analysis_trace
from processing.progress import Progress
from processing.training.datasets import VALIDATION_NOISE_NAME, LabelledRecording, describe, read_records
from processing.training.example import Example

# No other file shares these, unlike .txt and .csv.
LABEL_SUFFIXES = (".tsv", ".TextGrid")
# A gap or an overlap up to this long between two labels is rounding, not an unlabelled stretch.
ROUNDING_S = 0.005


def find_labelled(paths: Sequence[Path]) -> list[LabelledRecording]:
    """Find the recordings of each data set in `paths`, and those under other paths that have labels beside them.

    The order does not depend on that of `paths`. Raises `InputError` for a damaged manifest or records.csv.
    """
    datasets = sorted(filter(is_dataset, paths))
    found = [
        LabelledRecording(entry.audio, entry.labels, entry.patient, "other", entry=entry)
        for folder in datasets
        for entry in read_manifest(folder)
    ]
    recordings = _recordings([path for path in paths if path not in datasets])
    records = {folder: read_records(folder) for folder in {path.parent for path in recordings}}
    for path in recordings:
        if labels_path := sidecar_path(path) if sidecar_path(path).is_file() else _other_labels(path):
            found.append(describe(path, labels_path, records[path.parent]))
    return found


def read_examples(
    items: Sequence[LabelledRecording], progress: Progress, refuse: Callable[[Path, str], None]
) -> list[Example]:
    """Read the recordings that have a confirmed S1 and S2.

    A file that cannot be read goes to `refuse`, with the cause.
    """
    examples = []
    for done, item in enumerate(items):
        progress(done / len(items))
        path = item.labels_path
        try:
            labels = _confirmed(item)
            path = item.path
            if item.entry:
                item.entry.check()
            trace = analysis_trace(read_recording(path))
        except (InputError, OSError) as error:
            refuse(path, reason(error))
            continue
        rows = state_rows(labels, trace.duration_s)
        if {State.S1, State.S2} <= set(rows[:, 2]):
            examples.append(Example(trace.samples, rows, item.database, item.murmur))
    return examples


def read_unlabelled(paths: Sequence[Path], refuse: Callable[[Path, str], None]) -> list[Example]:
    """Read the recordings under `paths` with no rows, as non-hearts are. One that cannot be read goes to `refuse`."""
    examples = []
    for path in _recordings(paths):
        if VALIDATION_NOISE_NAME.fullmatch(path.stem):
            continue
        try:
            trace = analysis_trace(read_recording(path))
        except (InputError, OSError) as error:
            refuse(path, reason(error))
            continue
        examples.append(Example(trace.samples, np.empty((0, 3)), "non-cardiac", murmur=False))
    return examples


def state_rows(labels: Sequence[Label], duration_s: float) -> Float64:
    """Turn labels into consecutive rows of start and end, in seconds, and state over the whole recording.

    What no sound or phase covers is unsure.
    """
    sounds = segmentation_from_labels(labels, duration_s).sounds
    phases = [(label.start_s, label.end_s, STATE_OF_NAME[label.text]) for label in labels if label.text in PHASES]
    rows = [(0.0, 0.0, State.UNSURE)]
    for start_s, end_s, state in sorted([*phases, *((sound.start_s, sound.end_s, sound.state) for sound in sounds)]):
        if start_s >= duration_s:
            break
        if start_s > rows[-1][1] + ROUNDING_S:
            rows.append((rows[-1][1], start_s, State.UNSURE))
        elif state in (State.S1, State.S2) and len(rows) > 1 and rows[-1][0] < start_s:
            # A sound that was given as a point reaches into the phase before it.
            rows[-1] = (rows[-1][0], start_s, rows[-1][2])
        if end_s > rows[-1][1]:
            rows.append((rows[-1][1], min(end_s, duration_s), state))
    if rows[-1][1] < duration_s:
        rows.append((rows[-1][1], duration_s, State.UNSURE))
    return np.array(rows[1:], dtype=float).reshape(-1, 3)


def _recordings(paths: Sequence[Path]) -> list[Path]:
    return sorted((entry.path for entry in find_recordings(paths)), key=lambda path: (path.name, path))


def _other_labels(recording: Path) -> Path | None:
    return next(filter(None, (companion(recording, suffix) for suffix in LABEL_SUFFIXES)), None)


def _confirmed(item: LabelledRecording) -> list[Label]:
    """The Annotate workspace's own file comes first, since it holds a person's corrections to any other.

    Its proposals are left out: a model that learned from its own would only grow surer of its mistakes.
    """
    if item.entry:
        # A data set lists its phases. Implied ones would span the sounds that were left out as unchecked.
        return list(read_labels(item.labels_path))
    labels = confirmed_labels(item.path)
    if not any(label.text in SOUNDS for label in labels) and (other := _other_labels(item.path)):
        return with_phases(read_labels(other))
    return labels
