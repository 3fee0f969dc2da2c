"""`precordium labels`: convert a label file."""

from pathlib import Path

import click

from app.cli.messages import ANY_PATH, refusing, say
from app.cli.reader_flags import label_options
from processing.errors import InputError
from processing.formats.atomic import write_text
from processing.formats.labels import check_writable, native, read_label_file, write_labels
from processing.formats.labels.sidecar import is_sidecar
from processing.formats.options import LabelOptions


@click.command("labels")
@click.argument("source", metavar="IN", type=ANY_PATH)
@click.argument("target", metavar="OUT", type=ANY_PATH)
@label_options
def command(source: Path, target: Path, label_options: LabelOptions) -> None:
    """Convert labels from one format to another.

    The extension gives the format: .tsv (CirCor), .txt (Audacity), .TextGrid (Praat), .csv (start_s,end_s,label),
    .json (Precordium's own) or .atr (WFDB). IN may also be a workbook, a state file of the 2016 Challenge, an export of
    Label Studio, ELAN or Raven, or a WAV with cue marks. What was assumed, and what OUT cannot hold, is said on stderr.
    """
    with refusing(target):
        check_writable(target)
    with refusing(source):
        contents = read_label_file(source, label_options)
    for note in contents.notes:
        say(source, note)
    with refusing(target):
        if target.exists() and target.samefile(source):
            raise InputError("this is the input; write to another file")
        if target.exists() and is_sidecar(target):
            raise InputError("this holds work from the Annotate workspace; import the labels there, or remove it first")
        target.parent.mkdir(parents=True, exist_ok=True)
        if contents.fields and target.suffix.lower() == ".json":
            write_text(target, native.dump(native.Stored(contents.labels, contents.fields)))
            return
        losses = write_labels(target, contents.labels, duration_s=contents.duration_s, rate_hz=label_options.rate_hz)
    for loss in losses:
        say(target, loss)
