"""How well each beat supports two shared waveforms against one, and how certain their delays are."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from processing.dsp.arrays import TINY, Array
from processing.split.grid import RADIANS_PER_MS, TIME_MS, delay, energy, envelope, gate, peak
from processing.split.models.templates import TemplateModel, fit_delays, placement_penalty

NEAR_MS = 25.0
RIVALS = 4
LEAST_UNCERTAINTY_MS = 0.4
LEAST_NOISE = 1e-6  # of a waveform's energy, so that a noiseless signal's rounding is no evidence
WHITENING_FLOOR = 0.03  # of the residual's strongest band, so that no band is lifted by more than 15 dB


@dataclass(frozen=True, eq=False)
class SplitEvidence:
    """The evidence for two components, and the uncertainty of the split, with one value a beat."""

    variance: Array
    """What noise alone takes off a beat's misfit with one more parameter."""
    sigmas: Array
    """How much better two waveforms fit than the better of them alone, in standard deviations."""
    uncertainty_ms: Array


def fit_with_evidence(beats: Array, shapes: Array, span_ms: tuple[float, float]) -> tuple[TemplateModel, SplitEvidence]:
    """Fit the two `shapes` to each of `beats` with a split in `span_ms`, and return the model and its evidence."""
    model, *rivals = fit_delays(beats, shapes, span_ms, tries=RIVALS)
    spectra, sizes = fft.rfft(shapes), energy(shapes) + TINY
    # Real residuals are neither white nor even in time, so they are measured through each waveform, close to it.
    residuals = fft.rfft(delay((beats - model.waves().sum(axis=1))[:, None], -model.delays_ms))
    near = np.fft.ifftshift(np.abs(TIME_MS) <= NEAR_MS)

    def noise_power(filters: Array) -> Array:
        own = np.square(fft.irfft(residuals * filters.conj())[..., near]).mean(axis=-1)
        # The two waveforms were learned from these beats, and took their share of the noise.
        return np.asarray((own + np.median(own, axis=0)) / 2 * len(beats) / max(len(beats) - 3, 1))

    variance = (noise_power(spectra) / sizes)[:, sizes.argmin()] + LEAST_NOISE * sizes.max()
    matches = peak(fft.irfft(fft.rfft(beats)[:, None] * spectra.conj()))[1]
    alone = energy(beats) - (matches**2 / sizes).max(axis=1)
    sigmas = np.sqrt(np.maximum(alone - model.misfits, 0) / variance)

    slopes = 1j * RADIANS_PER_MS * spectra
    local = (noise_power(slopes) / ((model.gains * energy(fft.irfft(slopes))) ** 2 + TINY)).sum(axis=1)
    # A waveform fits nearly as well a whole cycle away; each such placement counts by its likelihood.
    worse = np.array([each.misfits - model.misfits for each in (model, *rivals)]) / variance
    odds = np.exp(
        -np.maximum(worse + [placement_penalty(each) - placement_penalty(model) for each in (model, *rivals)], 0) / 2
    )
    slips_ms = np.array([each.splits_ms - model.splits_ms for each in (model, *rivals)])
    slipping = (odds * slips_ms**2).sum(axis=0) / odds.sum(axis=0)
    # Where an envelope has a flat or a double top, its peak is itself uncertain.
    peak_error_ms = np.diff(peak(envelope(shapes, smooth_ms=2.0))[0])[0] / 2
    return model, SplitEvidence(
        variance, sigmas, np.sqrt(LEAST_UNCERTAINTY_MS**2 + local + slipping + peak_error_ms**2)
    )


def whitened_splits_ms(beats: Array, model: TemplateModel, span_ms: tuple[float, float]) -> Array:
    """Estimate each beat's split again, after whitening by the spectrum of the residual of `model`.

    A dull thump after S2 can draw a soft P2 to itself, and does not once the low frequencies count for less.
    """
    residuals = (beats - model.waves().sum(axis=1)) * gate(-50, 80, edge_ms=30)
    power = gaussian_filter1d(np.median(np.abs(fft.rfft(residuals)) ** 2, axis=0), 3, mode="nearest") + TINY
    power[: power.argmax()] = power.max()
    whitening = (power / power.max() + WHITENING_FLOOR) ** -0.5
    beats, shapes = (fft.irfft(fft.rfft(each) * whitening) for each in (beats, model.shapes))
    return fit_delays(beats, shapes, span_ms, tries=RIVALS)[0].splits_ms
