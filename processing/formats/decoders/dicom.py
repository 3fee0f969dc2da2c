"""DICOM waveforms, as `precordium export` and catheter laboratories write them."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from processing.errors import InputError
from processing.formats.decoders.signals import BLOCK_FRAMES, MOST_SIGNALS, Signal, as_samples, combine_signals
from processing.formats.decoders.stream import DecodedStream
from processing.formats.options import Choices, Preview, ReadOptions
from processing.formats.text import check_size, parsing
from processing.formats.wav import SYNTHETIC_MARK
from processing.progress import Progress

if TYPE_CHECKING:
    from pydicom import Dataset

DICOM_MARK = b"DICM"
MOST_BYTES = 400_000_000
SAMPLE_TYPES = {"SB": "i1", "UB": "u1", "SS": "i2", "US": "u2", "SL": "i4", "UL": "u4"}


def open_dicom(path: Path, choices: Choices[ReadOptions], progress: Progress) -> DecodedStream:
    """Open a waveform, with the ECG in `<stem>_ECG.dcm` if that was recorded on the same clock.

    Raises `InputError` if the file is damaged, too large, compressed or holds no waveform.
    """
    with parsing("DICOM"):
        dataset = _dataset(path)
        signals, clock = _signals(dataset), dataset.get("SynchronizationFrameOfReferenceUID")
        is_synthetic = str(dataset.get("SeriesDescription", "")).startswith(SYNTHETIC_MARK)
    with suppress(InputError, OSError), parsing("DICOM"):
        ecg = _dataset(path.with_stem(f"{path.stem}_ECG"))
        if clock and ecg.get("SynchronizationFrameOfReferenceUID") == clock:
            signals += _signals(ecg)
    source = combine_signals(signals, choices.for_layout(Preview(tuple(each.name for each in signals))), progress)
    source.comment = SYNTHETIC_MARK if is_synthetic else ""
    return source


def _dataset(path: Path) -> Dataset:
    from pydicom import dcmread, uid
    from pydicom.filereader import read_file_meta_info

    check_size(path, MOST_BYTES)
    # The library would unpack it whole, whatever its size.
    if read_file_meta_info(path).get("TransferSyntaxUID") == uid.DeflatedExplicitVRLittleEndian:
        raise InputError("deflated DICOM is not read; export it uncompressed")
    dataset = dcmread(path, stop_before_pixels=True)
    if not dataset.get("WaveformSequence"):
        raise InputError("this DICOM file holds no waveform; it may be a report or an image")
    return dataset


def _signals(dataset: Dataset) -> list[Signal]:
    signals = []
    for group in dataset.WaveformSequence[:MOST_SIGNALS]:
        if not (kind := SAMPLE_TYPES.get(group.WaveformSampleInterpretation)):
            raise InputError("its samples are companded or of an unknown type; export them as 16-bit linear")
        shape = int(group.NumberOfWaveformSamples), int(group.NumberOfWaveformChannels)
        order = "<" if dataset.file_meta.TransferSyntaxUID.is_little_endian else ">"
        counts = np.frombuffer(group.WaveformData, order + kind, shape[0] * shape[1]).reshape(shape)
        for channel, column in zip(group.ChannelDefinitionSequence, counts.T, strict=True):
            signals.append(_signal(channel, float(group.SamplingFrequency), column))
    return signals


def _signal(channel: Dataset, rate_hz: float, counts: np.ndarray) -> Signal:
    sources = channel.get("ChannelSourceSequence")
    name = str(channel.get("ChannelLabel") or (sources[0].get("CodeMeaning") if sources else "") or "waveform")
    gain = float(channel.get("ChannelSensitivity") or 1) * float(channel.get("ChannelSensitivityCorrectionFactor") or 1)
    baseline = float(channel.get("ChannelBaseline") or 0)
    starts = range(0, len(counts), BLOCK_FRAMES)
    if not (abs(gain) < 1e30 and abs(baseline) < 1e30):
        raise ValueError
    return Signal(
        name,
        rate_hz,
        len(counts),
        lambda: (as_samples(counts[at : at + BLOCK_FRAMES] * gain + baseline) for at in starts),
    )
