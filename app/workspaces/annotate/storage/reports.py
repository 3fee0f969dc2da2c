"""Telling the user how work on many label files went."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from processing.curation.batch import BatchReport
from processing.formats.labels.common import count
from widgets.annotate.dialogs import NotesDialog

if TYPE_CHECKING:
    from app.window.shell import Shell

MOST_NOTES_IN_BANNER = 2


def show_report(shell: Shell, headline: str, report: BatchReport, *, warning: bool | None = None) -> None:
    """Show a banner that says what was refused or left out. Further notes on single files are under Details.

    By default it is a warning if a file was refused, a proposal was left out, or nothing was done.
    """
    notes = report.grouped_lines()
    sentences = [headline, f"{report.refused:,} refused." if report.refused else "", report.omissions()]
    if len(notes) > MOST_NOTES_IN_BANNER:
        sentences.append(f"There are {count(len(report.lines), 'note')}.")
    else:
        sentences += [f"{names}: {text}." for names, text in notes]
    lines = [f"{name}: {text}" for name, text in report.lines]
    details: dict[str, Callable[[], object]] = {
        "Details": lambda: NotesDialog(shell.window, "Label files", lines).open()
    }
    warning = bool(report.refused or report.unchecked or not report.done) if warning is None else warning
    shell.banners.show_message(
        "outcome", " ".join(filter(None, sentences)), details if lines else None, warning=warning, keep=True
    )
