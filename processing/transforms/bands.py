"""Band-limited copies of a trace for drawing: the band that shows murmurs, the chest pieces, and the classic three."""

from typing import NamedTuple

import numpy as np

from processing.preprocessing.normalization import peak_level
from processing.preprocessing.outline import envelope
from processing.progress import Progress, no_progress
from processing.recording import Trace
from processing.transforms.pixels import excerpt, fade_ends


class Band(NamedTuple):
    """The frequencies at which a filter halves the amplitude. None leaves that side open."""

    low_hz: float | None = None
    high_hz: float | None = None

    @property
    def title(self) -> str:
        """Such as `25–70 Hz` or `Over 90 Hz`."""
        if self.low_hz and self.high_hz:
            return f"{self.low_hz:g}–{self.high_hz:g} Hz"
        return f"Over {self.low_hz:g} Hz" if self.low_hz else "Unfiltered"


CLASSIC_BANDS = (Band(25, 70), Band(70, 200), Band(200, 700))
"""Low for gallops and rumbles, middle for S1, S2 and ejection murmurs, high for regurgitation and snaps."""
LOW_PITCH_BAND = Band(35)
MURMUR_BANDS = (Band(90), Band(60), LOW_PITCH_BAND)
ECG_BAND = Band(0.5, 40)
# Under this ratio of the loud sounds to the quiet between them, a band shows mostly noise.
LEAST_CONTRAST = 12.0
SAMPLED_S = 20.0
# The filter's response has died away after this many periods of its lower edge.
SETTLING_PERIODS = 4
BLOCK = 1 << 16


def band_pass(trace: Trace, band: Band, *, progress: Progress = no_progress) -> Trace:
    """Filter with no delay and 24 dB an octave, and scale the result so that its loud parts peak near 1.

    A band with no `low_hz` returns the trace unchanged.
    """
    if band.low_hz is None:
        return trace
    count, margin = len(trace.samples), round(SETTLING_PERIODS * trace.rate_hz / band.low_hz)
    size = 1 << (min(count, BLOCK // 2) + 4 * margin).bit_length()
    hz = np.maximum(np.fft.rfftfreq(size, 1 / trace.rate_hz), 1e-3)
    gain = (1 / (1 + (band.low_hz / hz) ** 4) / (1 + (hz / (band.high_hz or np.inf)) ** 4)).astype(np.float32)
    filtered, step = np.empty(count, np.float32), size - 4 * margin
    for first in range(0, count, step):
        progress(first / count)
        piece = excerpt(trace, first - 2 * margin, first + step + 2 * margin)
        fade_ends(piece, margin)
        filtered[first : first + step] = np.fft.irfft(np.fft.rfft(piece) * gain)[2 * margin :][
            : min(step, count - first)
        ]
    filtered /= np.float32(peak_level(filtered) or 1.0)
    return Trace(filtered, trace.rate_hz)


def murmur_band(trace: Trace) -> Band:
    """Choose the highest of `MURMUR_BANDS` in which the heart still stands out of the noise.

    Chest-wall movement below 60 Hz is often 30 dB above a murmur, and hides it in an unfiltered trace.
    """
    middle_s = trace.duration_s / 2
    sample = Trace(trace.between(middle_s - SAMPLED_S / 2, middle_s + SAMPLED_S / 2), trace.rate_hz)
    contrasts = []
    for band in MURMUR_BANDS:
        quiet, loud = np.percentile(envelope(band_pass(sample, band)).samples, (15, 97))
        contrasts.append(loud / max(quiet, 1e-9))
    enough = min(LEAST_CONTRAST, 0.6 * max(contrasts))
    return next(band for band, contrast in zip(MURMUR_BANDS, contrasts, strict=True) if contrast >= enough)
