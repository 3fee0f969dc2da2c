"""Finding the labels of a recording that was renamed, by the fingerprint of its audio."""

import os
from contextlib import suppress
from pathlib import Path

from processing.formats.labels.sidecar import SUFFIX, Sidecar, raters_in, sidecar_path


def former_names(audio: Path, fingerprint: str, rater: str = "") -> list[str]:
    """List the names, no longer in the recording's folder, under which a label set holds work on this `fingerprint`."""
    try:
        present = set(os.listdir(audio.parent))  # noqa: PTH208
        files = os.listdir(sidecar_path(audio, rater).parent) if rater else present  # noqa: PTH208
    except OSError:
        return []
    orphans = {name.removesuffix(SUFFIX) for name in files if name.endswith(SUFFIX) and name != SUFFIX} - present
    stored = {name: Sidecar(audio.parent / name, (), rater).peek().get("audio") for name in sorted(orphans)}
    return [name for name, field in stored.items() if isinstance(field, dict) and field.get("sha256") == fingerprint]


def adopt_labels(audio: Path, former_name: str) -> None:
    """Rename the final set's file and every rater's to the recording's new name. No file is replaced.

    Raises `OSError` if one cannot be renamed.
    """
    for rater in ("", *raters_in(audio.parent)):
        if not os.path.lexists(target := sidecar_path(audio, rater)):
            with suppress(FileNotFoundError):
                sidecar_path(audio.with_name(former_name), rater).rename(target)
