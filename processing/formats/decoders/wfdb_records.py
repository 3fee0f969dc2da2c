"""PhysioNet's WFDB records: a .hea header that names a WAV, files of samples, or both."""

from __future__ import annotations

import math
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from processing.errors import InputError, reason
from processing.formats.decoders.audio import open_audio
from processing.formats.decoders.signal_roles import kind_of_name
from processing.formats.decoders.signals import MOST_SIGNALS, Signal, combine_signals, read_auxiliary
from processing.formats.decoders.stream import BLOCK_SAMPLES, DecodedStream
from processing.formats.folders import companion
from processing.formats.options import NO_COLUMN, Choices, Preview, ReadOptions, column_index
from processing.formats.text import parsing, read_text, regular_file_size
from processing.progress import Progress
from processing.recording import Samples

MOST_HEADER_BYTES = 1_000_000
MOST_SAMPLES_A_FRAME = 100_000
DEFAULT_RATE_HZ = 250.0
DIFFERENCES = "8"
"""The format that stores each sample as its difference from the last."""
SAMPLE_BYTES = {"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4, "212": 3 / 2, "310": 4 / 3, "311": 4 / 3}
_RECORD = re.compile(r"(\S+)\s+(\d+)(?:\s+(\d+\.?\d*(?:e\+?\d)?)\S*(?:\s+(\d{1,18})(?!\S))?)?", re.ASCII)
# After the format come up to six numbers, the first of which may bear a baseline and a unit; then the name.
_SIGNAL = re.compile(
    r"(?P<file>\S+)\s+(?P<layout>(?P<format>\d+)(?:x(?P<each>\d{1,9}))?(?::\d{1,6})?(?:\+(?P<skip>\d{1,12}))?(?!\S)"
    r"(?:\s+[-+]?[\d.][-+\d.eE]*(?:\([-+]?\d+\))?(?:/\S*)?(?!\S)(?:\s+[-+]?\d+(?!\S)){0,5})?)\s*(?P<name>.*)",
    re.ASCII,
)
DAMAGED = "the WFDB record is damaged, or its samples do not match its header"


@dataclass(frozen=True)
class _Line:
    """A signal, as the header describes it."""

    file_name: str
    name: str
    layout: str
    """The fields between those two: format, gain and so on."""
    format: str
    per_frame: int
    skipped_bytes: int


@dataclass(frozen=True)
class Header:
    """What a .hea file says."""

    path: Path
    rate_hz: float
    """Of its frames; a signal may have several samples in each."""
    length: int
    """In frames; 0 where it is unknown."""
    lines: list[_Line]


def read_header(path: Path) -> Header:
    """Parse a .hea file without wfdb, whose import would cost a record with nothing but a WAV a second.

    Raises InputError if it is no header of a single segment.
    """
    rows = [line.strip() for line in read_text(path, most_bytes=MOST_HEADER_BYTES).splitlines()]
    rows = [row[:1000] for row in rows if row and not row.startswith("#")]
    if len(rows) < 2 or not (record := _RECORD.match(rows[0])):
        raise InputError("this is not a WFDB header that names any signal")
    if "/" in record[1]:
        raise InputError("the WFDB record has several segments; open the segments' own headers")
    lines = []
    for number, row in enumerate(rows[1 : MOST_SIGNALS + 2], 1):
        if not (fields := _SIGNAL.fullmatch(row)) or int(fields["each"] or 1) > MOST_SAMPLES_A_FRAME:
            raise InputError(f"the WFDB header is damaged: its line for signal {number} cannot be read")
        stem, _, suffix = fields["file"].rpartition(".")
        # People rename a record's files and leave the names inside its header.
        renamed = companion(path, f".{suffix.lower()}") if stem == record[1] and suffix.isalnum() else None
        file_name, name = renamed.name if renamed else fields["file"], fields["name"] or str(number)
        counts = max(1, int(fields["each"] or 1)), int(fields["skip"] or 0)
        lines.append(_Line(file_name, name, fields["layout"], fields["format"], *counts))
    return Header(path, float(record[3] or 0) or DEFAULT_RATE_HZ, int(record[4] or 0), lines)


def names_file(header: Path, path: Path) -> bool:
    """Return whether a header names `path` as a file of its samples, as PhysioNet's name a .mat."""
    try:
        return any(line.file_name == path.name for line in read_header(header).lines)
    except (InputError, OSError):
        return False


@contextmanager
def open_record(path: Path, choices: Choices[ReadOptions], progress: Progress) -> Iterator[DecodedStream]:
    """Open the record that `path` is a file of. Sound in a WAV is read as any WAV is, even if the rest is bad.

    Raises `InputError` if the record is missing a file or is damaged, and no WAV can be read in its place.
    """
    header_path = path if path.suffix.lower() == ".hea" else companion(path, ".hea")
    if header_path is None:
        raise InputError(f"its WFDB header, {path.stem}.hea, is missing")
    wav = path if path.suffix.lower() == ".wav" else None
    try:
        header = read_header(header_path)
    except (InputError, OSError) as error:
        if wav is None:
            raise
        with open_audio(wav, progress) as source:
            source.notes.append(f"{header_path.name} was passed over: {reason(error)}.")
            yield source
        return
    in_wav = [line for line in header.lines if line.file_name.lower().endswith(".wav")]
    names = tuple(line.name for line in header.lines)
    options = choices.for_layout(Preview(names))
    if options.channel:
        is_wav_sound = header.lines[column_index(options.channel, names, "--channel")] in in_wav
    else:
        is_wav_sound = any(kind_of_name(line.name) not in ("ecg", "breathing", "signal") for line in in_wav)
    with TemporaryDirectory() as folder:
        signals = _Samples(header, Path(folder)).signals()
        if not is_wav_sound and (in_wav or not wav):
            for line in header.lines:
                if kind_of_name(line.name) in ("sound", "site") or len({each.file_name for each in header.lines}) == 1:
                    _file(header, line.file_name)
            yield combine_signals(signals, options, progress)
            return
        with open_audio(wav or _file(header, in_wav[0].file_name), progress) as source:
            if len(in_wav) == source.channels > 1:
                source.channel_names = tuple(line.name for line in in_wav)
            others = [signal for signal, line in zip(signals, header.lines, strict=True) if line not in in_wav]
            named = {kind_of_name(signal.name): signal for signal in reversed(others)}
            ecg = named.get("ecg")
            if choice := options.ecg_channel:
                ecg = None if choice.casefold() == NO_COLUMN else signals[column_index(choice, names, "--ecg-channel")]
            source.ecg = read_auxiliary(ecg, "ECG", source.notes, progress) if ecg else None
            if "breathing" in named:
                source.breathing = read_auxiliary(named["breathing"], "breathing", source.notes, progress)
            yield source


def _file(header: Header, name: str) -> Path:
    if Path(name).name != name or ":" in name:
        raise InputError(f"the header names a file outside its folder: {name}")
    path = header.path.with_name(name)
    path = companion(path, path.suffix.lower()) or path
    try:
        regular_file_size(path)
    except FileNotFoundError:
        raise InputError(f"the record's file {name} is missing") from None
    return path


class _Samples:
    """The record's signals in their physical units, read by wfdb a block at a time.

    Each file gets a header and a plain name in `folder`: wfdb reads only ASCII, and takes some paths for URLs.
    """

    def __init__(self, header: Header, folder: Path) -> None:
        self._header, self._folder = header, folder
        self._files: dict[str, list[_Line]] = {}
        for line in header.lines:
            self._files.setdefault(line.file_name, []).append(line)
        self._read = lru_cache(4)(self._read_frames)

    def signals(self) -> list[Signal]:
        signals = []
        for line in self._header.lines:
            length, rate_hz = self._length(line.file_name), self._header.rate_hz * line.per_frame
            signals.append(Signal(line.name, rate_hz, length * line.per_frame, partial(self._blocks, line, length)))
        return signals

    def _length(self, file_name: str) -> int:
        """As the header gives it, or else as the file's size does."""
        lines = self._files[file_name]
        if self._header.length or lines[0].format not in SAMPLE_BYTES:
            return self._header.length
        try:
            size = _file(self._header, file_name).stat().st_size - lines[0].skipped_bytes
        except (InputError, OSError):
            return 0
        return max(0, math.floor(size / SAMPLE_BYTES[lines[0].format] / sum(line.per_frame for line in lines) + 1e-6))

    def _blocks(self, line: _Line, length: int) -> Iterator[Samples]:
        lines = self._files[line.file_name]
        index = next(at for at, each in enumerate(lines) if each is line)
        stride = max(1, 4 * BLOCK_SAMPLES // sum(each.per_frame for each in lines))
        last = 0.0
        for start in range(0, length, stride):
            # wfdb sums differences from where it starts, so each block is joined on by the frame before it.
            overlap = int(start > 0 and line.format == DIFFERENCES)
            block = self._read(line.file_name, start - overlap, min(start + stride, length))[index]
            if overlap:
                block = block[line.per_frame :] + (last - block[line.per_frame - 1])
            last = float(block[-1])
            yield block

    def _read_frames(self, file_name: str, start: int, end: int) -> list[Samples]:
        import wfdb

        lines, name = self._files[file_name], f"r{list(self._files).index(file_name)}"
        if not (link := self._folder / f"{name}.dat").exists():
            file = _file(self._header, file_name).absolute()
            try:
                link.symlink_to(file)
            except OSError:  # Windows lets few users make links.
                shutil.copyfile(file, link)
            rows = [f"{name} {len(lines)} 1 {self._length(file_name)}", *(f"{link.name} {x.layout}" for x in lines)]
            link.with_suffix(".hea").write_text("\n".join(rows), "ascii", errors="ignore")
        try:
            with parsing("WFDB"):
                part = wfdb.rdrecord(str(self._folder / name), start, end, smooth_frames=False, return_res=32)
        except InputError as error:
            raise InputError(DAMAGED) from error
        if any(len(each) != (end - start) * line.per_frame for each, line in zip(part.e_p_signal, lines, strict=True)):
            raise InputError(DAMAGED)
        return [np.asarray(each, np.float32) for each in part.e_p_signal]
