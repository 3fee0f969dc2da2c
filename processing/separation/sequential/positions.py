"""Finding where a moving sensor lay still (Hedayioglu 2014, equation 3.9).

While it is moved, a sensor picks up nothing or is rubbed. The pauses of the heart are quiet too, so the moves are the
few breaks that outlast all others, that leave stretches of about equal length, and that no pause could be taken for.
"""

from itertools import pairwise

import numpy as np

from processing.dsp.arrays import Array
from processing.recording import Trace
from processing.separation.result import Span
from processing.separation.sequential.change_points import between_changes

FRAME_S = 0.01
MOST_POSITIONS = 8
QUIET_STEPS_DB = (-90, -70, -56, -48, -42, -36, -32, -28, -24, -20, -16, -12)
SHORTEST_BREAK_S = 0.04
LONGEST_PAUSE_S = 1.5  # of a heart at 30 beats a minute
CLEAR_RATIO = 1.2  # between the shortest move and the longest pause
CLEAREST_RATIO = 4.0
SHORTEST_SHARE = 0.25  # of the longest stretch
AUDIBLE_SHARE = 0.02
LEAST_EXTENT = 0.8
PERIOD_RANGE_S = (0.25, 2.0)
# The share of a period's power that differs from the period before: at most, and at least for a move.
PERIODIC_SHARE, CHANGED_SHARE = 0.05, 1e-3
RUB_S = 0.3
RUB_RATIO = 3.0
# A break is no pause of the heart if it is this much quieter than they are, or this much longer.
LIFTED_SHARE = 0.4
LONGER_RATIO = 1.6
SAME_MOVE_S = 0.8


