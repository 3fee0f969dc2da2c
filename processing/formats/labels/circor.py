"""CirCor's .tsv: rows of start, end and state (0 unlabelled, 1 S1, 2 systole, 3 S2, 4 diastole), with no header."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from processing.annotations import Label, State
from processing.errors import InputError
from processing.formats.labels.common import (
    LabelFile,
    Rendered,
    count,
    metadata_losses,
    on_lines,
    quoted,
    seconds,
    some,
)
from processing.formats.labels.context import LabelContext
from processing.formats.labels.tables.cells import number
from processing.formats.labels.tables.rows import LabelRow
from processing.labelling.cycle import SLACK_S, Cover, implied_phases, with_phases
from processing.labelling.names import NAME_OF_STATE, SOUNDS, STATE_OF_NAME, UNLABELLED, canonical_name, in_order

# CirCor's edges that miss each other by exactly the slack must not count as odd through rounding.
ODD_S = SLACK_S + 1e-9


def are_states(rows: Sequence[LabelRow], context: LabelContext) -> bool:
    """Return whether the rows' texts are CirCor's state numbers, which follow the cycle. If so, add a note."""
    states = [number(row.text) for row in sorted(rows, key=lambda row: row.start_s)]
    if not all(state in range(len(State)) for state in states):
        return False
    pairs = [(first, second) for first, second in pairwise(states) if first and second]
    step = 2 if set(states) <= {0, 1, 3} else 1
    following = sum((first + step - 1) % 4 + 1 == second for first, second in pairs)
    # Notes that are merely numbered 1 to 4 never start again.
    touching = all(abs(second.start_s - first.end_s) <= ODD_S for first, second in pairwise(rows))
    found = following >= max(2, 0.8 * len(pairs)) and (touching or states.count(1) > 1)
    if found:
        context.notes.append("the numbers are read as CirCor's states: 1 S1, 2 systole, 3 S2, 4 diastole")
    return found


def from_rows(rows: Sequence[LabelRow]) -> LabelFile:
    """Turn rows of states into labels, with notes on gaps, overlaps and order. Raises `InputError` for a bad state."""
    notes = []
    kept, labels = [], []
    for row in rows:
        if name := name_of(row.text):
            kept.append(row)
            labels.append(Label(row.start_s, row.end_s, name))
        elif row.start_s == row.end_s == 0 and number(row.text) is not None:
            notes.append(f"line {row.line}: skipped, as it has no length and the unknown state {quoted(row.text)}")
        elif not row.text.strip():
            raise InputError(f"line {row.line}: the state is missing")
        else:
            raise InputError(f"line {row.line}: the state {quoted(row.text)} is not one of 0, 1, 2, 3 and 4")
    duration_s = max((label.end_s for label in labels), default=0.0)
    return LabelFile(_without_filler(labels, duration_s), (*notes, *_oddities(kept)), duration_s or None)


def name_of(cell: str) -> str | None:
    """Return the name of the state that a cell gives by number or by name; None for anything else."""
    value = number(cell)
    if value is None:
        return canonical_name(cell) if canonical_name(cell) in STATE_OF_NAME else None
    return NAME_OF_STATE[State(int(value))] if value in range(len(State)) else None


def _without_filler(labels: Sequence[Label], duration_s: float) -> list[Label]:
    """State 0 is the lack of a label. It is kept where it says more: the recording's end, or a break in the cycle."""
    joined = Cover(implied_phases([label for label in labels if label.text != UNLABELLED]))
    return in_order(
        label
        for label in labels
        if label.text != UNLABELLED
        or (not label.is_point and (label.end_s == duration_s or joined.touches(label.start_s, label.end_s)))
    )


def _oddities(rows: Sequence[LabelRow]) -> list[str]:
    notes = []
    if early := [row.line for before, row in pairwise(rows) if row.start_s < before.start_s]:
        notes.append(f"rows are out of order ({on_lines(early)}); they were sorted")
    gaps, overlaps = {}, {}
    ordered = sorted(rows, key=lambda row: (row.start_s, row.end_s))
    reach_s = ordered[0].end_s if ordered else 0.0
    for row in ordered[1:]:
        if row.start_s - reach_s > ODD_S:
            gaps[row.line] = row.start_s - reach_s
        elif (shared_s := min(reach_s, row.end_s) - row.start_s) > ODD_S:
            overlaps[row.line] = shared_s
        reach_s = max(reach_s, row.end_s)
    # Sounds alone have their phases for gaps.
    gaps = gaps if any(name_of(row.text) not in SOUNDS for row in rows) else {}
    for noun, found in (("gap", gaps), ("overlap", overlaps)):
        if found:
            largest = f"up to {max(found.values()) * 1000:.0f} ms"
            notes.append(f"{count(len(found), noun)} between rows, {largest} ({on_lines(sorted(found))})")
    return notes


def render(labels: Sequence[Label], duration_s: float | None) -> Rendered:
    """Write labels as CirCor's rows, with notes on what they cannot hold.

    Systole and diastole follow from the sounds, and state 0 fills the rest, up to `duration_s` if that is given.
    """
    cycle = [label for label in with_phases(labels) if label.text in STATE_OF_NAME]
    rows: list[tuple[float, float, State]] = []
    reach_s, overlaps = 0.0, 0
    for label in cycle:
        if label.start_s - reach_s > ODD_S:
            rows.append((reach_s, label.start_s, State.UNSURE))
        overlaps += min(reach_s, label.end_s) - label.start_s > ODD_S
        rows.append((label.start_s, label.end_s, STATE_OF_NAME[label.text]))
        reach_s = max(reach_s, label.end_s)
    if duration_s is not None and duration_s - reach_s > ODD_S:
        rows.append((reach_s, duration_s, State.UNSURE))

    losses = metadata_losses(cycle)
    if others := Counter(label.text for label in labels if label.text not in STATE_OF_NAME):
        names = some([f"{quoted(text)} ×{times}" for text, times in others.most_common()])
        losses.insert(0, f"CirCor TSV holds only the cycle; {count(others.total(), 'label')} left out: {names}")
    if overlaps:
        losses.append(f"{count(overlaps, 'overlapping row')} written, which CirCor tools may not expect")
    return Rendered(
        "".join(f"{seconds(start)}\t{seconds(end)}\t{state:d}\n" for start, end, state in rows), tuple(losses)
    )
