"""What a method returns for some consecutive beats, and the rules that every method's answer passes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from processing.dsp.arrays import Array
from processing.split.result import RESOLUTION_MS, Reason
from processing.split.windows import Windows

MOST_UNCERTAINTY_MS = 6.0
LONGEST_SPLIT_MS = 100.0  # Renna's range; a later sound is an opening snap or an S3
# Shares of the S2's peak. Under a background this loud a soft component would go unseen.
MASKING_BACKGROUND = 0.12
DROWNING_BACKGROUND, DROWNING_MURMUR = 0.45, 0.25
SILENCE = 1e-4  # of the typical S2
MURMUR_OVER_NOISE = 2.5
NEARLY_ALL = 0.85


@dataclass(frozen=True, eq=False)
class Components:
    """Arrays with one row a beat. Of a pair, the first is the component that is usually the earlier."""

    method: str
    times_ms: Array
    """The envelopes' peaks, from the window's middle: (beats, 2)."""
    heights: Array
    uncertainty_ms: Array
    reasons: Array
    """A `Reason`, or None for a beat that is resolved."""
    waves: Array | None = None
    """Shape (beats, 2, samples)."""
    note: str = ""
    others: Mapping[str, Array] = field(default_factory=dict)
    """The splits that other methods found, for comparison."""
    independent_ms: Array | None = None
    """From a method that weighs neighbouring beats: its best guess at each split without them, resolved or not."""

    @property
    def resolved(self) -> Array:
        return np.array([reason is None for reason in self.reasons], bool)

    @property
    def splits_ms(self) -> Array:
        """NaN where the beat is not resolved."""
        return np.where(self.resolved, self.times_ms[:, 1] - self.times_ms[:, 0], np.nan)

    @property
    def guesses_ms(self) -> Array:
        """Splits that owe nothing to the order of the beats, so that a course that follows the breath is evidence."""
        if self.independent_ms is not None:
            return self.independent_ms
        return np.where(self.reasons == Reason.NARROW, RESOLUTION_MS / 2, self.splits_ms)


def first_reason(count: int, *tests: tuple[Array | bool, Reason]) -> Array:
    """Return, for each of `count` beats, the reason of the first test that holds for it; None where none does."""
    reasons = np.full(count, None, object)
    for holds, reason in reversed(tests):
        reasons[np.broadcast_to(holds, count)] = reason
    return reasons


def judge(
    windows: Windows,
    times_ms: Array,
    uncertainty_ms: Array,
    *,
    two: Array,
    one: Array,
    spoilt: Array | bool = False,
    most_uncertainty_ms: float = MOST_UNCERTAINTY_MS,
) -> Array:
    """Return for each beat the `Reason` why it has no split, or None where it is resolved.

    `times_ms` has shape (beats, 2). `two` and `one` mark the beats in which a method has evidence for two components
    and for one; a beat may have neither. `spoilt` marks those to count as lost in the background.
    """
    splits_ms = times_ms[:, 1] - times_ms[:, 0]
    two = two & (splits_ms <= LONGEST_SPLIT_MS)
    narrow = two & (splits_ms < RESOLUTION_MS)
    sure = two & ~narrow & (uncertainty_ms <= most_uncertainty_ms)
    background = windows.background / windows.peaks
    # A murmur is in every beat, and only on one side of S2.
    usual = np.median(background)
    murmur = usual > MASKING_BACKGROUND and np.median(windows.background) > MURMUR_OVER_NOISE * np.median(windows.noise)
    lost = spoilt | (background > DROWNING_BACKGROUND)
    # Where most beats are lost, the rest only look good by chance.
    lost |= lost.mean() > 0.5 or (murmur and usual > DROWNING_MURMUR)
    lost |= ~sure & (background > MASKING_BACKGROUND)
    lost |= lost.mean() > NEARLY_ALL
    return first_reason(
        len(times_ms),
        (windows.peaks < SILENCE, Reason.SILENCE),
        (windows.clipped, Reason.CLIPPED),
        (lost & murmur, Reason.MURMUR),
        (lost, Reason.NOISE),
        (narrow, Reason.NARROW),
        (~two & one, Reason.SINGLE),
        (~sure, Reason.UNCLEAR),
    )


def unresolved(method: str, windows: Windows, reason: Reason) -> Components:
    """Return the answer of `method` in which no beat of `windows` is resolved, for `reason`."""
    count = len(windows.samples)
    pairs = np.zeros((count, 2))
    waves = np.zeros((count, 2, windows.samples.shape[1]))
    return Components(method, pairs, pairs, np.zeros(count), first_reason(count, (True, reason)), waves)
