"""`precordium synth`: write a synthetic auscultation and its true labels."""

from math import isnan
from pathlib import Path
from typing import Any

import click

from app.cli.messages import ANY_PATH, refusing
from app.workspaces.learn.paths import own_preset_files
from processing.chest import ALL_SITES
from processing.errors import InputError
from processing.synthesis import SEVERITIES, Preset, lesions_of, preset_names, read_preset, shipped_preset, synthesize
from processing.synthesis.auscultation import DURATION_RANGE_S
from processing.synthesis.export import check_target, save_auscultation
from processing.synthesis.physiology.listening_setup import CHESTPIECES, FACTOR_RANGE, NOISE_RANGE
from processing.synthesis.physiology.manoeuvres import MANOEUVRES
from processing.synthesis.physiology.patient import RATE_RANGE_BPM
from processing.synthesis.physiology.s2_model import S2Model, model_names, shipped_model
from processing.synthesis.presets import SUFFIX, shipped_presets


class Within(click.FloatRange):
    """A range of floats that also rejects NaN, which compares false with both ends."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if isnan(number):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


FACTOR = Within(*FACTOR_RANGE)


@click.command("synth")
@click.option("--list", "listing", is_flag=True, help="Print the presets, and stop.")
@click.option("--preset", metavar="NAME", help="A name from --list, or a preset file.")
@click.option("--out", metavar="FILE.wav", type=ANY_PATH, help="The sound to write.")
@click.option("--seed", metavar="N", type=int, default=0, show_default=True, help="Another seed is another patient.")
@click.option("--duration", metavar="S", type=Within(*DURATION_RANGE_S), default=20.0, show_default=True)
@click.option("--heart-rate", metavar="BPM", type=Within(*RATE_RANGE_BPM), help="Instead of the preset's.")
@click.option("--severity", type=click.Choice(SEVERITIES, case_sensitive=False), help="Of a valve lesion or a shunt.")
@click.option("--a2", metavar="FACTOR", type=FACTOR, default=1.0, help="Scales the loudness of A2.")
@click.option("--p2", metavar="FACTOR", type=FACTOR, default=1.0, help="Scales the loudness of P2.")
@click.option("--split", metavar="FACTOR", type=FACTOR, default=1.0, help="Scales the split of S2.")
@click.option("--model", metavar="NAME|RECORDING", help="Take S2 from normal-1…7, loud-p2-1…4, or a recording.")
@click.option("--site", type=click.Choice(list(ALL_SITES), case_sensitive=False), help="Instead of the best one.")
@click.option("--chestpiece", type=click.Choice(CHESTPIECES), default="wide", show_default=True)
@click.option("--manoeuvre", type=click.Choice(list(MANOEUVRES)), default="rest", help="Or a posture.")
@click.option("--breath-noise", metavar="FACTOR", type=Within(*NOISE_RANGE), default=1.0, help="Scales the lungs.")
@click.option("--room-noise", metavar="FACTOR", type=Within(*NOISE_RANGE), default=1.0, help="Scales other noise.")
@click.option("--ward-noise", metavar="FACTOR", type=Within(*NOISE_RANGE), default=0.0, help="Voices and knocks.")
@click.option("--ecg", is_flag=True, help="Also write an ECG, as FILE.hea and FILE.dat.")
def command(
    listing: bool,
    preset: str | None,
    out: Path | None,
    duration: float,
    heart_rate: float | None,
    model: str | None,
    site: str | None,
    **how: Any,
) -> None:
    """Generate heart sounds whose truth is known.

    Writes FILE.wav, and its labels as FILE.tsv (CirCor) and FILE.txt (Audacity, with A2, P2, murmurs and extra sounds).
    """
    if listing:
        _list_presets()
        return
    if preset is None or out is None:
        raise click.UsageError("Give --preset and --out, or --list.")
    try:
        check_target(out)
    except InputError as error:
        raise click.BadParameter(f"{out}: {error}", param_hint="--out") from None
    chosen = _preset(preset)
    s2_model = None if model is None else _model(model, out)
    if how["severity"] and not lesions_of(chosen.patient):
        click.echo(f"{chosen.name} has no valve lesion or shunt, so --severity changes nothing.", err=True)
    with refusing(out):
        options = {"duration_s": duration, "heart_rate_bpm": heart_rate, "site": site or chosen.site, **how}
        save_auscultation(out, synthesize(chosen, model=s2_model, **options))


def _list_presets() -> None:
    rows = {preset.name: preset.title for preset in shipped_presets()}
    rows |= {name: str(path) for name, path in own_preset_files().items() if name not in rows}
    width = max(map(len, rows))
    for name, title in rows.items():
        click.echo(f"{name:{width}}  {title}")


def _preset(name: str) -> Preset:
    path = own_preset_files().get(name, Path(name))
    with refusing(name if name in preset_names() else path):
        if name not in preset_names() and (path.suffix.lower() == SUFFIX or path.is_file()):
            return read_preset(path)
    try:
        return shipped_preset(name)
    except InputError as error:
        raise click.BadParameter(f"{name}: {error} (--list prints them)", param_hint="--preset") from None


def _model(name: str, out: Path) -> S2Model:
    path = Path(name)
    with refusing(name):
        if name in model_names() or not (path.suffix or path.exists()):
            return shipped_model(name)
        if path.resolve().with_suffix("") == out.resolve().with_suffix(""):
            raise InputError("--out would replace this recording or its labels; write to another name")
        from processing.formats.recordings import read_recording
        from processing.segmentation import segment
        from processing.synthesis.sounds.s2_model_fit import fit_model

        recording = read_recording(path)
        return fit_model(recording, segment(recording))
