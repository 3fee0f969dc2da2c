"""`precordium separate`: the sources in several channels, or in the positions of a moving sensor."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from app.cli.cases import takes_cases
from app.cli.commands.synth import Within
from app.cli.messages import ANY_PATH, REFUSED, progress_bar, refusing, say
from app.cli.reader_flags import reader_options
from processing.chest import SITES
from processing.errors import InputError, reason
from processing.formats.folders import find_recordings
from processing.formats.options import ReadOptions
from processing.formats.recordings import read_recording
from processing.recording import Recording
from processing.separation import DOMAINS, MASKS, METHODS, Options, separate
from processing.separation.channels import in_examination_order
from processing.separation.export import is_result, write_separation
from processing.separation.localisation import SENSOR_REACH_CM
from processing.separation.result import HEADLINES
from processing.separation.sequential import SHORTEST_STRETCH_S
from processing.separation.sequential.positions import MOST_POSITIONS

ONLY_FOR = {"domain": "duet", "mask": "duet", "stretches": "sequential", "positions": "sequential", "s2": "sequential"}
SITE = click.Choice(list(SITES), case_sensitive=False)


@click.command("separate")
@click.argument("paths", nargs=-1, required=True, type=ANY_PATH)
@click.option("--method", type=click.Choice(METHODS), help="[default: iva, duet or ica, as the channels call for]")
@click.option("--out", required=True, type=click.Path(file_okay=False, path_type=Path), help="The folder for results.")
@click.option("--sources", metavar="N", type=click.IntRange(min=1), help="How many.  [default: as the sound shows]")
@click.option("--domain", type=click.Choice(DOMAINS), default=Options.domain, show_default=True, help="For duet.")
@click.option("--mask", type=click.Choice(MASKS), default=Options.mask, show_default=True, help="For duet.")
@click.option(
    "--positions", metavar="N", type=click.IntRange(2, MOST_POSITIONS), help="How often the sensor lay still."
)
@click.option(
    "--stretch", "stretches", metavar="START END", type=Within(0, 1e6), nargs=2, multiple=True,
    help="When it lay at one position, in seconds. Repeat for each.",
)  # fmt: skip
@click.option("--s2", is_flag=True, help="For sequential: take a set of S2s, and seek A2 and P2.")
@click.option("--site", "sites", type=SITE, multiple=True, help="Of a channel or position. Repeat for each.")
@click.option(
    "--sensor", "sensors", metavar="X Y", type=Within(-SENSOR_REACH_CM, SENSOR_REACH_CM), nargs=2, multiple=True,
    help="Where a sensor lies, in cm. Repeat for each.",
)  # fmt: skip
@reader_options
@click.pass_context
@takes_cases
def command(
    context: click.Context,
    /,
    paths: tuple[Path, ...],
    method: str | None,
    out: Path,
    read_options: ReadOptions,
    **given: Any,
) -> None:
    """Separate the sources of mixed sounds.

    Takes a multichannel file, or several mono files as its channels; sequential takes one recording of a moving
    sensor, or one for each position. Writes source-1.wav, source-2.wav… and separation.json.
    """
    for parameter in context.command.params:
        name = parameter.name or ""
        if ONLY_FOR.get(name, method) != method and context.get_parameter_source(name) != ParameterSource.DEFAULT:
            raise click.UsageError(f"{parameter.opts[0]} applies only with --method {ONLY_FOR[name]}")
    files = [file for path in paths for file in _files(path, out)]
    recordings = _read(files, read_options)
    options = Options(**given)
    subject = paths[0] if len(paths) == 1 else ", ".join(map(str, paths))
    with refusing(subject), progress_bar("Separating") as progress:
        separation = separate(recordings, method, options, progress=progress)
    with refusing(out):
        write_separation(out, separation, inputs=files, synthetic=any(each.synthetic for each in recordings))
    verdict = [HEADLINES[separation.verdict] + "."] if separation.concerns else []
    for line in (*separation.notes, *verdict, *(concern.text for concern in separation.concerns)):
        say(subject, line)


def _files(path: Path, out: Path) -> list[Path]:
    """A folder's recordings are in natural order, or in that of an examination where all their names tell a site."""
    entries = find_recordings([path])
    if len(entries) != 1 or entries[0].path != path:
        entries = [entry for entry in entries if not is_result(entry.path, out)]
    if not entries:
        say(path, "the folder holds no recordings")
        sys.exit(REFUSED)
    return in_examination_order([entry.path for entry in entries])


def _read(files: Sequence[Path], options: ReadOptions) -> list[Recording]:
    """Without one of its channels the result would be another, so any refusal ends the command."""
    recordings = []
    for file in files:
        try:
            recordings.append(read_recording(file, options=options, shortest_s=SHORTEST_STRETCH_S))
        except (InputError, MemoryError) as error:
            say(file, reason(error))
    if len(recordings) < len(files):
        sys.exit(REFUSED)
    return recordings
