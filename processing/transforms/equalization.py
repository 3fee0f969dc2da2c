"""Fitting a time-frequency view to a recording, so that a dull stethoscope's upper band is not drawn black."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from processing.dsp.arrays import Float32, Float64
from processing.dsp.smoothing import moving_average
from processing.progress import Progress, no_progress, part
from processing.recording import Trace
from processing.transforms import picture

TOP_HZ, ROWS, COLUMNS_PER_S = 1000.0, 100, 100
STRETCHES, STRETCH_S = 3, 3.0
QUIET_PERCENTILE, LOUD_PERCENTILE = 25, 97
# Below this there is only movement, which sets no level.
LOWEST_HZ = 35.0
# Some of the natural fall with pitch stays, so that a low sound still looks low.
FLATTENING, MOST_GAIN_DB = 0.85, 50.0
RANGES_DB = (32.0, 45.0)
BACKGROUND_DB = 38.0  # no gain lifts the background nearer to the top level
HEADROOM_DB = 3.0
UPPER_EDGES_HZ = (300.0, 400.0, 500.0, 600.0)
# Noise alone spreads about 12 dB between the two percentiles.
SIGNAL_SPREAD_DB = 17.0


@dataclass(frozen=True, eq=False)
class Equalization:
    """A gain for each frequency, the same at all times, and the limits that then suit the picture."""

    frequencies_hz: Float64
    gain_db: Float64
    top_db: float
    range_db: float
    high_hz: float
    """Above this the recording holds little but noise."""

    def applied(self, level_db: Float32, low_hz: float, high_hz: float) -> Float32:
        """Return levels of shape (rows, columns), whose rows run evenly between two frequencies, with the gain."""
        rows_hz = low_hz + (np.arange(len(level_db)) + 0.5) * (high_hz - low_hz) / len(level_db)
        return level_db + np.interp(rows_hz, self.frequencies_hz, self.gain_db).astype(np.float32)[:, None]


def fit_equalization(trace: Trace, kind: str, *, progress: Progress = no_progress) -> Equalization:
    """Fit the view `kind`, a key of `TRANSFORMS`, to a few stretches of an analysis trace.

    Each frequency is raised until its loud moments near those of the loudest band, but never so far that its
    background would show.
    """
    length_s = min(STRETCH_S, trace.duration_s / STRETCHES)
    starts_s = (np.arange(STRETCHES) + 0.5) * trace.duration_s / STRETCHES - length_s / 2
    grid: dict[str, Any] = {
        "low_hz": 0,
        "high_hz": TOP_HZ,
        "rows": ROWS,
        "columns": max(1, round(length_s * COLUMNS_PER_S)),
    }
    pieces = []
    for done, start_s in enumerate(starts_s):
        step = part(progress, done / STRETCHES, (done + 1) / STRETCHES)
        pieces.append(picture(trace, kind, start_s=start_s, end_s=start_s + length_s, progress=step, **grid).level_db)
    hz = (np.arange(ROWS) + 0.5) * TOP_HZ / ROWS
    # The median over the stretches keeps one knock from setting the levels.
    limits_db = np.median(np.percentile(pieces, (QUIET_PERCENTILE, LOUD_PERCENTILE), axis=2), axis=1)
    quiet_db, loud_db = (moving_average(np.pad(each, 2, "edge"), 5)[2:-2] for each in limits_db)
    strongest = int(np.argmax(np.where(hz >= LOWEST_HZ, loud_db, -np.inf)))
    top_db = float(loud_db[strongest] + HEADROOM_DB)
    gain_db = np.minimum(FLATTENING * (loud_db[strongest] - loud_db), top_db - BACKGROUND_DB - quiet_db)
    gain_db[:strongest] = 0
    gain_db = gain_db.clip(0, MOST_GAIN_DB)
    with_signal = (loud_db - quiet_db > SIGNAL_SPREAD_DB) & (loud_db + gain_db > top_db - RANGES_DB[0])
    highest_hz = hz[with_signal].max(initial=0)
    high_hz = next((edge_hz for edge_hz in UPPER_EDGES_HZ if edge_hz >= highest_hz), UPPER_EDGES_HZ[-1])
    background_db = np.median((quiet_db + gain_db)[(hz >= LOWEST_HZ) & (hz <= high_hz)])
    return Equalization(hz, gain_db, round(top_db), round(np.clip(top_db - background_db, *RANGES_DB)), high_hz)
