"""The licences of everything that the self-contained app carries, as one text."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import distributions
from pathlib import Path

LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
BUILD_TOOLS = {"altgraph", "pip", "pyinstaller-hooks-contrib"}
COMMON_TEXTS = Path("/usr/share/common-licenses")
PREFACE = """\
Precordium is free software under the MIT licence. This app also carries the work of others, listed below.

Qt and PySide6 (LGPL 3), libsndfile and libsoxr (LGPL 2.1), and FFmpeg with its codecs (LGPL and GPL, as built
for PyAV) are separate shared libraries in the folder _internal, and may be replaced. Their sources are with
their projects, at the versions named here. The icons are Material Design Icons (Apache 2.0), by way of
QtAwesome.

The models learned from the CirCor DigiScope Phonocardiogram Dataset (Oliveira et al. 2022) and the
PhysioNet/CinC Challenge 2016 (Liu et al. 2016), both under ODC-By 1.0."""


def notices(libraries: Iterable[str]) -> str:
    """Return the licence texts of the running environment's packages, and of the shared libraries at these paths."""
    parts = [*_python(), *_packages(), *_system(libraries)]
    # Some wheels name their licence and leave its text out.
    parts += [(name, _read(COMMON_TEXTS / name)) for name in ("LGPL-3", "LGPL-2.1", "GPL-3", "GPL-2", "Apache-2.0")]
    return "\n\n".join([PREFACE, *(f"{'=' * 100}\n{title}\n{'=' * 100}\n{text}" for title, text in parts if text)])


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""


def _python() -> Iterator[tuple[str, str]]:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    yield f"Python {sys.version.split()[0]}", "".join(_read(place / "LICENSE.txt") for place in places) or "PSF licence"


def _packages() -> Iterator[tuple[str, str]]:
    for package in sorted(distributions(), key=lambda package: package.name.casefold()):
        if package.name.casefold().replace("_", "-") in BUILD_TOOLS:
            continue
        facts = package.metadata
        named = [*facts.get_all("License-Expression", []), *facts.get_all("License", [])]
        named += [each for each in facts.get_all("Classifier", []) if each.startswith("License")]
        files = [file for file in package.files or () if LICENCE_FILE.search(file.name) and ".py" not in file.name]
        yield f"{package.name} {package.version}", "\n".join([*named, *(_read(Path(file.locate())) for file in files)])


def _system(libraries: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Debian and its derivatives keep each package's terms in one known place."""
    names = {Path(path).name for path in libraries if path.startswith(("/lib", "/usr/lib"))}
    if names and shutil.which("dpkg"):
        owners = subprocess.run(["dpkg", "-S", *(f"*/{name}" for name in names)], capture_output=True, text=True).stdout
        for package in sorted({line.partition(":")[0] for line in owners.splitlines()}):
            yield package, _read(Path("/usr/share/doc", package, "copyright"))
