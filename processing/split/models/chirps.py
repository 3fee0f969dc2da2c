"""Matching pursuit with nonlinear chirps (Hedayioglu 2014, section 4.3), searched coarse to fine."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.dsp.arrays import Array
from processing.split.models.pulse_fit import Family, Fit, Pulse, fit_pulses

# Equations 4.12 and 4.16: an atom lasts 60 ms and falls from one frequency to a lower one within this band.
LENGTH_MS = 60.0
RISE_MS, DECAY_MS = 8.0, 16.0
LOWEST_HZ, HIGHEST_HZ = 20.0, 500.0
PEAK_MS, PEAK_HEIGHT = 16.5582, 0.236664  # where equation 4.12 peaks, and its value there

# An atom this short cannot tell finer steps apart: each neighbour on the coarse grid still correlates above 0.9.
COARSE_PITCH_STEP_HZ = 10.0
COARSE_SWEEP_STEP_HZ = 60.0
COARSE_SHIFT_MS = 2.0
CANDIDATES = 3  # the coarse grid can rank two near-equal fits wrongly, so several are refined
BATCH = 64


@dataclass(frozen=True, slots=True)
class Atom:
    """One chirp. `amplitude` is its envelope's peak, and `phase` that of a cosine at its start."""

    start_s: float
    start_hz: float
    end_hz: float
    amplitude: float = 1.0
    phase: float = 0.0

    @property
    def peak_s(self) -> float:
        """The time of the envelope's peak."""
        return self.start_s + PEAK_MS / 1000

    def render(self, time_s: Array) -> Array:
        """Return the atom's value at each time; 0 outside its 60 ms."""
        age_ms = np.clip(1000 * (np.asarray(time_s) - self.start_s), 0, LENGTH_MS)
        wave: Array = envelope(age_ms) * np.cos(phase(age_ms, self.start_hz, self.end_hz) + self.phase)
        return self.amplitude * wave


def envelope(age_ms: Array) -> Array:
    """Return an atom's envelope (equation 4.12) at ages from 0 to 60 ms, scaled to peak at 1."""
    return envelope_and_growth(age_ms)[0]


def envelope_and_growth(age_ms: Array) -> tuple[Array, Array]:
    """Return `envelope`, and its slope per ms."""
    rising, decaying = np.exp(-age_ms / RISE_MS), np.exp(-age_ms / DECAY_MS) / PEAK_HEIGHT
    angle = np.pi / LENGTH_MS * age_ms
    arch = np.sin(angle)
    height = (1 - rising) * decaying * arch
    growth = decaying * (rising / RISE_MS * arch + (1 - rising) * np.pi / LENGTH_MS * np.cos(angle)) - height / DECAY_MS
    return height, growth * (age_ms < LENGTH_MS)


def phase(age_ms: Array, start_hz: Array | float, end_hz: Array | float) -> Array:
    """Return an atom's phase in radians (equation 4.15): the frequency falls with the square root of the age."""
    turned: Array = age_ms * (start_hz + (end_hz - start_hz) * (2 / 3) * np.sqrt(age_ms / LENGTH_MS))
    return 2 * np.pi / 1000 * turned


def pursue(windows: Array, rate_hz: float, *, atoms: int = 2, joint: bool = True) -> list[tuple[Atom, ...]]:
    """Decompose each row of `windows` into `atoms` chirps, in time order and timed from the window's first sample.

    `joint` fits the atoms again together, which overlapping components need; without it this is the thesis's greedy
    pursuit. Windows last at least 60 ms. A rate of 2 kHz is enough, and higher rates only cost time.
    """
    windows = np.atleast_2d(windows)
    found = []
    for first in range(0, len(windows), BATCH):
        batch = windows[first : first + BATCH]
        scales = np.abs(batch).max(axis=1)
        fit = fit_chirps(batch / np.where(scales > 0, scales, 1)[:, None], rate_hz, atoms=atoms, joint=joint)
        for parameters, weights, scale in zip(fit.parameters, fit.weights, scales, strict=True):
            row = [_atom(shape, weight * scale) for shape, weight in zip(parameters, weights, strict=True)]
            found.append(tuple(sorted(row, key=lambda atom: atom.start_s)))
    return found


def fit_chirps(windows: Array, rate_hz: float, *, atoms: int = 2, joint: bool = True) -> Fit:
    """Fit chirps as `pursue` does, to windows that peak near 1, and return arrays with the atoms in no order."""
    residual, picks = windows, []
    for _ in range(atoms):
        starts = _coarse(residual, rate_hz, CANDIDATES).reshape(-1, 1, 3)
        pick = fit_pulses(CHIRPS, starts, residual.repeat(CANDIDATES, axis=0), rate_hz, steps=10).best_of(CANDIDATES)
        picks.append(pick)
        residual = residual - pick.waves[:, 0]
    parameters = np.concatenate([pick.parameters for pick in picks], axis=1)
    if not joint or atoms == 1:
        weights = np.concatenate([pick.weights for pick in picks], axis=1)
        return Fit(parameters, weights, np.concatenate([pick.waves for pick in picks], axis=1), picks[-1].misfit)
    # A greedy first atom often straddles two components, so also start with it pulled apart.
    apart = parameters.copy()
    apart[:, 1] = apart[:, 0]
    apart[:, :2, 0] += (-6.0, 12.0)
    starts = np.stack([parameters, apart], axis=1).reshape(-1, atoms, 3)
    return fit_pulses(CHIRPS, starts, windows.repeat(2, axis=0), rate_hz, steps=15).best_of(2)


