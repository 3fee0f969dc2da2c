"""Two waveforms shared by all beats, each with a delay and a gain a beat, and the two steps that fit them.

After Renna, Plumbley and Coimbra, sections 2.3 and 2.4.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg
from scipy.ndimage import gaussian_filter1d

from processing.dsp.analytic import analytic_spectrum
from processing.dsp.arrays import TINY, Array
from processing.split.grid import (
    LENGTH,
    RADIANS_PER_MS,
    STEP_MS,
    TIME_MS,
    delay,
    energy,
    envelope,
    gate,
    misfit_weights,
    peak,
)

# A component lies within this span of its envelope's peak. The bound is what settles the lowest frequencies,
# where no change of the split tells the two waveforms apart.
BEFORE_MS, AFTER_MS, FADE_MS = 36.0, 52.0, 12.0
SUPPORT = gate(-BEFORE_MS, AFTER_MS, edge_ms=FADE_MS)
SMOOTH_BINS = 2.0
ANCHORS = 80  # places of the louder waveform that are tried with every split
FREE_SAMPLES = 300  # about how many independent values a beat's residual holds
RATIO_SPREAD = 0.15
GAIN_TIE = 0.03  # of the softer waveform's energy: holds the two gains together where the waveforms coincide


@dataclass(frozen=True, eq=False)
class TemplateModel:
    """Two waveforms, and the delay and gain of each in every beat."""

    shapes: Array
    """The two waveforms, each with its envelope's peak in the middle of the grid: (2, samples)."""
    delays_ms: Array
    """Shape (beats, 2)."""
    gains: Array
    misfits: Array
    """The energy of each beat's residual."""

    @property
    def splits_ms(self) -> Array:
        """Each beat's second delay less its first."""
        return np.asarray(self.delays_ms[:, 1] - self.delays_ms[:, 0])

    @property
    def cost(self) -> float:
        """The geometric mean of the misfits, so that a spoilt beat does not decide between models."""
        return float(np.exp(np.mean(np.log(self.misfits + 1e-5 * energy(self.shapes).sum() + TINY))))

    def waves(self) -> Array:
        """Return each beat's two components, delayed and scaled: (beats, 2, samples)."""
        return np.asarray(self.gains[..., None] * delay(self.shapes, self.delays_ms))

    def in_time_order(self) -> "TemplateModel":
        """Return the model with the waveform that is usually the earlier first."""
        if np.median(self.splits_ms) >= 0:
            return self
        return TemplateModel(self.shapes[::-1], self.delays_ms[:, ::-1], self.gains[:, ::-1], self.misfits)


def centre(shapes: Array) -> tuple[Array, Array]:
    """Return the waveforms with their envelopes' peaks moved to the middle, and where those were, in ms."""
    peaks_ms, _ = peak(envelope(shapes))
    return delay(shapes, -peaks_ms), peaks_ms


