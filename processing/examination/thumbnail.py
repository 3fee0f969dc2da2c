"""Thumbnails of a recording, for the examination and the report: its clearest few seconds, and its average beat."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from processing.annotations import State
from processing.examination.clinician_findings import Caliper
from processing.examination.ecg_view import EcgView
from processing.preprocessing.outline import envelope
from processing.progress import Progress, no_progress
from processing.recording import Samples, Trace
from processing.rhythm import PHASES, Cycle
from processing.transforms import picture
from processing.transforms.bands import LOW_PITCH_BAND, Band, band_pass, murmur_band
from processing.transforms.equalization import Equalization, fit_equalization

PAPER_SPEED_MM_S = 50
STRIP_S = 3.3  # 165 mm, which fits A4 and Letter
MOST_STRIPS = 3
STRIP_PIXELS = (1500, 160)
BEAT_PIXELS = (240, 100)
MOST_AVERAGED = 30
FEWEST_AVERAGED = 3
LEAD_S = 0.05  # before S1, where an S4 would lie
TRANSFORM = "stransform"

NamedSpan = tuple[float, float, str]


@dataclass(frozen=True, eq=False)
class Thumbnail:
    """The waveform and time-frequency image of a short span, ready to draw. Times are from its own start."""

    length_s: float
    band: Band
    lows: Samples
    highs: Samples
    """The waveform's extremes within `band` in even columns, with loud sounds near 1."""
    shades: NDArray[np.uint8]
    top_hz: float
    """`shades` is the equalised S-transform, from 0 Hz in row 0 to this."""
    marks: tuple[NamedSpan, ...]
    """The start, end and name of each sound and murmur."""
    start_s: float = 0.0
    """Where a strip lies in its recording."""
    calipers: tuple[Caliper, ...] = ()
    ecg: EcgView | None = None


def span_around(middle_s: float, length_s: float, duration_s: float) -> tuple[float, float]:
    """Return the start and end of `length_s` centred on `middle_s`, moved or cut to lie within 0 to `duration_s`."""
    start_s = max(0.0, min(middle_s - length_s / 2, duration_s - length_s))
    return start_s, min(start_s + length_s, duration_s)


def strip_spans(clearest_s: float, calipers: Sequence[Caliper], duration_s: float) -> list[tuple[float, float]]:
    """Return up to `MOST_STRIPS` spans that hold the calipers; without any, one about the clearest beats."""
    spans: list[tuple[float, float]] = []
    waiting = sorted(each for each in calipers if each.end_s - each.start_s <= STRIP_S and each.end_s <= duration_s)
    while waiting and len(spans) < MOST_STRIPS:
        first_s = waiting[0].start_s
        together = [each for each in waiting if each.end_s - first_s <= STRIP_S]
        spans.append(span_around((first_s + max(each.end_s for each in together)) / 2, STRIP_S, duration_s))
        waiting = [each for each in waiting if each not in together]
    return spans or [span_around(clearest_s, STRIP_S, duration_s)]


@dataclass(frozen=True, eq=False)
class ThumbnailSource:
    """An analysis trace in the forms that its thumbnails are cut from."""

    trace: Trace
    band: Band
    filtered: Trace
    equalization: Equalization

    @classmethod
    def of(cls, trace: Trace, *, low_pitched: bool = False) -> ThumbnailSource:
        """Filter and equalise a trace as the window does by default."""
        band = LOW_PITCH_BAND if low_pitched else murmur_band(trace)
        return cls(trace, band, band_pass(trace, band), fit_equalization(trace, TRANSFORM))

    def strip(
        self, span_s: tuple[float, float], marks: Sequence[NamedSpan], calipers: Sequence[Caliper], ecg: EcgView | None
    ) -> Thumbnail:
        """Cut out a span in seconds, with the marks, the whole calipers and the ECG that fall within it."""
        start_s, end_s = span_s
        samples = self.filtered.between(start_s, end_s)
        edges = np.linspace(0, len(samples), STRIP_PIXELS[0], endpoint=False).astype(int)
        if ecg:
            lead = Trace(ecg.trace.between(start_s, end_s).copy(), ecg.trace.rate_hz)
            ecg = replace(ecg, trace=lead, qrs_s=ecg.qrs_s[(ecg.qrs_s > start_s) & (ecg.qrs_s < end_s)] - start_s)
        return Thumbnail(
            end_s - start_s,
            self.band,
            np.minimum.reduceat(samples, edges),
            np.maximum.reduceat(samples, edges),
            self._shades(self._levels(start_s, end_s, STRIP_PIXELS)),
            self.equalization.high_hz,
            tuple(
                (max(first_s, start_s) - start_s, min(last_s, end_s) - start_s, name)
                for first_s, last_s, name in marks
                if first_s < end_s and last_s > start_s
            ),
            start_s,
            tuple(
                Caliper(each.start_s - start_s, each.end_s - start_s, each.name)
                for each in calipers
                if start_s - 1e-6 <= each.start_s and each.end_s <= end_s + 1e-6
            ),
            ecg,
        )

    def average_beat(self, cycles: Sequence[Cycle], *, progress: Progress = no_progress) -> Thumbnail | None:
        """Return the median over beats of typical length, aligned on S1, or None with too few."""
        if len(cycles) < FEWEST_AVERAGED:
            return None
        length_s = float(np.median([cycle.end_s - cycle.start_s for cycle in cycles]))
        typical = sorted(cycles, key=lambda cycle: abs(cycle.end_s - cycle.start_s - length_s))[:MOST_AVERAGED]
        loudness = envelope(self.filtered)
        times_s = np.linspace(0, length_s, BEAT_PIXELS[0])
        shapes, levels = [], []
        for done, cycle in enumerate(typical):
            progress(done / len(typical))
            start_s = cycle.start_s - LEAD_S
            shapes.append(loudness.samples.take(((start_s + times_s) * loudness.rate_hz).astype(int), mode="clip"))
            levels.append(self._levels(start_s, start_s + length_s, BEAT_PIXELS))
        edges_s = LEAD_S + np.cumsum([0, *np.median([cycle.phases_ms for cycle in typical], axis=0)]) / 1000
        marks = tuple(
            (edges_s[at], edges_s[at + 1], state.name)
            for at, state in enumerate(PHASES)
            if state in (State.S1, State.S2)
        )
        shape, shades = np.median(shapes, axis=0), self._shades(np.median(levels, axis=0))
        return Thumbnail(length_s, self.band, -shape, shape, shades, self.equalization.high_hz, marks)

    def _levels(self, start_s: float, end_s: float, pixels: tuple[int, int]) -> Samples:
        (columns, rows), high_hz = pixels, self.equalization.high_hz
        return picture(
            self.trace, TRANSFORM, start_s=start_s, end_s=end_s, low_hz=0, high_hz=high_hz, columns=columns, rows=rows
        ).level_db

    def _shades(self, level_db: Samples) -> NDArray[np.uint8]:
        fit = self.equalization
        share = 1 + (fit.applied(level_db, 0, fit.high_hz) - fit.top_db) / fit.range_db
        return np.asarray((255 * share.clip(0, 1)).astype(np.uint8))
