"""Keeping the chest's ringing after A2 from being taken for a soft P2."""

from dataclasses import replace

import numpy as np
from scipy import fft

from processing.split.components import Components
from processing.split.grid import RADIANS_PER_MS, delay, energy
from processing.split.models.pulse_fit import TINY
from processing.split.models.templates import TemplateModel, reshape
from processing.split.result import Reason
from processing.split.windows import Windows, without_rumble

# Against A2's height and mean frequency. A second sound under both needs more proof.
FAINT, DULL = 0.22, 0.55
RINGING_UNDER_HZ = 80.0
LEAST_RESOLVED = 0.5


def may_be_ringing(found: Components) -> bool:
    """Whether the later component is so faint and low-pitched that it may be the chest ringing after A2."""
    if found.waves is None or not found.resolved.any():
        return False
    heights = found.heights[found.resolved]
    power = np.square(np.abs(fft.rfft(found.waves[found.resolved]))).sum(axis=0)
    first_pitch, second_pitch = power @ RADIANS_PER_MS / (power.sum(axis=1) + TINY)
    return bool(np.median(heights[:, 1] / (heights[:, 0] + TINY)) < FAINT and second_pitch < DULL * first_pitch)


def without_ringing(windows: Windows) -> Windows:
    """Remove what lies under `RINGING_UNDER_HZ` from each S2."""
    return replace(windows, samples=without_rumble(windows.samples, RINGING_UNDER_HZ))


def settled(windows: Windows, doubtful: Components, crisp: Components) -> Components:
    """`crisp` was found without the ringing. If it has no split, a dull P2 is still possible, so none is ruled out."""
    if crisp.waves is None or crisp.resolved.mean() < LEAST_RESOLVED:
        reasons = doubtful.reasons.copy()
        reasons[doubtful.resolved | (reasons == Reason.NARROW)] = Reason.UNCLEAR
        return replace(doubtful, reasons=reasons)
    # The times stand. The waveforms are fitted again, so that they keep their low notes.
    shapes = np.median(delay(crisp.waves, -crisp.times_ms), axis=0)
    gains = crisp.heights / (np.median(crisp.heights, axis=0) + TINY)
    model = TemplateModel(shapes, crisp.times_ms, gains, energy(windows.samples - crisp.waves.sum(axis=1)))
    return replace(crisp, waves=reshape(windows.samples, model).waves() * crisp.waves.any(axis=-1, keepdims=True))
