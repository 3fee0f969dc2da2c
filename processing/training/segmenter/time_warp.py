"""New rhythms from a labelled recording, by choosing the moment that each frame is read from.

Working on frames, not samples, leaves no click at a cut.
"""

import numpy as np
from numpy.random import Generator

from processing.annotations import State
from processing.dsp.arrays import Float64
from processing.segmentation.neural.features import FRAME_RATE_HZ
from processing.training.example import Example, log_uniform, wander

SHORTEST_DIASTOLE_S = 0.07
LONGEST_PAUSE_S = 2.8
# The ends of a diastole hold the tail of S2 and the run-up to S1, so only what lies between is cut or repeated.
MARGIN = 0.3
# From the start of S1 to the end of S2, at 220 and at 35 beats a minute.
EJECTION_S = (0.18, 0.58)
SPEEDS = ((0.87, 1.15), (0.7, 1.5), (1.4, 2.1))


def frame_times(
    rng: Generator, example: Example, frames: int, speed: float | None = None, *, new_rhythm: bool = False
) -> Float64:
    """Draw the time in `example`, in seconds, of each frame of a stretch around a labelled moment.

    There are fewer than `frames` where the example runs out.

    With `speed`, that alone changes the rhythm. `new_rhythm` cuts or lengthens each diastole.
    """
    clock_s = np.arange(frames) * (speed or 1) / FRAME_RATE_HZ
    if not speed and rng.random() < 0.7:
        drift = 1 + rng.choice((0, 0.12)) * wander(rng, frames, 1)
        clock_s = np.cumsum(_speed(rng, example) * drift) / FRAME_RATE_HZ
    labelled = example.labelled
    anchor_s = labelled[rng.integers(len(labelled)), 0] if len(labelled) else rng.uniform(0, example.duration_s)
    played_s, source_s = np.array([0, example.duration_s]), np.array([0, example.duration_s])
    if len(labelled) and not speed and new_rhythm:
        played_s, source_s = _new_diastoles(rng, example, anchor_s)
        anchor_s = played_s[np.abs(source_s - anchor_s).argmin()]
    start_s = max(0.0, min(anchor_s - clock_s[-1] * rng.uniform(0.3, 0.7), played_s[-1] - clock_s[-1]))
    clock_s = clock_s + start_s
    times_s: Float64 = np.interp(clock_s[clock_s <= played_s[-1]], played_s, source_s)
    return times_s


def looped(rng: Generator, example: Example, times_s: Float64, frames: int) -> Float64:
    """Return `frames` times that repeat one to three of the beats in `times_s` exactly, as a teaching clip does.

    Of a non-heart, any piece is repeated. Where there is nothing to repeat, `times_s` is returned.
    """
    if len(example.rows):
        states = example.states_at(times_s)
        starts = np.flatnonzero((states[:-1] == State.DIASTOLE) & (states[1:] == State.S1))
        beats = int(rng.choice((1, 1, 2, 3)))
        if len(starts) <= beats:
            return times_s
        first = rng.integers(len(starts) - beats)
        piece = slice(max(starts[first] - 3, 0), starts[first + beats] - 3)
        if not states[piece].all():
            return times_s
    else:
        piece = slice(int(log_uniform(rng, 0.7, 4) * FRAME_RATE_HZ))
    loop_s = times_s[piece]
    return np.resize(np.roll(loop_s, rng.integers(len(loop_s))), frames) if len(loop_s) else times_s


def background_times(rng: Generator, example: Example, frames: int) -> Float64 | None:
    """Draw frame times from the middles of diastoles alone: the stethoscope and the room without the heart.

    Returns None if no diastole is long enough.
    """
    rows = example.rows[(example.rows[:, 2] == State.DIASTOLE) & (example.rows[:, 1] - example.rows[:, 0] > 0.2)]
    if not len(rows):
        return None
    pieces = [np.arange(start_s + 0.08, end_s - 0.08, 1 / FRAME_RATE_HZ) for start_s, end_s, _ in rows[:60]]
    chosen = rng.integers(len(pieces), size=frames // 4 + 1)
    return np.concatenate([pieces[index][:: 1 if turn % 2 else -1] for turn, index in enumerate(chosen)])[:frames]


def _speed(rng: Generator, example: Example) -> float:
    """A tempo that leaves systole as long as some heart's is."""
    speed = log_uniform(rng, *SPEEDS[rng.choice(len(SPEEDS), p=(0.45, 0.43, 0.12))])
    beats = np.count_nonzero(example.rows[:, 2] == State.S1)
    if not beats:
        return speed
    ejection = example.labelled[example.labelled[:, 2] != State.DIASTOLE]
    ejection_s = np.sum(ejection[:, 1] - ejection[:, 0]) / beats
    return float(np.clip(speed, min(1, ejection_s / EJECTION_S[1]), max(1, ejection_s / EJECTION_S[0])))


def _new_diastoles(rng: Generator, example: Example, anchor_s: float) -> tuple[Float64, Float64]:
    """The corners of a map from played time to source time, near `anchor_s`."""
    rows = example.rows[(example.rows[:, 2] == State.DIASTOLE) & (np.abs(example.rows[:, 0] - anchor_s) < 15)]
    played_s, source_s = [0.0], [0.0]

    def move(to_s: float, *, cut: bool = False) -> None:
        played_s.append(played_s[-1] + (1e-6 if cut else abs(to_s - source_s[-1])))
        source_s.append(to_s)

    for (start_s, end_s, _), factor in zip(rows, _diastole_factors(rng, len(rows)), strict=True):
        length_s = end_s - start_s
        wanted_s = min(max(length_s * factor, SHORTEST_DIASTOLE_S), LONGEST_PAUSE_S)
        if wanted_s < length_s:
            move(start_s + wanted_s / 2)
            move(end_s - wanted_s / 2, cut=True)
        elif length_s > 0.1:
            extra_s, turn_s = wanted_s - length_s, end_s - MARGIN * length_s
            while extra_s > 1e-3:
                back_s = min(extra_s / 2, (1 - 2 * MARGIN) * length_s * rng.uniform(0.4, 1))
                move(turn_s)
                move(turn_s - back_s)
                extra_s -= 2 * back_s
    move(example.duration_s)
    return np.array(played_s), np.array(source_s)


def _diastole_factors(rng: Generator, beats: int) -> Float64:
    factors = np.ones(beats)
    kind = rng.random()
    if kind < 0.2:  # Slow.
        factors *= rng.uniform(1.3, 3)
    elif kind < 0.3:  # Fast.
        factors *= rng.uniform(0.55, 0.9)
    elif kind < 0.6:  # Atrial fibrillation.
        factors = log_uniform(rng, 0.7, 1.5) * np.exp(rng.normal(0, rng.uniform(0.25, 0.55), beats))
    elif kind < 0.9:  # Early beats, each with its pause: now and then, or every second or third beat.
        early = np.arange(beats) % rng.choice((2, 2, 3)) == 0 if rng.random() < 0.55 else rng.random(beats) < 0.2
        factors[np.roll(early, 1)] = rng.uniform(1.3, 2)
        factors[early] = rng.uniform(0.1, 0.6)
    else:  # Dropped beats.
        factors[rng.random(beats) < 0.2] = rng.uniform(2.5, 7)
    return factors
