"""The onset, peak and level of a heart sound in each beat.

A segmenter's edges are generous, and one beat's envelope is noisy. So the beats are aligned on their envelopes, the
landmarks are read from the median, and each beat gets them at its own shift.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from processing.dsp.arrays import Float32, Float64, Indices
from processing.dsp.statistics import median, percentiles
from processing.recording import Trace
from processing.transforms.pixels import excerpt

FRAME_RATE_HZ, FRAMES = 1000, 512  # so one frame is 1 ms
# Below 40 Hz, chest-wall movement precedes valve closure and blurs the onset.
SOUND_BAND_HZ, MURMUR_BAND_HZ = (40.0, 400.0), (90.0, 600.0)
SOUND_SMOOTHING_MS, MURMUR_SMOOTHING_MS = 9, 51
MOST_SHIFT_MS, LONGEST_SOUND_MS, MARGIN_MS = 30, 200, 15
# The onset is where the envelope has risen by this share of the way from the level before it to its first peak.
ONSET_SHARE = 0.12
ONSET_REACH_MS = 70
FIRST_PEAK_SHARE, COMPONENTS_MS = 0.5, 40
LEAST_RISE = 1.5
MURMUR_REACH, MURMUR_LIMITS = 0.15, (0.0, 1.0)


class Landmarks(NamedTuple):
    """One value a beat. The onsets are NaN where the sound does not rise out of what precedes it."""

    onsets_s: Float64
    first_peaks_s: Float64
    """Of the sound's first component: M1, or A2."""
    peaks_s: Float64
    levels_db: Float64


def sound_landmarks(trace: Trace, starts_s: Float64, ends_s: Float64) -> Landmarks:
    """Locate S1, or S2, within its segmented edges (in seconds) in each beat of an analysis trace."""
    centres_s = (starts_s + ends_s) / 2
    envelopes = _envelopes(trace, centres_s, SOUND_BAND_HZ, SOUND_SMOOTHING_MS)
    half = round(min(1000 * float(median(ends_s - starts_s)), LONGEST_SOUND_MS) / 2) + MARGIN_MS
    sound = slice(FRAMES // 2 - half, FRAMES // 2 + half + 1)
    shifts = align(envelopes, sound)
    # From here on, frames count from `origin`.
    origin, length = sound.start - ONSET_REACH_MS, ONSET_REACH_MS + 2 * half + 1 + COMPONENTS_MS
    aligned = sliding_window_view(envelopes, length, axis=1)[np.arange(len(shifts)), origin + shifts]
    usual, sound = median(aligned, axis=0), slice(sound.start - origin, sound.stop - origin)
    peak = sound.start + int(usual[sound].argmax())
    inner = np.arange(sound.start, peak + 1)
    summits = (usual[inner] >= usual[inner + 1]) & (usual[inner] > usual[inner - 1])
    first = int(np.append(inner[summits & (usual[inner] >= FIRST_PEAK_SHARE * usual[peak])], peak)[0])
    # An ejection click or a snap may be louder than the sound, and lie within its edges.
    peak = first + int(usual[first : first + COMPONENTS_MS].argmax())
    origins_s = centres_s + (origin + shifts - FRAMES // 2) / FRAME_RATE_HZ
    onsets_s, firsts_s, peaks_s = (origins_s + at / FRAME_RATE_HZ for at in (_onset(usual, first), first, peak))
    return Landmarks(onsets_s, firsts_s, peaks_s, 20 * np.log10(aligned[:, sound].max(axis=1), dtype=np.float64))


def murmur_peaks(trace: Trace, s1_s: Float64, s2_s: Float64, usual: float) -> Float64:
    """Return each beat's peak of a systolic murmur, from 0 at `s1_s` to 1 at `s2_s`. Their median is `usual`."""
    envelopes = _envelopes(trace, s1_s + usual * (s2_s - s1_s), MURMUR_BAND_HZ, MURMUR_SMOOTHING_MS)
    shares = usual + np.linspace(-MURMUR_REACH, MURMUR_REACH, 61)
    frames = np.rint(FRAMES // 2 + FRAME_RATE_HZ * np.outer(s2_s - s1_s, shares - usual)).astype(np.intp)
    own = shares[np.take_along_axis(envelopes, frames.clip(0, FRAMES - 1), axis=1).argmax(axis=1)]
    return np.asarray(np.clip(own - median(own) + usual, *MURMUR_LIMITS))


def _envelopes(trace: Trace, centres_s: Float64, band_hz: tuple[float, float], smoothing_ms: int) -> Float32:
    """Shape (beats, `FRAMES`), with each centre on the middle frame."""
    length = round(FRAMES * trace.rate_hz / FRAME_RATE_HZ)
    firsts = np.rint(centres_s * trace.rate_hz).astype(np.intp) - length // 2
    fade, gain, smoothing = _filters(length, band_hz, smoothing_ms)
    pieces = np.array([excerpt(trace, first, first + length) for first in firsts.tolist()])
    amplitude = np.abs(fft.ifft(fft.rfft(pieces * fade)[:, :FRAMES] * gain))
    smooth: Float32 = np.maximum(fft.irfft(fft.rfft(amplitude) * smoothing), np.float32(1e-9))
    return smooth


@lru_cache(maxsize=4)
def _filters(length: int, band_hz: tuple[float, float], smoothing_ms: int) -> tuple[Float32, ...]:
    """The fade of a piece's ends, and the responses of the band-pass and of the Hann window that smooths."""
    fade = np.minimum(10 * (1 - np.abs(np.linspace(-1, 1, length))), 1)
    hz = np.maximum(np.arange(FRAMES) * FRAME_RATE_HZ / FRAMES, 1)
    # Second-order slopes: a steeper filter would ring ahead of the sound.
    gain = 1 / np.sqrt((1 + (band_hz[0] / hz) ** 4) * (1 + (hz / band_hz[1]) ** 4))
    window = np.hanning(smoothing_ms + 2)
    smoothing = fft.rfft(np.roll(np.pad(window / window.sum(), (0, FRAMES - len(window))), -(len(window) // 2))).real
    return tuple(each.astype(np.float32) for each in (fade, gain, smoothing))


def align(envelopes: Float32, sound: slice) -> Indices:
    """Return the shift, in frames, at which each row best matches the rows' median over the frames `sound`."""
    reach = envelopes[:, sound.start - MOST_SHIFT_MS : sound.stop + MOST_SHIFT_MS]
    shifted = sliding_window_view(reach, sound.stop - sound.start, axis=1)
    best = np.full(len(envelopes), MOST_SHIFT_MS)
    for _ in range(2):
        usual = median(shifted[np.arange(len(best)), best], axis=0)
        # Each row of this holds the median at one shift, so that one matrix product tries them all.
        padded = np.zeros(len(usual) + 4 * MOST_SHIFT_MS, np.float32)
        padded[2 * MOST_SHIFT_MS : -2 * MOST_SHIFT_MS] = usual - usual.mean()
        best = (reach @ sliding_window_view(padded, reach.shape[1])[::-1].copy().T).argmax(axis=1)
    return np.asarray(best - MOST_SHIFT_MS)


def _onset(envelope: Float32, peak: int) -> float:
    """In frames. The level before the sound is that of silence, or of the murmur that runs into it."""
    before = envelope[peak - ONSET_REACH_MS : peak + 1][::-1]
    (floor,) = percentiles(before, 20)
    if before[0] < LEAST_RISE * floor:
        return np.nan
    return float(peak - np.argmax(before <= floor + ONSET_SHARE * (before[0] - floor)))
