"""The one form of a recording that the methods measure, so that format, rate, gain and offset do not matter."""

from dataclasses import dataclass

import numpy as np
import soxr

from processing.dsp.statistics import percentiles
from processing.preprocessing.hum import find_hum, remove_hum
from processing.recording import Recording, Samples, Trace

# Heart sounds and murmurs lie below 1 kHz.
ANALYSIS_RATE_HZ = 2000.0
# A high percentile stands for the sounds' peaks; the maximum would be a knock on the stethoscope.
PEAK_PERCENTILE = 99.5
MOST_LEVEL_SAMPLES = 1_000_000


def resample(samples: Samples, from_hz: float, to_hz: float) -> Samples:
    """Resample one channel, band-limited and with no delay. At equal rates the input itself is returned."""
    if from_hz == to_hz:
        return samples
    return np.asarray(soxr.resample(np.ascontiguousarray(samples), from_hz, to_hz), dtype=np.float32)


def peak_level(samples: Samples) -> float:
    """Return the amplitude of a typical loud sound, in the unit of `samples`; 0 only for silence."""
    if not len(samples):
        return 0.0
    sparse = np.abs(samples[:: 1 + len(samples) // MOST_LEVEL_SAMPLES])
    return float(percentiles(sparse, PEAK_PERCENTILE)[0]) or float(np.abs(samples).max())


@dataclass(frozen=True, eq=False)
class AnalysisTrace(Trace):
    """A sound as the methods measure it."""

    hum_share: float = 0.0
    """The share of the recording's power that was mains hum, and has been removed."""


def analysis_trace(recording: Recording, *, rate_hz: float = ANALYSIS_RATE_HZ) -> AnalysisTrace:
    """Return the analysed channel at `rate_hz`, with no offset or mains hum, scaled so that loud sounds peak near 1."""
    sound = recording.sound.samples
    # The offset goes first: the resampler would turn it into a click at each end.
    samples = resample(sound - np.float32(sound.mean(dtype=np.float64)), recording.rate_hz, rate_hz)
    hum_share = 0.0
    if mains_hz := find_hum(Trace(samples, rate_hz)):
        power = float(samples.var())
        samples = remove_hum(Trace(samples, rate_hz), mains_hz)
        hum_share = max(1 - float(samples.var()) / power, 0.0)
    samples /= np.float32(peak_level(samples) or 1.0)
    return AnalysisTrace(samples, rate_hz, hum_share)
