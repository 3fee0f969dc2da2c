"""Fitting the generator's model of S2 to a segmented recording (Hedayioglu 2014, sections 6.3.2 to 6.3.4)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from processing.annotations import Segmentation, Sound, State, state_between
from processing.dsp.arrays import Array
from processing.errors import InputError
from processing.preprocessing.normalization import analysis_trace
from processing.progress import Progress, no_progress
from processing.recording import Recording, Trace
from processing.split.models.chirps import Atom, pursue
from processing.synthesis.physiology.s2_model import ModelBeat, S2Model
from processing.synthesis.primitives import highpass

FEWEST_BEATS = 5
MOST_BEATS = 120
WINDOW_S = 0.16
# Chest-wall movement below this would take the atoms that are meant for the valves.
LOWEST_HZ = 50.0
# The thesis stops at two atoms, but a sharp A2 then takes both. So more are found, and P2 is sought among them.
ATOMS = 5
SPLIT_RANGE_S = (0.014, 0.08)
FAINTEST_A2 = 0.5  # of P2; a fainter atom before the main one is the end of ejection
LEAST_EXPLAINED = 0.6  # of a window's energy; the thesis explains 0.9 of a clean S2
LOUDNESS_SPREAD = 2.5  # an S2 this many times louder or softer than the median is a knock or a miss
PERIOD_SPREAD = 0.25
# A systole that never changes gives about -0.55. Outside these bounds the rate varied too little to fit.
EXPONENT_RANGE = (-0.9, -0.4)

TwoBeats = tuple[Sound, Sound, Sound, Sound]


def fit_model(recording: Recording, segmentation: Segmentation, *, progress: Progress = no_progress) -> S2Model:
    """Fit two chirp atoms to each S2, and a power law that gives diastole from the heart rate.

    The first `MOST_BEATS` beats are used. Raises `InputError` if fewer than `FEWEST_BEATS` are regular and have a clear
    S2.
    """
    sounds = segmentation.sounds
    cycles = [cycle for cycle in zip(sounds, sounds[1:], sounds[2:], sounds[3:], strict=False) if _unbroken(cycle)]
    cycles = cycles[:MOST_BEATS]
    _require(len(cycles))
    trace = analysis_trace(recording)
    second_sounds = sorted({cycle[place] for cycle in cycles for place in (1, 3)}, key=lambda sound: sound.start_s)
    windows = np.array([_window(trace, sound) for sound in second_sounds])
    progress(0.2)
    atoms = pursue(windows, trace.rate_hz, atoms=ATOMS, joint=False)
    progress(0.9)
    time_s = np.arange(windows.shape[1]) / trace.rate_hz
    waves = np.array([sum(atom.render(time_s) for atom in row) for row in atoms])
    energy = np.square(windows).sum(axis=1)
    loudness = np.sqrt(energy / (np.median(energy) or 1))
    clear = np.square(windows - waves).sum(axis=1) < (1 - LEAST_EXPLAINED) * energy
    clear &= (loudness > 1 / LOUDNESS_SPREAD) & (loudness < LOUDNESS_SPREAD)
    fitted = {sound: _components(row) for sound, row, keep in zip(second_sounds, atoms, clear, strict=True) if keep}

    cycles = [cycle for cycle in cycles if cycle[1] in fitted and cycle[3] in fitted]
    _require(len(cycles))
    # From atom to atom: a segmenter's boundaries are too coarse for the small changes of rate.
    a2_s = {sound: sound.centre_s + pair[0].peak_s for sound, pair in fitted.items()}
    period_s = np.array([a2_s[cycle[3]] - a2_s[cycle[1]] for cycle in cycles])
    systole_s = np.array([cycle[1].start_s - cycle[0].start_s for cycle in cycles])
    steady = (np.abs(period_s / np.median(period_s) - 1) < PERIOD_SPREAD) & (period_s > systole_s)
    _require(int(steady.sum()))
    pairs = [fitted[cycle[1]] for cycle, keep in zip(cycles, steady, strict=True) if keep]
    beats = _beats(pairs, 60 / period_s[steady])
    exponent, scale_bpm = _power_law((period_s - systole_s)[steady], 60 / period_s[steady])
    return S2Model(recording.name, beats, _most_typical(beats), exponent, scale_bpm)


def _unbroken(cycle: TwoBeats) -> bool:
    phases = [state_between(first, second) for first, second in zip(cycle, cycle[1:], strict=False)]  # noqa: RUF007
    return phases == [State.SYSTOLE, State.DIASTOLE, State.SYSTOLE]


def _require(beats: int) -> None:
    if beats < FEWEST_BEATS:
        raise InputError(f"a model needs {FEWEST_BEATS} regular beats with a clear S2, and this recording has {beats}")


def _window(trace: Trace, sound: Sound) -> Array:
    """The S2, filtered with half a window to spare on each side."""
    length = round(WINDOW_S * trace.rate_hz)
    index = round(sound.centre_s * trace.rate_hz) + np.arange(-length, length)
    wide = trace.samples.take(index, mode="clip")
    gain = np.abs(highpass(np.fft.rfftfreq(len(wide), 1 / trace.rate_hz), LOWEST_HZ)) ** 2
    return np.fft.irfft(np.fft.rfft(wide) * gain)[length // 2 : length // 2 + length]


def _components(atoms: Sequence[Atom]) -> tuple[Atom, ...]:
    """A2 and P2: the strongest atom and the strongest that stands apart from it, or else its nearest neighbour."""
    main, *others = sorted(atoms, key=lambda atom: -atom.amplitude)
    for other in others:
        if SPLIT_RANGE_S[0] <= other.start_s - main.start_s <= SPLIT_RANGE_S[1]:
            return main, other
        if SPLIT_RANGE_S[0] <= main.start_s - other.start_s <= SPLIT_RANGE_S[1] and (
            other.amplitude > FAINTEST_A2 * main.amplitude
        ):
            return other, main
    # A single S2. The neighbour is part of the same sound, so it may not come first.
    nearest = min(others, key=lambda atom: abs(atom.start_s - main.start_s))
    return main, replace(nearest, start_s=min(max(main.start_s, nearest.start_s), main.start_s + SPLIT_RANGE_S[0]))


def _beats(pairs: Sequence[tuple[Atom, ...]], rates_bpm: Array) -> tuple[ModelBeat, ...]:
    # A much louder second atom sets the scale instead, so that no model comes out too loud.
    scale = float(np.median([max(a2.amplitude, p2.amplitude / 1.5) for a2, p2 in pairs]))
    return tuple(
        ModelBeat(
            float(rate_bpm),
            1000 * (p2.start_s - a2.start_s),
            *(a2.amplitude / scale, a2.start_hz, a2.end_hz, a2.phase),
            *(p2.amplitude / scale, p2.start_hz, p2.end_hz, p2.phase),
        )
        for (a2, p2), rate_bpm in zip(pairs, rates_bpm, strict=True)
    )


def _power_law(diastole_s: Array, rate_bpm: Array) -> tuple[float, float]:
    """Equation 6.13: a straight line through the logarithms."""
    x, y = np.log(diastole_s), np.log(rate_bpm)
    slope = ((x - x.mean()) * (y - y.mean())).sum() / max(np.square(x - x.mean()).sum(), 1e-12)
    exponent = float(np.clip(slope, *EXPONENT_RANGE))
    return exponent, float(np.exp(y.mean() - exponent * x.mean()))


def _most_typical(beats: Sequence[ModelBeat]) -> int:
    pitches = np.log([(b.a2_start_hz, b.a2_end_hz, b.p2_start_hz, b.p2_end_hz) for b in beats])
    return int(np.abs(pitches - np.median(pitches, axis=0)).sum(axis=1).argmin())
