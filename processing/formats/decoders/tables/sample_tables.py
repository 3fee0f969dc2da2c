"""A recording from columns of numbers, whatever file held them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.dsp.arrays import Float64
from processing.errors import InputError
from processing.formats.decoders.signals import Signal, combine_signals
from processing.formats.decoders.stream import DecodedStream
from processing.formats.decoders.tables.number_tables import SampleTable, parse_numbers
from processing.formats.decoders.tables.sample_times import Timing, timing_of
from processing.formats.options import NO_COLUMN, Choices, ReadOptions, column_index
from processing.formats.text import read_text
from processing.formats.workbooks import sheets_as_text
from processing.progress import Progress

MOST_TABLE_BYTES = 100_000_000


def open_text(path: Path, choices: Choices[ReadOptions], progress: Progress) -> DecodedStream:
    """Open delimited text, such as a CSV or the export of LabChart or BIOPAC. Raises as `open_table` does."""
    return open_table(parse_numbers(read_text(path, most_bytes=MOST_TABLE_BYTES), progress), choices, progress)


def open_workbook(path: Path, choices: Choices[ReadOptions], progress: Progress) -> DecodedStream:
    """Open the longest sheet of an Excel workbook. Raises as `sheets_as_text` and `open_table` do."""
    sheets = sheets_as_text(path)
    name = max(sheets, key=lambda each: sheets[each].count("\n"))
    table = parse_numbers(sheets[name], progress)
    if len(sheets) > 1:
        table.notes.append(f"Of its {len(sheets)} sheets, the longest was read: {name}.")
    return open_table(table, choices, progress)


def open_table(
    table: SampleTable, choices: Choices[ReadOptions], progress: Progress, others: Sequence[Signal] = ()
) -> DecodedStream:
    """Find the table's times and signals. `others` are signals of the same file that have their own rates.

    Raises `AmbiguousFileError` if the sample rate cannot be told, and `InputError` if the table holds no recording.
    """
    options = choices.for_layout(table.preview)
    if _holds_labels(table):
        raise InputError("this is a table of labels, not a recording")
    timing = timing_of(table, options)
    columns = [at for at in range(len(table.names)) if at not in timing.columns]
    if not columns:
        raise InputError("the table has a time column, but no column of samples")
    signals = [_signal(table.names[at] or str(at + 1), table.values[:, at], timing) for at in columns]

    def among_signals(choice: str | None, flag: str) -> str | None:
        """The user counts all the columns."""
        if not choice or choice.casefold() == NO_COLUMN or choice in (each.name for each in others):
            return choice
        if (at := column_index(choice, table.names, flag)) not in columns:
            raise InputError(f"{flag} {choice} is a column of times or row numbers")
        return f"#{columns.index(at) + 1}"

    channel, ecg = among_signals(options.channel, "--channel"), among_signals(options.ecg_channel, "--ecg-channel")
    source = combine_signals([*signals, *others], replace(options, channel=channel, ecg_channel=ecg), progress)
    source.notes[:0] = [*table.notes, *timing.notes]
    return source


def _holds_labels(table: SampleTable) -> bool:
    """Labels have a column of starts and a column of ends, each between its start and the next."""
    headings = [name.lower() for name in table.names]
    if len(headings) > 1 and headings[0].startswith("start") and headings[1].startswith("end"):
        return True
    if len(headings) < 2 or len(table.values) < 3:
        return False
    starts, ends = table.values[:, 0], table.values[:, 1]
    return bool(np.mean((starts[:-1] + 0.01 < ends[:-1]) & (ends[:-1] <= starts[1:] + 0.01)) > 0.8)


def _signal(name: str, values: Float64, timing: Timing) -> Signal:
    filled = np.flatnonzero(~np.isnan(values))
    if timing.times_s is not None:
        grid_s = np.arange(round(float(timing.times_s[-1]) * timing.rate_hz) + 1) / timing.rate_hz
        return Signal.of(name, timing.rate_hz, np.interp(grid_s, timing.times_s, values))
    # A slower signal fills every so many rows, or else just the first part of its column.
    every = round(len(values) / max(1, len(filled)))
    if every > 1 and len(filled) > 2 and abs(len(values) / every - len(filled)) <= 1:
        steps = np.unique(np.diff(filled))
        if filled[0] < every and len(steps) == 1 and steps[0] in (1, every):
            return Signal.of(name, timing.rate_hz / every, values[filled])
    return Signal.of(name, timing.rate_hz, values)
