"""The domains in which DUET works: time, or wavelet bands. Both are analytic, so ratios have no poles."""

from dataclasses import dataclass

import numpy as np

from processing.dsp.arrays import Array

HIGHEST_HZ = 2000.0
LOWEST_CENTRE_HZ = 40.0
LOWEST_POINT_RATE_HZ = 400.0
HISS_MARGIN = 10.0
FAINTEST_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class SubBand:
    """One frequency band of an invertible analytic transform. Its points are its complex samples."""

    window: Array
    """Over the bins from 0 Hz up. The squares of all bands' windows add up to 1, so the transform can be undone."""
    size: int
    rate_hz: float
    """Of its points."""

    def points(self, spectra: Array) -> Array:
        """Transform spectra (channels, bins) to points (points, channels).

        A point's power is its share of the energy.
        """
        return np.asarray(np.fft.ifft(spectra[:, : len(self.window)] * self.window, self.size, norm="ortho").T)

    def add_to(self, spectra: Array, points: Array) -> None:
        """Transform `points` back, and add them to `spectra` in place."""
        spectra[:, : len(self.window)] += np.fft.fft(points.T, norm="ortho")[:, : len(self.window)] * self.window


def top_frequency_hz(mixtures: Array, rate_hz: float) -> float:
    """Estimate the frequency above which the mixtures hold only noise; at most `HIGHEST_HZ`."""
    from scipy.signal import welch

    frequency_hz, power = welch(mixtures, rate_hz, nperseg=min(mixtures.shape[1], max(32, round(rate_hz / 20))))
    power = power.sum(axis=0)
    hiss = np.percentile(power[frequency_hz <= 0.45 * rate_hz], 10)
    above_noise_hz = frequency_hz[power > max(1.3 * hiss, 1e-5 * power.max())]
    top_hz = 1.2 * above_noise_hz.max() if len(above_noise_hz) and power.max() > 10 * hiss else rate_hz / 2
    return float(min(max(top_hz, 4 * LOWEST_CENTRE_HZ), HIGHEST_HZ, rate_hz / 2))


def spectrally_whitened(mixtures: Array, rate_hz: float) -> Array:
    """Flatten the mixtures' spectrum as far as the noise allows. That shortens the sounds and keeps their ratios."""
    from scipy.fft import next_fast_len
    from scipy.signal import welch

    length = next_fast_len(mixtures.shape[1], real=True)
    coarse_hz, power = welch(mixtures, rate_hz, nperseg=min(mixtures.shape[1], max(16, round(rate_hz / 40))))
    power = power.sum(axis=0)
    hiss = np.percentile(power[coarse_hz <= 0.45 * rate_hz], 10)
    floor = max(min(HISS_MARGIN * hiss, 0.1 * power.max()), FAINTEST_SHARE * power.max())
    gain = np.interp(np.fft.rfftfreq(length, 1 / rate_hz), coarse_hz, np.sqrt(power) / (power + floor))
    # With minimum phase, nothing rings before a sound begins.
    cepstrum = np.fft.irfft(np.log(np.maximum(gain / gain.max(), 1e-3)), length)
    cepstrum[1 : (length + 1) // 2] *= 2
    cepstrum[length // 2 + 1 :] = 0
    return np.fft.irfft(np.fft.rfft(mixtures, length) * np.exp(np.fft.rfft(cepstrum)), length)[:, : mixtures.shape[1]]


def make_bands(length: int, rate_hz: float, top_hz: float, domain: str) -> list[SubBand]:
    """Divide the spectrum of `length` samples at `rate_hz` into overlapping octaves up to `top_hz`.

    The `domain` "time" has a single band.
    """
    from scipy.fft import next_fast_len

    frequency_hz = np.fft.rfftfreq(length, 1 / rate_hz)
    frequency_hz = frequency_hz[frequency_hz <= top_hz]
    count = 1 if domain == "time" else max(1, round(np.log2(top_hz / LOWEST_CENTRE_HZ)))
    place = np.clip(np.log2(np.maximum(frequency_hz, 1) / LOWEST_CENTRE_HZ), 0, count - 1)
    bands = []
    for index in range(count):
        away = np.abs(place - index)
        window = np.trim_zeros(np.where(away < 1, np.cos(np.pi / 2 * away), 0), "b")
        size = next_fast_len(max(len(window), round(LOWEST_POINT_RATE_HZ * length / rate_hz)))
        bands.append(SubBand(window, size, size * rate_hz / length))
    return bands
