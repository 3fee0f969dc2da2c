"""`precordium analyze`: the findings of files and folders, as files."""

import atexit
import gc
import signal
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import click

from app.cli.batch import Task, TaskResult, plan, run, write_tables
from app.cli.cases import takes_cases
from app.cli.messages import ANY_PATH, REFUSED, progress_bar, refusing, say
from app.cli.parallel import in_parallel, usable_cores
from app.cli.reader_flags import reader_options
from processing.formats.folders import find_recordings, list_recordings
from processing.formats.options import ReadOptions
from processing.segmentation import DEFAULT_SEGMENTER, NAMINGS, SEGMENTERS

INTERRUPTED = 130  # as shells report Ctrl+C
TABLES_EVERY_S = 2.0
TABLES_SHARE = 0.02  # of the time at most, since the tables grow with the batch
CRASHED = TaskResult(error="reading or analysing it ended the process; it may be damaged, or too large for the memory")


@click.command("analyze")
@click.argument("paths", nargs=-1, required=True, type=ANY_PATH)
@click.option("--out", required=True, type=click.Path(file_okay=False, path_type=Path), help="The folder for results.")
@click.option("--segmenter", type=click.Choice(list(SEGMENTERS)), default=DEFAULT_SEGMENTER, show_default=True)
@click.option("--jobs", type=click.IntRange(min=1), help="How many recordings at once.  [default: all cores]")
@click.option("--naming", type=click.Choice(list(NAMINGS)), help="How sse and srbf tell S1 from S2.")
@click.option(
    "--model", type=click.Path(exists=True, dir_okay=False, path_type=Path), help="A model from `precordium train`."
)
@reader_options
@takes_cases
def command(
    paths: tuple[Path, ...], out: Path, segmenter: str, jobs: int | None, read_options: ReadOptions, **given: object
) -> None:
    """Find S1, S2, the heart rate and murmurs in recordings and folders."""
    options = {name: value for name, value in given.items() if value is not None}
    if foreign := sorted(options.keys() - set(SEGMENTERS[segmenter].options)):
        raise click.UsageError(f"--{foreign[0]} does not apply to the segmenter {segmenter}")
    listing = list_recordings(paths)
    for folder, note in listing.notes:
        say(folder, note)
    tasks = plan(listing.entries, out, segmenter, options, read_options)
    # With several paths, an empty one among them could otherwise pass unseen.
    empty = [path for path in paths if not tasks or (len(paths) > 1 and not find_recordings([path]))]
    for path in empty:
        say(path, "the folder holds no recordings")
    if not tasks:
        sys.exit(REFUSED)
    with refusing(out):
        out.mkdir(parents=True, exist_ok=True)
        write_tables(out, [])
        outcomes, held_open = _work_through(tasks, out, jobs or usable_cores())
    for problem in held_open:
        say(out, problem)
    refused = sum(bool(outcome.error) for outcome in outcomes)
    if len(outcomes) < len(tasks):
        say(out, f"stopped after {len(outcomes)} of {len(tasks)} recordings; their results are kept")
        sys.exit(INTERRUPTED)
    if sys.stderr.isatty():
        say(out, f"{len(tasks) - refused} analysed" + (f", {refused} refused" if refused else ""))
    sys.exit(REFUSED if refused or empty or held_open else 0)


def _work_through(tasks: Sequence[Task], out: Path, workers: int) -> tuple[list[TaskResult], list[str]]:
    """The results, and what `write_tables` last reported.

    The tables are kept up as it goes, so that a batch that is stopped in any way keeps what it finished.
    """
    finished: dict[int, tuple[Task, TaskResult]] = {}
    due_s = time.monotonic() + TABLES_EVERY_S
    gc.freeze()  # the imported modules would be searched for cycles again and again
    atexit.register(gc.freeze)  # and once more at the exit
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with progress_bar("Analysing") as progress:
            for index, outcome in in_parallel(run, tasks, workers, CRASHED):
                finished[index] = tasks[index], outcome
                _report(*finished[index])
                progress(len(finished) / len(tasks))
                if (now_s := time.monotonic()) > due_s:
                    write_tables(out, [finished[each] for each in sorted(finished)])
                    due_s = now_s + max(TABLES_EVERY_S, (time.monotonic() - now_s) / TABLES_SHARE)
    except KeyboardInterrupt:
        pass
    finally:
        signal.signal(signal.SIGTERM, before)
        gc.unfreeze()
    held_open = write_tables(out, [finished[each] for each in sorted(finished)])
    return [outcome for _, outcome in finished.values()], held_open


def _report(task: Task, outcome: TaskResult) -> None:
    path = task.entry.path
    if outcome.error:
        say(path, outcome.error)
        return
    for note in outcome.summary["notes"]:
        say(path, note)
    if task.base.name != path.stem:
        say(path, f"another recording has the same stem, so its results are named {task.base.name}")
