"""The median cardiac cycle as power envelopes in five bands, fine enough in time to tell a click from a murmur."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from processing.dsp.arrays import Array, Complex64, Float32, Float64, Indices
from processing.dsp.statistics import median, percentiles
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ
from processing.recording import Samples

FRAME_RATE_HZ = 250
BANDS_HZ = ((22, 65), (45, 130), (90, 260), (170, 480), (320, 850))
# S1 and S2 are located in these: the lowest band holds rumble, and the highest is often empty.
SOUND_BANDS = slice(1, 4)
HOP = round(ANALYSIS_RATE_HZ / FRAME_RATE_HZ)
MARGIN_S = 0.25
# In frames: how far a sound may be slid onto the median one, and half the span that is matched.
MOST_SHIFT, MATCHED = 6, 14
# Up to these shares of the median systole and diastole, a frame is timed from the sound before; later, from the next.
TIMED_FROM_START = (0.5, 0.6)
QUIET_PERCENTILE = 12


@dataclass(frozen=True, eq=False)
class CycleProfile:
    """The median cycle of some beats in each of `BANDS_HZ`, at `FRAME_RATE_HZ`."""

    power: Float32
    """Shape (bands, frames): the median over the beats. Frame 0 is the first peak of S1, and the cycle wraps round."""
    s2: int
    """The frame of the first peak of S2."""
    beats_s: Float64
    """Shape (beats, 3): the times of those two peaks and of the next S1's, in each beat."""
    envelopes: Float32
    """Shape (bands, frames): the power from which the median was taken."""
    start_s: float
    """The time of the first frame of `envelopes`."""
    background: Float32
    """Shape (bands,): the power in the quietest part of the cycle."""

    @property
    def frames(self) -> int:
        return int(self.power.shape[1])

    def between(self, first: int, stop: int) -> Float32:
        """Return the power in frames `first` to before `stop`, which may lie before or after the cycle."""
        return self.power.take(np.arange(first, stop), axis=1, mode="wrap")

    def sound_power(self, frame: int) -> Float32:
        """Return each band's highest power in the heart sound whose first peak is at `frame`."""
        peak: Float32 = self.between(frame - 3, frame + 9).max(axis=1)
        return peak

    @property
    def loudest(self) -> Float32:
        """Each band's power in the louder of S1 and S2."""
        return np.maximum(self.sound_power(0), self.sound_power(self.s2))


def cycle_profile(samples: Samples, beats: Float64) -> CycleProfile:
    """Compute the median cycle of some beats.

    `samples` are at the analysis rate. `beats` has one row a beat: the centres of its S1, its S2 and the next S1, in
    seconds. Time is never stretched: early diastole is aligned on S2 and late diastole on the next S1, so that an
    irregular rhythm does not smear either.
    """
    first = max(int((beats[0, 0] - MARGIN_S) * FRAME_RATE_HZ), 0)
    envelopes = _band_envelopes(samples[first * HOP : int((beats[-1, 2] + MARGIN_S) * ANALYSIS_RATE_HZ)])
    quiet, loud = percentiles(envelopes[SOUND_BANDS, ::3], 20, 98)
    weights = (1 / (quiet + 1e-3 * loud.max())).astype(np.float32)
    amplitude = np.sqrt(weights @ envelopes[SOUND_BANDS])
    marks = np.rint(beats * FRAME_RATE_HZ).astype(np.intp) - first
    marks[:, ::2] = _aligned(amplitude, marks[:, ::2].ravel()).reshape(-1, 2)
    marks[:, 1] = _aligned(amplitude, marks[:, 1])
    systole, diastole = (_median_phase(envelopes, marks[:, phase : phase + 2], phase) for phase in range(2))
    power = np.hstack((systole, diastole))
    curve = weights @ power[SOUND_BANDS]
    to_s1, to_s2 = _first_peak(curve, 0), _first_peak(curve, systole.shape[1])
    s2 = int(np.clip(systole.shape[1] + to_s2 - to_s1, 1, len(curve) - 1))
    beats_s = (first + marks + (to_s1, to_s2, to_s1) + 0.5) / FRAME_RATE_HZ
    background = percentiles(smoothed(power, 7), QUIET_PERCENTILE)[0]
    return CycleProfile(
        np.roll(power, -to_s1, axis=1), s2, beats_s, envelopes, (first + 0.5) / FRAME_RATE_HZ, background
    )


def frames_in(seconds: float) -> int:
    """Return the nearest whole number of profile frames in a time."""
    return round(seconds * FRAME_RATE_HZ)


def decibels(power: Array | float) -> Array:
    """Convert power to dB, with a floor of -140 dB."""
    return np.asarray(10 * np.log10(np.maximum(power, 1e-14)))


