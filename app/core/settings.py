"""The user's preferences: JSON values in an INI file. A missing or damaged value gives its default."""

import json
import math
from contextlib import suppress
from typing import TypeVar

from PySide6.QtCore import QSettings

from app.core.paths import data_folder

T = TypeVar("T", bool, int, float, str, list[str], list[int])
FORMAT_VERSION = 1


class Settings:
    """The content of `settings.ini` in the data folder."""

    def __init__(self) -> None:
        self._store = QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat)
        # Keys are only ever added, so a file of a newer release is safe to read, and keeps its number.
        self.set("format_version", max(self.get("format_version", FORMAT_VERSION), FORMAT_VERSION))

    def get(self, key: str, default: T) -> T:
        """Return the stored value if it has the type of `default`, or else `default`.

        Lists hold text, unless their default holds numbers.
        """
        with suppress(ValueError, OverflowError, RecursionError):
            value = json.loads(str(self._store.value(key, "")), parse_constant=str)
            if isinstance(default, float) and type(value) in (int, float):
                value = float(value) if math.isfinite(value) else None
            item = type(default[0]) if isinstance(default, list) and default else str
            if type(value) is type(default) and (not isinstance(value, list) or all(type(v) is item for v in value)):
                return value
        return default

    def set(self, key: str, value: T) -> None:
        """Store a value. Qt writes the file shortly afterwards."""
        self._store.setValue(key, json.dumps(value))

    def save(self) -> None:
        """Write the file now."""
        self._store.sync()
