"""Several files as one recording, the sites of its channels, and which of them can be unmixed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.chest import SITES
from processing.errors import InputError
from processing.formats.decoders.stream import MOST_CHANNELS
from processing.formats.file_names import patient_and_site, site_in
from processing.preprocessing.normalization import peak_level, resample
from processing.recording import Recording, Trace

# Recorders that start together still stop a few buffers apart.
SAME_LENGTH_SHARE = 0.95
SILENT_SHARE = 1e-5  # 100 dB under the loudest channel


def site_of(name: str) -> str | None:
    """Return the key of `SITES` in a name such as `AV`, `44514_PV` or `Mitral area`; None if it has none."""
    site = site_in(name)
    return site if site in SITES else None


def names_of(recording: Recording) -> tuple[str, ...]:
    """Return the name of each channel, or its number from 1 where the file gives none."""
    return recording.channel_names or tuple(str(number + 1) for number in range(len(recording.channels)))


def sites_of(names: Sequence[str]) -> list[str | None]:
    """Return the site in each channel's name. Four channels that name none are taken to be in the order of `SITES`."""
    sites = [site_of(name) for name in names]
    return list(SITES) if len(names) == len(SITES) and not any(sites) else sites


def in_examination_order(paths: Sequence[Path]) -> list[Path]:
    """Sort files as aortic, pulmonary, tricuspid, mitral. Unless every name tells a site, keep their order."""
    sites = {path: site_of(path.stem) or "" for path in paths}
    return sorted(paths, key=lambda path: list(SITES).index(sites[path])) if all(sites.values()) else list(paths)


def as_channels(recordings: Sequence[Recording]) -> Recording:
    """Join files that were recorded together into one recording, at their highest rate and shortest length.

    Raises `InputError` for more than `MOST_CHANNELS` channels.
    """
    if len(recordings) == 1:
        return recordings[0]
    if (count := sum(len(each.channels) for each in recordings)) > MOST_CHANNELS:
        raise InputError(f"these files make {count} channels, and the limit is {MOST_CHANNELS}")
    rate_hz, notes = _common_rate(recordings)
    rows = [resample(row, each.rate_hz, rate_hz) for each in recordings for row in each.channels]
    shortest, longest = min(map(len, rows)), max(map(len, rows))
    if longest - shortest > 1:
        notes.append(f"The files differ in length, so the first {shortest / rate_hz:.2f} s of each are used.")
    if shortest < SAME_LENGTH_SHARE * longest:
        notes.append("They may have been recorded one after the other, which calls for the sequential method.")
    names = tuple(
        each.name if len(each.channels) == 1 else f"{each.name} {name}"
        for each in recordings
        for name in names_of(each)
    )
    channels = np.stack([row[:shortest] for row in rows])
    return _joined(recordings, replace(Recording(channels, rate_hz), channel_names=names, notes=tuple(notes)))


def as_positions(recordings: Sequence[Recording]) -> tuple[list[Trace], tuple[str, ...], list[str]]:
    """Take each file, or each channel of a single file, as one position of a moving sensor.

    Returns the traces at one sample rate, their names, and notes for the user.
    """
    rate_hz, notes = _common_rate(recordings)
    if len(recordings) == 1:
        notes.append("Each channel is taken as one position of a moving sensor.")
        return [Trace(row, rate_hz) for row in recordings[0].channels], names_of(recordings[0]), notes
    traces = [Trace(resample(each.sound.samples, each.rate_hz, rate_hz), rate_hz) for each in recordings]
    return traces, tuple(each.name for each in recordings), notes


def mixed(recording: Recording, unmuted: Sequence[int]) -> Trace:
    """Mix the channels whose indices are `unmuted` into one trace, each brought to the same peak level."""
    if len(unmuted) == 1:
        return Trace(recording.channels[unmuted[0]], recording.rate_hz)
    total = np.zeros(recording.channels.shape[1], dtype=np.float32)
    for index in unmuted:
        row = recording.channels[index] - recording.channels[index].mean()
        total += row / np.float32(peak_level(row) or 1.0)
    return Trace(total, recording.rate_hz)


def usable(recording: Recording) -> tuple[list[int], list[str]]:
    """Return the indices of the channels that are neither silent nor copies, and notes on the others.

    Raises `InputError` if that leaves fewer than two.
    """
    rows, names = recording.channels, names_of(recording)
    if len(rows) < 2:
        raise InputError(
            "it has one channel, and this method needs at least two recorded together; "
            "for one sensor moved across the chest, use the sequential method"
        )
    spans = np.ptp(rows, axis=1)
    kept: list[int] = []
    notes = []
    for index, row in enumerate(rows):
        if spans[index] <= SILENT_SHARE * spans.max():
            notes.append(f"Channel {names[index]} is silent, and is left out.")
        elif twins := [other for other in kept if np.array_equal(rows[other], row)]:
            notes.append(f"Channel {names[index]} is identical to channel {names[twins[0]]}, and is left out.")
        else:
            kept.append(index)
    if len(kept) < 2:
        cause = (
            "the channels are identical"
            if (spans > SILENT_SHARE * spans.max()).sum() > 1
            else "too few channels hold sound"
        )
        raise InputError(f"{cause}, and separation needs at least two that differ")
    return kept, notes


def _common_rate(recordings: Sequence[Recording]) -> tuple[float, list[str]]:
    rates_hz = {each.rate_hz for each in recordings}
    note = f"The files differ in sample rate, so all are brought to {max(rates_hz):g} Hz."
    return max(rates_hz), [note] if len(rates_hz) > 1 else []


def _joined(recordings: Sequence[Recording], together: Recording) -> Recording:
    patients = {patient_and_site(each.name)[0] for each in recordings}
    name = patients.pop() if len(patients) == 1 else f"{recordings[0].name} and {len(recordings) - 1} more"
    return replace(together, name=name, synthetic=any(each.synthetic for each in recordings))
