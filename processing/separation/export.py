"""A separation as files: source-1.wav, source-2.wav… and separation.json."""

import json
import re
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import InputError
from processing.formats.atomic import write_text
from processing.formats.wav import SYNTHETIC_MARK, write_wav
from processing.separation.result import HEADLINES, Separation, Source

FORMAT_VERSION = 1
SUMMARY_NAME = "separation.json"
_SOURCE_NAME = re.compile(r"source-([1-9]\d*)\.wav")


def is_result(path: Path, folder: Path) -> bool:
    """Return whether writing a separation to `folder` could replace or remove `path`."""
    return path.resolve().parent == folder.resolve() and bool(_SOURCE_NAME.fullmatch(path.resolve().name))


def write_source(path: Path, source: Source, rate_hz: float, *, synthetic: bool) -> None:
    """Write a source as a WAV file at `rate_hz`, marked if it is `synthetic`."""
    write_wav(path, source.samples, rate_hz, comment=SYNTHETIC_MARK if synthetic else "")


def write_separation(
    folder: Path,
    separation: Separation,
    *,
    inputs: Iterable[Path] = (),
    synthetic: bool = False,
) -> None:
    """Write each source as a WAV file in `folder`, marked if `synthetic`, and the summary as separation.json.

    Further sources of an earlier separation are removed, so that the folder holds one result. Raises `InputError` if
    that could replace one of the `inputs`.
    """
    if spoiled := next((path for path in inputs if is_result(path, folder)), None):
        raise InputError(f"the results would replace {spoiled.name}; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    earlier = _earlier_files(folder)
    content = summary(separation)
    for number, source in enumerate(separation.sources, 1):
        write_source(folder / f"source-{number}.wav", source, separation.rate_hz, synthetic=synthetic)
        earlier.discard(f"source-{number}.wav")
    for name in earlier:
        (folder / name).unlink(missing_ok=True)
    write_text(folder / SUMMARY_NAME, json.dumps(content, indent=1, ensure_ascii=True, allow_nan=False) + "\n")


def summary(separation: Separation) -> dict[str, object]:
    """Return the content of separation.json."""
    sources = separation.sources
    return {
        "format_version": FORMAT_VERSION,
        "method": separation.method,
        "parameters": dict(separation.parameters),
        "rate_hz": separation.rate_hz,
        "start_s": _plain(separation.start_s),
        "channels": separation.channel_names,
        "sensors_cm": [sensor and _plain(sensor) for sensor in separation.sensors],
        "mixing": _plain(np.transpose([source.gains for source in sources])),
        "sources": [_described(number, source) for number, source in enumerate(sources, 1)],
        "diagnostics": {
            "assumptions": separation.verdict,
            "verdict": HEADLINES[separation.verdict] + ".",
            "warnings": [concern.text for concern in separation.concerns],
            "notes": separation.notes,
            "eigenvalues": _plain(separation.eigenvalues),
            "correlations": _plain(separation.correlations),
            "stretches_s": _plain(separation.stretches) or None,
            "aligned_s": _plain(separation.aligned) or None,
            "histograms": [
                {
                    "channels": [separation.channel_names[index] for index in each.pair],
                    "range_db": _plain(each.edges_db[[0, -1]]),
                    "power": _plain(each.power.sum(axis=0)),
                    "centres_db": _plain(each.centres_db),
                }
                for each in separation.histograms
            ]
            or None,
        },
    }


def _described(number: int, source: Source) -> dict[str, object]:
    place = source.place and {
        key: value if isinstance(value, bool) else round(value, 2) for key, value in asdict(source.place).items()
    }
    return {
        "file": f"source-{number}.wav",
        "name": source.name,
        "share": _plain(source.share),
        "rate_bpm": source.rate_bpm and round(source.rate_bpm, 1),
        "delays_ms": None if source.delays_ms is None else _plain(source.delays_ms),
        "position": place,
    }


def _plain(values: ArrayLike) -> object:
    """Nested lists of numbers with eight significant digits, and None for what is not one."""
    array = np.asarray(values, dtype=float)
    if array.ndim:
        return [_plain(each) for each in array]
    return float(f"{array:.8g}") if np.isfinite(array) else None


def _earlier_files(folder: Path) -> set[str]:
    try:
        listed = json.loads((folder / SUMMARY_NAME).read_bytes())["sources"]
        return {each["file"] for each in listed if _SOURCE_NAME.fullmatch(each["file"])}
    except (OSError, ValueError, KeyError, TypeError):
        return set()
