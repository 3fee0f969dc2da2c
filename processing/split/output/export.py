"""The split as JSON, as a table, and as sound."""

import csv
import io
from pathlib import Path
from typing import Any

import numpy as np

from processing.dsp.arrays import Array
from processing.formats.atomic import write_text
from processing.formats.wav import write_wav
from processing.preprocessing.normalization import resample
from processing.recording import Recording, Samples
from processing.split.grid import delay
from processing.split.output import wording
from processing.split.output.clusters import Clusters
from processing.split.result import BeatSplit, Split, Waveforms

# A beat's fields in the JSON and the CSV, with their decimals.
COLUMNS = {
    "s2_s": 5,
    "a2_s": 5,
    "p2_s": 5,
    "split_ms": 2,
    "uncertainty_ms": 2,
    "p2_a2_ratio": 3,
    "breath": 2,
    "explained": 3,
}
TRACKS = {"a2.wav": [0], "p2.wav": [1], "s2-denoised.wav": [0, 1]}


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)


def _row(beat: BeatSplit) -> dict[str, Any]:
    numbers = {name: _rounded(getattr(beat, name), decimals) for name, decimals in COLUMNS.items()}
    return numbers | {"marked": beat.marked, "reason": beat.reason}


def as_json(split: Split, clusters: Clusters | None = None) -> dict[str, Any]:
    """Return the object that `precordium split` prints, with `clusters` if there are any."""
    return {
        "method": split.method,
        "pattern": split.pattern,
        "median_split_ms": _rounded(split.median_split_ms, 2),
        "p2_a2_ratio": _rounded(split.p2_a2_ratio, 3),
        "loud_p2": split.loud_p2,
        "inspiration_split_ms": _rounded(split.inspiration_split_ms, 2),
        "expiration_split_ms": _rounded(split.expiration_split_ms, 2),
        "breathing": split.breathing,
        "reason": split.reason,
        "doubt": split.doubt,
        "site": split.site,
        "summary": wording.summary(split),
        "meaning": wording.meaning(split),
        "note": split.note or None,
        "agreement": {
            name: {
                "resolved": each.resolved,
                "compared": each.compared,
                "median_difference_ms": _rounded(each.median_difference_ms, 2),
            }
            for name, each in split.agreement.items()
        },
        "clusters": clusters and _clusters_json(clusters),
        "beats": [_row(beat) for beat in split.beats],
    }


def _clusters_json(clusters: Clusters) -> dict[str, Any]:
    return {
        "distinct": clusters.distinct,
        "split_ms": [round(float(each), 2) for each in clusters.means[:, 0]],
        "energy": [float(f"{each:.4g}") for each in clusters.means[:, 1]],
        "beats": np.bincount(clusters.members, minlength=2).tolist(),
    }


def write_table(path: Path, split: Split) -> None:
    """Write a CSV file with one row a beat. Raises `OSError` on failure."""
    text = io.StringIO()
    table = csv.DictWriter(text, [*COLUMNS, "marked", "reason"], lineterminator="\n")
    table.writeheader()
    table.writerows(map(_row, split.beats))
    write_text(path, text.getvalue())


def write_components(folder: Path, split: Split, recording: Recording, prefix: str = "") -> None:
    """Write `TRACKS` at the recording's own rate, length and scale, if the method separates waveforms."""
    components = split.waveforms.components
    if components is None:
        return
    rate_hz = recording.file_rate_hz or recording.rate_hz
    for name, parts in TRACKS.items():
        samples = track(
            split.waveforms, components[:, parts].sum(axis=1), rate_hz, round(recording.duration_s * rate_hz)
        )
        write_wav(folder / (prefix + name), samples, rate_hz, exact=True)


def track(waveforms: Waveforms, rows: Array, rate_hz: float, length: int) -> Samples:
    """Return `length` samples at `rate_hz` with each of `rows`, one wave a beat, in its place and silence between."""
    samples = np.zeros(length, np.float32)
    for start_s, row in zip(waveforms.start_s, rows, strict=True):
        if not row.any():
            continue
        first = round(start_s * rate_hz)
        # A window starts between two of the file's samples; the delay makes up the difference.
        moved = delay(row, 1000 * (start_s - first / rate_hz)).astype(np.float32)
        wave = resample(moved, waveforms.rate_hz, rate_hz)[max(-first, 0) : max(length - first, 0)]
        samples[max(first, 0) : max(first, 0) + len(wave)] += wave
    return samples
