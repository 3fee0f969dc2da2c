"""Independent vector analysis, for channels that each receive a source with their own delay and filter.

A short filter is one complex gain at each frequency, so each frequency of the short-time spectrum is unmixed on its
own. A source's loudness over time is shared by its frequencies, which keeps them together. The updates are those of
Ono 2011.
"""

import numpy as np
from scipy import fft

from processing.dsp.arrays import Array
from processing.errors import InputError
from processing.progress import Progress, no_progress
from processing.separation import diagnostics, spectra
from processing.separation.result import Concern, Source

FRAME_S = 0.16  # many times a path through the chest, and short enough to follow a heart sound
LEAST_FRAMES_PER_SOURCE = 20
BLOCK_FRAMES = 2000
# A heavy-tailed source model starts safely; a Gaussian one separates better, and best when it follows each band.
LAPLACE_STEPS, GAUSSIAN_STEPS, BAND_STEPS = 10, 30, 30
BAND_HZ = 60.0
VARIANCE_FLOOR = 0.15  # of a source's mean power at that frequency
FAINT_BIN = 1e-5  # of the strongest frequency's power; fainter ones say little about a source's loudness


def unmix(
    mixtures: Array, rate_hz: float, wanted: int | None = None, progress: Progress = no_progress
) -> tuple[tuple[Source, ...], list[Concern]]:
    """Separate convolutive mixtures.

    Parameters
    ----------
    mixtures : shape (channels, samples), recorded together
    rate_hz : their sample rate
    wanted : the number of sources; by default the eigenvalues at each frequency give it

    Returns
    -------
    The sources, strongest first, each as it arrives at its loudest channel; and the assumptions that are not met.

    Raises
    ------
    InputError
        If there are fewer channels than sources, the channels are copies, or the recording is too short.
    """
    if wanted and wanted > len(mixtures):
        raise InputError(f"IVA cannot find {wanted} sources in {len(mixtures)} mixtures: it needs one for each source")
    sample = spectra.excerpt(mixtures, rate_hz)
    most, present = diagnostics.rank(sample), spectra.count_sources(sample, rate_hz)
    if wanted and wanted > most:
        raise InputError(
            f"the mixtures are made of only {most} different signals, so they do not hold {wanted} sources"
        )
    count = min(max(present, wanted or 2), most)
    if mixtures.shape[1] < (least_s := count * LEAST_FRAMES_PER_SOURCE * FRAME_S / spectra.OVERLAP) * rate_hz:
        raise InputError(f"IVA needs at least {least_s:.1f} s of sound for {count} sources")
    frame = spectra.frame_length(FRAME_S, rate_hz)
    observed = spectra.short_time(sample, frame)[: spectra.bins_in_use(frame, rate_hz)]
    unmixing, mixing = _fit(observed, count, rate_hz / frame, progress)

    separated = np.square(np.abs(unmixing @ observed)).mean(axis=2)
    powers = np.einsum("fcs,fs->cs", np.square(np.abs(mixing)), separated)
    loudest = powers.argmax(axis=0)
    own = mixing[:, loudest, np.arange(count)]
    waves = _apply(own[..., None] * unmixing, mixtures, frame)
    delays_ms = _delays_ms(mixing * (own.conj() * separated)[:, None], frame, rate_hz)
    gains = np.sqrt(powers / powers.max(axis=0))
    sources = diagnostics.strongest_first(diagnostics.as_sources(waves, gains, rate_hz, delays_ms))[: wanted or count]
    return sources, _concerns(sources, present, spectra.coherence(sample, rate_hz), rate_hz)


