"""Live monitoring of a stethoscope's last few seconds: what to draw, the heart rate, and the signal quality."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from processing.annotations import Segmentation
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ, peak_level, resample
from processing.preprocessing.outline import Outline, envelope
from processing.recording import Recording, Trace
from processing.rhythm import Cycle, measure_rhythm
from processing.segmentation import segment
from processing.transforms import Picture, picture

Verdict = Literal["listening", "silent", "clipping", "unusable", "poor", "good"]

WINDOW_S = 8.0
"""Holds the four beats that a good verdict needs, down to 35 a minute."""
SHORTEST_ASSESSED_S = 4.0
"""With less sound than this, a doubtful verdict may only mean too few beats."""
CLIPPING_PEAK = 0.99
SILENT_PEAK = 1e-4  # three steps of a 16-bit converter
# Fainter sound is drawn small: scaled up like a heart, the hiss of an idle input would look loud.
LEAST_DRAWN_PEAK = 0.003
TOP_HZ = 600.0
PICTURE_SIZE = (640, 100)
# Two assessments of one beat place its start within this of each other.
SAME_BEAT_S = 0.1


@dataclass(frozen=True, eq=False)
class LiveAssessment:
    """The quality, heart rate and beats of the latest sound. Times count from when the device was opened."""

    verdict: Verdict
    heart_rate_bpm: float | None = None
    cycles: tuple[Cycle, ...] = ()
    segmentation: Segmentation | None = None
    start_s: float = 0.0
    """Where the segmentation's own time starts."""

    def marks_until(self, end_s: float) -> Segmentation | None:
        """Shift the segmentation onto the time axis of a `LiveView` that ends at `end_s`; None if there is none."""
        if self.segmentation is None:
            return None
        by_s = self.start_s - (end_s - WINDOW_S)
        sounds = (replace(s, start_s=s.start_s + by_s, end_s=s.end_s + by_s) for s in self.segmentation.sounds)
        return replace(self.segmentation, sounds=tuple(sounds), unreadable=())


def assess(recent: Trace, end_s: float) -> LiveAssessment:
    """Segment the latest sound with the default segmenter, and assess its quality and heart rate.

    `recent` ends `end_s` seconds after the device was opened, and has a full scale of 1.
    """
    whole = _assess(recent, end_s)
    if whole.verdict in ("poor", "unusable") and recent.duration_s > SHORTEST_ASSESSED_S + 1:
        # A stethoscope that has just been put down need not wait for the noise of moving it to leave the window.
        latest = _assess(
            Trace(recent.samples[-math.ceil(SHORTEST_ASSESSED_S * recent.rate_hz) :], recent.rate_hz), end_s
        )
        if latest.verdict == "good":
            return latest
    return whole


def _assess(recent: Trace, end_s: float) -> LiveAssessment:
    early = recent.duration_s < SHORTEST_ASSESSED_S
    if not len(recent.samples) or np.ptp(recent.samples) < 2 * SILENT_PEAK:
        return LiveAssessment("listening" if early else "silent")
    start_s = end_s - recent.duration_s
    found = segment(Recording.from_samples(recent.samples, recent.rate_hz))
    rhythm = measure_rhythm(found)
    cycles = tuple(replace(c, start_s=c.start_s + start_s, end_s=c.end_s + start_s) for c in rhythm.cycles)
    verdict: Verdict = found.quality or "poor"
    # A knock clips once; a gain that is too high clips beat after beat.
    clipped_seconds = np.unique(np.flatnonzero(np.abs(recent.samples) >= CLIPPING_PEAK) // recent.rate_hz)
    if len(clipped_seconds) > max(1, recent.duration_s / 3):
        verdict = "clipping"
    elif early and verdict != "good":
        return LiveAssessment("listening")
    return LiveAssessment(verdict, rhythm.heart_rate_bpm, cycles, found, start_s)


class GoodBeats:
    """Counts each good beat after `start_s` once, although the assessments overlap."""

    def __init__(self, start_s: float) -> None:
        self.count = 0
        self._from_s = start_s

    def add(self, assessment: LiveAssessment) -> None:
        """Count the cycles of a good assessment that have not been counted yet."""
        for cycle in assessment.cycles if assessment.verdict == "good" else ():
            if cycle.start_s >= self._from_s:
                self.count += 1
                self._from_s = cycle.end_s - SAME_BEAT_S


@dataclass(frozen=True, eq=False)
class LiveView:
    """What is drawn, over `WINDOW_S` seconds with the newest sound at the end."""

    sound: Outline
    envelope: Outline
    spectrogram: Picture


def live_view(recent: Trace) -> LiveView:
    """Compute the waveform, envelope and spectrogram of `recent`, padded at the start to `WINDOW_S` seconds."""
    count = round(WINDOW_S * ANALYSIS_RATE_HZ)
    samples = np.zeros(count, np.float32)
    if len(recent.samples):
        sound = resample(recent.samples - recent.samples.mean(), recent.rate_hz, ANALYSIS_RATE_HZ)[-count:]
        samples[count - len(sound) :] = sound / max(peak_level(sound), LEAST_DRAWN_PEAK)
    trace = Trace(samples, ANALYSIS_RATE_HZ)
    columns, rows = PICTURE_SIZE
    spectrogram = picture(
        trace, "spectrogram", start_s=0, end_s=WINDOW_S, low_hz=0, high_hz=TOP_HZ, columns=columns, rows=rows
    )
    return LiveView(Outline.of(trace), Outline.of(envelope(trace)), spectrogram)
