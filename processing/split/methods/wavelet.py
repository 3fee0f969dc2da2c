"""A2 and P2 as the two highest peaks of the db7 scalogram (Visagie 2007, section 4.2.6)."""

import numpy as np

from processing.progress import Progress, no_progress
from processing.recording import Trace
from processing.split.components import Components
from processing.split.grid import LENGTH, RATE_HZ, TIME_MS, local_maxima
from processing.split.validation.envelope_peaks import from_peaks
from processing.split.windows import Windows
from processing.transforms import picture

LOW_HZ, HIGH_HZ = 14.0, 277.0  # scales 100 to 5
APART_MS = 10.0


def separate(windows: Windows, progress: Progress = no_progress) -> Components:
    """Time A2 and P2 from the two highest peaks of each S2's scalogram."""
    trace = Trace(windows.samples.astype(np.float32).ravel(), RATE_HZ)
    # One row holds the highest level of all scales.
    columns, end_s = len(trace.samples) // 2, trace.duration_s
    scalogram = picture(
        trace, "scalogram", start_s=0, end_s=end_s, low_hz=LOW_HZ, high_hz=HIGH_HZ, columns=columns, rows=1
    )
    ridge_db = scalogram.level_db.reshape(-1, LENGTH // 2)
    times_ms = TIME_MS.reshape(-1, 2).mean(axis=1)
    first_ms = times_ms[ridge_db.argmax(axis=1)]
    # Visagie takes any point 10 ms away, and reports that it can be the first peak's own flank (6.1.3.1).
    rivals = local_maxima(ridge_db) & (np.abs(times_ms - first_ms[:, None]) >= APART_MS)
    second_ms = np.where(rivals.any(axis=1), times_ms[np.where(rivals, ridge_db, -np.inf).argmax(axis=1)], first_ms)
    return from_peaks("wavelet", windows, np.column_stack([first_ms, second_ms]))
