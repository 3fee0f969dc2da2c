"""The network's splits, or a fit of the waveforms where that is exact, with the other methods for comparison."""

from dataclasses import replace

import numpy as np
from scipy import fft

from processing.dsp.arrays import TINY, Array
from processing.progress import Progress, no_progress, part
from processing.split.components import Components, judge, unresolved
from processing.split.grid import LENGTH, RATE_HZ, TIME_MS, delay, energy
from processing.split.methods import alternating, pursuit, wavelet
from processing.split.methods import energy as energy_peaks
from processing.split.models.pulses import BELLS, two_pulses
from processing.split.models.templates import SUPPORT, TemplateModel, fit_waveforms
from processing.split.neural.decoding import LEAST_SWING_MS, DecodedSplits, decode
from processing.split.neural.model import predict_splits
from processing.split.patterns import SEPARATE_SHARE
from processing.split.result import Reason
from processing.split.validation.envelope_peaks import down_to_noise, smoothed_envelope, two_peaks
from processing.split.windows import Windows

# The probability of "no split" under which a beat has two components, and over which it has one.
TWO_UNDER, ONE_OVER = 0.2, 0.7
# More than a fit may have, since the network's uncertainty also covers the less likely rivals.
# A split that moves with the breath is known to be one, so it may have more still.
WIDEST_UNCERTAINTY_MS, WIDEST_WITH_BREATH_MS = 8.0, 11.0
LONGEST_RINGING_MS = 30.0
REFITS = 3
# A fit is exact if what it leaves is white noise, or next to nothing. No chest gives that, but a teaching clip may.
SOUND_HZ, HISS_HZ = (20, 250), (400, 800)
WHITE_WITHIN, MOST_NOISE_SHARE, NEGLIGIBLE_SHARE = 2.5, 0.1, 2e-5
# Fitting each beat alone has many more parameters, so it must leave clearly less than the shared waveforms do.
ALONE_LEAVES = 0.6
MOST_LEFT = 0.06  # of the beat's energy: a rough fit of one beat is no measurement
LEAST_RESOLVED = 0.8
PROBES = 3
NOTE = "Method: a network that was trained on ringing chests and dull stethoscopes."


def separate(windows: Windows, progress: Progress = no_progress) -> Components:
    """Time A2 and P2 with the network. In sound with no low-pitched noise, an exact fit is finer and is preferred."""
    if len(windows.samples) < alternating.FEWEST_BEATS:
        return unresolved("auto", windows, Reason.TOO_FEW)
    answer = _by_network(windows)
    progress(0.3)
    is_clean = _is_white(windows.samples * np.exp(-np.square((TIME_MS + 85) / 18)), windows.samples)
    if not is_clean and not answer.resolved.any():
        return answer
    found = {"pursuit": pursuit.separate(windows)}
    found |= {"energy": energy_peaks.separate(windows), "wavelet": wavelet.separate(windows)}
    if is_clean:
        found["alternating"] = alternating.separate(windows, part(progress, 0.5, 1))
        fit = _fitted_alone(windows, found["alternating"], found["pursuit"]) or found["alternating"]
        if (
            _is_white(_residuals(windows, fit), windows.samples)
            and fit.resolved.mean() >= LEAST_RESOLVED * answer.resolved.mean()
        ):
            answer = fit
    # The fit to the averaged beat goes under the name of pursuit, and is no answer of alternating optimisation.
    others = {name: each.splits_ms for name, each in found.items() if each is not answer and each.method == name}
    others.pop(answer.method, None)
    return replace(answer, others=others)


def _by_network(windows: Windows) -> Components:
    splits = decode(predict_splits(windows.samples), windows.middle_s, windows.cues)
    two, one = splits.unsplit < TWO_UNDER, splits.unsplit > ONE_OVER
    two &= not _may_be_ringing(windows, splits, two)
    uncertainty_ms = np.where(splits.rivalled, np.inf, splits.uncertainty_ms)
    widest_ms = WIDEST_WITH_BREATH_MS if splits.moves_with_breath else WIDEST_UNCERTAINTY_MS
    reasons = judge(windows, splits.times_ms, uncertainty_ms, two=two, one=one, most_uncertainty_ms=widest_ms)
    heights = np.column_stack([np.ones_like(splits.ratios), splits.ratios])
    found = Components("auto", splits.times_ms, heights, splits.uncertainty_ms, reasons, note=NOTE)
    return replace(
        found, waves=_waveforms(windows.samples, splits, found.resolved), independent_ms=splits.independent_ms
    )


