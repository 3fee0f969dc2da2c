"""Saving a synthetic recording with its true labels, marked so that nobody takes it for a patient's."""

from pathlib import Path

import numpy as np

from processing import __version__
from processing.errors import InputError
from processing.formats.atomic import replacing, write_text
from processing.formats.labels import write_labels
from processing.formats.wav import SYNTHETIC_MARK, write_wav
from processing.labelling.names import SOUNDS
from processing.recording import Recording
from processing.synthesis.auscultation import Auscultation

ECG_UNITS_PER_MV = 1000
WAV_HEADER_BYTES = 44


def check_target(path: Path) -> None:
    """Raise `InputError` unless `path` names a WAV file."""
    if path.suffix.lower() != ".wav":
        raise InputError("the name must end in .wav")


def save_auscultation(path: Path, auscultation: Auscultation) -> None:
    """Write FILE.wav, S1 and S2 in FILE.tsv, all labels in FILE.txt, and any ECG as WFDB's FILE.hea and FILE.dat.

    Raises `InputError` unless `path` ends in .wav and, with an ECG, has a name that WFDB allows.
    """
    check_target(path)
    recording, how = auscultation.recording, auscultation.setup
    if recording.ecg and not (path.stem.isascii() and path.stem.replace("-", "_").replace("_", "").isalnum()):
        raise InputError("with an ECG, the name may hold only letters, digits, - and _")
    mark = f"{SYNTHETIC_MARK} heart sound, not a patient's. Precordium {__version__}"
    comment = f"{mark}: {recording.name}, seed {auscultation.seed}, site {how.site}, {how.chestpiece}, {how.manoeuvre}."
    path.parent.mkdir(parents=True, exist_ok=True)
    write_wav(path, recording.channels, recording.rate_hz, comment=comment)
    cycle = [label for label in auscultation.labels if label.text in SOUNDS]
    write_labels(path.with_suffix(".tsv"), cycle, duration_s=recording.duration_s)
    write_labels(path.with_suffix(".txt"), auscultation.labels, duration_s=recording.duration_s)
    header = path.with_suffix(".hea")
    if recording.ecg:
        _write_ecg(path, recording, mark)
    elif header.is_file() and f"# {SYNTHETIC_MARK} ".encode() in header.read_bytes():
        # It belongs to the sound that was just replaced, and would be drawn under the new one.
        header.unlink()
        path.with_suffix(".dat").unlink(missing_ok=True)


def _write_ecg(path: Path, recording: Recording, mark: str) -> None:
    """Laid out as the PhysioNet/CinC 2016 records are: the sound stays in the WAV, and the ECG has the same rate."""
    assert recording.ecg
    count = recording.channels.shape[1]
    places = np.arange(count) * (recording.ecg.rate_hz / recording.rate_hz)
    lead_mv = np.interp(places, np.arange(len(recording.ecg.samples)), recording.ecg.samples)
    with replacing(path.with_suffix(".dat")) as scratch:
        scratch.write_bytes(np.rint(ECG_UNITS_PER_MV * lead_mv).astype("<i2").tobytes())
    lines = [
        f"{path.stem} 2 {recording.rate_hz:g} {count}",
        f"{path.name} 16+{WAV_HEADER_BYTES} 1 16 0 0 0 0 PCG",
        f"{path.stem}.dat 16 {ECG_UNITS_PER_MV} 16 0 0 0 0 ECG",
        f"# {mark}",
    ]
    write_text(path.with_suffix(".hea"), "\n".join(lines) + "\n")
