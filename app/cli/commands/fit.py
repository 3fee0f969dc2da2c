"""`precordium fit`: rebuild the murmur model, and the fitted parts of the published methods."""

import sys
from collections import defaultdict
from pathlib import Path

import click

from app.cli.messages import ANY_PATH, REFUSED, progress_bar, refusing, say
from app.core.train_extra import missing_libraries
from processing.errors import InputError
from processing.formats.folders import find_recordings
from processing.training.datasets import LabelledRecording

# So that no one hospital or stethoscope outweighs the others.
MOST_OF_A_DATABASE = 150


@click.group("fit")
def command() -> None:
    """Fit the murmur model or a published method to labelled recordings."""


@command.command("segmenters")
@click.argument("paths", metavar="PATH…", nargs=-1, required=True, type=ANY_PATH)
@click.option("--out", required=True, type=ANY_PATH, metavar="FILE.npz", help="The parameters to write.")
def segmenters(paths: tuple[Path, ...], out: Path) -> None:
    """Fit SRBF's network, and the examples that name S1 and S2 by shape.

    Labels lie beside the recordings, as for `precordium train`. The validation people of the public data sets are set
    aside.
    """
    from processing.segmentation.moukadem.parameters import write_fitted
    from processing.training.corpus import find_labelled, read_examples
    from processing.training.moukadem.fit import fit_segmenters

    _check(paths, out, ".npz")
    refused = []

    def refuse(path: Path, cause: str) -> None:
        refused.append(path)
        say(path, cause)

    with refusing(paths[0]), progress_bar("Reading") as progress:
        examples = read_examples(_balanced(find_labelled(paths)), progress, refuse)
    with refusing(paths[0]), progress_bar("Fitting") as progress:
        parameters = fit_segmenters(examples, progress)
    with refusing(out):
        write_fitted(out, parameters)
    print(out)
    sys.exit(REFUSED if refused else 0)


@command.command("screen")
@click.argument("paths", metavar="FOLDER…", nargs=-1, required=True, type=ANY_PATH)
@click.option("--out", required=True, type=ANY_PATH, metavar="FILE.json", help="The model to write.")
@click.option("--by-patient", is_flag=True, help="Take each patient's four sites together, as the thesis does.")
def screen(paths: tuple[Path, ...], out: Path, by_patient: bool) -> None:
    """Train Visagie's screen on recordings that are known to be normal or abnormal.

    They lie in subfolders named normal and abnormal, or are listed in a records.csv beside them, with the columns
    record, abnormal (0 or 1) and optionally subject. Recordings too poor to judge are named and left out.
    """
    from processing.screening.visagie.model import write_model
    from processing.training.visagie.dataset import find_labelled_cases, measure_cases
    from processing.training.visagie.fit import train

    _check(paths, out, ".json")
    refused = []

    def leave_out(path: Path, cause: str) -> None:
        refused.append(path)
        say(path, f"left out: {cause}")

    with refusing(paths[0]):
        known = find_labelled_cases(paths)
        if others := len(find_recordings(paths)) - len(known):
            print(f"{others} recordings have no label or are marked as poor, and are left out", file=sys.stderr)
        with progress_bar("Measuring") as progress:
            cases = measure_cases(known, progress, leave_out, by_patient=by_patient)
        with progress_bar("Training") as progress:
            model = train(cases, progress)
    with refusing(out):
        write_model(out, model)
    unit = "patients" if by_patient else "recordings"
    print(f"{out}: trained on {model.normal} normal and {model.abnormal} abnormal {unit}")
    print(f"Inputs: {', '.join(model.network.features)}")
    print(
        f"Cross-validated by person: AUROC {model.auroc:.2f}; at the threshold chosen there, "
        f"sensitivity {model.sensitivity:.0%} and specificity {model.specificity:.0%}. Expect less on new patients."
    )
    sys.exit(REFUSED if refused else 0)


@command.command("murmur")
@click.argument("paths", metavar="FOLDER…", nargs=-1, required=True, type=ANY_PATH)
@click.option("--out", required=True, type=ANY_PATH, metavar="FILE.npz", help="The model to write.")
@click.option("--steps", type=click.IntRange(1), default=3500, show_default=True, help="For each of ten networks.")
@click.option(
    "--generated", type=click.IntRange(0), default=1200, show_default=True, help="Generated patients to learn from too."
)
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, show_default=True, help="For all that is random.")
@click.option("--recalibrate", is_flag=True, help="Keep the shipped networks, as after a change of the segmenter.")
@click.option("--referral", type=ANY_PATH, metavar="FILE.json", help="Also fit the referral model, and write it here.")
def murmur(
    paths: tuple[Path, ...], out: Path, steps: int, generated: int, seed: int, recalibrate: bool, referral: Path | None
) -> None:
    """Rebuild the murmur model, and the referral model that rests on it, from the folders of CirCor and CinC 2016."""
    from processing.screening.murmur.model import MurmurModel, shipped_model, write_model
    from processing.training.murmur.calibration import calibrate, check_enough, held_out_scores
    from processing.training.murmur.examples import read_examples

    _check(paths, out, ".npz")
    if referral:
        _check(paths, referral, ".json", "--referral")
    with refusing("precordium fit murmur"):
        if not recalibrate and (advice := missing_libraries(["torch"])):
            raise InputError(advice)
    found = [entry.path for entry in find_recordings(paths)]
    with progress_bar("Reading") as progress:
        examples = read_examples(found, progress, say)
    with refusing(paths[0]):
        check_enough(examples)
    networks = shipped_model().networks if recalibrate else None
    if networks is None:
        from processing.training.murmur.fit import train_networks

        with progress_bar("Training") as progress:
            networks = train_networks(examples, progress, steps=steps, patients=generated, seed=seed)
    with refusing(out):
        scored = held_out_scores(examples, networks)
        write_model(out, model := MurmurModel(networks, calibrate(scored)))
    print(out)
    if referral:
        from processing.screening.referral.model import write_referral_model
        from processing.training.referral.fit import fit_referral
        from processing.training.referral.patients import generated_patients, real_patients

        with refusing(referral), progress_bar("Screening generated patients") as progress:
            patients = generated_patients(generated, model, progress, seed=seed)
            write_referral_model(referral, fit_referral(patients + real_patients(scored, model.calibration)))
        print(referral)
    sys.exit(REFUSED if len(examples) < len(found) else 0)


def _check(paths: tuple[Path, ...], out: Path, suffix: str, option: str = "--out") -> None:
    """Before the minutes of work, not after."""
    if out.suffix.lower() != suffix:
        raise click.BadParameter(f"the name must end in {suffix}", param_hint=option)
    for path in paths:
        with refusing(path):
            path.stat()
    with refusing(out):
        out.parent.mkdir(parents=True, exist_ok=True)


def _balanced(items: list[LabelledRecording]) -> list[LabelledRecording]:
    databases = defaultdict(list)
    for item in items:
        if item.good_quality and (item.database == "other" or item.group == "train"):
            databases[item.database].append(item)
    return [item for each in databases.values() for item in each[:: -(-len(each) // MOST_OF_A_DATABASE)]]
