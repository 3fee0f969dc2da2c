"""The labels that a person has checked: all that may leave the editor as ground truth."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from processing.annotations import Label
from processing.labelling.cycle import Cover, implied_phases
from processing.labelling.names import NOISE, PHASES, SOUNDS, STATE_OF_NAME, UNLABELLED, in_order


def checked_labels(labels: Sequence[Label], unsettled: Iterable[Label] = ()) -> list[Label]:
    """Return the labels without unchecked proposals, and without sounds inside noise, in time order.

    Systole and diastole are spelled out. A gap that held a dropped sound becomes `unlabelled`, so that it cannot pass
    for one long phase. So does a gap that holds one of `unsettled`, the labels on which raters still disagree.
    """
    noise = Cover(label for label in labels if label.text == NOISE and not label.proposed)
    kept: list[Label] = []
    dropped = list(unsettled)
    for label in labels:
        masked = (label.text in SOUNDS and noise.contains(label.centre_s)) or (
            label.text in PHASES and noise.touches(label.start_s, label.end_s)
        )
        (dropped if label.proposed or masked else kept).append(label)
    unchecked = Cover(label for label in dropped if label.text in (*SOUNDS, NOISE))
    phases = (
        replace(phase, text=UNLABELLED) if unchecked.touches(phase.start_s, phase.end_s) else phase
        for phase in implied_phases(kept)
    )
    return in_order([*kept, *phases])


def cycle_states(labels: Sequence[Label]) -> list[Label]:
    """Return only the sounds and phases of labels whose phases are spelled out. Noise becomes `unlabelled`."""
    cycle = [label for label in labels if label.text in STATE_OF_NAME]
    return in_order([*cycle, *(replace(gap, text=UNLABELLED) for gap in implied_phases(cycle))])
