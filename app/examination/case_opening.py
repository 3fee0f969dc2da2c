"""Opening a `.precordium` case in the window."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices

from app.core.paths import data_folder
from processing.formats import cases

if TYPE_CHECKING:
    from app.window.shell import Shell

BANNER = "case"


class CaseOpening(QObject):
    """Unpacks a case and lists its recordings. Its banner is shown only while one of them is open."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self._opened: tuple[Path, cases.Case] | None = None
        self._announced = False
        shell.library.other_files[cases.SUFFIX] = self._open
        shell.loader.path_changed.connect(self._follow)
        shell.workspace_changed.connect(self._follow)

    def _open(self, path: Path) -> None:
        self._shell.jobs.submit(
            BANNER,
            lambda progress: cases.unpack(path, data_folder() / cases.FOLDER, progress=progress),
            partial(self._unpacked, path),
            failed=partial(self._refused, path),
            title="Opening the case",
            keep=True,
        )

    def _unpacked(self, path: Path, case: cases.Case) -> None:
        self._opened, self._announced = (path, case), False
        self._shell.library.open_paths(case.recordings, recent=path)

    def _follow(self) -> None:
        shell = self._shell
        if not (
            self._opened
            and shell.shows_recording
            and shell.loader.path in [each.absolute() for each in self._opened[1].recordings]
        ):
            shell.banners.dismiss(BANNER)
        elif not self._announced:
            (path, case), self._announced = self._opened, True
            report = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(str(case.report)))
            text = f"The case {path.name} is unpacked in {case.folder}. Your labels and notes are kept there."
            shell.banners.show_message(BANNER, text, {"Open its report": report} if case.report else {}, keep=True)

    def _refused(self, path: Path, problem: str) -> None:
        self._shell.warn(f"{path.name} cannot be opened: {problem}.")
        if self._shell.loader.path is None and self._shell.document.recording is None:
            self._shell.loader.show_problem("No recording is open", "Choose another file or folder.")
