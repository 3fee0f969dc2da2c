"""Where a user's own files are kept: settings, rescued labels, presets, progress."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    """Return the platform's folder for application data, or `PRECORDIUM_HOME`. It may not exist yet."""
    return Path(os.environ.get("PRECORDIUM_HOME") or user_data_path("Precordium", appauthor=False))
