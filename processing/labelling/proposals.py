"""A method's proposals among a person's labels: where to look next, and how new ones come in."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from processing.annotations import LONGEST_SYSTOLE_S, Label, Origin, Segmentation, Sound
from processing.labelling.cycle import (
    Cover,
    as_sound,
    corrected_segmentation,
    labels_from_segmentation,
    without_implied_phases,
)
from processing.labelling.edits import SWAPPED_BY
from processing.labelling.label_set import Edit, LabelSet
from processing.labelling.names import NOISE, S1, S2, SOUNDS, UNLABELLED, Lane, lane_of, time_order

# What is assumed of a proposal whose method gives no confidence, such as a stretch that it could not read.
UNKNOWN_CONFIDENCE = 0.5


def confidence_of(label: Label) -> float | None:
    """Return the method's confidence from 0 to 1; None if it gave none, or a person has since exchanged S1 and S2."""
    return None if SWAPPED_BY in label.details else label.confidence


def _assumed_confidence(label: Label) -> float:
    confidence = confidence_of(label)
    return UNKNOWN_CONFIDENCE if confidence is None else confidence


def beat_of(labels: LabelSet, label: Label) -> list[Label]:
    """Return the S1 and S2 of a beat, given either; any other label alone."""
    near = labels.between(label.start_s - LONGEST_SYSTOLE_S, label.end_s + LONGEST_SYSTOLE_S)
    sounds = [each for each in near if each.text in SOUNDS]
    if label not in sounds:
        return [label]
    first = sounds.index(label) - (label.text == S2)
    pair = sounds[max(first, 0) : first + 2]
    return pair if [each.text for each in pair] == [S1, S2] else [label]


def next_proposal(labels: LabelSet, time_s: float) -> Label | None:
    """Return the first proposal that ends after `time_s`, or else the first of all; None if there are none."""
    return next((label for label in labels.proposals if label.end_s > time_s), next(iter(labels.proposals), None))


def least_certain(labels: LabelSet, after: Label | None = None) -> Label | None:
    """Return the proposal of lowest confidence, or the one that follows `after` in that order; None if none."""
    ranked = sorted(labels.proposals, key=_assumed_confidence)
    index = next((index + 1 for index, label in enumerate(ranked) if label is after), 0)
    return ranked[index % len(ranked)] if ranked else None


def uncertainty(labels: Sequence[Label], duration_s: float) -> float:
    """Score a recording from 0 to 1: the share proposed as noise, plus the mean of 1 − confidence over the rest.

    A confirmed sound counts as certain. With no sounds the score is 1.
    """
    sounds = [label for label in labels if label.text in SOUNDS]
    if not sounds:
        return 1.0
    mean_uncertainty = sum(1 - _assumed_confidence(label) for label in sounds if label.proposed) / len(sounds)
    unread_s = sum(label.end_s - label.start_s for label in labels if label.text == NOISE and label.proposed)
    unread = min(unread_s / duration_s, 1.0)
    return unread + (1 - unread) * mean_uncertainty


def fixed_sounds(labels: LabelSet) -> list[Sound]:
    """Return the S1 and S2 for the decoder to keep: those confirmed, or else one beat that a person has exchanged."""
    sounds = labels.named(*SOUNDS)
    confirmed = [label for label in sounds if not label.proposed]
    return list(map(as_sound, confirmed or [label for label in sounds if SWAPPED_BY in label.details][:2]))


def order_is_checked(labels: Sequence[Label]) -> bool:
    """Return whether a person has said which sound is S1, by confirming any sound or by exchanging them."""
    return any(label.text in SOUNDS and (not label.proposed or SWAPPED_BY in label.details) for label in labels)


def apply_corrections(labels: Sequence[Label], duration_s: float, proposed: Segmentation | None) -> Segmentation:
    """Convert a person's labels to a segmentation that keeps the quality, faults and frames of the `proposed` one."""
    corrected = corrected_segmentation(labels, duration_s, proposed.quality if proposed else None)
    if proposed is None:
        return corrected
    in_doubt = proposed.order_in_doubt and not order_is_checked(labels)
    return replace(corrected, frames=proposed.frames, faults=proposed.faults, order_in_doubt=in_doubt)


def propose_again(labels: LabelSet, segmentation: Segmentation, deleted: Sequence[Label] = ()) -> Edit:
    """Return the edit that replaces the proposals by those of `segmentation`.

    Confirmed labels stay as they are, and nothing is proposed where a label of that name was `deleted`.
    """
    confirmed = [label for label in labels.cycle if not label.proposed]
    taken = Cover(label for label in confirmed if label.text != UNLABELLED)
    refused = {name: Cover(label for label in deleted if label.text == name) for name in (*SOUNDS, NOISE)}
    new = [
        label
        for label in labels_from_segmentation(segmentation, phases=False)
        if not label.is_point
        and not taken.touches(label.start_s, label.end_s)
        and not refused[label.text].contains(label.centre_s)
    ]
    filled = Cover(label for label in new if label.text in SOUNDS)
    gaps = [label for label in confirmed if label.text == UNLABELLED and filled.touches(label.start_s, label.end_s)]
    old = [label for label in labels.cycle if label.proposed]
    return Edit("Propose again", [*old, *gaps], new)


def renew_proposals(labels: LabelSet, segmentation: Segmentation) -> Edit:
    """Return the edit of `propose_again`, limited to stretches between confirmed labels that still hold a proposal.

    A stretch that a person has cleared of proposals counts as checked, and stays empty.
    """
    edit = propose_again(labels, segmentation)
    confirmed_s = sorted(label.centre_s for label in labels.cycle if not label.proposed)
    old = [label for label in edit.removed if label.proposed]
    unchecked = {bisect_left(confirmed_s, label.centre_s) for label in old}
    skipped = Cover(label for label in labels.cycle if label.text == UNLABELLED)
    new = [
        label
        for label in edit.added
        if bisect_left(confirmed_s, label.centre_s) in unchecked and not skipped.contains(label.centre_s)
    ]
    return Edit(edit.title, old, new)


def import_edit(labels: LabelSet, imported: Sequence[Label], source: str) -> Edit:
    """Return the edit that imports the labels of the file `source`: its cycle replaces this one, the rest is added."""
    new = without_implied_phases(imported)
    # An unlabelled stretch says something only between two sounds.
    sounds = [label for label in new if label.text in SOUNDS]
    inner = (sounds[0].start_s, sounds[-1].start_s) if sounds else (0.0, 0.0)
    new = [label for label in new if label.text != UNLABELLED or inner[0] < label.centre_s < inner[1]]
    cycle = labels.cycle if sounds else []
    replaced = [label for label in cycle if label.proposed or lane_of(label.text) is Lane.CYCLE]
    staying = {time_order(label) for label in labels.edited(Edit("", replaced))}
    added = from_file([label for label in new if time_order(label) not in staying], source)
    return Edit("Import labels", replaced, added)


def from_file(labels: Sequence[Label], source: str) -> list[Label]:
    """Return the labels, with the file name `source` as the origin of those that have none."""
    origin = Origin("import", source)
    return [label if label.origin else replace(label, origin=origin) for label in labels]
