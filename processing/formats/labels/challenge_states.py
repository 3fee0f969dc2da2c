"""The 2016 PhysioNet/CinC Challenge's `_StateAns.mat`: the sample at which each state begins, from 1, at 2 kHz."""

from pathlib import Path
from statistics import median

import numpy as np

from processing.annotations import Label
from processing.errors import InputError
from processing.formats.labels.common import LabelFile, span_problem
from processing.formats.labels.context import LabelContext
from processing.formats.matlab import load_variables
from processing.formats.text import parsing
from processing.labelling.names import NOISE, SOUNDS, canonical_name

RATE_HZ = 2000
NOISE_STARTS, NOISE_ENDS = "(N", "N)"


def read(path: Path, context: LabelContext) -> LabelFile:
    """Read the states as labels, each lasting until the next. Raises `InputError` if the file holds none."""
    table = next((value for name, value in load_variables(path).items() if name.startswith("state_ans")), None)
    if table is None:
        raise InputError("it holds no variable state_ans, so it is no state file of the 2016 Challenge")
    with parsing("MATLAB"):
        rows = [(max(float(_value(sample)) - 1, 0) / RATE_HZ, str(_value(name)).strip()) for sample, name in table]
    labels = []
    for (start_s, name), (end_s, _) in zip(rows, [*rows[1:], *rows[-1:]], strict=True):
        if problem := span_problem(start_s, end_s):
            raise InputError(f"the state at {start_s:g} s: {problem}")
        if name != NOISE_ENDS:
            labels.append(Label(start_s, end_s, NOISE if name == NOISE_STARTS else canonical_name(name)))
    if labels and labels[-1].is_point:
        last = labels.pop()
        if last.text in SOUNDS and (
            lengths_s := [each.end_s - each.start_s for each in labels if each.text == last.text]
        ):
            labels.append(Label(last.start_s, last.start_s + median(lengths_s), last.text))
            context.notes.append(f"the last {last.text} has no end, and is given the median length")
    return LabelFile(labels)


def _value(cell: object) -> str | float:
    while isinstance(cell, np.ndarray):
        cell = cell.item()
    assert isinstance(cell, str | int | float)
    return cell
