"""`precordium split`: A2 and P2 of every beat, as JSON."""

import json
from pathlib import Path

import click

from app.cli.cases import takes_pulmonary_site
from app.cli.messages import ANY_PATH, progress_bar, refusing, say
from app.cli.reader_flags import label_options, reader_options
from processing.annotations import Label, State
from processing.errors import InputError
from processing.formats.labels import read_label_file
from processing.formats.labels.context import LabelledAudio
from processing.formats.options import LabelOptions, ReadOptions
from processing.formats.recordings import read_recording
from processing.labelling.cycle import segmentation_from_labels
from processing.progress import part
from processing.segmentation import segment
from processing.split import METHODS, measure_split

SEGMENTING_SHARE = 0.05


@click.command("split")
@click.argument("path", metavar="RECORDING", type=ANY_PATH)
@click.option("--labels", "labels_path", metavar="FILE", type=ANY_PATH, help="Take the S2s from this label file.")
@click.option("--method", type=click.Choice(list(METHODS)), default="auto", show_default=True)
@click.option("--out", metavar="DIR", type=ANY_PATH, help="Write a2.wav, p2.wav, s2-denoised.wav and beats.csv here.")
@label_options
@reader_options
@takes_pulmonary_site
def command(
    path: Path,
    labels_path: Path | None,
    method: str,
    out: Path | None,
    read_options: ReadOptions,
    label_options: LabelOptions,
) -> None:
    """Measure the split of the second heart sound, beat by beat.

    Prints one JSON object. A beat whose two components cannot be told apart has a null split, and a reason.
    """
    from processing.split.output.clusters import find_clusters, split_and_energy
    from processing.split.output.export import TRACKS, as_json, write_components, write_table

    with refusing(path):
        recording = read_recording(path, options=read_options)
    for note in recording.notes:
        say(path, note)
    labels: list[Label] = []
    segmentation = None
    if labels_path:
        with refusing(labels_path):
            contents = read_label_file(labels_path, label_options, audio=LabelledAudio.of(recording))
            labels, segmentation = contents.labels, segmentation_from_labels(contents.labels, recording.duration_s)
            if not any(sound.state == State.S2 for sound in segmentation.sounds):
                raise InputError(f"it labels no S2 within the {recording.duration_s:.1f} s of {path.name}")
        for note in contents.notes:
            say(labels_path, note)
    if out:
        with refusing(out):
            out.mkdir(parents=True, exist_ok=True)
            if any((out / name).exists() and (out / name).samefile(path) for name in TRACKS):
                raise InputError(f"writing here would replace {path.name}; choose another folder")
    with refusing(path), progress_bar("Measuring") as progress:
        segmentation = segmentation or segment(recording, progress=part(progress, 0, SEGMENTING_SHARE))
        split = measure_split(
            recording, segmentation, method, labels=labels, progress=part(progress, SEGMENTING_SHARE, 1)
        )
    if out:
        with refusing(out):
            write_table(out / "beats.csv", split)
            write_components(out, split, recording)
        if split.waveforms.components is None:
            say(path, f"the {method} method finds peaks, not waveforms, so only beats.csv is written")
    clusters = find_clusters(split_and_energy(split)) if method == "pursuit" else None
    click.echo(json.dumps(as_json(split, clusters), allow_nan=False))
