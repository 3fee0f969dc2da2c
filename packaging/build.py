#!/usr/bin/env python3
"""Builds the self-contained app for this system into dist/, tries it, and packs it. Uses the standard library alone."""

from __future__ import annotations

import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import system_libraries
from try_out import try_out

PACKAGING = Path(__file__).resolve().parent
BUILD, DIST = PACKAGING.parent / "build", PACKAGING.parent / "dist"
TOOLS = ("pyinstaller>=6.16,<7", "pillow")  # with Pillow, PyInstaller turns the icon into each system's format


def build_environment() -> Path:
    """Set up an environment for the build and return its Python. Nothing from the tests can then get into the app."""
    folder = BUILD / "environment"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True, clear=True)
    pip: list[str | Path] = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    subprocess.run([*pip, "--requirement", PACKAGING / "requirements.txt", *TOOLS], check=True)
    return python


def main() -> None:
    """Build, try and pack the app, and print the archive's path."""
    system_libraries.prepare("build")
    python = build_environment()
    places: list[str | Path] = ["--workpath", BUILD, "--distpath", DIST]
    subprocess.run([python, "-m", "PyInstaller", "--noconfirm", *places, PACKAGING / "precordium.spec"], check=True)
    app = DIST / "Precordium"
    for extra in (PACKAGING.parent / "LICENSE", BUILD / "THIRD-PARTY-LICENSES.txt"):
        shutil.copy(extra, app)
    if sys.platform == "linux":
        for extra in (PACKAGING / "precordium.desktop", PACKAGING / "add-to-menu.sh", BUILD / "precordium.png"):
            shutil.copy(extra, app)
    try_out(app / "precordium", thorough=True)
    archive = DIST / f"Precordium-{platform.system()}-{platform.machine()}"
    if sys.platform == "darwin":
        print(shutil.make_archive(str(archive), "gztar", DIST, "Precordium.app"))
    else:
        print(shutil.make_archive(str(archive), "zip" if sys.platform == "win32" else "gztar", DIST, app.name))


if __name__ == "__main__":
    try:
        main()
    except (system_libraries.SetupError, subprocess.CalledProcessError) as error:
        sys.exit(f"The app was not built: {error}")