def find_stretches(trace: Trace, *, least: int = 2, exactly: int | None = None) -> list[Span]:
    """Find the span, in seconds, at each position of a moved sensor: `exactly` so many, or at `least` so many.

    Returns them in time order, or none if no move is found. Given `exactly`, or `least` above 2, the last resort is an
    even division.
    """
    counts = [exactly] if exactly else list(range(max(least, 2), MOST_POSITIONS + 1))
    frame = max(2, round(FRAME_S * trace.rate_hz))
    frame_s = frame / trace.rate_hz
    samples = trace.samples - np.median(trace.samples)
    frames = samples[: len(samples) // frame * frame].reshape(-1, frame)
    # A flat stretch is silent whatever its offset.
    levels = np.where(np.ptp(frames, axis=1) > 0, np.sqrt(np.square(frames).mean(axis=1)), 0)
    breaks = _between_breaks(levels, frame_s, counts) or []
    broken, repeated = (
        [(float(first * frame_s), float(last * frame_s)) for first, last in spans]
        for spans in (breaks, _between_repeats(frames, frame_s))
    )
    clear = bool(breaks) and _moved(levels, frame_s, breaks)
    if len(repeated) in counts and len(repeated) > clear * len(broken):
        return repeated
    if clear:
        return broken
    known = bool(exactly) or least > 2
    if changed := between_changes(trace, counts) or (between_changes(trace, counts[:1]) if known else []):
        # A break that is no clear move by itself still tells best where a change happened.
        same = len(changed) == len(broken) and np.allclose(changed, broken, rtol=0, atol=SAME_MOVE_S)
        return broken if same else changed
    if known:
        # The thesis's first assumption: about as long at each position.
        return broken or list(pairwise(np.linspace(0, len(levels) * frame_s, counts[0] + 1).tolist()))
    return []


def _between_breaks(levels: Array, frame_s: float, counts: list[int]) -> list[Span] | None:
    from scipy.ndimage import maximum_filter1d, median_filter

    rub = 2 * round(RUB_S / frame_s / 2) + 1
    sustained = median_filter(levels, rub)
    rubbed = (sustained > RUB_RATIO * np.percentile(sustained, 70)) & (sustained > 0.2 * np.percentile(levels, 98))
    best, found = -np.inf, None
    audible = np.flatnonzero(levels > max(3 * np.percentile(levels, 10), AUDIBLE_SHARE * np.percentile(levels, 99.5)))
    extent = audible[-1] - audible[0] if len(audible) else len(levels)
    for left_out in (np.zeros_like(rubbed), maximum_filter1d(rubbed, rub // 2)):
        for quiet_db in QUIET_STEPS_DB:
            on = np.flatnonzero((levels > np.percentile(levels, 99.5) * 10 ** (quiet_db / 20)) & ~left_out)
            if not len(on) or on[-1] - on[0] < LEAST_EXTENT * extent:
                continue  # a quiet position at either end would be lost
            breaks = np.diff(on) - 1
            order = np.argsort(-breaks, kind="stable")
            for count in (count for count in counts if count < len(on)):
                pause = max(breaks[order[count - 1]], SHORTEST_BREAK_S / frame_s)
                ratio = min(breaks[order[count - 2]] / pause, CLEAREST_RATIO)
                moves = np.sort(order[: count - 1])
                firsts, lasts = on[np.r_[0, moves + 1]], on[np.r_[moves, -1]] + 1
                lengths = lasts - firsts
                if ratio < CLEAR_RATIO or lengths.min() < SHORTEST_SHARE * lengths.max():
                    continue
                score = np.log(ratio) - 2 * lengths.std() / lengths.mean() - (pause * frame_s > LONGEST_PAUSE_S)
                if score > best:
                    best, found = score, list(zip(firsts, lasts, strict=True))
    return found


def _moved(levels: Array, frame_s: float, spans: list[Span]) -> bool:
    """Whether most breaks are moves. Some pause is always the longest, even under a sensor that lay still."""
    from scipy.ndimage import label

    parts = [slice(int(first), int(last)) for first, last in spans]
    moves = []
    for before, after in pairwise(parts):
        gap, sides = levels[before.stop : after.start], (levels[before], levels[after])
        quiet = max(np.percentile(side, 10) for side in sides)
        pause = max(np.bincount(label(side <= 1.5 * gap.max())[0])[1:].max(initial=0) for side in sides)
        lifted = np.percentile(gap, 20) < LIFTED_SHARE * quiet and np.percentile(gap, 20) < min(map(np.min, sides))
        rubbed = np.median(gap) > RUB_RATIO * max(np.percentile(side, 70) for side in sides)
        # Within a single beat the longest pause is systole, which every diastole outlasts.
        ratio = LONGER_RATIO if min(map(len, sides)) * frame_s > LONGEST_PAUSE_S else CLEAREST_RATIO
        long = len(gap) > ratio * pause or len(gap) * frame_s > LONGEST_PAUSE_S
        moves.append(lifted or rubbed or long)
    return bool(np.mean(moves) >= 0.5)


def _between_repeats(frames: Array, frame_s: float) -> list[Span]:
    """Where the sound is periodic, a move shows as periods that differ from the one before, however brief it was."""
    from scipy.ndimage import find_objects, label, uniform_filter1d
    from scipy.signal import correlate

    frame = frames.shape[1]
    shortest, longest = (round(period_s / frame_s) * frame for period_s in PERIOD_RANGE_S)
    samples = frames.ravel()
    if len(samples) < 3 * longest:
        return []
    start = samples[: 30 * longest]
    lag = shortest + int(correlate(start, start)[len(start) - 1 :][shortest:longest].argmax())
    period = max(1, round(lag / frame))
    change, power = (
        np.abs(uniform_filter1d(np.square(each).reshape(frames.shape).sum(axis=1, dtype=float), period + 1))
        for each in (np.r_[np.zeros(lag, samples.dtype), samples[lag:] - samples[:-lag]], samples)
    )
    share = change / (power + 1e-9 * power.max() + 1e-30)
    usual_change, usual_share = np.percentile(change[period:], 25), np.percentile(share[period:], 25)
    if usual_share > PERIODIC_SHARE:
        return []
    moving = (change > 3 * usual_change) & (share > max(3 * usual_share, CHANGED_SHARE))
    # A change is seen from half a period before it until a period and a half after it.
    spans = [
        (max(0, run.start - period), min(len(frames), run.stop))
        for (run,) in find_objects(label(~moving)[0])
        if run.stop - run.start > period
    ]
    lengths = np.diff(spans).ravel() if spans else np.zeros(1)
    even = lengths.min() > SHORTEST_SHARE * lengths.max() and lengths.sum() > len(frames) / 2
    return spans if even else []
