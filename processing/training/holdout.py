"""Fine-tuning on a data set, with the old and the new model scored on held-out patients."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from processing.errors import InputError
from processing.formats.labels import read_labels
from processing.labelling.agreement import Agreement, measure_agreement, pooled
from processing.labelling.cycle import labels_from_segmentation
from processing.labelling.names import SOUNDS
from processing.progress import Progress, no_progress, part
from processing.segmentation import segment

if TYPE_CHECKING:
    from processing.training.datasets import LabelledRecording

HELD_OUT_SHARE = 0.25
FEWEST_RECORDINGS = 4


@dataclass(frozen=True)
class HoldoutResult:
    """Numbers of recordings, and the F1 of S1 and S2 over the held-out ones."""

    trained: int
    held_out: int
    refused: int
    old_f1: float
    new_f1: float


def held_out_patients(patients: Collection[str]) -> set[str]:
    """Choose about a quarter of the patients: at least one, at most half.

    The draw depends on the patient's name, so that more labelling moves hardly anyone to the other side.
    """
    draws = {
        each: int.from_bytes(hashlib.sha256(each.encode(errors="replace")).digest()[:4]) / 2**32 for each in patients
    }
    drawn = sum(draw < HELD_OUT_SHARE for draw in draws.values())
    return set(sorted(draws, key=draws.__getitem__)[: max(min(drawn, len(draws) // 2), 1)])


def fine_tune_with_holdout(
    dataset: Path, out: Path, current: Path | None = None, progress: Progress = no_progress, *, steps: int | None = None
) -> HoldoutResult:
    """Fine-tune the shipped model on most patients of `dataset`, write it to `out`, and score it on the others.

    `current` is the model to compare with; None is the shipped one. Training never starts from `current`, which may
    have been trained on the patients that are held out now. Raises `InputError` if there is too little to train on.
    """
    from processing.training.corpus import find_labelled, read_examples
    from processing.training.segmenter.train import train

    items = [
        item for item in find_labelled([dataset]) if any(each.text in SOUNDS for each in read_labels(item.labels_path))
    ]
    patients = {item.person for item in items}
    if len(items) < FEWEST_RECORDINGS or len(patients) < 2:
        raise InputError(f"it takes {FEWEST_RECORDINGS} finished recordings with S1 and S2, from two patients or more")
    held = held_out_patients(patients)
    testing, refused = [item for item in items if item.person in held], []
    old = _score(testing, current, part(progress, 0, 0.03))
    training = [item for item in items if item.person not in held]
    examples = read_examples(training, part(progress, 0.03, 0.06), lambda path, _cause: refused.append(path))
    if not examples:
        raise InputError("no recording for training has a checked S1 and S2")
    train(examples, out, fine_tune=True, steps=steps, progress=part(progress, 0.06, 0.97))
    new = _score(testing, out, part(progress, 0.97, 1))
    return HoldoutResult(len(examples), len(testing), len(refused), old.f1 or 0.0, new.f1 or 0.0)


def _score(items: Sequence["LabelledRecording"], model: Path | None, progress: Progress) -> Agreement:
    from processing.formats.recordings import read_recording

    agreements = []
    for index, item in enumerate(items):
        progress(index / len(items))
        found = segment(read_recording(item.path), "learned", model=model)
        agreements.append(measure_agreement(read_labels(item.labels_path), labels_from_segmentation(found)))
    return pooled(agreements)
