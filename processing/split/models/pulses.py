"""One sound as one pulse or as two, over several families of pulse, since no one family fits every heart."""

import numpy as np
from scipy import fft

from processing.dsp.arrays import TINY, Array
from processing.split.grid import RADIANS_PER_MS, RATE_HZ, TIME_MS, envelope, gate
from processing.split.models.chirps import CHIRPS, LOWEST_HZ, PEAK_MS
from processing.split.models.pulse_fit import Family, Fit, Pulse, fit_pulses

RADIANS = 2 * np.pi / 1000  # for one hertz in one millisecond
LAST_ANGLE = 1.56  # just short of where a cosine ends
SWEEP_MS = 20.0  # a sweep is given as the change of frequency over this time


def _swept(parameters: Array, age: Array, height: Array, height_slopes: tuple[Array, ...]) -> Pulse:
    """A pulse whose last three parameters are the frequency at its peak, its sweep, and the bend of the sweep."""
    pitch, sweep, bend = (parameters[..., index, None] for index in (4, 5, 6))
    swept, turned = age / SWEEP_MS, RADIANS * age
    phase_slopes = (turned, turned * swept / 2, turned * swept * swept / 3)
    return Pulse(
        height,
        pitch * phase_slopes[0] + sweep * phase_slopes[1] + bend * phase_slopes[2],
        (*height_slopes, None, None, None),
        (-RADIANS * (pitch + swept * (sweep + bend * swept)), None, None, None, *phase_slopes),
    )


def _flanks(parameters: Array, time_ms: Array) -> tuple[Array, Array, Array, Array]:
    """The first four parameters are the peak, log widths before and after it, and the flanks' exponent."""
    middle, before, after, power = (parameters[..., index, None] for index in range(4))
    age = time_ms - middle
    late = age > 0
    return age, late, np.where(late, np.exp(after), np.exp(before)), power


def _bell(parameters: Array, time_ms: Array) -> Pulse:
    """A generalised Gaussian."""
    age, late, width, power = _flanks(parameters, time_ms)
    distance = np.clip(np.abs(age) / width, 1e-4, 12)
    log_distance = np.log(distance)
    depth = np.minimum(np.exp(power * log_distance), 25)
    height = np.exp(-depth)
    widening = height * depth * power
    moving = widening * np.sign(age) / (distance * width)
    return _swept(parameters, age, height, (moving, widening * ~late, widening * late, -height * depth * log_distance))


def _arch(parameters: Array, time_ms: Array) -> Pulse:
    """A power of a cosine, which unlike a bell has an end."""
    age, late, width, power = _flanks(parameters, time_ms)
    angle = np.clip(np.pi / 2 * age / width, -LAST_ANGLE, LAST_ANGLE)
    cosine, inside = np.cos(angle), np.abs(angle) < LAST_ANGLE
    log_cosine = np.log(cosine)
    height = np.exp(power * log_cosine) * inside
    falling = height * power * np.sin(angle) / cosine
    widening = falling * angle
    slopes = (falling * (np.pi / 2) / width, widening * ~late, widening * late, height * log_cosine)
    return _swept(parameters, age, height, slopes)


def _ring(parameters: Array, time_ms: Array) -> Pulse:
    """A struck resonator. Parameters: onset, log times of rise and decay, frequency, sweep, and the rise's exponent."""
    onset, rise, decay, pitch, sweep, power = (parameters[..., index, None] for index in range(6))
    age = np.maximum(time_ms - onset, 0)
    rise_ms, decay_ms = np.exp(rise), np.exp(decay)
    rising = np.exp(-np.minimum(age / rise_ms, 25))
    risen = np.maximum(1 - rising, 1e-6)
    log_risen = np.log(risen)
    height = np.exp(np.maximum(power * log_risen - age / decay_ms, -25)) * (age > 0)
    growth = height * power * rising / (risen * rise_ms)
    turned, swept = RADIANS * age, age / SWEEP_MS
    return Pulse(
        height,
        turned * (pitch + sweep * swept / 2),
        (height / decay_ms - growth, -growth * age, height * age / decay_ms, None, None, height * log_risen),
        (-RADIANS * (pitch + sweep * swept), None, None, turned, turned * swept / 2, None),
    )


def _glide(parameters: Array, time_ms: Array) -> Pulse:
    """A skewed arch whose pitch falls quickly and then settles.

    Parameters: onset, log length, exponents of the rise and the fall, last pitch, its drop, and log time of that.
    """
    onset, length, rise, fall, pitch, drop, settle = (parameters[..., index, None] for index in range(7))
    age, length_ms, settle_ms = np.maximum(time_ms - onset, 0), np.exp(length), np.exp(settle)
    share, top = np.clip(age / length_ms, 1e-4, 1 - 1e-4), rise / (rise + fall)
    early, late = np.log(share / top), np.log((1 - share) / (1 - top))
    height = np.exp(np.maximum(rise * early + fall * late, -25)) * ((age > 0) & (age < length_ms))
    growth = height * (rise / share - fall / (1 - share))
    left = np.exp(-np.minimum(age / settle_ms, 25))
    turned, dropped = RADIANS * age, RADIANS * settle_ms * (1 - left)
    return Pulse(
        height,
        pitch * turned + drop * dropped,
        (-growth / length_ms, -growth * share, height * early, height * late, None, None, None),
        (-RADIANS * (pitch + drop * left), None, None, None, turned, dropped, drop * (dropped - turned * left)),
    )


