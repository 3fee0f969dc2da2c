"""The Help menu: the manual, offline, and what this program is."""

from __future__ import annotations

import re
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMessageBox

from processing import __version__
from processing.examination.wording import NOTICE
from widgets.window.manual import Manual, ManualPage

if TYPE_CHECKING:
    from app.window.shell import Shell

PARTS = ("guide", "methods", "reference")
FRONT_PAGE = "guide/index"
PICTURE_LINK = re.compile(r"!\[[^]]*]\(([^)]+)\)")
PAGE_LINK = re.compile(r"]\((\w[\w/-]*\.md)[#)]")  # not those that leave the folder
ABOUT = f"""Precordium {__version__}
A workstation for heart sounds. Free software under the MIT licence.

{NOTICE}

Its models learned from the CirCor DigiScope data set (Oliveira et al.) and the PhysioNet/CinC Challenge 2016 \
(Liu et al.), both under ODC-By 1.0. It is built with Qt, under the LGPL. It makes no network connection."""


def manual_folder() -> Path:
    """Return the manual's folder: resources/manual in a wheel, and docs/ in a checkout."""
    resources = Path(str(files("resources")))
    return resources / "manual" if (resources / "manual").is_dir() else resources.parent / "docs"


class Help(QObject):
    """Opens the manual at the page of the workspace in view."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.manual: Manual | None = None
        shell.menus.add("help", "&Manual", self._open, "F1")
        shell.menus.add("about", "&About Precordium", self._about)
        shell.quitting.connect(self._close)

    def _open(self) -> None:
        pages = [page for part in PARTS for page in _contents(manual_folder() / part / "index.md")]
        if self.manual is None:
            self.manual = Manual(pages, self._shell.window)
            self.manual.page_chosen.connect(self._show)
        self.manual.show()
        self.manual.raise_()
        name = f"guide/{self._shell.workspace.key}"
        self._show(name if any(page.name == name for page in pages) else FRONT_PAGE)

    def _show(self, link: str) -> None:
        name, _, heading = link.partition("#")
        page = manual_folder() / f"{name}.md"
        text = page.read_text(encoding="utf-8")
        pictures = {each: (page.parent / each).read_bytes() for each in PICTURE_LINK.findall(text)}
        if self.manual:
            self.manual.show_page(name, text, pictures, heading)

    def _about(self) -> None:
        box = QMessageBox(QMessageBox.Icon.NoIcon, "About Precordium", ABOUT, parent=self._shell.window)
        box.setIconPixmap(self._shell.window.windowIcon().pixmap(64))
        box.finished.connect(box.deleteLater)
        box.open()

    def _close(self) -> None:
        if self.manual:
            self.manual.close()


def _contents(index: Path) -> list[ManualPage]:
    """An index page, and after it the pages of its own folder and subfolders in the order in which it links them."""
    pages = [_page(index)]
    for link in PAGE_LINK.findall(index.read_text(encoding="utf-8")):
        path = index.parent / link
        pages += _contents(path) if path.name == "index.md" else [_page(path)]
    return list(dict.fromkeys(pages))


def _page(path: Path) -> ManualPage:
    name = path.relative_to(manual_folder()).with_suffix("")
    title = path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ").replace("`", "")
    return ManualPage(name.as_posix(), title, len(name.parent.parts) - (name.name == "index"))
