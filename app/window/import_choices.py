"""Asks how to read a file that is ambiguous, and remembers the answer for its folder."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from PySide6.QtWidgets import QWidget

from processing.formats.options import NO_COLUMN, SAMPLES, AmbiguousFileError, Choices, Options, ReadOptions, remember
from widgets.common.controls import choose
from widgets.window.import_dialog import AUTOMATIC, LONGEST_CELL, Fields, ImportDialog

UNITS = {"s": "Seconds", "ms": "Milliseconds", "us": "Microseconds", "min": "Minutes", SAMPLES: "Sample numbers"}
LABEL_COLUMNS = {"start_column": "Start", "end_column": "End", "duration_column": "Duration", "label_column": "Label"}


@contextmanager
def noting_ambiguity(choices: Choices[Options]) -> Iterator[None]:
    """Store the cause of an `AmbiguousFileError` in `choices.problem`, and raise it again.

    A worker reads a file in this context, so that the dialog can show the cause without the advice on flags.
    """
    try:
        yield
    except AmbiguousFileError as error:
        choices.problem = error.problem
        raise


def ask_how_to_read(window: QWidget, choices: Choices[Options], read: Callable[[Options], object]) -> None:
    """Show the file's beginning. Once the user has chosen, call `read` with the options."""
    preview, options = choices.preview, choices.options
    columns: dict[str, str] = {
        f"#{number}": f"{number}  {name[:LONGEST_CELL]}".strip() for number, name in enumerate(preview.names, 1)
    }
    dialog = ImportDialog(
        window, choices.path.name, choices.problem, [*columns.values()], preview.rows, _fields(choices, columns)
    )
    for key, box in dialog.boxes.items():
        choose(box, getattr(options, key) or "")
    dialog.rate.setText(f"{options.rate_hz:.10g}" if options.rate_hz else "")

    def confirmed() -> None:
        values: dict[str, Any] | None = dialog.values()
        if values is None:
            return
        dialog.accept()
        remember(choices.path, preview.names, chosen := type(options)(**values))
        read(chosen)

    dialog.confirmed.connect(confirmed)
    dialog.open()


def _fields(choices: Choices[Options], columns: dict[str, str]) -> Fields:
    preview, any_column, units = choices.preview, {"": AUTOMATIC} | columns, ("Times are in", {"": AUTOMATIC} | UNITS)
    if isinstance(choices.options, ReadOptions):
        or_none = any_column | {NO_COLUMN: "None"}
        signals = {"channel": ("Heart sound", any_column), "ecg_channel": ("ECG", or_none)}
        return signals | {"time_column": ("Time", or_none), "time_unit": units} if preview.rows else signals
    recordings = {name: name[-LONGEST_CELL:] for name in preview.recordings}
    fields = {"recording": ("Recording", recordings)} if recordings else {}
    return (
        fields | {key: (title, any_column) for key, title in LABEL_COLUMNS.items()} | {"unit": units}
        if columns
        else fields
    )
