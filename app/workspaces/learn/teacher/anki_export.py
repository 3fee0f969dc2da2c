"""Exporting the chosen conditions as an Anki deck."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QObject
from PySide6.QtGui import QPixmap

from app.window.shell import Shell
from app.workspaces.learn.preset_library import PresetLibrary
from processing.progress import Progress
from processing.synthesis import ListeningSetup, Preset
from processing.teaching.anki import write_anki_deck
from processing.teaching.excerpt import Excerpt, typical_beat
from widgets.learn.picture.wiggers import wiggers_image
from widgets.learn.teacher.anki_page import AnkiPage


class AnkiExport(QObject):
    """Previews a card's picture, and writes the deck of the ticked conditions."""

    def __init__(self, shell: Shell, library: PresetLibrary, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._library = shell, library
        self.page = page = AnkiPage()
        self._show_presets()
        page.conditions.set_checked(name for name, preset in library.presets.items() if preset.level == 1)
        library.changed.connect(self._show_presets)
        page.conditions.chosen.connect(self._preview)
        page.all.clicked.connect(self._check_all)
        page.none.clicked.connect(self._check_none)
        page.export.clicked.connect(self._export)

    def activate(self) -> None:
        """Draw a first preview, as the page comes into view."""
        if self.page.preview.pixmap().isNull():
            self._preview("aortic-stenosis")

    def _show_presets(self) -> None:
        self.page.conditions.set_presets(list(self._library.presets.values()))

    def _check_all(self) -> None:
        self.page.conditions.set_checked(self._library.presets)

    def _check_none(self) -> None:
        self.page.conditions.set_checked(())

    def _preview(self, name: str) -> None:
        preset = self._library.presets[name]
        self.page.preview.setPixmap(QPixmap.fromImage(wiggers_image(_beat_of(preset), preset.title)))

    def _export(self) -> None:
        presets = self.page.conditions.checked_presets()
        if path := self._shell.dialogs.save_file("Export an Anki deck", "heart-sounds.apkg", "Anki deck (*.apkg)"):
            work, done = partial(_beats_of, presets), partial(self._write, path, presets)
            self._shell.jobs.submit(f"anki {path}", work, done, title="Drawing the cards", keep=True)

    def _write(self, path: Path, presets: Sequence[Preset], beats: Sequence[Excerpt]) -> None:
        """The pictures are painted here, since a worker touches no Qt object."""
        pictures = {}
        for preset, beat in zip(presets, beats, strict=True):
            png = QBuffer()
            wiggers_image(beat, preset.title).save(png, "PNG")  # type: ignore[call-overload]
            pictures[preset.name] = bytes(png.data().data())
        self._shell.save_in_background(path, lambda report: write_anki_deck(path, presets, pictures, progress=report))


def _beat_of(preset: Preset) -> Excerpt:
    return typical_beat(preset.patient, ListeningSetup(preset.site))


def _beats_of(presets: Sequence[Preset], progress: Progress) -> list[Excerpt]:
    beats = []
    for count, preset in enumerate(presets):
        progress(count / len(presets))
        beats.append(_beat_of(preset))
    return beats
