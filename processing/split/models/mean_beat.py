"""The two components of one clean sound, such as the mean of beats whose split does not move."""

from dataclasses import dataclass

import numpy as np

from processing.dsp.arrays import TINY, Array
from processing.split.grid import LENGTH, TIME_MS, energy, envelope, gate, local_maxima, peak
from processing.split.models.echo import find_echo
from processing.split.models.pulses import one_pulse, two_pulses
from processing.split.validation.envelope_peaks import CLOSEST_EXACT_MS, smoothed_envelope, two_peaks

# Shares of the sound's energy that a fit leaves beyond the noise. One pulse seldom fits a real sound so well.
EXACT, NEARLY_EXACT = 0.001, 0.006
COMPACT = 0.15
EXACT_RESIDUAL, ROUGH_RESIDUAL = 0.06, 0.12  # of one pulse's residual
# The evidence for a copy: single real sounds stay under the first, and pulses that are not copies under the second.
COPY_MS, SURE_COPY_MS = 52.0, 90.0
CLOSEST_ROUGH_MS = 23.0  # a rough fit can put the two halves of one component this far apart
SOFTEST, SOFTEST_PEAK = 0.12, 0.27
CUT_MS = 8.0
LONGEST_SINGLE_MS = 48.0  # for which one component stays above `SOFTEST_PEAK`


@dataclass(frozen=True, eq=False)
class Parts:
    """What `decompose` found in one sound."""

    waves: Array | None
    """The earlier and the later component; None where the evidence for two is not there."""
    single: bool = False
    """The evidence is for one component."""
    exact: bool = False
    """The two waveforms account for the whole sound, so that their overlap is known."""


def decompose(sound: Array, noise_energy: float) -> Parts:
    """Divide `sound`, one wave on the grid, into two components if there is evidence for two.

    It tries, in turn: one pulse, two pulses, a sound and its copy, and two peaks. `noise_energy` is the sum of squares
    of the noise in `sound`.
    """
    size = float(energy(sound)) + TINY
    one_residual = (float(one_pulse(sound[None]).misfit[0]) - noise_energy) / size
    if one_residual < EXACT:
        return Parts(None, single=True)
    pair = two_pulses(sound[None])
    two_residual = (float(pair.misfit[0]) - noise_energy) / size
    times_ms, heights = peak(envelope(pair.waves[0]))
    waves, times_ms = pair.waves[0, np.argsort(times_ms)], np.sort(times_ms)
    split_ms = float(times_ms[1] - times_ms[0]) if heights.min() > SOFTEST * heights.max() else 0.0
    exact = two_residual < min(NEARLY_EXACT, EXACT_RESIDUAL * one_residual) and split_ms >= CLOSEST_EXACT_MS
    exact &= one_residual > NEARLY_EXACT or two_residual < EXACT / 10
    if exact and two_residual < EXACT:
        return Parts(waves, exact=True)
    deviation = float(np.sqrt(noise_energy / LENGTH))
    echo = find_echo(sound, deviation)
    needed_ms = SURE_COPY_MS if two_residual < NEARLY_EXACT or echo.like_ringing else COPY_MS
    if one_residual > NEARLY_EXACT and echo.shortening_ms > needed_ms:
        return Parts(echo.waves, exact=True)
    if exact:
        return Parts(waves, exact=True)
    if two_residual < EXACT and split_ms < CLOSEST_EXACT_MS:
        return Parts(None, single=True)
    if split_ms >= CLOSEST_ROUGH_MS and two_residual < ROUGH_RESIDUAL * one_residual:
        shares = envelope(waves, smooth_ms=4.0) ** 2
        return Parts(waves + (sound - waves.sum(axis=0)) * shares / (shares.sum(axis=0) + deviation**2 + TINY))
    return _by_peaks(sound, deviation, compact=split_ms < CLOSEST_EXACT_MS or one_residual < COMPACT)


def _by_peaks(sound: Array, deviation: float, *, compact: bool) -> Parts:
    """Cut the sound in the valley between its two peaks, if it has two."""
    # A valve's closure is abrupt and its ringing is not, so the second peak must show in the slope too.
    curve, slope = smoothed_envelope(np.stack([sound, np.gradient(sound)]))
    rivals = np.flatnonzero(local_maxima(curve) & (curve > SOFTEST_PEAK * curve.max()))
    pairs_ms = np.sort(TIME_MS[np.column_stack([rivals, np.full(len(rivals), curve.argmax())])])
    peaks, sharp = (
        two_peaks(np.tile(each, (len(rivals), 1)), pairs_ms, np.array(deviation)) for each in (curve, slope)
    )
    clear = peaks & sharp & (pairs_ms[:, 1] - pairs_ms[:, 0] >= CLOSEST_ROUGH_MS)
    if not clear.any():
        short = np.ptp(TIME_MS[curve >= SOFTEST_PEAK * curve.max()]) < LONGEST_SINGLE_MS
        return Parts(None, single=bool(compact and short and not peaks.any()))
    first_ms, second_ms = pairs_ms[(curve[rivals] * clear).argmax()]
    valley_ms = TIME_MS[np.where((first_ms < TIME_MS) & (second_ms > TIME_MS), curve, np.inf).argmin()]
    earlier = gate(TIME_MS[0], valley_ms - CUT_MS / 2, edge_ms=CUT_MS)
    return Parts(sound * np.stack([earlier, 1 - earlier]))