# Widths of 2 to 25 ms: no one pulse can stand for two components side by side.
BELLS = Family(_bell, (0, 0.7, 0.7, 1.2, LOWEST_HZ, -250, -60), (np.inf, 3.1, 3.25, 3.0, 600, 120, 60), (50, 60))
ARCHES = Family(_arch, (0, 1.8, 1.8, 1.0, LOWEST_HZ, -250, -60), (np.inf, 3.7, 3.9, 4.0, 600, 120, 60), (50, 60))
RINGS = Family(_ring, (0, -1.0, 1.0, LOWEST_HZ, -120, 1.0), (np.inf, 3.5, 3.3, 600, 20, 4.0), (35, 85))
GLIDES = Family(_glide, (0, 3.3, 0.9, 0.9, 0, 0, 1.5), (np.inf, 4.4, 4, 8, 400, 700, 4), (30, 80))
FAMILIES = (BELLS, ARCHES, RINGS, CHIRPS, GLIDES)


def _starts(family: Family, peaks_ms: Array, pitch_hz: Array) -> Array:
    place_ms = peaks_ms - TIME_MS[0]
    if family is BELLS:
        values = [place_ms, 2.3, 2.5, 2.0, pitch_hz, -0.15 * pitch_hz, 0.0]
    elif family is ARCHES:
        values = [place_ms, 3.1, 3.25, 2.0, pitch_hz, -0.15 * pitch_hz, 0.0]
    elif family is RINGS:
        values = [place_ms - 7, 1.2, 2.4, pitch_hz, 0.0, 1.3]
    elif family is GLIDES:
        values = [place_ms - 18, 3.9, 1.6, 2.8, 0.6 * pitch_hz, 1.2 * pitch_hz, 2.8]
    else:
        values = [place_ms - PEAK_MS, 1.35 * pitch_hz, 0.6]
    return np.stack(np.broadcast_arrays(*values), axis=-1)


def _pitch_hz(waves: Array, peaks_ms: Array) -> Array:
    """The frequency around each time of (sounds, times), weighted towards the spectrum's peak."""
    weight = np.abs(fft.rfft(waves[:, None] * gate(peaks_ms - 3, peaks_ms + 3, edge_ms=18))) ** 4
    return np.asarray(weight @ RADIANS_PER_MS / (weight.sum(axis=-1) + TINY) / RADIANS)


def one_pulse(waves: Array, *, steps: int = 25, families: tuple[Family, ...] = FAMILIES) -> Fit:
    """Fit the best single pulse of `families` to each row of `waves`, on the grid, in up to `steps` iterations.

    Only the result's waves and misfit mean anything, since the family varies from row to row.
    """
    peaks_ms = TIME_MS[envelope(waves, smooth_ms=3.0).argmax(axis=1)][:, None]
    pitch_hz = _pitch_hz(waves, peaks_ms)
    return _best(
        [fit_pulses(kind, _starts(kind, peaks_ms, pitch_hz), waves, RATE_HZ, steps=steps) for kind in families]
    )


def two_pulses(waves: Array, *, steps: int = 30, families: tuple[Family, ...] = FAMILIES) -> Fit:
    """Fit the best pair of pulses to each row of `waves` as `one_pulse` does, from starts spread over its energy."""
    heights = envelope(waves, smooth_ms=2.0)
    top_ms = TIME_MS[heights.argmax(axis=1)]
    share = np.cumsum(np.maximum(heights - 0.1 * heights.max(axis=1, keepdims=True), 0), axis=1)
    early, before, after, late = (TIME_MS[(share >= at * share[:, -1:]).argmax(axis=1)] for at in (0.1, 0.3, 0.7, 0.9))
    apart = np.abs(TIME_MS - top_ms[:, None])
    rival, far = (TIME_MS[(heights * (1 - np.exp(-((apart / reach) ** 4)))).argmax(axis=1)] for reach in (15, 35))
    pairs = [(top_ms, rival), (top_ms, far), (early, after), (before, late), (before, after), (top_ms, top_ms + 20)]
    peaks_ms = np.array(pairs).transpose(2, 0, 1).reshape(-1, 2)
    repeated = waves.repeat(len(pairs), axis=0)
    pitch_hz = _pitch_hz(repeated, peaks_ms)
    return _best(
        [
            fit_pulses(kind, _starts(kind, peaks_ms, pitch_hz), repeated, RATE_HZ, steps=steps).best_of(len(pairs))
            for kind in families
        ]
    )


def _best(fits: list[Fit]) -> Fit:
    # A family with more parameters must fit better to be chosen.
    choice = np.argmin([fit.misfit * (1 + 0.01 * fit.parameters[0].size) for fit in fits], axis=0)
    rows = np.arange(len(choice))
    weights, waves, misfit = (
        np.stack([getattr(fit, name) for fit in fits])[choice, rows] for name in ("weights", "waves", "misfit")
    )
    return Fit(np.empty((len(rows), waves.shape[1], 0)), weights, waves.astype(np.float64), misfit)
