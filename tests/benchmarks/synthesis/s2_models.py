"""Fits the shipped S2 models again from the public recordings. `--write` replaces the files in resources/."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import resources
from processing.formats.labels import read_labels
from processing.formats.recordings import read_recording
from processing.labelling.cycle import segmentation_from_labels
from processing.synthesis.physiology.s2_model import FOLDER, FORMAT_VERSION, ModelBeat
from processing.synthesis.sounds.s2_model_fit import fit_model
from tests.data import DATA

CREDITS = {
    "circor": "The CirCor DigiScope Phonocardiogram Dataset, Oliveira et al. 2022, PhysioNet",
    "cinc2016": "the PhysioNet/CinC Challenge 2016, Liu et al. 2016",
}
# Clean recordings of people in the training group. No data set names pulmonary hypertension, so a loud P2 is one
# that measures at least 0.7 of A2.
SOURCES = {
    "normal-1": "cinc2016/a0118",
    "normal-2": "circor/85157_PV",
    "normal-3": "circor/50732_PV",
    "normal-4": "cinc2016/a0080",
    "normal-5": "circor/50261_PV",
    "normal-6": "cinc2016/a0011",
    "normal-7": "cinc2016/a0085",
    "loud-p2-1": "cinc2016/a0043",
    "loud-p2-2": "circor/49994_PV",
    "loud-p2-3": "circor/85133_PV",
    "loud-p2-4": "circor/69147_PV",
}


def model_text(model):
    """JSON with one beat a line."""
    head = {
        "format_version": FORMAT_VERSION,
        "credit": model.credit,
        "exponent": round(model.exponent, 4),
        "scale_bpm": round(model.scale_bpm, 3),
        "typical": model.typical,
        "columns": ModelBeat._fields,
    }
    lines = [f" {json.dumps(key)}: {json.dumps(value)}," for key, value in head.items()]
    rows = ",\n".join(f"  {json.dumps([round(value, 2) for value in beat])}" for beat in model.beats)
    return "\n".join(["{", *lines, ' "beats": [', rows, " ]", "}", ""])


def fitted(name):
    path = DATA / f"{SOURCES[name]}.flac"
    recording = read_recording(path)
    truth = segmentation_from_labels(read_labels(path.with_suffix(".tsv")), recording.duration_s)
    credit = f"Fitted to {path.stem} of {CREDITS[path.parent.name]} (ODC-By 1.0)"
    return replace(fit_model(recording, truth), credit=credit)


def main():
    for name, source in SOURCES.items():
        model = fitted(name)
        split_ms = np.median([beat.split_ms for beat in model.beats])
        ratio = np.median([beat.p2_amplitude / beat.a2_amplitude for beat in model.beats])
        print(f"{name:10} {source:17} {len(model.beats)} beats, split {split_ms:.0f} ms, P2/A2 {ratio:.2f}")
        if "--write" in sys.argv:
            (Path(resources.__file__).parent / FOLDER / f"{name}.json").write_text(model_text(model), "utf-8")


if __name__ == "__main__":
    main()
