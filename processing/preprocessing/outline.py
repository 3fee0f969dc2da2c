"""A signal reduced for drawing, so that any span of any length costs about one screen of points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.preprocessing.normalization import analysis_trace, peak_level
from processing.recording import Recording, Samples, Trace

STEP = 8  # each level of the pyramid is this much shorter than the one below
ENVELOPE_RATE_HZ = 500.0
ENVELOPE_WINDOW_S = 0.034  # bridges the half-waves of a 30 Hz sound


@dataclass(frozen=True, eq=False)
class Outline:
    """A trace with a pyramid of its minima and maxima."""

    trace: Trace
    levels: tuple[tuple[Samples, Samples], ...]

    @classmethod
    def of(cls, trace: Trace) -> Outline:
        """Build the pyramid of a trace."""
        levels = [(trace.samples, trace.samples)]
        while len(levels[-1][0]) > 512 * STEP:
            lows, highs = levels[-1]
            starts = np.arange(0, len(lows), STEP)
            levels.append((np.minimum.reduceat(lows, starts), np.maximum.reduceat(highs, starts)))
        return cls(trace, tuple(levels))

    def extremes(self, start_s: float, end_s: float, columns: int) -> tuple[NDArray[np.float64], Samples, Samples]:
        """Return the times in seconds, minima and maxima that cover a span in about `columns` steps.

        A short span is given sample by sample.
        """
        per_column = (end_s - start_s) * self.trace.rate_hz / max(columns, 1)
        level = int(np.clip(np.log(max(per_column / 4, 1)) // np.log(STEP), 0, len(self.levels) - 1))
        lows, highs = self.levels[level]
        rate_hz = self.trace.rate_hz / STEP**level
        # Whole steps from a fixed origin keep the picture from shimmering as it pans.
        step = max(1, int(per_column / STEP**level))
        first = max(0, int(start_s * rate_hz) // step * step)
        last = min(len(lows), (int(end_s * rate_hz) // step + 2) * step)
        starts = np.arange(0, max(last - first, 0), step)
        times_s = (first + starts + step / 2) / rate_hz - 0.5 / self.trace.rate_hz
        return times_s, np.minimum.reduceat(lows[first:last], starts), np.maximum.reduceat(highs[first:last], starts)

    def line(self, start_s: float, end_s: float, columns: int) -> tuple[NDArray[np.float64], Samples]:
        """Return the times in seconds and the values of a polyline through every extreme of a span."""
        times_s, lows, highs = self.extremes(start_s, end_s, columns)
        if np.array_equal(lows, highs):
            return times_s, lows
        # On a falling stretch the maximum comes first, or the line would look serrated.
        falling = np.gradient(lows + highs) < 0 if len(lows) > 1 else False
        pairs = np.column_stack((np.where(falling, highs, lows), np.where(falling, lows, highs)))
        return np.repeat(times_s, 2), pairs.ravel()


@dataclass(frozen=True, eq=False)
class Outlines:
    """Everything that is drawn of a recording, scaled so that its loud parts peak near 1."""

    sound: Outline
    envelope: Outline
    ecg: Outline | None


def envelope(trace: Trace) -> Trace:
    """Return the amplitude of the sinusoid with the same short-time power, at about `ENVELOPE_RATE_HZ`."""
    block = max(1, round(trace.rate_hz / ENVELOPE_RATE_HZ))
    rate_hz = trace.rate_hz / block
    blocks = trace.samples[: len(trace.samples) // block * block].reshape(-1, block)
    window = np.hanning(2 * round(ENVELOPE_WINDOW_S * rate_hz / 2) + 1).astype(np.float32)
    power = np.convolve(np.einsum("ij,ij->i", blocks, blocks) / block, window / window.sum(), mode="same")
    return Trace(np.sqrt(2 * power).astype(np.float32), rate_hz)


def outlines(recording: Recording) -> Outlines:
    """Compute what the timeline draws of a recording: its sound, envelope and ECG, each peaking near 1."""
    sound = analysis_trace(recording)
    ecg = None
    if recording.ecg is not None:
        centred = np.nan_to_num(recording.ecg.samples - np.nanmedian(recording.ecg.samples))
        ecg = Outline.of(Trace(centred / np.float32(peak_level(centred) or 1.0), recording.ecg.rate_hz))
    return Outlines(Outline.of(sound), Outline.of(envelope(sound)), ecg)
