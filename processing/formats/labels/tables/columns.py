"""Which column of a label table holds what: by its heading, by its content, or as the user says."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, permutations

import numpy as np

from processing.dsp.arrays import Float64
from processing.formats.labels.context import names_recording
from processing.formats.labels.tables.cells import time_in
from processing.formats.options import SAMPLES, AmbiguousFileError, LabelOptions, column_index
from processing.labelling.names import MURMUR_DETAILS, canonical_name, is_known

TIMES = ("start", "end", "duration")
# Within a role, the earlier heading wins.
HEADINGS = {
    "start": "start starttime begin begintime onset from tmin xmin tstart t0 startpos "
    "time location position timestamp t",
    "end": "end endtime stop stoptime offset to tmax xmax tend endpos finish",
    "duration": "duration length dur",
    "label": "label labels text annotation sound event class name trialtype description type category marker tag phase",
    "state": "state",
    "recording": "recording file filename fname filepath audio audiofile wav path beginfile record recordingid "
    "recordid recordname fileid patient patientid subject subjectid",
    "rate": "rate fs sr samplerate samplingrate ratehz timeformat",
    "selection": "selection",
    "view": "view",
} | {detail: detail for detail in MURMUR_DETAILS}
POINT_HEADINGS = ("time", "location", "position", "timestamp", "t", "onset", "")
UNITS = {
    "": "",
    **dict.fromkeys(("s", "sec", "secs", "seconds", "ssmsec"), "s"),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), "ms"),
    **dict.fromkeys(("us", "µs", "μs", "microseconds"), "us"),
    **dict.fromkeys(("min", "minutes"), "min"),
    **dict.fromkeys(("sample", "samples", "samp", "frame", "frames", "index", "idx", "sampleindex"), SAMPLES),
    **dict.fromkeys(("hhmmssms", "hhmmss", "mmss"), ""),
}
_COLUMNS = {
    spelling: (role, UNITS[unit], rank, heading)
    for role, headings in HEADINGS.items()
    for rank, heading in enumerate(headings.split())
    for unit in (UNITS if role in TIMES else [""])
    for spelling in (
        unit + heading if UNITS[unit] == SAMPLES else heading,
        heading + "in" * bool(unit) + unit,
        heading + unit,
    )
    if spelling != heading or not unit
} | {"sample": ("start", SAMPLES, 99, ""), "seconds": ("start", "s", 99, "")}
# A few damaged cells do not make a column text: their rows are refused by line.
NUMERIC_SHARE = 0.7
ROWS_TO_JUDGE, MOST_COLUMNS = 2000, 16
SAME_TIME_S = 0.0016
SAY_WHICH = "say which with --columns, such as --columns start=1,end=2,label=3"


@dataclass
class Layout:
    """Which cell holds what."""

    columns: dict[str, int]
    width: int
    units: dict[str, str] = field(default_factory=dict)
    """For each time, a key of `TIME_UNITS_S` or `samples` where its heading gives one."""
    heading: list[str] | None = None
    names_points: bool = False
    """The heading of the start suits a table that has no ends."""


def from_heading(cells: list[str]) -> Layout | None:
    """Return the layout that a line names, or None if it is no header."""
    layout = Layout({}, len(cells), heading=cells)
    named = [(_COLUMNS.get(re.sub(r"[\W_]", "", cell[:80].casefold())), at) for at, cell in enumerate(cells)]
    for (role, unit, _, heading), at in sorted(
        ((known, at) for known, at in named if known), key=lambda each: each[0][2]
    ):
        if role not in layout.columns:
            layout.columns[role], layout.units[role] = at, unit
            layout.names_points |= role == "start" and heading in POINT_HEADINGS
    is_header = "start" in layout.columns and len(layout.columns) >= 2 and all(time_in(cell) is None for cell in cells)
    return layout if is_header else None


def apply_choices(layout: Layout, options: LabelOptions) -> bool:
    """Put the columns that `options` name into `layout`, and return whether there are any.

    Raises `AmbiguousFileError` if one does not exist or is chosen for two roles.
    """
    names = layout.heading or [""] * layout.width
    given = {role: getattr(options, f"{role}_column") for role in (*TIMES, "label")}
    chosen = {role: column_index(choice, names, "--columns") for role, choice in given.items() if choice}
    if len(set(chosen.values())) < len(chosen):
        raise AmbiguousFileError("one column is chosen for two roles", SAY_WHICH)
    dropped = TIMES if "start" in chosen else ("end", "duration") if chosen.keys() & set(TIMES) else ()
    kept = {role: at for role, at in layout.columns.items() if role not in dropped and at not in chosen.values()}
    units = {at: layout.units.get(role, "") for role, at in layout.columns.items()}
    layout.columns = kept | chosen
    layout.units = {role: units.get(at, "") for role, at in layout.columns.items()}
    layout.names_points |= "start" in chosen
    return bool(chosen)


def find_text_columns(layout: Layout, rows: Sequence[list[str]], *, keep_label: bool) -> None:
    """Find the recording's name and the label among the columns that have no role yet.

    They are added to `layout`. With `keep_label`, a label column that is already set stays.
    """
    columns = _columns(rows, layout.width)
    free = [at for at in range(len(columns)) if at == layout.columns.get("label") or at not in layout.columns.values()]
    texts = [at for at in free if any(columns[at]) and not _is_numeric(columns[at])]
    files = [at for at in texts if all(map(names_recording, columns[at]))]
    if files and len(texts) > 1 and not (keep_label and files[0] == layout.columns.get("label")):
        layout.columns["recording"] = files[0]
        texts.remove(files[0])
    named = layout.columns.get("label", layout.columns.get("state"))
    if keep_label and named is not None:
        return

    def merit(at: int) -> tuple[int, bool, bool, int]:
        return sum(is_known(canonical_name(cell)) for cell in columns[at]), at == named, len(set(columns[at])) > 1, at

    best = max(texts, key=merit, default=None)
    if best is not None and (
        named in (None, layout.columns.get("recording")) or merit(best)[0] > merit(named or 0)[0] == 0
    ):
        layout.columns["label"] = best
    elif named is None and (states := [at for at in free if _holds_states(columns[at])]):
        layout.columns["label"] = states[-1]


def from_content(rows: Sequence[list[str]], *, start_and_end_first: bool) -> Layout:
    """Work out the times of a table that has no header. Raises `AmbiguousFileError` where two readings fit.

    With `start_and_end_first`, the file's format puts those two first, and then the text.
    """
    width = Counter(map(len, rows[:ROWS_TO_JUDGE])).most_common(1)[0][0]
    columns = _columns(rows, width)
    numeric = [at for at, cells in enumerate(columns) if _is_numeric(cells)]
    usual = Layout({"start": 0, "end": 1, "label": 2}, 3)
    whole = [
        row for row in rows[:ROWS_TO_JUDGE] if all(at < len(row) and time_in(row[at]) is not None for at in numeric)
    ]
    is_usual = width <= 3 and 1 in numeric and (start_and_end_first or numeric == [1] != list(range(width - 1, width)))
    values = {at: np.array([time_in(row[at]) for row in whole], float).clip(-1e15, 1e15) for at in numeric}
    if not numeric or not whole or (is_usual and 0 not in numeric and not _holds_names(columns[0])):
        return usual
    if (
        is_usual
        and 0 in numeric
        and (len(whole) < 4 or ((np.diff(values[0]) >= 0).all() and np.median(values[1] - values[0]) >= 0))
    ):
        return usual
    layout = Layout({}, width, names_points=True)
    if len(numeric) == width and (states := [at for at in numeric if _holds_states(columns[at])]) and width > 1:
        layout.columns["label"] = states[-1]
        del values[states[-1]]
    layout.columns |= _times(_without_extras(values))
    return usual if is_usual and (layout.columns["start"], layout.columns.get("end")) == (0, 1) else layout


def _columns(rows: Sequence[list[str]], width: int) -> list[list[str]]:
    return [[row[at].strip() if at < len(row) else "" for row in rows[:ROWS_TO_JUDGE]] for at in range(min(width, 200))]


def _is_numeric(cells: Sequence[str]) -> bool:
    times = sum(time_in(cell) is not None for cell in cells)
    return times > 0 and times >= min(NUMERIC_SHARE * len(cells), len(cells) - 1)


def _holds_states(cells: Sequence[str]) -> bool:
    return all(time_in(cell) in range(5) for cell in cells)


def _holds_names(cells: Sequence[str]) -> bool:
    return all(cell and time_in(cell) is None and not cell.startswith("#") for cell in cells)


def _without_extras(values: dict[int, Float64]) -> dict[int, Float64]:
    """Leave out row numbers, whole constants such as a channel, and a time that is given twice."""
    kept: dict[int, Float64] = {}
    for at, column in list(values.items())[:MOST_COLUMNS]:
        steps = np.diff(column)
        counts = len(column) > 2 and not (column % 1).any() and (column[0] in (0, 1) or not steps.any())
        counts = counts and bool(
            np.isin(steps, (0, 1)).all() or (np.sort(column) == column.min() + np.arange(len(column))).all()
        )
        repeats = len(values) > 2 and any(np.abs(column - other).max() < SAME_TIME_S for other in kept.values())
        if not counts and not repeats:
            kept[at] = column
    return kept or dict(list(values.items())[:2])


def _times(values: dict[int, Float64]) -> dict[str, int]:
    spread = {at: float(np.ptp(column)) for at, column in values.items()}
    for first, second, end in permutations(values, 3):
        if np.abs(values[first] + values[second] - values[end]).max() < SAME_TIME_S + 1.01 * (
            not (values[end] % 1).any()
        ):
            return {"start": max(first, second, key=lambda at: (spread[at], -at)), "end": end}
    if len(values) == 1:
        return {"start": next(iter(values))}
    # A label is short against the recording, so its start and end move together, and its duration does not.
    pairs = [pair for pair in combinations(values, 2) if _move_together(*(values[at] for at in pair))]
    if len(pairs) == 1:
        start, end = pairs[0]
        return {"start": end, "end": start} if (values[end] < values[start]).all() else {"start": start, "end": end}
    start, *others = sorted(values, key=lambda at: -spread[at])
    if (
        len(values) == 2
        and len(values[start]) > 2
        and 0 <= values[others[0]].min() <= values[others[0]].max() < spread[start] / 2
    ):
        order = np.argsort(values[start])
        if (
            np.mean(values[others[0]][order][:-1] <= np.diff(values[start][order]) * 1.02 + SAME_TIME_S)
            >= NUMERIC_SHARE
        ):
            return {"start": start, "duration": others[0]}
    elif len(values) == 2:
        return dict(zip(("start", "end"), values, strict=True))
    numbers = ", ".join(str(at + 1) for at in values)
    raise AmbiguousFileError(f"it has no header, and columns {numbers} may each hold a time", SAY_WHICH)


def _move_together(first: Float64, second: Float64) -> bool:
    return len(first) > 2 and bool(np.median(np.abs(second - first)) < min(np.ptp(first), np.ptp(second)) / 2.5)
