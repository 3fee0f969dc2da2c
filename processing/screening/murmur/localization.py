"""Where a murmur lies in each beat, and which beats show a finding best."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.annotations import Segmentation
from processing.screening.cycle_profile import TIMED_FROM_START
from processing.screening.murmur.features import MurmurFeatures
from processing.screening.murmur.result import MurmurSpan, SpanPhase

SHOWN_BEATS = 4
# A higher cost than any noise, so that beats with a gap between them are shown only where there are no others.
GAP_DB = 100.0


def murmur_spans(
    features: MurmurFeatures, segmentation: Segmentation, phase: SpanPhase, extent: tuple[float, float]
) -> list[MurmurSpan]:
    """Mark a murmur in every beat, clear of S1 and S2. `extent` is its onset and end, as shares of the phase."""
    column = int(phase == "diastolic")
    from_s, to_s = features.profile.beats_s[:, column : column + 2].T
    usual_s = np.median(to_s - from_s)
    starts_s, ends_s = (
        from_s + share * usual_s if share < TIMED_FROM_START[column] else to_s - (1 - share) * usual_s
        for share in extent
    )
    sounds = segmentation.sounds
    before = np.searchsorted([sound.centre_s for sound in sounds], features.beats[:, column])
    spans = (
        MurmurSpan(max(start_s, sounds[index].end_s), min(end_s, sounds[index + 1].start_s), phase)
        for start_s, end_s, index in zip(starts_s.tolist(), ends_s.tolist(), before, strict=True)
    )
    return [span for span in spans if span.end_s > span.start_s]


def clearest_beats(features: MurmurFeatures) -> tuple[float, float]:
    """Return the start and end, in seconds, of the few beats in a row that have the least background."""
    beats, count = features.beats, min(SHOWN_BEATS, len(features.beats))
    # The worst beat counts, so that one beat in a dropout does not make its neighbours look clear.
    costs = sliding_window_view(features.noise_db, count).max(axis=1)
    gaps = np.cumsum(np.append(0, beats[1:, 0] != beats[:-1, 2]))
    first = int(np.argmin(costs + GAP_DB * (gaps[count - 1 :] - gaps[: len(costs)])))
    last = first + np.count_nonzero(gaps[first : first + count] == gaps[first]) - 1
    return float(beats[first, 0]), float(beats[last, 2])
