"""A2 and P2 as two atoms fitted to each beat (Hedayioglu 2014, chapter 4)."""

import numpy as np
from scipy import fft

from processing.dsp.arrays import TINY
from processing.progress import Progress, no_progress
from processing.split.components import Components, judge
from processing.split.grid import LENGTH, RATE_HZ, STEP_MS, energy, envelope, peak
from processing.split.models.chirps import fit_chirps
from processing.split.models.pulse_fit import Fit
from processing.split.validation.envelope_peaks import (
    CLOSEST_EXACT_MS,
    down_to_noise,
    is_single_pulse,
    smoothed_envelope,
    two_peaks,
    values_at,
)
from processing.split.windows import Windows

OVERLAPPING_RESIDUAL = 0.35  # of one pulse's misfit, where the two do not show as peaks
SOFTEST = 0.12
LEAST_UNCERTAINTY_MS = 0.5
# An atom of the wrong shape slides along its component; the scale is set by the benchmark's coverage.
SLIDE_MS = 8.0


def separate(windows: Windows, progress: Progress = no_progress) -> Components:
    """Fit two nonlinear chirps to each S2 in `windows`."""
    return from_fit(windows, fit_chirps(windows.samples, RATE_HZ))


def from_fit(windows: Windows, fit: Fit) -> Components:
    """Turn a `fit` of two pulses to each beat into components, each tested against the best single pulse."""
    order = np.argsort(peak(envelope(fit.waves))[0], axis=1)
    waves = np.take_along_axis(fit.waves.astype(np.float64), order[..., None], axis=1)
    envelopes = envelope(waves)
    times_ms = peak(envelopes)[0]
    residual = windows.samples - waves.sum(axis=1)
    # An atom's own height is wrong where the component has another shape, so the sound's is taken, less the other atom.
    heights = values_at(
        smoothed_envelope(waves + residual[:, None]).reshape(-1, LENGTH), times_ms.reshape(-1, 1)
    ).reshape(-1, 2)
    residual_ratio = fit.misfit / (windows.one_pulse.misfit + TINY)
    apart = two_peaks(smoothed_envelope(windows.samples), times_ms, windows.background)
    exact = down_to_noise(windows, fit.misfit) & (residual_ratio < OVERLAPPING_RESIDUAL)
    exact &= times_ms[:, 1] - times_ms[:, 0] >= CLOSEST_EXACT_MS
    two = (apart | exact) & (heights.min(axis=1) > SOFTEST * heights.max(axis=1))
    two &= ~down_to_noise(windows, windows.one_pulse.misfit)

    # Only the part of the residual that shares an atom's band can move it.
    power, stray = np.abs(fft.rfft(waves)) ** 2, np.abs(fft.rfft(residual))[:, None] ** 2 / LENGTH
    variance = (power * stray).sum(axis=-1) / (power.sum(axis=-1) + TINY)
    by_noise = 2 * variance / (energy(np.gradient(envelopes, STEP_MS, axis=-1)) + TINY)
    excess = np.maximum(fit.misfit - LENGTH * windows.noise**2 / 2, 0) / (energy(windows.samples) + TINY)
    uncertainty_ms = np.sqrt(LEAST_UNCERTAINTY_MS**2 + by_noise.sum(axis=1) + SLIDE_MS**2 * excess)
    reasons = judge(windows, times_ms, uncertainty_ms, two=two, one=is_single_pulse(windows))
    return Components("pursuit", times_ms, heights, uncertainty_ms, reasons, waves)
