"""The flags that say how to read an ambiguous file, shared by the commands that read recordings or labels."""

import functools
import math
from collections.abc import Callable
from typing import Any

import click

from processing.formats.options import SAMPLES, TIME_UNITS_S, LabelOptions, ReadOptions

Command = Callable[..., Any]
UNITS = click.Choice([*TIME_UNITS_S, SAMPLES])
LABEL_ROLES = ("start", "end", "duration", "label")


def _rate(context: click.Context, parameter: click.Parameter, rate_hz: float | None) -> float | None:
    if rate_hz is not None and not (math.isfinite(rate_hz) and 1 <= rate_hz <= 1e7):
        raise click.BadParameter("it must be a sample rate in Hz, such as 4000")
    return rate_hz


def _columns(context: click.Context, parameter: click.Parameter, text: str | None) -> dict[str, str]:
    pairs = [part.partition("=") for part in text.split(",")] if text else []
    columns = {role.strip(): column for role, _, column in pairs}
    if columns.keys() - set(LABEL_ROLES) or not all(columns.values()):
        raise click.BadParameter(f"write it as start=2,end=3,label=sound; the roles are {', '.join(LABEL_ROLES)}")
    return {f"{role}_column": column for role, column in columns.items()}


def with_flags(command: Command, *flags: Callable[[Command], Command]) -> Command:
    """Apply the click decorators `flags` to a command, so that its help lists them in this order."""
    for flag in reversed(flags):
        command = flag(command)
    return command


def reader_options(command: Command) -> Command:
    """Add the flags for reading recordings. The command gets them as `read_options`, a `ReadOptions`."""

    @functools.wraps(command)
    def with_options(*args: Any, **given: Any) -> Any:
        names = ("read_rate", "read_channel", "ecg_channel", "time_column", "time_unit")
        options = ReadOptions(*(given.pop(name) for name in names))
        return command(*args, read_options=options, **given)

    return with_flags(
        with_options,
        click.option(
            "--rate", "read_rate", metavar="HZ", type=float, callback=_rate, help="For a table or array with no rate."
        ),
        click.option("--channel", "read_channel", metavar="NAME|N", help="The signal or column that is the sound."),
        click.option("--ecg-channel", metavar="NAME|N|none", help="The signal or column that is the ECG."),
        click.option("--time-column", metavar="NAME|N|none", help="A table's times; none spaces the rows evenly."),
        click.option("--time-unit", type=UNITS, help="The unit of a table's times."),
    )


def label_options(command: Command) -> Command:
    """Add the flags for reading labels. The command gets them as `label_options`, a `LabelOptions`.

    `--rate` is among them, unless the command also has `reader_options`, which must then stand below this decorator.
    """
    has_rate = any("--rate" in flag.opts for flag in getattr(command, "__click_params__", ()))

    @functools.wraps(command)
    def with_options(*args: Any, **given: Any) -> Any:
        rate_hz = given["read_rate"] if has_rate else given.pop("label_rate")
        options = LabelOptions(rate_hz, given.pop("label_unit"), given.pop("label_recording"), **given.pop("columns"))
        return command(*args, label_options=options, **given)

    rate = click.option(
        "--rate", "label_rate", metavar="HZ", type=float, callback=_rate, help="For label times that are in samples."
    )
    return with_flags(
        with_options,
        *([] if has_rate else [rate]),
        click.option("--unit", "label_unit", type=UNITS, help="The unit of the labels' times."),
        click.option("--recording", "label_recording", metavar="NAME", help="Whose labels, in a file of several."),
        click.option(
            "--columns", metavar="ROLE=COLUMN,…", callback=_columns, help="Such as start=2,end=3,label=sound."
        ),
    )
