"""Warnings about physiologically impossible sequences and durations, and about labels that contradict each other."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import median

from processing.annotations import LONGEST_DIASTOLE_S, LONGEST_SYSTOLE_S, Label
from processing.labelling.cycle import SLACK_S, Cover
from processing.labelling.names import DIASTOLE, MURMUR, NOISE, PHASES, S1, S2, SOUNDS, SYSTOLE, UNLABELLED

# Wide limits: fewer than one in a thousand of the sounds that CirCor's experts labelled lie outside them.
SOUND_LENGTH_S = (0.02, 0.3)
SHORTEST_PHASE_S = 0.02
# A pause of this many usual cycles has room for a beat that was missed.
MISSED_BEAT_CYCLES = 1.2
FEWEST_CYCLES = 5
COMPONENT_MARGIN_S = 0.04
SOUND_OF_COMPONENT = {"M1": S1, "T1": S1, "A2": S2, "P2": S2}
DIASTOLIC_SOUNDS = ("S3", "S4", "opening snap")


@dataclass(frozen=True)
class Problem:
    """One warning: its text for the user, and the labels that it is about."""

    text: str
    labels: tuple[Label, ...]
    """The labels concerned, in time order."""

    @property
    def start_s(self) -> float:
        return self.labels[0].start_s

    @property
    def centre_s(self) -> float:
        return (self.labels[0].centre_s + self.labels[-1].centre_s) / 2


def find_problems(labels: Sequence[Label], duration_s: float) -> list[Problem]:
    """Check a recording's labels, which must be in time order, and return the warnings in time order."""
    sounds = [label for label in labels if label.text in SOUNDS]
    excused = Cover(label for label in labels if label.text in (NOISE, UNLABELLED))
    problems = [*_lengths(sounds), *_sequence(sounds, excused), *_misplaced(labels, sounds), *_in_noise(labels, sounds)]
    if late := tuple(label for label in labels if label.centre_s > duration_s):
        problems.append(Problem("Labels lie past the end of the recording", late))
    return sorted(problems, key=lambda problem: problem.start_s)


def labelled_span_s(labels: Sequence[Label]) -> float:
    """Return the seconds from the first to the last label that is a sound, noise or an unlabelled stretch."""
    stated = [label for label in labels if label.text in (*SOUNDS, NOISE, UNLABELLED)]
    return max(each.end_s for each in stated) - min(each.start_s for each in stated) if stated else 0.0


def _ms(length_s: float) -> str:
    return f"{length_s * 1000:,.0f} ms"


def _lengths(sounds: Sequence[Label]) -> Iterator[Problem]:
    for sound in sounds:
        length_s = sound.end_s - sound.start_s
        if length_s > SOUND_LENGTH_S[1]:
            yield Problem(f"{sound.text} is too long: {_ms(length_s)}", (sound,))
        elif 0 < length_s < SOUND_LENGTH_S[0] - SLACK_S:
            yield Problem(f"{sound.text} is too short: {_ms(length_s)}", (sound,))


def _in_noise(labels: Sequence[Label], sounds: Sequence[Label]) -> Iterator[Problem]:
    noise = Cover(label for label in labels if label.text == NOISE)
    for inside, run in groupby(sounds, lambda sound: noise.contains(sound.centre_s)):
        if inside:
            yield Problem("Sounds inside noise are not exported", tuple(run))


def _sequence(sounds: Sequence[Label], excused: Cover) -> Iterator[Problem]:
    cycles_s = [b.start_s - a.start_s for a, b in pairwise(sound for sound in sounds if sound.text == S1)]
    usual_s = median(cycles_s) if len(cycles_s) >= FEWEST_CYCLES else None
    for first, second in pairwise(sounds):
        gap_s = second.start_s - first.end_s
        phase, longest_s = ("Systole", LONGEST_SYSTOLE_S) if first.text == S1 else ("Diastole", LONGEST_DIASTOLE_S)
        if gap_s < -2 * SLACK_S:
            text = f"{first.text} and {second.text} overlap by {_ms(min(first.end_s, second.end_s) - second.start_s)}"
        elif excused.touches(first.end_s, second.start_s):
            continue
        elif first.text == second.text:
            text = f"Two {first.text} with no {S2 if first.text == S1 else S1} between"
        elif gap_s > longest_s:
            text = f"{phase} is too long: {_ms(gap_s)}"
        elif gap_s < SHORTEST_PHASE_S - SLACK_S:
            text = f"{phase} is too short: {_ms(max(gap_s, 0.0))}"
        elif usual_s and gap_s > MISSED_BEAT_CYCLES * usual_s:
            text = "A long pause: is a beat missing?"
        else:
            continue
        yield Problem(text, (first, second))


def _misplaced(labels: Sequence[Label], sounds: Sequence[Label]) -> Iterator[Problem]:
    covers = {name: Cover(sound for sound in sounds if sound.text == name) for name in SOUNDS}
    starts_s = [sound.start_s for sound in sounds]
    for label in labels:
        if label.text in SOUNDS or not sounds:
            continue
        if name := SOUND_OF_COMPONENT.get(label.text):
            if not covers[name].touches(label.start_s - COMPONENT_MARGIN_S, label.end_s + COMPONENT_MARGIN_S):
                yield Problem(f"{label.text} lies outside any {name}", (label,))
        elif expected := _expected_phase(label):
            after = bisect_right(starts_s, label.centre_s)
            around = [sound.text for sound in sounds[max(after - 1, 0) : after + 1]]
            found = SYSTOLE if around == [S1, S2] else DIASTOLE if around == [S2, S1] else expected
            if found != expected:
                what = f"A {expected[:-1]}ic murmur" if label.text == MURMUR else label.text[0].upper() + label.text[1:]
                yield Problem(f"{what} lies in {found}", (label,))


def _expected_phase(label: Label) -> str | None:
    if label.text == MURMUR:
        timing = str(label.details.get("timing", ""))
        return SYSTOLE if timing.endswith("systolic") else DIASTOLE if timing.endswith("diastolic") else None
    return DIASTOLE if label.text in DIASTOLIC_SOUNDS else label.text if label.text in PHASES else None
