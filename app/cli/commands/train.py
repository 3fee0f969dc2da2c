"""`precordium train`: make a model for the learned segmenter."""

import os
import sys
from functools import partial
from pathlib import Path

import click

from app.cli.messages import ANY_PATH, REFUSED, progress_bar, refusing, say
from app.core.train_extra import missing_libraries
from processing.errors import InputError
from processing.training.datasets import LabelledRecording

DATABASES = ("circor", "a", "b", "c", "e", "f")

_paths_option = partial(click.option, multiple=True, type=ANY_PATH, metavar="PATH")


@click.command("train")
@click.argument("paths", metavar="PATH…", nargs=-1, required=True, type=ANY_PATH)
@click.option("--out", required=True, type=click.Path(path_type=Path), metavar="FILE.onnx", help="The model to write.")
@click.option("--fine-tune", is_flag=True, help="Adapt the shipped model to your labels, instead of starting afresh.")
@click.option("--from", "base", type=click.Path(path_type=Path), metavar="FILE.onnx", help="Fine-tune this model.")
@click.option(
    "--initial",
    type=click.Path(path_type=Path),
    metavar="FILE.onnx",
    help="Train in full, but from this model's weights instead of random ones.",
)
@click.option(
    "--leave-out",
    multiple=True,
    type=click.Choice(DATABASES),
    help="Train without CirCor, or without one database of CinC 2016. May be repeated.",
)
@_paths_option("--non-cardiac", help="Recordings with no heart in them, for the model to refuse. May be repeated.")
@_paths_option("--noise", help="Recordings to mix in as noise, such as lung sounds. May be repeated.")
@_paths_option(
    "--unmarked",
    help="Hearts with no labels, such as those of a new device. The model learns where it agrees with itself.",
)
@click.option("--steps", type=click.IntRange(1), help="Training steps.  [default: 20000; 400 to fine-tune]")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, show_default=True, help="For all that is random.")
def command(
    paths: tuple[Path, ...],
    out: Path,
    fine_tune: bool,
    base: Path | None,
    initial: Path | None,
    leave_out: tuple[str, ...],
    non_cardiac: tuple[Path, ...],
    noise: tuple[Path, ...],
    unmarked: tuple[Path, ...],
    steps: int | None,
    seed: int,
) -> None:
    """Train the learned segmenter on labelled recordings.

    A PATH is a data set that `precordium dataset` wrote, or recordings with labels beside them, as saved by the
    Annotate workspace or as a CirCor .tsv. Proposals that nobody confirmed are not used. Training afresh sets aside
    the validation people of the public data sets.
    """
    from processing.segmentation.neural.model import load_model
    from processing.training.corpus import read_examples, read_unlabelled
    from processing.training.segmenter.train import train

    if out.suffix.lower() != ".onnx":
        raise click.BadParameter("the name must end in .onnx", param_hint="--out")
    fine_tune = fine_tune or base is not None
    if fine_tune and initial:
        raise click.UsageError("--initial is for full training; to fine-tune a model, use --from")
    base = base or initial
    refused = []

    def refuse(path: Path, cause: str) -> None:
        refused.append(path)
        say(path, cause)

    # Everything that can be checked is checked now, not after half an hour's work.
    with refusing("precordium train"):
        if advice := missing_libraries():
            raise InputError(advice)
        if base:
            load_model(base)
    for path in (*paths, *non_cardiac, *noise, *unmarked):
        with refusing(path):
            path.stat()
    items = _choose(paths, leave_out, keep_validation=fine_tune)
    with progress_bar("Reading") as progress:
        examples = read_examples(items, progress, refuse)
    with refusing(_named(paths)):
        if not examples:
            raise InputError("no recording has a confirmed S1 and S2")
    with refusing(out):
        _check_writable(out)
    minutes = sum(example.labelled_s for example in examples) / 60
    summary = f"{len(examples)} of {len(items)} recordings have confirmed beats, {minutes:.1f} minutes in all"
    print(summary, file=sys.stderr)
    examples += read_unlabelled(non_cardiac, refuse)
    mixed_in, hearts = read_unlabelled(noise, refuse), read_unlabelled(unmarked, refuse)
    with refusing(out), progress_bar("Training") as progress:
        train(
            examples,
            out,
            fine_tune=fine_tune,
            base=base,
            steps=steps,
            seed=seed,
            noise=mixed_in,
            unmarked=hearts,
            progress=progress,
        )
    print(out)
    sys.exit(REFUSED if refused else 0)


def _choose(paths: tuple[Path, ...], leave_out: tuple[str, ...], *, keep_validation: bool) -> list[LabelledRecording]:
    from processing.training.corpus import find_labelled

    with refusing(_named(paths)):
        found = find_labelled(paths)
        if not found:
            raise InputError("no recording has labels beside it")
        items = [
            item
            for item in found
            if item.database not in leave_out and (keep_validation or item.database == "other" or item.trainable)
        ]
        if not items:
            raise InputError("every labelled recording is left out, or set aside for validation")
    if len(items) < len(found):
        print(f"{len(found) - len(items)} recordings are left out, or set aside for validation", file=sys.stderr)
    return items


def _check_writable(out: Path) -> None:
    if out.is_dir():
        raise InputError("it is a folder")
    out.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(out.parent, os.W_OK):
        raise InputError("its folder cannot be written to")


def _named(paths: tuple[Path, ...]) -> str:
    return f"{paths[0]} and {len(paths) - 1} more" if len(paths) > 1 else str(paths[0])
