"""The files that `precordium analyze` writes. What could not be measured is null, or an empty cell."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from processing import __version__
from processing.analysis import Analysis
from processing.formats.atomic import write_result, write_text
from processing.recording import Recording
from processing.screening import Murmur
from processing.screening.murmur.result import MurmurDescription

FORMAT_VERSION = 1
# Enough that recordings near 0 or 1 keep their order.
PROBABILITY_DIGITS = 4
Summary = dict[str, Any]


def summary(recording: Recording, analysis: Analysis) -> Summary:
    """Return the content of a recording's JSON file."""
    segmentation, rhythm = analysis.segmentation, analysis.rhythm
    return {
        "format_version": FORMAT_VERSION,
        "precordium": __version__,
        "recording": recording.name,
        "duration_s": round(recording.duration_s, 4),
        "heart_rate_bpm": rounded(rhythm.heart_rate_bpm, 1),
        "quality": segmentation.quality,
        "murmur": _murmur(analysis.murmur),
        "extra_sound_candidates": _extra_sounds(analysis),
        "rhythm_finding": rhythm.finding,
        "measurements": analysis.measurements.summary(),
        "order_in_doubt": segmentation.order_in_doubt,
        "faults": list(segmentation.faults),
        "regularity": rhythm.regularity,
        "cycles": len(rhythm.cycles),
        **{f"{state.name.lower()}_ms": rounded(length_ms, 1) for state, length_ms in rhythm.phases_ms.items()},
        "unreadable": [
            {"start_s": round(each.start_s, 3), "end_s": round(each.end_s, 3), "reason": each.reason or None}
            for each in segmentation.unreadable
        ],
        "segmenter": {
            "name": segmentation.method,
            "version": segmentation.version,
            "parameters": dict(segmentation.parameters),
        },
        "synthetic": recording.synthetic,
        "notes": list(recording.notes),
    }


def _murmur(murmur: Murmur) -> Summary:
    return {
        "finding": murmur.finding,
        "probability": rounded(murmur.probability, PROBABILITY_DIGITS),
        "phase": murmur.phase,
        "timing": murmur.timing,
        "shape": murmur.shape,
        "pitch": murmur.pitch,
        "grade": murmur.grade,
        "systolic": _description(murmur.systolic),
        "diastolic": _description(murmur.diastolic),
        "phase_in_doubt": murmur.phase_in_doubt,
        "advice": murmur.advice or None,
        "beats": murmur.beats,
        "spans": [
            {"start_s": round(span.start_s, 3), "end_s": round(span.end_s, 3), "phase": span.phase}
            for span in murmur.spans
        ],
    }


def _description(own: MurmurDescription | None) -> Summary | None:
    if own is None:
        return None
    return {key: value if isinstance(value, str) else round(value, 2) for key, value in asdict(own).items()}


def _extra_sounds(analysis: Analysis) -> list[Summary] | None:
    if analysis.extra_sounds is None:
        return None
    return [
        {"kind": each.kind, "delay_ms": rounded(each.delay_ms, 1), "times_s": [rounded(t, 3) for t in each.times_s]}
        for each in analysis.extra_sounds
    ]


def rounded(value: float | None, digits: int) -> float | None:
    """Round to `digits` decimals for a result file; None stays None."""
    return None if value is None else round(float(value), digits)


def result_paths(base: Path) -> tuple[Path, Path]:
    """Return the TSV and JSON paths for `base`, a path without its suffix. A stem may hold dots of its own."""
    return base.with_name(f"{base.name}.tsv"), base.with_name(f"{base.name}.json")


def write_results(base: Path, analysis: Analysis, content: Summary) -> None:
    """Write the states as `base`.tsv and `content`, a `summary`, as `base`.json. Raises `OSError` on failure."""
    states, facts = result_paths(base)
    base.parent.mkdir(parents=True, exist_ok=True)
    rows = ((f"{row.start_s:.5f}", f"{row.end_s:.5f}", row.state) for row in analysis.segmentation.intervals())
    write_text(facts, json.dumps(content, indent=2, allow_nan=False) + "\n")
    write_result(states, "".join(f"{start}\t{end}\t{state:d}\n" for start, end, state in rows if start != end))


def is_own_result(base: Path) -> bool:
    """Return whether the files at `base` were written by `write_results`."""
    try:
        content = json.loads(result_paths(base)[1].read_bytes())
    except (OSError, ValueError, RecursionError):
        return False
    return isinstance(content, dict) and "segmenter" in content and "precordium" in content
