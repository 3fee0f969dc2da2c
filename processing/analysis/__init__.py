"""The standard analysis of a recording: segmentation, rhythm, screening and intervals."""

from dataclasses import dataclass, replace
from typing import Any

from processing.annotations import Segmentation
from processing.measurements import Measurements, measure_intervals
from processing.progress import Progress, no_progress, part
from processing.recording import Recording
from processing.rhythm import Rhythm, measure_rhythm
from processing.screening import Murmur, RecordingSigns, screen_recording
from processing.screening.extra_sounds import ExtraSoundCandidate
from processing.segmentation import DEFAULT_SEGMENTER, segment
from processing.segmentation.neural.inference import with_frames


@dataclass(frozen=True, eq=False)
class Analysis:
    """The result of `analyze` for one recording."""

    segmentation: Segmentation
    rhythm: Rhythm
    signs: RecordingSigns
    """What `screening.assess_patient` takes from each of a patient's recordings."""
    measurements: Measurements

    @property
    def murmur(self) -> Murmur:
        return self.signs.murmur

    @property
    def extra_sounds(self) -> tuple[ExtraSoundCandidate, ...] | None:
        """None with too few clear beats to tell."""
        return self.signs.extra_sounds


def analyze(
    recording: Recording, segmenter: str = DEFAULT_SEGMENTER, *, progress: Progress = no_progress, **options: Any
) -> Analysis:
    """Find S1 and S2, the rhythm, murmurs, extra sounds and the intervals of a recording.

    `segmenter` is a key of `segmentation.SEGMENTERS`, and `options` are its keyword options, such as `model`.
    `progress` is called with a fraction from 0 to 1, and may raise to stop the work.
    Raises `InputError` for an unknown segmenter, or for a recording that it cannot work on.

    >>> found = analyze(read_recording("patient.wav"))
    >>> found.rhythm.heart_rate_bpm, found.murmur.finding
    """
    segmentation = segment(recording, segmenter, progress=part(progress, 0, 0.9), **options)
    return analysis_of(recording, segmentation, progress=part(progress, 0.9, 1))


def analysis_of(recording: Recording, segmentation: Segmentation, *, progress: Progress = no_progress) -> Analysis:
    """Do the rest of `analyze` on sounds that are already known, such as a person's corrected ones."""
    framed = with_frames(recording, segmentation, part(progress, 0, 0.4))
    signs = screen_recording(recording, framed, progress=part(progress, 0.4, 1))
    systolic = signs.murmur.systolic
    snaps_s = next((each.times_s for each in signs.extra_sounds or () if each.kind == "snap"), ())
    rhythm = measure_rhythm(framed)
    measurements = measure_intervals(
        recording, framed, rhythm, murmur_peak=systolic.peak if systolic else None, snaps_s=snaps_s
    )
    # An examination keeps many results, and the frames are as large as the sound.
    return Analysis(replace(segmentation, frames=None), rhythm, signs, measurements)
