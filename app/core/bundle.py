"""What differs in the self-contained app, which PyInstaller builds."""

import ctypes.util
import os
import sys
from pathlib import Path

# PyInstaller points these at the app's own libraries, and keeps an earlier value under the name with `_ORIG`.
LIBRARY_VARIABLES = ("LD_LIBRARY_PATH", "QT_PLUGIN_PATH", "QML2_IMPORT_PATH")


def bundle_folder() -> Path | None:
    """Return the folder of the app's own libraries; None when Precordium runs from source or from a wheel."""
    return Path(folder) if (folder := getattr(sys, "_MEIPASS", None)) else None


def restore_environment() -> None:
    """Keep programs that the window opens, such as a PDF viewer, from loading the app's libraries.

    Call it once Qt has started. This process is unaffected, since its search paths are already read.
    """
    if bundle_folder():
        for name in LIBRARY_VARIABLES:
            os.environ.pop(name, None)
            if original := os.environ.pop(f"{name}_ORIG", None):
                os.environ[name] = original


def expose_portaudio() -> None:
    """Let sounddevice find the app's PortAudio on Linux, where `find_library` searches only the system's libraries."""
    folder, find_library = bundle_folder(), ctypes.util.find_library
    if folder and (library := next(folder.glob("libportaudio.so*"), None)):
        ctypes.util.find_library = lambda name: find_library(name) or (str(library) if name == "portaudio" else None)
