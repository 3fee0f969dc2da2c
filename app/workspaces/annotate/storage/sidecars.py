"""Reading and writing the stored work on any recording, wherever it had to be kept. Workers may call all of this."""

import getpass
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from app.core.paths import data_folder
from processing.curation.batch import LabelStore
from processing.formats.labels.native import Stored
from processing.formats.labels.sidecar import Sidecar, SidecarLocation
from processing.formats.labels.work_status import section_of


def login_name() -> str:
    """Return the user's name on this computer; empty if it has none."""
    with suppress(KeyError, OSError):
        return getpass.getuser()
    return ""


def label_store(rater: str = "") -> LabelStore:
    """Return a rater's label set, or with no name the final set.

    Work that cannot go beside the audio goes to the user's data folder, or if that is full too, to a temporary one.
    """
    folders = [data_folder() / "rescued-labels"]
    with suppress(OSError):
        temporary = Path(tempfile.gettempdir(), f"precordium-rescued-labels-{login_name()}")
        # Anyone can make a folder of that name, and what another user put there is not our work.
        if not (hasattr(os, "getuid") and os.path.lexists(temporary) and temporary.lstat().st_uid != os.getuid()):
            folders.append(temporary)
    return LabelStore(tuple(folders), rater)


def sidecar_of(audio: Path) -> Sidecar:
    """Return the file of a recording's final set, not yet opened."""
    return label_store().sidecar(audio)


def stored_work(audio: Path) -> Stored | None:
    """Read a recording's final set; None where nothing readable is stored."""
    return sidecar_of(audio).open().stored


def read_section(audio: Path, name: str) -> dict[str, Any]:
    """Read the section `name`, which another part of the product stores with a recording's labels; empty if absent."""
    return section_of(sidecar_of(audio).peek(), name)


def change_work(audio: Path, change: Callable[[Stored], Stored]) -> SidecarLocation:
    """Change the final set of a recording that is not open. Raises `OSError` if it cannot be saved anywhere."""
    return label_store().change(audio, change)
