"""The fast step of measuring the split: from the measured beats and a person's labels to the findings."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isnan
from typing import get_args

import numpy as np

from processing.annotations import Label
from processing.dsp.arrays import TINY, Array
from processing.labelling.names import LEFT_OUT
from processing.split.breathing import from_marks
from processing.split.grid import LENGTH, RATE_HZ, energy
from processing.split.measure import BeatBlock, SplitMeasurements
from processing.split.patterns import Course, is_loud, name_pattern, p2_comes_first, widening
from processing.split.result import BeatSplit, BreathSource, MethodAgreement, Reason, Split, Waveforms
from processing.split.validation.envelope_peaks import smoothed_envelope, two_peaks, values_at

# A few splits among many beats without one are more likely mistakes than a finding.
LEAST_RESOLVED_SHARE = 0.15
REACH_S = LENGTH / 2 / RATE_HZ


@dataclass(eq=False)
class _Table:
    """The blocks joined, one row a beat, in seconds and the recording's units. Pairs are in time order."""

    s2_s: Array
    middle_s: Array
    cycle_start_s: Array
    cues: Array
    sounds: Array
    waves: Array | None
    times_s: Array
    ratios: Array
    uncertainty_ms: Array
    guesses_ms: Array
    reasons: Array

    @property
    def resolved(self) -> Array:
        return np.array([reason is None for reason in self.reasons])

    @property
    def splits_ms(self) -> Array:
        return np.where(self.resolved, 1000 * np.abs(self.times_s[:, 1] - self.times_s[:, 0]), np.nan)

    def mark(self, rows: Array, times_s: Array) -> None:
        self.times_s[rows], self.uncertainty_ms[rows], self.reasons[rows] = np.sort(times_s), 0.0, None
        self.guesses_ms[rows] = self.splits_ms[rows]
        heights = values_at(smoothed_envelope(self.sounds[rows]), 1000 * (self.times_s - self.middle_s[:, None])[rows])
        self.ratios[rows] = heights[:, 1] / (heights[:, 0] + TINY)

    def swap(self, rows: Array) -> None:
        """Put the later component first."""
        self.times_s[rows], self.ratios[rows] = self.times_s[rows, ::-1], 1 / (self.ratios[rows] + TINY)
        if self.waves is not None:
            self.waves[rows] = self.waves[rows, ::-1]


def summarize_split(measured: SplitMeasurements, labels: Sequence[Label] = ()) -> Split:
    """Name the pattern and take the medians, with the corrections and the breathing that `labels` hold."""
    if not measured.blocks:
        nothing = Waveforms(RATE_HZ, np.zeros(0), np.zeros((0, LENGTH)), np.zeros((0, 2, LENGTH)))
        return Split(measured.method, "undetermined", (), nothing, reason=Reason.TOO_FEW, site=measured.site)
    table = _join(measured.blocks)
    by_person = [label for label in labels if label.origin and label.origin.kind == "person"]
    marks_s = np.column_stack([_marked_s(by_person, name, table.middle_s) for name in ("A2", "P2")])
    marked, kept = np.isfinite(marks_s).all(axis=1), np.isnan(_marked_s(labels, LEFT_OUT, table.middle_s))
    table.mark(marked, marks_s[marked])
    table.reasons[~kept] = Reason.LEFT_OUT
    breath, source = _breath(measured, table.s2_s, labels)
    course = _course(table, kept, breath, source, measured.site)
    pattern, doubt = name_pattern(course)
    table.swap(np.where(marked, marks_s[:, 1] < marks_s[:, 0], p2_comes_first(course, pattern)))
    beats = _beats(table, marked, breath)
    if table.waves is not None:
        table.waves[~kept] = 0

    resolved = table.resolved
    enough = marked[kept].any() or resolved.sum() >= max(1, LEAST_RESOLVED_SHARE * kept.sum())
    splits_ms = np.where(enough, table.splits_ms, np.nan)
    by_phase = source == "marks" or widening(course) != 0
    side = breath if by_phase else splits_ms - (_median(splits_ms) or 0.0)
    usual = Counter(block.components.method for block in measured.blocks).most_common(1)[0][0]
    return Split(
        method=usual,
        pattern=pattern,
        beats=beats,
        waveforms=Waveforms(RATE_HZ, table.middle_s - REACH_S, table.sounds, table.waves),
        median_split_ms=_median(splits_ms),
        p2_a2_ratio=_median(table.ratios[resolved & enough]),
        inspiration_split_ms=_median(splits_ms[side > 0]),
        expiration_split_ms=_median(splits_ms[side <= 0]),
        breathing=source,
        reason=None if enough else Counter(table.reasons[~resolved]).most_common(1)[0][0],
        agreement=_agreement(measured, table.splits_ms),
        note=next(block.components.note for block in measured.blocks if block.components.method == usual),
        all_beats=measured.all_beats,
        by_phase=by_phase,
        loud_p2=is_loud(course, table.ratios[kept]) if enough else None,
        doubt=doubt if enough else None,
        site=measured.site,
    )


