"""Whether a source is a heart, a lung or noise, from its envelope and spectrum. In doubt it gets no name."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from processing.dsp.arrays import Array
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ, resample
from processing.separation.result import Source

SHORTEST_S, LONGEST_S = 4.0, 30.0
HEART_BAND_HZ, BREATH_BAND_HZ, ABOVE_CHEST_HZ = (35, 300), (100, 500), (400, 900)
FRAME = 20  # 10 ms
TREND_FRAMES, BEAT_FRAMES = 61, 150
# Levels are natural logarithms of amplitude. Heart sounds stand this far above the trend in every 1.5 s.
HEART_BURST, OTHER_BURST = 0.79, 0.72
# The deviation of the trend: breaths move it, steady noise does not, and a sound that stops and starts moves it more.
STEADY_TREND, INTERMITTENT_TREND = 0.15, 0.8
# The power above 400 Hz over that in the heart's band.
LUNG_TREBLE, NOISE_TREBLE = 0.2, 0.6


def with_kinds(sources: Sequence[Source], rate_hz: float) -> tuple[Source, ...]:
    """Return the sources, each named by `kind_of`."""
    return tuple(replace(source, name=kind_of(source.samples, rate_hz)) for source in sources)


def kind_of(samples: Array, rate_hz: float) -> str | None:
    """Classify a source as `heart`, `lung` or `noise`; None if it is shorter than `SHORTEST_S` or fits none."""
    if len(samples) < SHORTEST_S * rate_hz:
        return None
    sound = resample(samples[: round(LONGEST_S * rate_hz)].astype(np.float32), rate_hz, ANALYSIS_RATE_HZ)
    heart, breath, above = (_band_power(sound, band) for band in (HEART_BAND_HZ, BREATH_BAND_HZ, ABOVE_CHEST_HZ))
    bursts = _trend_and_rest(heart)[1]
    burst = np.median(np.percentile(bursts[: len(bursts) // BEAT_FRAMES * BEAT_FRAMES].reshape(-1, BEAT_FRAMES), 93, 1))
    swing, treble = _trend_and_rest(breath)[0].std(), above.mean() / heart.mean()
    if burst > HEART_BURST:
        return "heart" if swing < INTERMITTENT_TREND else None
    if burst > OTHER_BURST:
        return None
    if swing > STEADY_TREND and treble < LUNG_TREBLE:
        return "lung"
    return "noise" if swing < STEADY_TREND or treble > NOISE_TREBLE else None


def _band_power(sound: Array, band_hz: tuple[int, int]) -> Array:
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import butter, sosfilt

    band = sosfilt(butter(4, band_hz, "bandpass", fs=ANALYSIS_RATE_HZ, output="sos"), sound)
    power = np.square(band[: len(band) // FRAME * FRAME]).reshape(-1, FRAME).mean(axis=1)
    return np.asarray(gaussian_filter1d(power, 1.5) + 1e-30)


def _trend_and_rest(power: Array) -> tuple[Array, Array]:
    from scipy.ndimage import median_filter

    level = np.log(np.sqrt(power) + 0.01 * np.sqrt(power.max()))
    trend = median_filter(level, TREND_FRAMES, mode="mirror")
    return trend, level - trend
