"""EDF, EDF+ and BDF: the formats of polygraphs and sleep laboratories."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from processing.errors import InputError
from processing.formats.decoders.signals import BLOCK_FRAMES, MOST_SIGNALS, Signal, as_samples, combine_signals
from processing.formats.decoders.stream import DecodedStream
from processing.formats.options import Choices, Preview, ReadOptions
from processing.formats.text import check_size, parsing
from processing.progress import Progress
from processing.recording import Samples

if TYPE_CHECKING:
    import edfio

EDF_MARK, BDF_MARK = b"0       ", b"\xffBIOSEMI"
# The library maps an EDF file, but reads a BDF file whole.
MOST_BDF_BYTES = 100_000_000
RECORDS_FIELD, SIGNALS_FIELD = slice(236, 244), slice(252, 256)


def load_edf(path: Path) -> tuple[edfio.Edf | edfio.Bdf, list[str]]:
    """Return the file, with its samples not yet read, and notes for the user. Raises InputError if it is damaged."""
    import edfio

    with path.open("rb") as file:
        header = file.read(256)
    with parsing("EDF"):
        if not header.startswith((EDF_MARK, BDF_MARK)) or not 0 < int(header[SIGNALS_FIELD]) <= MOST_SIGNALS:
            raise ValueError
        content: edfio.Edf | edfio.Bdf
        if header.startswith(BDF_MARK):
            check_size(path, MOST_BDF_BYTES)
            content = edfio.read_bdf(path, header_encoding="latin-1")
        else:
            content = edfio.read_edf(path, header_encoding="latin-1")
        is_short = int(header[RECORDS_FIELD]) > content.num_data_records
    return content, ["The file is shorter than its header says; all that is there was read."] if is_short else []


def open_edf(path: Path, choices: Choices[ReadOptions], progress: Progress) -> DecodedStream:
    """Open the file's signals in their physical units.

    Raises `InputError` if it is damaged, has pauses (EDF+D) or holds no signal.
    """
    content, notes = load_edf(path)
    with parsing("EDF"):
        if content.reserved[3:5] == "+D" and not content.is_continuous:
            raise InputError("the recording has pauses (EDF+D); export each of its parts as a continuous file")
        held: Sequence[edfio.EdfSignal | edfio.BdfSignal] = content.signals
        signals = [_signal(each, number, content.num_data_records) for number, each in enumerate(held, 1)]
    if not signals:
        raise InputError("the file holds annotations, but no signal")
    source = combine_signals(signals, choices.for_layout(Preview(tuple(each.name for each in signals))), progress)
    source.notes += notes
    return source


def _signal(signal: edfio.EdfSignal | edfio.BdfSignal, number: int, records: int) -> Signal:
    rate_hz, frames = float(f"{signal.sampling_frequency:.10g}"), signal.samples_per_data_record * records

    def blocks() -> Iterator[Samples]:
        for start in range(0, frames, BLOCK_FRAMES):
            with parsing("EDF"):
                span_s = (at / signal.sampling_frequency for at in (start, min(frames, start + BLOCK_FRAMES)))
                block = as_samples(signal.get_data_slice(*span_s))
            yield block

    return Signal(" ".join(signal.label.split()) or str(number), rate_hz, frames, blocks)
