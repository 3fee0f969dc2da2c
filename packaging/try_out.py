"""Tries an installed Precordium as a user would, away from the checkout. Uses the standard library alone."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
from pathlib import Path

TIMEOUT_S = 300
# Each loads a library or a model that the main commands do not, and that PyInstaller could have left out.
FURTHER_COMMANDS = (
    "analyze 1_MV.wav --out published --segmenter srbf",
    "split 1_MV.wav",
    "split 1_MV.wav --method wavelet",
    "export 1_MV.wav --format fhir --out fhir",
    "export 1_MV.wav --format dicom --out dicom",
    "analyze dicom 1_MV.wav --out both --jobs 2",
    "labels 1_MV.tsv 1_MV.atr",
    "mix --out mixed.wav",
    "separate mixed.wav --method ica --out sources",
)


def try_out(program: Path, *, thorough: bool = False) -> None:
    """Run `synth`, `analyze`, `report` and the window, and raise if one fails. `thorough` adds other commands."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        environment |= {"PRECORDIUM_HOME": str(folder / "home"), "QT_QPA_PLATFORM": "offscreen"}

        def run(*arguments: str) -> None:
            subprocess.run([program, *arguments], cwd=folder, env=environment, check=True, timeout=TIMEOUT_S)

        run("synth", "--preset", "mitral-regurgitation", "--out", "1_MV.wav", "--duration", "12", "--heart-rate", "80")
        run("analyze", "1_MV.wav", "--out", "results")
        found = json.loads((folder / "results" / "1_MV.json").read_text(encoding="utf-8"))
        if abs(found["heart_rate_bpm"] - 80) > 4 or found["murmur"]["finding"] != "present":
            raise RuntimeError(f"analyze missed the rate or the murmur: {found}")
        run("report", "1_MV.wav", "--out", "report.pdf")
        if b"SourceSansPro" not in (folder / "report.pdf").read_bytes():
            raise RuntimeError("the report lacks its own font, and would be unreadable on a system with none")
        run("window", "--self-test", "1_MV.wav")
        for command in FURTHER_COMMANDS if thorough else ():
            run(*command.split())