def _join(blocks: Sequence[BeatBlock]) -> _Table:
    def joined(pick: Callable[[BeatBlock], Array]) -> Array:
        return np.concatenate([pick(block) for block in blocks])

    separated = blocks[0].components.waves is not None
    return _Table(
        s2_s=joined(lambda block: np.array([s2.centre_s for s2 in block.s2s])),
        middle_s=joined(lambda block: block.middle_s),
        cycle_start_s=joined(lambda block: block.cycle_start_s),
        cues=joined(lambda block: block.cues),
        sounds=joined(lambda block: block.samples * block.scale),
        waves=joined(lambda block: np.asarray(block.components.waves) * block.scale) if separated else None,
        times_s=joined(lambda block: block.middle_s[:, None] + block.components.times_ms / 1000),
        ratios=joined(lambda block: block.components.heights[:, 1] / (block.components.heights[:, 0] + TINY)),
        uncertainty_ms=joined(lambda block: block.components.uncertainty_ms),
        guesses_ms=joined(lambda block: block.components.guesses_ms),
        reasons=joined(lambda block: block.components.reasons),
    )


def _course(table: _Table, kept: Array, breath: Array, source: BreathSource | None, site: str | None) -> Course:
    times_ms = 1000 * (table.times_s - table.middle_s[:, None])
    return Course(
        times_s=table.s2_s[kept],
        splits_ms=table.splits_ms[kept],
        independent_ms=table.guesses_ms[kept],
        unsplit=((table.reasons == Reason.NARROW) | (table.reasons == Reason.SINGLE))[kept],
        separate=two_peaks(smoothed_envelope(table.sounds), times_ms, np.zeros(1))[kept],
        later_over_earlier=np.where(table.resolved, table.ratios, np.nan)[kept],
        later_in_cycle_ms=1000 * (table.times_s[:, 1] - table.cycle_start_s)[kept],
        cues=table.cues[kept],
        breath=breath[kept],
        breathing=source,
        site=site,
    )


def _beats(table: _Table, marked: Array, breath: Array) -> tuple[BeatSplit, ...]:
    explained = np.full(len(marked), np.nan)
    if table.waves is not None:
        fitted = table.waves.any(axis=(1, 2))
        residuals = table.sounds[fitted] - table.waves[fitted].sum(axis=1)
        explained[fitted] = np.maximum(1 - energy(residuals) / (energy(table.sounds[fitted]) + TINY**1.5), 0)
    found = np.column_stack([table.times_s, np.where(marked, np.nan, table.uncertainty_ms), table.ratios])
    found[~table.resolved] = np.nan
    rows = np.column_stack([found, breath, explained]).tolist()
    beats = []
    for s2_s, row, reason, by_person in zip(table.s2_s.tolist(), rows, table.reasons, marked.tolist(), strict=True):
        a2_s, p2_s, uncertainty_ms, ratio, phase, share = (None if isnan(value) else value for value in row)
        beats.append(BeatSplit(s2_s, a2_s, p2_s, uncertainty_ms, ratio, reason, phase, share, by_person))
    return tuple(beats)


def _marked_s(labels: Sequence[Label], name: str, middle_s: Array) -> Array:
    """For each beat, the time of the label of this name that lies on it; NaN where there is none."""
    times_s = np.full(len(middle_s), np.nan)
    for label in labels:
        if label.text == name:
            reach_s = max(REACH_S, (label.end_s - label.start_s) / 2)
            first, last = np.searchsorted(middle_s, (label.centre_s - reach_s, label.centre_s + reach_s))
            times_s[first:last] = label.centre_s
    return times_s


def _breath(measured: SplitMeasurements, s2_s: Array, labels: Sequence[Label]) -> tuple[Array, BreathSource | None]:
    if (marked := from_marks(s2_s, labels)) is not None:
        return marked, "marks"
    source = min((block.breathing for block in measured.blocks), key=(*get_args(BreathSource), None).index)
    phases = [block.breath * (1 if block.breathing == source else np.nan) for block in measured.blocks]
    return np.concatenate(phases), source


def _agreement(measured: SplitMeasurements, splits_ms: Array) -> dict[str, MethodAgreement]:
    agreement = {}
    for name in sorted({name for block in measured.blocks for name in block.components.others}):
        theirs_ms = np.concatenate(
            [block.components.others.get(name, np.full(len(block.s2s), np.nan)) for block in measured.blocks]
        )
        gaps_ms = np.abs(theirs_ms - splits_ms)
        agreement[name] = MethodAgreement(
            int(np.isfinite(theirs_ms).sum()), int(np.isfinite(gaps_ms).sum()), _median(gaps_ms)
        )
    return agreement


def _median(values: Array) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else None
