"""A2 and P2 as two waveforms that all beats share. Where the split does not move, they come from the mean beat."""

from dataclasses import replace

import numpy as np

from processing.dsp.arrays import TINY, Array
from processing.progress import Progress, no_progress
from processing.split.components import Components, judge, unresolved
from processing.split.grid import align, delay, energy, envelope, misfit_weights, peak
from processing.split.methods.renna import IN_ORDER_MS, alternate
from processing.split.models.mean_beat import Parts, decompose
from processing.split.models.templates import SUPPORT, TemplateModel, centre, fit_delays
from processing.split.result import RESOLUTION_MS, Reason
from processing.split.validation.envelope_peaks import down_to_noise
from processing.split.validation.evidence import SplitEvidence, fit_with_evidence, whitened_splits_ms
from processing.split.validation.ringing import may_be_ringing, reconcile_ringing, without_ringing
from processing.split.windows import Windows

FEWEST_BEATS = 5
BEAT_SIGMAS = 3.5  # noise alone, even at its best delays, seldom reaches this
MOVING_SIGMAS = 4.0  # the same against the mean beat, which a quarter of the beats must reach
CLOSE_FIT_RESIDUAL = 0.35  # of the mean beat's residual energy
LEAST_MOVEMENT_MS = 5.0
# The softest second component, against the first. Close by, a soft one is only a change in the first one's shape.
SOFTEST, SOFTEST_CLOSE, CLOSE_MS = 0.1, 0.2, 15.0
X_WAVE_MS = 22.0  # a sound of half the size that stays this close ahead of another is the X wave, and no A2
# A sound that stays this far behind A2 is more likely an opening snap.
LONGEST_STEADY_MS = 85.0
# Nothing in the beats checks how the mean beat was divided; this uncertainty remains where the parts overlap fully.
OVERLAP_UNCERTAINTY_MS = 4.0
SPOILT_RESIDUAL = 0.6  # of the beat's energy
# Waveforms from the mean beat have fewer ways to be wrong, so they may fit this much worse and still be preferred.
STEADY_ALLOWANCE, SIMPLER_ALLOWANCE = 1.04, 1.02
UNLIKE_ALLOWANCE = 2.0  # where beats differ in shape, free waveforms gain by following that instead of the split
RINGING_SHARE = 0.75  # of a steady second sound: what moves and is softer than this is not P2
STEADY_NOTE = "The split does not move, so A2 and P2 were fitted to the averaged beat."


def separate(windows: Windows, progress: Progress = no_progress) -> Components:
    """Find two waveforms that the S2s in `windows` share, and each beat's delays and gains.

    Returns each beat's times, heights and waves of A2 and P2. With fewer than `FEWEST_BEATS` beats none is resolved.
    """
    found = _fit(windows, progress)
    return reconcile_ringing(windows, found, _fit(without_ringing(windows))) if may_be_ringing(found) else found


def _fit(windows: Windows, progress: Progress = no_progress) -> Components:
    beats = windows.samples
    if len(beats) < FEWEST_BEATS:
        return unresolved("alternating", windows, Reason.TOO_FEW)
    mean, delays_ms, gains = align(beats)
    repeats = gains[:, None] * delay(mean, delays_ms)
    one_misfits = energy(beats - repeats)
    parts = decompose(mean, float(np.median(one_misfits) / misfit_weights(one_misfits).sum()))
    progress(0.2)

    shapes = alternate(beats, [] if parts.waves is None else [parts.waves]).in_time_order().shapes
    model, evidence = fit_with_evidence(beats, shapes, IN_ORDER_MS)
    progress(0.8)
    moving = _split_varies(windows, model, evidence, one_misfits)
    alike = down_to_noise(windows, model.misfits).mean() > 0.5
    if parts.waves is not None:
        steady, steady_evidence = fit_with_evidence(beats, centre(parts.waves)[0] * SUPPORT, IN_ORDER_MS)
        as_good = parts.exact and steady.cost < (STEADY_ALLOWANCE if alike else UNLIKE_ALLOWANCE) * model.cost
        if not moving or as_good or _follows_ringing(model, steady):
            if _split_varies(windows, steady, steady_evidence, one_misfits):
                return _components(windows, steady, steady_evidence)
            if np.median(steady.splits_ms) <= LONGEST_STEADY_MS:
                return _steady(windows, steady, steady_evidence)
    if not moving:
        return _unsplit(windows, repeats, one_misfits, parts)
    if alike and (simpler := _simpler_shapes(beats, model)) is not None:
        model, evidence = fit_with_evidence(beats, simpler, IN_ORDER_MS)
    return _components(windows, model, evidence)


def _steady(windows: Windows, model: TemplateModel, evidence: SplitEvidence) -> Components:
    first, second = envelope(delay(model.shapes, np.median(model.delays_ms, axis=0)))
    overlap = first @ second / (np.sqrt(energy(first) * energy(second)) + TINY)
    evidence = replace(evidence, uncertainty_ms=np.hypot(evidence.uncertainty_ms, OVERLAP_UNCERTAINTY_MS * overlap))
    return replace(_components(windows, model, evidence), method="pursuit", note=STEADY_NOTE)


