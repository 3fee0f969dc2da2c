"""Keeping the chest's ringing after A2 from being taken for a soft P2."""

from dataclasses import replace

import numpy as np
from scipy import fft

from processing.dsp.arrays import TINY
from processing.split.components import Components
from processing.split.grid import RADIANS_PER_MS, delay, energy
from processing.split.models.templates import TemplateModel, fit_waveforms
from processing.split.result import Reason
from processing.split.windows import Windows, without_rumble

# Against A2's height and mean frequency. A second sound under both needs more proof.
FAINT, DULL = 0.22, 0.55
RINGING_UNDER_HZ = 80.0
LEAST_RESOLVED = 0.5


def may_be_ringing(found: Components) -> bool:
    """Return whether the later component is so faint and low-pitched that it may be the chest ringing after A2."""
    if found.waves is None or not found.resolved.any():
        return False
    heights = found.heights[found.resolved]
    power = np.square(np.abs(fft.rfft(found.waves[found.resolved]))).sum(axis=0)
    first_pitch, second_pitch = power @ RADIANS_PER_MS / (power.sum(axis=1) + TINY)
    return bool(np.median(heights[:, 1] / (heights[:, 0] + TINY)) < FAINT and second_pitch < DULL * first_pitch)


def without_ringing(windows: Windows) -> Windows:
    """Remove what lies under `RINGING_UNDER_HZ` from each S2."""
    return replace(windows, samples=without_rumble(windows.samples, RINGING_UNDER_HZ))


def reconcile_ringing(windows: Windows, unfiltered: Components, filtered: Components) -> Components:
    """Choose between the components of the `unfiltered` S2s and those of the S2s `filtered` by `without_ringing`.

    If the filtered beats are split, their times stand. If not, a low-pitched P2 is still possible, so the beats become
    unclear and no split is ruled out.
    """
    if filtered.waves is None or filtered.resolved.mean() < LEAST_RESOLVED:
        reasons = unfiltered.reasons.copy()
        reasons[unfiltered.resolved | (reasons == Reason.NARROW)] = Reason.UNCLEAR
        return replace(unfiltered, reasons=reasons)
    # The times stand. The waveforms are fitted again, so that they keep their low frequencies.
    shapes = np.median(delay(filtered.waves, -filtered.times_ms), axis=0)
    gains = filtered.heights / (np.median(filtered.heights, axis=0) + TINY)
    model = TemplateModel(shapes, filtered.times_ms, gains, energy(windows.samples - filtered.waves.sum(axis=1)))
    return replace(
        filtered, waves=fit_waveforms(windows.samples, model).waves() * filtered.waves.any(axis=-1, keepdims=True)
    )
