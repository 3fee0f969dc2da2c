"""The label names that mean something, and the lane each belongs to. Any other text is a free note."""

import unicodedata
from collections.abc import Iterable
from enum import Enum

from processing.annotations import Label, State

S1, S2, SYSTOLE, DIASTOLE = "S1", "S2", "systole", "diastole"
UNLABELLED = "unlabelled"
"""CirCor's state 0: nobody has said what the stretch is."""
MURMUR, NOISE = "murmur", "noise"
INSPIRATION, EXPIRATION = "inspiration", "expiration"
LEFT_OUT = "left out"
"""Marks a beat that measurements should skip."""

SOUNDS = (S1, S2)
PHASES = (SYSTOLE, DIASTOLE)
COMPONENTS = ("M1", "T1", "A2", "P2")
EXTRA_SOUNDS = ("S3", "S4", "click", "opening snap", "rub")

NAME_OF_STATE = {
    State.UNSURE: UNLABELLED,
    State.S1: S1,
    State.SYSTOLE: SYSTOLE,
    State.S2: S2,
    State.DIASTOLE: DIASTOLE,
}
STATE_OF_NAME = {name: state for state, name in NAME_OF_STATE.items()}

# CirCor's terms, with the Levine grades and the timings that it lacks.
MURMUR_DETAILS = {
    "timing": (
        "early-systolic",
        "mid-systolic",
        "late-systolic",
        "holosystolic",
        "early-diastolic",
        "mid-diastolic",
        "late-diastolic",
        "holodiastolic",
        "continuous",
    ),
    "shape": ("plateau", "diamond", "crescendo", "decrescendo"),
    "grade": ("I/VI", "II/VI", "III/VI", "IV/VI", "V/VI", "VI/VI"),
    "pitch": ("low", "medium", "high"),
}


class Lane(Enum):
    """A row of the editor, which holds the labels of one kind."""

    CYCLE = "cycle"
    COMPONENTS = "components"
    EXTRA = "extra"
    NOTES = "notes"


NAMES = {
    Lane.CYCLE: (*SOUNDS, *PHASES, UNLABELLED),
    Lane.COMPONENTS: COMPONENTS,
    Lane.EXTRA: (*EXTRA_SOUNDS, MURMUR),
    Lane.NOTES: (NOISE, INSPIRATION, EXPIRATION, LEFT_OUT),
}
_LANES = {name: lane for lane, names in NAMES.items() for name in names}
_SPELLINGS = {name.casefold(): name for name in _LANES} | {"unlabeled": UNLABELLED}


def lane_of(text: str) -> Lane:
    """Return the lane of a label's text; the notes' lane for any text that is not a known name."""
    return _LANES.get(text, Lane.NOTES)


def is_known(text: str) -> bool:
    """Return whether a text is one of the built-in names, in its standard spelling."""
    return text in _LANES


def has_sound(labels: Iterable[Label]) -> bool:
    """Return whether any label marks an audible finding, and not only noise, gaps, breaths or beats to leave out."""
    return any(label.text not in (UNLABELLED, *NAMES[Lane.NOTES]) for label in labels)


def canonical_name(text: str) -> str:
    """Return a known name in its standard spelling (` s1 ` is `S1`), and any other text exactly as it is."""
    return _SPELLINGS.get(" ".join(unicodedata.normalize("NFKC", text).split()).casefold(), text)


def time_order(label: Label) -> tuple[float, float, str]:
    """Return the key that sorts labels: start, end and text."""
    return label.start_s, label.end_s, label.text


def in_order(labels: Iterable[Label]) -> list[Label]:
    """Return the labels sorted by `time_order`."""
    return sorted(labels, key=time_order)