def _fit(observed: Array, count: int, step_hz: float, progress: Progress) -> tuple[Array, Array]:
    """The unmixing (frequencies, sources, channels) and the mixing (frequencies, channels, sources)."""
    values, axes = np.linalg.eigh(spectra.covariances(observed))
    values, axes = values[:, ::-1][:, :count], axes[..., ::-1][..., :count]
    power = values.sum(axis=1)
    deviations = np.sqrt(np.maximum(values, 1e-12 * power.max()))
    whitening = axes.conj().transpose(0, 2, 1) / deviations[..., None]
    white = (whitening @ observed).astype(np.complex64)
    products = (white[:, :, None] * white.conj()[:, None]).reshape(len(white), count**2, -1)
    products = np.concatenate([products.real, products.imag], axis=1) / white.shape[2]

    relevance, frequency_hz = power / (power + FAINT_BIN * power.max()), step_hz * np.arange(len(white))
    bands = np.exp(-0.5 * ((frequency_hz[:, None] - frequency_hz) / BAND_HZ) ** 2) * relevance + 1e-9
    unit = np.eye(count)
    rotation = np.tile(unit.astype(complex), (len(white), 1, 1))
    steps = [(relevance[None], 0.5)] * LAPLACE_STEPS + [(relevance[None], 1.0)] * GAUSSIAN_STEPS
    steps += [(bands, 1.0)] * BAND_STEPS
    for step, (pooling, exponent) in enumerate(steps):
        progress(step / len(steps))
        levels = np.square(np.abs(rotation.astype(np.complex64) @ white))
        levels /= levels.mean(axis=2, keepdims=True) + 1e-30
        variances = np.tensordot((pooling / pooling.sum(axis=1, keepdims=True)).astype(np.float32), levels, 1)
        moments = products @ ((variances + VARIANCE_FLOOR) ** -exponent).transpose(0, 2, 1)
        moments = (moments[:, : count**2] + 1j * moments[:, count**2 :]).reshape(-1, count, count, count)
        for source in range(count):
            weighted = moments[..., source] + 1e-5 * unit
            row = np.linalg.solve(rotation @ weighted, unit[:, source, None])[..., 0]
            size = np.abs(np.einsum("fi,fij,fj->f", row.conj(), weighted, row))
            rotation[:, source] = row.conj() / np.sqrt(size)[:, None]
    return rotation @ whitening, axes * deviations[:, None] @ np.linalg.inv(rotation)


def _apply(unmixing: Array, mixtures: Array, frame: int) -> Array:
    """A block at a time, so that the spectrum of an hour is never in memory."""
    from scipy.signal import istft

    block, offset = BLOCK_FRAMES * frame // spectra.OVERLAP, mixtures.mean(axis=1, keepdims=True)
    waves = np.zeros((unmixing.shape[1], mixtures.shape[1]), np.float32)
    for start in range(0, mixtures.shape[1], block):
        first = max(0, start - frame)
        observed = spectra.short_time(mixtures[:, first : start + block + frame] - offset, frame)
        separated = np.zeros((len(observed), len(waves), observed.shape[2]), np.complex64)
        separated[: len(unmixing)] = unmixing @ observed[: len(unmixing)]
        samples = istft(separated.transpose(1, 0, 2), nperseg=frame, noverlap=frame - frame // spectra.OVERLAP)[1]
        target = waves[:, start : start + block]
        target[:] = samples[:, start - first :][:, : target.shape[1]]
    return waves


def _delays_ms(cross_spectra: Array, frame: int, rate_hz: float) -> Array:
    """The peak of the envelope of each cross-correlation: (channels, sources)."""
    lags = np.abs(fft.ifft(cross_spectra, frame, axis=0)).argmax(axis=0)
    return np.asarray(((lags + frame // 2) % frame - frame // 2) * 1000 / rate_hz)


def _concerns(sources: tuple[Source, ...], present: int, coherence: float, rate_hz: float) -> list[Concern]:
    concerns = diagnostics.unrelated(coherence) + diagnostics.too_few(present, len(sources))
    heights = np.array([diagnostics.loudness(source.samples, rate_hz).samples for source in sources])
    if len(sources) > 1 and (together := np.triu(np.corrcoef(heights), 1)).max() > diagnostics.TOGETHER_CORRELATION:
        first, second = np.unravel_index(together.argmax(), together.shape)
        text = f"Sources {first + 1} and {second + 1} rise and fall together, so they may be parts of one sound."
        concerns.append(Concern(text))
    return concerns