def _atom(shape: Array, weights: Array) -> Atom:
    start_ms, start_hz, fall = map(float, shape)
    end_hz = start_hz - fall * (start_hz - LOWEST_HZ)
    return Atom(start_ms / 1000, start_hz, end_hz, float(np.hypot(*weights)), -float(np.arctan2(*weights[::-1])))


def _shape(parameters: Array, time_ms: Array) -> Pulse:
    """Parameters: start in ms, start frequency, and the share of the way down to 20 Hz that the frequency falls."""
    start_ms, start_hz, fall = (parameters[..., index, None] for index in range(3))
    age_ms = np.clip(time_ms - start_ms, 0, LENGTH_MS)
    height, growth = envelope_and_growth(age_ms)
    root = np.sqrt(age_ms / LENGTH_MS)
    span_hz, radians = start_hz - LOWEST_HZ, 2 * np.pi / 1000
    steady, swept = radians * age_ms, radians * (2 / 3) * age_ms * root
    return Pulse(
        height,
        start_hz * steady - fall * span_hz * swept,
        (-growth, None, None),
        (radians * (fall * span_hz * root - start_hz), steady - fall * swept, -span_hz * swept),
    )


CHIRPS = Family(_shape, (-LENGTH_MS / 2, LOWEST_HZ + 1, 0.0), (np.inf, HIGHEST_HZ, 1.0), (15, LENGTH_MS + 15))


def orthonormal_pairs(start_hz: Array, end_hz: Array, rate_hz: float) -> Array:
    """Return each atom's cosine and sine, made orthonormal: (2, atoms, samples).

    Two dot products then give the energy at the best phase.
    """
    age_ms = np.arange(round(LENGTH_MS * rate_hz / 1000)) * 1000 / rate_hz
    angles = phase(age_ms, start_hz[:, None], end_hz[:, None])
    cosine, sine = envelope(age_ms) * np.cos(angles), envelope(age_ms) * np.sin(angles)
    cosine /= np.linalg.norm(cosine, axis=1, keepdims=True)
    sine -= cosine * (cosine * sine).sum(axis=1, keepdims=True)
    sine /= np.linalg.norm(sine, axis=1, keepdims=True)
    return np.stack([cosine, sine]).astype(np.float32)


@lru_cache(maxsize=4)
def _coarse_dictionary(rate_hz: float) -> tuple[Array, Array]:
    """A grid that is even in the frequency at the envelope's peak and in the sweep: (start, fall) and the waves."""
    pitch_hz, sweep_hz = np.meshgrid(
        np.arange(LOWEST_HZ + 2, HIGHEST_HZ, COARSE_PITCH_STEP_HZ),
        np.arange(1, HIGHEST_HZ - LOWEST_HZ, COARSE_SWEEP_STEP_HZ),
    )
    start_hz = pitch_hz + sweep_hz * np.sqrt(PEAK_MS / LENGTH_MS)
    inside = (start_hz <= HIGHEST_HZ) & (start_hz - sweep_hz >= LOWEST_HZ)
    start_hz, sweep_hz = start_hz[inside], sweep_hz[inside]
    shapes = np.column_stack([start_hz, sweep_hz / (start_hz - LOWEST_HZ)])
    return shapes, orthonormal_pairs(start_hz, start_hz - sweep_hz, rate_hz)


def _coarse(windows: Array, rate_hz: float, count: int) -> Array:
    """The `count` best places on the coarse grid that are not each other's neighbours: (windows, count, 3)."""
    shapes, pairs = _coarse_dictionary(rate_hz)
    length, hop = pairs.shape[2], max(1, round(COARSE_SHIFT_MS * rate_hz / 1000))
    padded = np.pad(windows.astype(np.float32), ((0, 0), (0, length // 2)))
    frames = np.ascontiguousarray(sliding_window_view(padded, length, axis=1)[:, ::hop])
    energy = np.square(frames @ pairs[0].T) + np.square(frames @ pairs[1].T)
    shift_ms = np.arange(frames.shape[1]) * hop * 1000 / rate_hz
    pitch_hz = shapes[:, 0] - shapes[:, 1] * (shapes[:, 0] - LOWEST_HZ) * np.sqrt(PEAK_MS / LENGTH_MS)
    places = []
    for _ in range(count):
        shift, atom = np.unravel_index(energy.reshape(len(windows), -1).argmax(axis=1), energy.shape[1:])
        places.append(np.column_stack([shift_ms[shift], shapes[atom]]))
        near_time = np.abs(shift_ms - shift_ms[shift, None]) <= 3 * COARSE_SHIFT_MS
        near_pitch = np.abs(pitch_hz - pitch_hz[atom, None]) <= 2.5 * COARSE_PITCH_STEP_HZ
        energy[near_time[:, :, None] & near_pitch[:, None, :]] = 0
    return np.stack(places, axis=1)
