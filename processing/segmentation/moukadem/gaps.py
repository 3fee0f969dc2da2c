"""The unreadable stretches between runs of beats."""

from collections.abc import Sequence

from processing.annotations import Sound, Unreadable

# A beat of the slowest heart would have fitted in this.
LONGEST_GAP_S = 2.4


def unread_stretches(sounds: Sequence[Sound], starts_run: Sequence[bool], duration_s: float) -> tuple[Unreadable, ...]:
    """Return the gaps where the rhythm was lost, and either end of the recording if a beat would have fitted there.

    `starts_run` tells for each sound whether it begins a new run.
    """
    if not sounds:
        return (Unreadable(0.0, duration_s),) if duration_s else ()
    breaks = [index for index, starts in enumerate(starts_run) if index and starts]
    stretches = [Unreadable(sounds[index - 1].end_s, sounds[index].start_s) for index in breaks]
    if sounds[0].start_s > LONGEST_GAP_S:
        stretches.insert(0, Unreadable(0.0, sounds[0].start_s))
    if duration_s - sounds[-1].end_s > LONGEST_GAP_S:
        stretches.append(Unreadable(sounds[-1].end_s, duration_s))
    return tuple(stretches)