def smoothed(cycle: Array, frames: int) -> Array:
    """Return the moving average over `frames` along the last axis, wrapping round the cycle."""
    return np.asarray(ndimage.correlate1d(cycle, np.full(frames, 1 / frames), mode="wrap"))


def _band_envelopes(samples: Samples) -> Float32:
    # Three significant bits make a length that transforms fast.
    frames = len(samples) // HOP + 32
    step = 1 << max(frames.bit_length() - 3, 0)
    frames = -(-frames // step) * step
    spectrum = fft.rfft(samples.astype(np.float32, copy=False), frames * HOP)
    # A band has several samples a frame. One short transform for each of them, all in one call, is faster than a long
    # one for each band, since only a batch is vectorised.
    rows = [
        (butterfly @ (spectrum[: gain.size].reshape(gain.shape) * gain)) * twiddle
        for gain, butterfly, twiddle in _band_filters(frames)
    ]
    analytic = fft.ifft(np.concatenate(rows), overwrite_x=True)
    power = np.square(analytic.real) + np.square(analytic.imag)
    envelopes = np.stack([each.mean(axis=0) for each in np.split(power, np.cumsum([len(row) for row in rows[:-1]]))])
    envelopes[:, 1:-1] = (envelopes[:, :-2] + envelopes[:, 1:-1] + envelopes[:, 2:]) / 3
    return np.asarray(envelopes + np.float32(1e-12))


@lru_cache(maxsize=16)
def _band_filters(frames: int) -> list[tuple[Float32, Complex64, Complex64]]:
    """Each band's gain over the spectrum that it needs, and the first stage of its inverse transform."""
    filters = []
    for low_hz, high_hz in BANDS_HZ:
        each = 1 if high_hz < 150 else 2 if high_hz < 300 else 4
        hz = np.maximum(np.arange(each * frames, dtype=np.float32) * np.float32(FRAME_RATE_HZ / frames), 1)
        # Gentle slopes, because a steep band edge rings, and its ringing would recur in every beat.
        gain = np.exp(-0.35 * np.minimum(np.square(np.square(low_hz / hz)) + np.square(np.square(hz / high_hz)), 80))
        phases = 2j * np.pi * np.arange(each)[:, None] / each
        butterfly, twiddle = np.exp(phases * np.arange(each)), np.exp(phases * np.arange(frames) / frames)
        gain = gain.reshape(each, frames) * np.float32(1 / HOP)
        filters.append((gain, butterfly.astype(np.complex64), twiddle.astype(np.complex64)))
    return filters


def _aligned(amplitude: Float32, marks: Indices) -> Indices:
    """A segmenter's marks wander by a few frames, so each sound is slid onto the median one."""
    reach = MOST_SHIFT + MATCHED
    pieces = amplitude.take(marks[:, None] + np.arange(-reach, reach + 1), mode="clip")
    slid = sliding_window_view(pieces, 2 * MATCHED + 1, axis=1)
    shifts = np.full(len(marks), MOST_SHIFT)
    for _ in range(2):
        usual = np.sort(slid[np.arange(len(marks)), shifts], axis=0)[len(marks) // 2]
        shifts = (slid @ usual).argmax(axis=1)
        shifts = (shifts - np.sort(shifts)[len(marks) // 2] + MOST_SHIFT).clip(0, 2 * MOST_SHIFT)
    return np.asarray(marks + shifts - MOST_SHIFT)


def _median_phase(envelopes: Float32, edges: Indices, phase: int) -> Float32:
    lengths = np.diff(edges)
    usual = max(int(np.sort(lengths, axis=0)[len(lengths) // 2, 0]), 2)
    frames = np.arange(usual)
    from_start = frames < TIMED_FROM_START[phase] * usual
    own = np.where(from_start, frames, lengths - usual + frames)
    # A short beat counts only where the sound at its other end is still far off.
    clear = np.where(from_start, own < lengths - 0.25 * usual, own > 0.4 * usual) | (lengths >= median(lengths[:, 0]))
    ranked = np.sort(np.where(clear, envelopes.take(edges[:, :1] + own, axis=1, mode="clip"), np.inf), axis=1)
    middle: Float32 = ranked[:, (clear.sum(axis=0) - 1) // 2, frames]
    return middle


def _first_peak(curve: Float32, mark: int) -> int:
    """The frames from `mark` to the sound's first peak of at least half its amplitude."""
    offsets = np.arange(-frames_in(0.064), frames_in(0.048))
    near = curve.take(mark + offsets, mode="wrap")
    peaks = 1 + np.flatnonzero((near[1:-1] >= np.maximum(near[:-2], near[2:])) & (near[1:-1] >= near.max() / 4))
    return int(offsets[peaks[0]]) if len(peaks) else 0