def fit_delays(beats: Array, shapes: Array, span_ms: tuple[float, float], *, tries: int = 1) -> list[TemplateModel]:
    """Find the delays and gains of the two `shapes` in each of `beats`, with a split in `span_ms` (the delay step).

    Returns `tries` models: the one with each beat's best placement, and then the runners-up.
    """
    spectra, models = fft.rfft(beats), fft.rfft(shapes)
    sizes = energy(shapes) + TINY
    lags = np.arange(round(span_ms[0] / STEP_MS), round(span_ms[1] / STEP_MS) + 1)
    overlap = fft.irfft(models[0] * models[1].conj())[lags]
    matches = fft.ifft(analytic_spectrum(spectra[:, None] * models.conj(), LENGTH), LENGTH)
    loud = int(sizes.argmax())
    anchors = np.argpartition(-np.abs(matches[:, loud]), ANCHORS, axis=1)[:, :ANCHORS]
    rows = np.arange(len(beats))[:, None]
    own = matches[:, loud].real.astype(np.float32)[rows, anchors]
    runs = sliding_window_view(np.tile(matches[:, 1 - loud].real.astype(np.float32), 2), len(lags), axis=1)
    sums = runs[rows, (anchors + (-lags[-1] if loud else lags[0])) % LENGTH]
    sums += own[..., None]
    # An argmax that takes the last of a tie: NumPy's own is twice as slow along a middle axis.
    best = ((sums == sums.max(axis=1, keepdims=True)) * np.arange(ANCHORS, dtype=np.uint8)[:, None]).max(axis=1)
    first = np.take_along_axis(anchors, best[:, ::-1] if loud else best, axis=1) - loud * lags
    one, two = matches[rows, 0, first % LENGTH].real, matches[rows, 1, (first + lags) % LENGTH].real
    # The grid ties the gains harder than `refine_delays` does: free gains let like waveforms swap places.
    tie = 10 * GAIN_TIE * sizes.min()
    size_one, size_two, shared = sizes[0] + tie, sizes[1] + tie, overlap - tie
    gain_one, gain_two = size_two * one - shared * two, size_one * two - shared * one
    explained = (gain_one * one + gain_two * two) / (size_one * size_two - shared**2 + TINY)
    explained *= (gain_one > 0) & (gain_two > 0)
    padded = np.pad(explained, ((0, 0), (1, 1)))
    maxima = explained * ((explained >= padded[:, :-2]) & (explained >= padded[:, 2:]))
    found = []
    for lag in np.argsort(-maxima, axis=1)[:, :tries].T:
        start = (first[rows[:, 0], lag] + LENGTH // 2) % LENGTH - LENGTH // 2
        found.append(refine_delays(beats, shapes, np.column_stack([start, start + lags[lag]]) * STEP_MS))
    noise_variance = np.min([model.misfits for model in found], axis=0) / FREE_SAMPLES + 1e-5 * sizes.sum()
    order = np.argsort([model.misfits + noise_variance * placement_penalty(model) for model in found], axis=0)
    ranked = [
        np.stack([getattr(model, name) for model in found])[order, rows.T] for name in ("delays_ms", "gains", "misfits")
    ]
    return [TemplateModel(shapes, *parts) for parts in zip(*ranked, strict=True)]


def placement_penalty(model: TemplateModel) -> Array:
    """Return how implausible each beat's gain ratio and order are, in squared standard deviations.

    Like waveforms fit as well in each other's places, but not at their usual ratio.
    """
    ratios = np.log((model.gains[:, 1] + 0.01) / (model.gains[:, 0] + 0.01))
    return np.asarray(
        np.minimum((ratios / RATIO_SPREAD) ** 2, 16) + (model.splits_ms < 0) * (4 + model.splits_ms**2 / 4)
    )


def refine_delays(beats: Array, shapes: Array, delays_ms: Array, *, steps: int = 2) -> TemplateModel:
    """Refine `delays_ms`, of shape (beats, 2), to the nearest optimum between samples by Gauss–Newton `steps`."""
    models = fft.rfft(shapes) * np.sqrt(2 / LENGTH)
    power = np.cumsum(np.abs(models) ** 2, axis=1)
    band = slice(0, 2 + int((power < 0.9998 * power[:, -1:]).sum(axis=1).max()))
    spectra, models, radians = fft.rfft(beats)[:, band] * np.sqrt(2 / LENGTH), models[:, band], RADIANS_PER_MS[band]
    spectra[:, 0] /= np.sqrt(2)
    models[:, 0] /= np.sqrt(2)
    observed = spectra.view(np.float64)[..., None]
    tie = GAIN_TIE * energy(shapes).min() * np.array([[1, -1], [-1, 1]]) + TINY * np.eye(2)
    for step in range(steps + 1):
        moved = np.ascontiguousarray(models * _phasors(-delays_ms, radians))
        columns = moved.view(np.float64)
        gram, match = columns @ columns.transpose(0, 2, 1), columns @ observed
        gains = np.maximum(np.linalg.solve(gram + tie + 1e-9 * gram * np.eye(2), match), 0)
        residual = observed - columns.transpose(0, 2, 1) @ gains
        if step == steps:
            break
        columns = np.concatenate([(-1j * radians * gains * moved).view(np.float64), columns], axis=1)
        normal = columns @ columns.transpose(0, 2, 1)
        normal += (1e-3 * normal + TINY) * np.eye(4)
        normal[:, 2:, 2:] += tie
        push = columns @ residual
        push[:, 2:] -= tie @ gains
        delays_ms = delays_ms + np.clip(np.linalg.solve(normal, push)[:, :2, 0], -1, 1)
    outside_band = energy(beats) - energy(observed[..., 0])
    return TemplateModel(shapes, delays_ms, gains[..., 0], energy(residual[..., 0]) + np.maximum(outside_band, 0))


def fit_waveforms(beats: Array, model: TemplateModel) -> TemplateModel:
    """Refit the waveforms of `model` to `beats` at its delays and gains (the waveform step).

    It is a 2×2 solve for each frequency, pulled towards the present waveforms where that is singular.
    """
    normal, observed, _ = normal_equations(beats, model)
    pull = 0.02 * np.einsum("fii->fi", normal).real + TINY
    inverse = np.linalg.inv(normal + pull[..., None] * np.eye(2))
    shapes = model.shapes
    for _ in range(3):
        wanted = observed + pull * fft.rfft(shapes).T
        shapes = fft.irfft(np.einsum("fij,fj->if", inverse, wanted)) * SUPPORT
    return _with_shapes(model, shapes)


def reshape_compactly(beats: Array, model: TemplateModel) -> TemplateModel:
    """Refit the waveforms as `fit_waveforms` does, with a prior that each is no larger than its envelope and spectrum.

    It removes the noise outside the components, and what of one has leaked into the other.
    """
    normal, observed, weights = normal_equations(beats, model)
    misfit = weights @ model.misfits / weights.sum() + 1e-4 * energy(model.shapes).sum()
    power = gaussian_filter1d(np.abs(fft.rfft(model.shapes)) ** 2, SMOOTH_BINS).T
    normal += (misfit / (power + 1e-6 * misfit + TINY))[..., None] * np.eye(2)
    inside = np.flatnonzero(SUPPORT > 0)
    lags = (inside[:, None] - inside) % LENGTH
    kernels = fft.irfft(normal, axis=0)
    matrix = np.block([[kernels[:, row, column][lags] for column in range(2)] for row in range(2)])
    prior = (envelope(model.shapes, smooth_ms=3.0) * SUPPORT)[:, inside].ravel() ** 2 / 2
    # The residual is never white: it gathers where the sound is, in time and in frequency.
    noise = 3 * misfit / LENGTH
    matrix[np.diag_indices_from(matrix)] += noise / (prior + 1e-12) + TINY
    factor = linalg.cho_factor(matrix, overwrite_a=True, check_finite=False)
    shapes = np.zeros((2, LENGTH))
    shapes[:, inside] = linalg.cho_solve(factor, fft.irfft(observed.T)[:, inside].ravel()).reshape(2, -1)
    return _with_shapes(model, shapes)


def normal_equations(beats: Array, model: TemplateModel) -> tuple[Array, Array, Array]:
    """Return the waveform step's 2×2 matrix and right side for each frequency, and the weight of each beat."""
    weights = misfit_weights(model.misfits + 1e-3 * energy(model.shapes).sum())
    mixing = (model.gains[..., None] * _phasors(-model.delays_ms, RADIANS_PER_MS)).transpose(2, 0, 1)
    weighted = (mixing.conj() * weights[:, None]).transpose(0, 2, 1)
    return weighted @ mixing, (weighted @ fft.rfft(beats).T[..., None])[..., 0], weights


def _phasors(delays_ms: Array, radians: Array) -> Array:
    # Single-precision sines are several times faster than a complex exponential, and exact enough.
    angles = (delays_ms[..., None] * radians).astype(np.float32)
    turns = np.empty(angles.shape, np.complex128)
    turns.real, turns.imag = np.cos(angles), np.sin(angles)
    return turns


def _with_shapes(model: TemplateModel, shapes: Array) -> TemplateModel:
    typical = np.median(model.gains, axis=0)
    typical = np.where(typical > 0, typical, 1)
    shapes, peaks_ms = centre(shapes * typical[:, None])
    return TemplateModel(
        shapes * (np.abs(TIME_MS) < 100), model.delays_ms + peaks_ms, model.gains / typical, model.misfits
    )
