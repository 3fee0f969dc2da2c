"""Sharing each point out among the sources, given the direction from which each comes.

A hard mask gives a point to the nearest source, as the paper does, and so cuts sounds that overlap. A soft mask is
the Wiener filter of a model in which each source has its own power at each point. That model also tells where each
source sounds alone, which sharpens its gains and gives its delays.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from processing.dsp.arrays import Array
from processing.dsp.smoothing import moving_average

QUIET_SHARE = 0.3
QUIET_WINDOW_S = 0.05
SMOOTH_S = 0.012
POWER_STEPS = 12
FIT_POINTS = 3000
# What the model cannot know, as a share of a point's power: at the start of the fit, and at its end.
FIRST_SLACK, LAST_SLACK = 3e-4, 1e-5
FIT_ROUNDS = 14


class Mixing(NamedTuple):
    """The gain and delay of each source at each channel."""

    gains: Array
    delays_s: Array
    """Both of shape (channels, sources)."""

    def at(self, frequency_hz: Array) -> Array:
        """Return the complex mixing matrix at each point's frequency, of shape (points, channels, sources).

        A delay of less than a sample is a small turn of the phase.
        """
        return np.asarray(self.gains * np.exp(-2j * np.pi * frequency_hz[:, None, None] * self.delays_s))


@dataclass(frozen=True, eq=False)
class Points:
    """One band of the channels."""

    values: Array
    rate_hz: float
    frequency_hz: Array
    """The instantaneous frequency at each point."""
    noise: Array
    """The power of each channel's own noise."""

    @classmethod
    def of(cls, values: Array, slopes: Array, rate_hz: float, inside: slice) -> "Points":
        """Estimate the instantaneous frequency and the noise of `values`, of shape (points, channels).

        `slopes` are the points of the spectra times their frequency. Only `inside` is recording and not padding.
        """
        power = np.square(np.abs(values)).sum(axis=1)
        floor = 1e-9 * power.max() + 1e-30
        turning = smooth((slopes * values.conj()).real.sum(axis=1), SMOOTH_S, rate_hz)
        frequency_hz = np.clip(turning / (np.abs(smooth(power, SMOOTH_S, rate_hz)) + floor), 0, rate_hz)
        level = smooth(power, QUIET_WINDOW_S, rate_hz)[inside]
        quiet = values[inside][level <= np.quantile(level, QUIET_SHARE)]
        moments = quiet.T @ quiet.conj() / len(quiet) + floor * np.eye(values.shape[1])
        # What the other channels cannot predict of a channel is its own.
        return cls(values, rate_hz, frequency_hz, 1 / np.diag(np.linalg.inv(moments)).real)

    def with_noise_floor(self, share: float) -> "Points":
        """Return a copy whose noise is at least `share` of each channel's power."""
        return replace(self, noise=np.maximum(self.noise, share * np.square(np.abs(self.values)).mean(axis=0)))


def smooth(values: Array, span_s: float, rate_hz: float) -> Array:
    """Average along the first axis with a Hann window of `span_s` seconds, for values sampled at `rate_hz`."""
    window = np.hanning(2 * max(1, round(span_s * rate_hz / 2)) + 3)[1:-1]
    return moving_average(values, window)


def hard_mask(points: Points, mixing: Mixing) -> Array:
    """Give each point to its strongest source. Returns the sources' points, of shape (points, sources)."""
    along = np.einsum("pck,pc->pk", mixing.at(points.frequency_hz).conj(), points.values)
    strength = smooth(np.square(np.abs(along)), SMOOTH_S / 2, points.rate_hz)
    return np.asarray(along * (strength == strength.max(axis=1, keepdims=True)))


