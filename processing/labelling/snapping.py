"""Finding a sound and its edges in the envelope, so that a label needs one key instead of two boundaries."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.recording import Trace

Span = tuple[float, float]

# A sound ends where its envelope has fallen to this share of its height over the background, or rises again.
EDGE_SHARE = 0.12
VALLEY_SHARE = 0.35
SHORTEST_HALF_S, LONGEST_HALF_S = 0.025, 0.08
BACKGROUND_S = 1.0
# Two peaks closer than this are parts of one sound.
ONE_SOUND_S = 0.07
# A burst stands this many times above the background.
BURST_RATIO = 1.6
LOOK_AHEAD_S = 5.0


def loudest_s(envelope: Trace, start_s: float, end_s: float) -> float:
    """Return the time of the envelope's peak within a span; the span's middle where there is no sound."""
    first = max(0, round(start_s * envelope.rate_hz))
    part = envelope.between(start_s, end_s)
    return (first + int(part.argmax())) / envelope.rate_hz if part.any() else (start_s + end_s) / 2


def sound_span(envelope: Trace, start_s: float, end_s: float) -> Span:
    """Return the start and end in seconds of the loudest sound that peaks within a span."""
    peak_s = min(max(loudest_s(envelope, start_s, end_s), 0.0), envelope.duration_s)
    before = envelope.between(peak_s - LONGEST_HALF_S, peak_s + 1 / envelope.rate_hz)[::-1]
    after = envelope.between(peak_s, peak_s + LONGEST_HALF_S)
    floor = _background(envelope, peak_s - BACKGROUND_S, peak_s + BACKGROUND_S)
    halves_s = []
    for side in (before, after):
        height = side - floor
        top = height[0] if len(height) else 0.0
        rises = np.diff(height, append=-np.inf) > 0
        ends = np.flatnonzero((height <= EDGE_SHARE * top) | (rises & (height <= VALLEY_SHARE * top)))
        halves_s.append(max((int(ends[0]) if len(ends) else len(side)) / envelope.rate_hz, SHORTEST_HALF_S))
    return max(peak_s - halves_s[0], 0.0), min(peak_s + halves_s[1], envelope.duration_s)


def next_burst_s(envelope: Trace, time_s: float, *, backwards: bool = False) -> float | None:
    """Return the time of the next sound's peak after `time_s`, or before it; None if none is in `LOOK_AHEAD_S`."""
    reach = max(1, round(ONE_SOUND_S * envelope.rate_hz))
    first = max(0, round((time_s - LOOK_AHEAD_S) * envelope.rate_hz))
    part = envelope.between(time_s - LOOK_AHEAD_S, time_s + LOOK_AHEAD_S)
    if not len(part):
        return None
    tallest = sliding_window_view(np.pad(part, reach), 2 * reach + 1).max(axis=1)
    floor = _background(envelope, time_s - LOOK_AHEAD_S, time_s + LOOK_AHEAD_S)
    peaks_s = (first + np.flatnonzero((part == tallest) & (part > BURST_RATIO * floor))) / envelope.rate_hz
    ahead_s = (time_s - peaks_s if backwards else peaks_s - time_s) - SHORTEST_HALF_S / 2
    return float(peaks_s[np.where(ahead_s > 0, ahead_s, np.inf).argmin()]) if (ahead_s > 0).any() else None


def _background(envelope: Trace, start_s: float, end_s: float) -> float:
    """The quiet level: heart sounds fill less than half of a cycle, but a murmur may fill more."""
    part = envelope.between(start_s, end_s)
    return float(np.percentile(part, 30)) if len(part) else 0.0