def _may_be_ringing(windows: Windows, splits: DecodedSplits, two: Array) -> bool:
    """Whether the later component lies close behind the first, with no valley between, and stays there."""
    if splits.moves_with_breath or not two.any() or np.median(splits.splits_ms[two]) > LONGEST_RINGING_MS:
        return False
    if np.ptp(np.percentile(splits.splits_ms[two], (10, 90))) >= LEAST_SWING_MS:
        return False
    return bool(
        two_peaks(smoothed_envelope(windows.samples[two]), splits.times_ms[two], np.zeros(1)).mean() < SEPARATE_SHARE
    )


def _waveforms(beats: Array, splits: DecodedSplits, resolved: Array) -> Array:
    """Two waveforms that the resolved beats share, at the network's times. Any other beat is all first component."""
    waves = np.stack([beats * delay(SUPPORT, splits.times_ms[:, 0]), np.zeros_like(beats)], axis=1)
    if not resolved.any():
        return waves
    beats, times_ms = beats[resolved], splits.times_ms[resolved]
    # At first each sample goes to the nearer component.
    later = 0.5 + 0.5 * np.tanh((TIME_MS - times_ms.mean(axis=1, keepdims=True)) / 4)
    shapes = delay(beats[:, None] * np.stack([1 - later, later], axis=1), -times_ms).mean(axis=0) * SUPPORT
    for _ in range(REFITS):
        model = _with_gains(beats, shapes, times_ms)
        fitted = fit_waveforms(beats, model)
        shapes = delay(fitted.shapes, (fitted.delays_ms - times_ms)[0])
    waves[resolved] = _with_gains(beats, shapes, times_ms).waves()
    return waves


def _with_gains(beats: Array, shapes: Array, times_ms: Array) -> TemplateModel:
    placed = delay(shapes, times_ms)
    gram = placed @ placed.transpose(0, 2, 1)
    gains = np.linalg.solve(gram * (1 + 0.01 * np.eye(2)) + TINY * np.eye(2), placed @ beats[..., None]).clip(0)
    return TemplateModel(shapes, times_ms, gains[..., 0], energy(beats - (gains * placed).sum(axis=1)))


def _is_white(rest: Array, beats: Array) -> bool:
    """Whether `rest` is faint, and as strong at the pitch of a heart sound as above it; or is next to nothing."""
    hz, power = fft.rfftfreq(LENGTH, 1 / RATE_HZ), np.square(np.abs(fft.rfft(rest)))
    low, high = (np.median(power[:, (hz > band[0]) & (hz < band[1])].mean(axis=1)) for band in (SOUND_HZ, HISS_HZ))
    share = np.median(energy(rest) / (energy(beats) + TINY))
    return bool(
        share < NEGLIGIBLE_SHARE or (share < MOST_NOISE_SHARE and high / WHITE_WITHIN < low < WHITE_WITHIN * high)
    )


def _fitted_alone(windows: Windows, shared: Components, chirps: Components) -> Components | None:
    shared_misfits = energy(_residuals(windows, shared))
    sizes = energy(windows.samples)

    def better(misfits: Array, rows: Array | slice = slice(None)) -> bool:
        return bool(np.mean(misfits < np.minimum(ALONE_LEAVES * shared_misfits, MOST_LEFT * sizes)[rows]) > 0.5)

    alone = chirps if better(energy(_residuals(windows, chirps))) else None
    rows = np.linspace(0, len(shared_misfits) - 1, PROBES).astype(int)
    unlike = down_to_noise(windows, shared_misfits).mean() < 0.5
    if alone is None and unlike and better(two_pulses(windows.samples[rows], families=(BELLS,)).misfit, rows):
        alone = pursuit.from_fit(windows, two_pulses(windows.samples, steps=20, families=(BELLS,)))
    # Two pulses fit any dull sound, so their result is used only if they find two components in most beats.
    return alone if alone and alone.resolved.mean() >= LEAST_RESOLVED else None


def _residuals(windows: Windows, components: Components) -> Array:
    assert components.waves is not None
    return np.asarray(windows.samples - components.waves.sum(axis=1))