class SoftMask:
    """The power of each source at each point of a band, improved step by step."""

    def __init__(self, points: Points, mixing: Mixing) -> None:
        self.points = points
        self.level = smooth(np.square(np.abs(points.values)).sum(axis=1), SMOOTH_S, points.rate_hz)
        # Only points that rise above the noise are worth a solve.
        self.active = np.flatnonzero(self.level > max(1.5 * points.noise.sum(), 1e-7 * self.level.max()))
        nearest = smooth(np.square(np.abs(hard_mask(points, mixing))), SMOOTH_S, points.rate_hz)
        self.powers = (nearest + 0.1 * self.level[:, None])[self.active]

    def noise(self, slack: float) -> Array:
        """Return the noise power at each active point and channel, with `slack` times the point's power added."""
        return np.asarray(self.points.noise + slack * self.level[self.active, None])

    def improve(self, mixing: Mixing, slack: float, steps: int) -> Array:
        """Run `steps` of MacKay's fixed-point update of the powers. Returns the shape (points, sources)."""
        points, active = self.points, self.active
        steering, noise = mixing.at(points.frequency_hz[active]), self.noise(slack)
        observed, expected = np.zeros((2, len(points.values), self.powers.shape[1]))
        sources = np.zeros(observed.shape, dtype=complex)
        for _ in range(steps):
            filters = np.linalg.solve(_covariance(steering, self.powers, noise), steering).conj()
            sources[active] = self.powers * np.einsum("pck,pc->pk", filters, points.values[active])
            observed[active] = np.square(np.abs(sources[active]))
            expected[active] = self.powers * np.einsum("pck,pck->pk", filters, steering).real
            observed_near, expected_near = (
                smooth(each, SMOOTH_S, points.rate_hz)[active] for each in (observed, expected)
            )
            self.powers = observed_near / (expected_near + 1e-12) + 1e-7 * self.level[active, None]
        return sources


def _covariance(steering: Array, powers: Array, noise: Array) -> Array:
    covariance: Array = (steering * powers[:, None]) @ steering.conj().swapaxes(1, 2)
    np.einsum("pii->pi", covariance)[:] += noise
    return covariance


def refine_mixing(mixing: Mixing, slack: float, masks: list[SoftMask]) -> Mixing:
    """Refine a mixing by one round: the masks' powers, then each source's gains and delays against the others."""
    for mask in masks:
        mask.improve(mixing, slack, 2)
    values = np.concatenate([mask.points.values[mask.active] for mask in masks])
    frequency_hz = np.concatenate([mask.points.frequency_hz[mask.active] for mask in masks])
    powers = np.concatenate([mask.powers for mask in masks])
    noise = np.concatenate([mask.noise(slack) for mask in masks])
    gains, delays_s = mixing.gains.copy(), mixing.delays_s.copy()
    channels = len(gains)
    for source in range(gains.shape[1]):
        best = np.argsort(-powers[:, source] / noise.sum(axis=1))[:FIT_POINTS]
        pitch_hz, others = frequency_hz[best], powers[best] * (np.arange(gains.shape[1]) != source)
        # Seen from this source, with its delays taken out.
        back = np.exp(2j * np.pi * pitch_hz[:, None] * delays_s[:, source])
        steering, seen = Mixing(gains, delays_s).at(pitch_hz) * back[..., None], values[best] * back
        precision = np.linalg.inv(_covariance(steering, others, noise[best]))
        leaning = np.einsum("pij,pj->pi", precision, seen)
        variance = 1 / (1 / powers[best, source] + (precision @ gains[:, source] @ gains[:, source]).real)
        wave = variance * (leaning @ gains[:, source])
        # The steering is gain + i * frequency * turn, which is linear in the two unknowns.
        basis = np.stack([np.ones(len(best)), 1j * pitch_hz / 1000], axis=1)
        weights = basis.conj()[:, :, None] * basis[:, None] * (np.square(np.abs(wave)) + variance)[:, None, None]
        normal = np.tensordot(weights, precision, (0, 0)).real.transpose(0, 2, 1, 3).reshape(2 * channels, -1)
        target = ((basis * wave[:, None]).conj().T @ leaning).real.ravel()
        gain, turn = np.linalg.lstsq(normal, target)[0].reshape(2, -1)
        if (size := np.linalg.norm(gain)) > 0:
            gains[:, source] = gain / size
            delays_s[:, source] -= turn * gain / (np.square(gain) + 1e-3 * size**2) / (2000 * np.pi)
            delays_s[:, source] -= delays_s[np.abs(gain).argmax(), source]
    return Mixing(gains, delays_s)
