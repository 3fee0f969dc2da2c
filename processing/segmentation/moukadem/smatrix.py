"""Moukadem's preprocessing, and the low band of the S-transform that both localisers read (sections 3.1 and 3.4)."""

import numpy as np
from scipy import ndimage, signal

from processing.dsp.arrays import Float32
from processing.dsp.smoothing import moving_average
from processing.preprocessing.normalization import analysis_trace
from processing.progress import Progress
from processing.recording import Recording, Trace
from processing.transforms.stransform import voices_at

FRAME_RATE_HZ = 200
HIGH_PASS_HZ = 30.0
# The paper's band ends at 100 Hz to leave murmurs out. Below 25 Hz the high-pass has left nothing.
VOICES_HZ = np.arange(25.0, 101.0, 5.0)
BLOCK_FRAMES = 20 * FRAME_RATE_HZ
# Against the recording's loud sounds. What is fainter is rounding error, or the leak of a sound outside the band.
FAINTEST = 1e-3
# Long enough to hold a beat of the slowest heart.
LEVEL_WINDOW_S = 1.5
LEVEL_SMOOTHING_S = 6.0
# Above the median, so that the noise next to where a stethoscope was lifted is held against the beats.
LEVEL_PERCENTILE = 65
COARSE_FRAMES = 10


def high_passed_trace(recording: Recording) -> Trace:
    """Return the recording's `analysis_trace`, high-passed at `HIGH_PASS_HZ` with zero phase."""
    trace = analysis_trace(recording)
    if len(trace.samples) < 2:
        return trace
    sections = signal.butter(2, HIGH_PASS_HZ, "highpass", fs=trace.rate_hz, output="sos").astype(np.float32)
    padding = min(len(trace.samples) - 1, round(3 * trace.rate_hz / HIGH_PASS_HZ))
    filtered = signal.sosfiltfilt(sections, trace.samples, padtype="even", padlen=padding)
    return Trace(np.ascontiguousarray(filtered, dtype=np.float32), trace.rate_hz)


def s_matrix(trace: Trace, progress: Progress) -> Float32:
    """Compute the S-transform's magnitude at `VOICES_HZ` and `FRAME_RATE_HZ`, of shape (voices, frames).

    It is scaled so that the loud sounds of each few seconds peak near 1.
    """
    count = int(trace.duration_s * FRAME_RATE_HZ)
    block = voices_at(trace, VOICES_HZ).block
    magnitude = np.empty((len(VOICES_HZ), count), np.float32)
    for first in range(0, count, BLOCK_FRAMES):
        progress(first / count)
        last = min(first + BLOCK_FRAMES, count)
        magnitude[:, first:last] = block(np.arange(first, last + 1) / FRAME_RATE_HZ)
    np.maximum(magnitude, FAINTEST, out=magnitude)
    magnitude /= loud_level(magnitude.max(axis=0))
    return magnitude


def loud_level(envelope: Float32) -> Float32:
    """Estimate the height of a typical beat's loudest sound around each frame. A knock does not move it."""
    loudest = ndimage.maximum_filter1d(envelope, round(LEVEL_WINDOW_S * FRAME_RATE_HZ))
    return running_percentile(loudest, LEVEL_SMOOTHING_S, LEVEL_PERCENTILE)


def running_percentile(envelope: Float32, window_s: float, percentile: float) -> Float32:
    """Compute a running `percentile` (0 to 100) over `window_s` of an envelope at `FRAME_RATE_HZ`."""
    coarse = envelope[::COARSE_FRAMES]
    size = 2 * round(min(window_s * FRAME_RATE_HZ / COARSE_FRAMES, len(coarse)) / 2) + 1
    ranked = ndimage.percentile_filter(coarse, percentile, size)
    return np.asarray(np.interp(np.arange(len(envelope)) / COARSE_FRAMES, np.arange(len(coarse)), ranked), np.float32)


def shannon_energy(magnitude: Float32) -> Float32:
    """Compute the Shannon energy, -x² log x², of magnitudes scaled to peak near 1.

    It is highest at x² = 1/e and falls to 0 at 1, which would cut a hole in the middle of a loud sound. So 1 is put
    at that top, and anything louder stays there.
    """
    energy = np.clip(magnitude**2, 1e-12, 1) / np.float32(np.e)
    result: Float32 = -energy * np.log(energy)
    return result


def smoothed(envelope: Float32, window_s: float) -> Float32:
    """Smooth an envelope at `FRAME_RATE_HZ` by a moving average, twice, so that a short sound's top is not flat."""
    size = 2 * round(window_s * FRAME_RATE_HZ / 2) + 1
    return moving_average(moving_average(envelope, size, ends="symmetric"), size, ends="symmetric")
