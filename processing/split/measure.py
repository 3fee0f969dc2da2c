"""The slow step of measuring the split: a method run over a recording's beats, a block at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from processing.annotations import Segmentation, Sound, State
from processing.dsp.arrays import Array
from processing.errors import InputError
from processing.formats.file_names import parse_file_name, site_in
from processing.progress import Progress, no_progress, part
from processing.recording import Recording
from processing.split.breathing import from_cues
from processing.split.components import Components
from processing.split.cycles import measure_cycles
from processing.split.methods import METHODS
from processing.split.result import BreathSource
from processing.split.windows import cut_windows

# About a minute: many breaths, and short enough for the waveforms to stay as they are.
BLOCK_BEATS = 64
SAME_SOUND_S = 0.13  # a sound labelled this close to an S2 is its other half


@dataclass(frozen=True, eq=False)
class BeatBlock:
    """Consecutive beats. Arrays have one row a beat, and NaN for what is unknown."""

    s2s: Sequence[Sound]
    middle_s: Array
    samples: Array
    scale: float
    components: Components
    cycle_start_s: Array
    """The time of the QRS complex before the S2, or without an ECG that of S1."""
    cues: Array
    """Shape (beats, 3): the length of the cycle, the loudness of S1, and that of the breath sounds."""
    breath: Array
    breathing: BreathSource | None


@dataclass(frozen=True, eq=False)
class SplitMeasurements:
    """What `measure_beats` finds, before any labels are taken into account."""

    method: str
    blocks: tuple[BeatBlock, ...]
    all_beats: int
    site: str | None


def measure_beats(
    recording: Recording,
    segmentation: Segmentation,
    method: str,
    *,
    most_blocks: int | None = None,
    progress: Progress = no_progress,
) -> SplitMeasurements:
    """Run one of `METHODS` on every S2; with `most_blocks`, at only that many places of a long recording.

    Raises `InputError` for an unknown method.
    """
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    separate = import_module(f"{__package__}.methods.{method}").separate
    sounds, trace = segmentation.sounds, recording.sound
    places = [index for index, sound in enumerate(sounds) if sound.state == State.S2]
    groups = np.array_split(places, -(-len(places) // BLOCK_BEATS)) if places else []
    if most_blocks and len(groups) > most_blocks:
        groups = [groups[int((index + 0.5) * len(groups) / most_blocks)] for index in range(most_blocks)]
    blocks = []
    for done, group in enumerate(groups):
        progress(done / len(groups))
        s2s = [sounds[index] for index in group]
        start_s, cues = measure_cycles(recording, sounds, group)
        cycle_s = cues.qrs_cycle_s if np.isfinite(cues.qrs_cycle_s).any() else cues.cycle_s
        plain = np.column_stack([cycle_s, cues.s1_level, cues.breath_sound_level])
        windows = replace(cut_windows(trace, s2s, np.array([_free_s(sounds, index) for index in group])), cues=plain)
        components = separate(windows, part(progress, done / len(groups), (done + 1) / len(groups)))
        # Single precision halves what an hour of beats holds in memory.
        if components.waves is not None:
            components = replace(components, waves=components.waves.astype(np.float32))
        samples, breath = windows.samples.astype(np.float32), from_cues(windows.middle_s, cues)
        blocks.append(BeatBlock(s2s, windows.middle_s, samples, windows.scale, components, start_s, plain, *breath))
    return SplitMeasurements(method, tuple(blocks), len(places), _site(recording))


def _free_s(sounds: Sequence[Sound], index: int) -> tuple[float, float]:
    """The end of the sound before this one, and the start of the one after."""
    centre_s = sounds[index].centre_s
    near = sounds[max(index - 2, 0) : index + 3]
    return (
        max((sound.end_s for sound in near if sound.centre_s < centre_s - SAME_SOUND_S), default=-np.inf),
        min((sound.start_s for sound in near if sound.centre_s > centre_s + SAME_SOUND_S), default=np.inf),
    )


def _site(recording: Recording) -> str | None:
    """From the name of the channel, or else of the file."""
    named = site_in(recording.channel_names[recording.channel]) if recording.channel_names else None
    return named or parse_file_name(recording.path.stem if recording.path else recording.name).site