def _has_two_components(windows: Windows, model: TemplateModel, evidence: SplitEvidence) -> Array:
    heights = model.gains * peak(envelope(model.shapes))[1]
    # One component whose pitch changes from beat to beat would otherwise pass for two that move.
    gained = (windows.one_pulse.misfit - model.misfits) / evidence.variance
    one_pulse = down_to_noise(windows, windows.one_pulse.misfit) & (gained < BEAT_SIGMAS**2)
    one_pulse &= np.percentile(gained, 70) < 0
    audible = heights.min(axis=1) > np.where(model.splits_ms < CLOSE_MS, SOFTEST_CLOSE, SOFTEST) * heights.max(axis=1)
    x_wave = np.percentile(model.splits_ms, 80) < X_WAVE_MS and np.median(heights[:, 0] - heights[:, 1] / 2) < 0
    return np.asarray((evidence.sigmas > BEAT_SIGMAS) & audible & ~one_pulse & (not x_wave))


def _split_varies(windows: Windows, model: TemplateModel, evidence: SplitEvidence, one_misfits: Array) -> bool:
    """Whether the beats differ in the way that only a moving split explains."""
    two = _has_two_components(windows, model, evidence)
    better = two & (one_misfits - model.misfits > MOVING_SIGMAS**2 * evidence.variance)
    apart = (two & (model.splits_ms >= RESOLUTION_MS)).mean()
    # A rough fit that finds a split in a minority of beats has only sorted them by shape.
    close_fit = np.median(model.misfits) < CLOSE_FIT_RESIDUAL * np.median(one_misfits)
    if better.mean() < 0.25 or apart < (0.2 if close_fit else 0.5):
        return False
    return bool(np.ptp(np.percentile(model.splits_ms[two], (15, 85))) >= LEAST_MOVEMENT_MS)


def _follows_ringing(model: TemplateModel, steady: TemplateModel) -> bool:
    """With a fixed split one waveform can hold both A2 and P2, which frees the other to fit the chest's ringing."""
    softer, steady_softer = (np.divide(*np.sort(peak(envelope(each.shapes))[1] + TINY)) for each in (model, steady))
    still = np.ptp(np.percentile(steady.splits_ms, (15, 85))) < LEAST_MOVEMENT_MS
    return bool(still and np.median(steady.splits_ms) <= LONGEST_STEADY_MS and softer < RINGING_SHARE * steady_softer)


def _simpler_shapes(beats: Array, model: TemplateModel) -> Array | None:
    """Simpler waveforms that fit as well, if there are any.

    The sum of the two waveforms is known better than either: where they overlap, either can take up part of the other.
    """
    wide = np.argsort(model.splits_ms)[round(0.8 * (len(beats) - 1))]
    sound = delay(model.shapes, model.splits_ms[wide] * np.array([-0.5, 0.5])).sum(axis=0)
    parts = decompose(sound, float(np.median(model.misfits)) / len(beats) / 2)
    if parts.waves is None or not parts.exact:
        return None
    (simpler,) = fit_delays(beats, centre(parts.waves)[0] * SUPPORT, IN_ORDER_MS, tries=3)[:1]
    return simpler.shapes if simpler.cost < SIMPLER_ALLOWANCE * model.cost else None


def _spoilt(windows: Windows, misfits: Array) -> Array:
    sizes = energy(windows.samples) + TINY
    # A2 and P2 can all but cancel each other, and a beat that is faint for that reason is not spoilt.
    shares = misfits / np.maximum(sizes, np.median(sizes))
    return np.asarray((shares > SPOILT_RESIDUAL) | (shares > SPOILT_RESIDUAL / 2) & (misfit_weights(shares) == 0))


def _components(windows: Windows, model: TemplateModel, evidence: SplitEvidence) -> Components:
    two, spoilt = _has_two_components(windows, model, evidence), _spoilt(windows, model.misfits)
    # Two components that coincide look like one.
    two |= model.splits_ms < RESOLUTION_MS
    slips_ms = whitened_splits_ms(windows.samples, model, IN_ORDER_MS) - model.splits_ms
    uncertainty_ms = np.hypot(evidence.uncertainty_ms, slips_ms / 2)
    reasons = judge(windows, model.delays_ms, uncertainty_ms, two=two, one=np.zeros_like(two), spoilt=spoilt)
    heights = model.gains * peak(envelope(model.shapes))[1]
    waves = model.waves() * ~spoilt[:, None, None]
    return Components("alternating", model.delays_ms, heights, uncertainty_ms, reasons, waves)


def _unsplit(windows: Windows, repeats: Array, misfits: Array, parts: Parts) -> Components:
    """All of the sound goes to the first component."""
    count, spoilt = len(repeats), _spoilt(windows, misfits)
    times_ms, heights = (np.column_stack([each, each]) for each in peak(envelope(repeats)))
    no = np.zeros(count, bool)
    reasons = judge(windows, times_ms, np.zeros(count), two=no, one=no | parts.single, spoilt=spoilt)
    waves = np.stack([repeats * ~spoilt[:, None], np.zeros_like(repeats)], axis=1)
    return Components("alternating", times_ms, heights, np.zeros(count), reasons, waves)
