"""The shipped presets together with the user's own, which are read again whenever their files are saved."""

import re
from itertools import count
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, QUrl, Signal
from PySide6.QtGui import QDesktopServices

from app.window.shell import Shell
from app.workspaces.learn.paths import own_preset_files, presets_folder
from processing.errors import InputError, reason
from processing.formats.atomic import write_text
from processing.formats.text import read_text
from processing.synthesis import Preset, preset_names, preset_to_toml, read_preset
from processing.synthesis.presets import OWN_GROUP, SUFFIX, preset_text, shipped_presets
from widgets.learn.layout import first_lines

SETTLE_MS = 200  # an editor saves in several steps


class PresetLibrary(QObject):
    """Holds all `presets` by name, and watches the user's folder. `added` carries a new preset's name."""

    changed = Signal()
    added = Signal(str)

    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(parent)
        self._shell = shell
        self.presets: dict[str, Preset] = {}
        self._watcher = QFileSystemWatcher(self)
        self._settling = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settling.timeout.connect(self.reload)
        for signal in (self._watcher.fileChanged, self._watcher.directoryChanged):
            signal.connect(self._touched)
        self.reload()

    def reload(self) -> None:
        """Read the user's preset files again, and show a banner about any that are faulty.

        Such a file keeps its last good form, so that a typing error does not stop the sound.
        """
        files, own, problems = own_preset_files(), {}, []
        for name, path in files.items():
            try:
                if name in preset_names():
                    raise InputError("a preset that comes with Precordium has this name; rename the file")
                own[name] = read_preset(path)
            except (InputError, OSError) as error:
                problems.append(f"{path.name}: {reason(error)}")
                if name in self.presets and name not in preset_names():
                    own[name] = self.presets[name]
        self.presets = own | {preset.name: preset for preset in shipped_presets()}
        if presets_folder().is_dir():
            self._watcher.addPaths([str(path) for path in (presets_folder(), *files.values())])
        self._shell.banners.dismiss("presets")
        if problems:
            text, choices = first_lines(problems), {"Show the folder": self.show_folder}
            self._shell.banners.show_message("presets", text, choices, warning=True, keep=True)
        self.changed.emit()

    def edit_copy(self, preset: Preset) -> None:
        """Open a preset's file in the user's editor; for a shipped one, a new copy of it."""
        path = own_preset_files().get(preset.name) if preset.name not in preset_names() else None
        if path is None:
            text = preset_text(preset.name).replace(f'title = "{preset.title}"', f'title = "{preset.title} (copy)"')
            path = self._add(f"my-{preset.name}", re.sub("(?m)^group = .*$", f'group = "{OWN_GROUP}"', text))
        if path:
            self._shell.tell(f"Change {path} in a text editor. You hear each change as you save it.")
            QDesktopServices.openUrl(QUrl.fromLocalFile(path))

    def save(self, preset: Preset) -> str | None:
        """Write one of the user's own presets, and return its name; None if that failed. An empty name makes a file."""
        name = "-".join(re.findall(r"\w+", preset.title.casefold()))
        path = own_preset_files().get(preset.name) or self._free_path(f"my-{name or 'patient'}")
        return path.stem if self._write(path, preset_to_toml(preset)) else None

    def add_files(self) -> None:
        """Ask for preset files, and copy each valid one into the user's folder."""
        for path in self._shell.dialogs.open_files("Add presets", f"Presets (*{SUFFIX})"):
            try:
                read_preset(path)
                self._add(path.stem.lstrip("."), read_text(path))
            except (InputError, OSError) as error:
                self._shell.warn(f"{path.name}: {reason(error)}")

    def show_folder(self) -> None:
        """Open the user's preset folder in the file manager, creating it if need be."""
        try:
            presets_folder().mkdir(parents=True, exist_ok=True)
        except OSError as error:
            self._shell.warn(f"{presets_folder()}: {reason(error)}")
            return
        self.reload()
        QDesktopServices.openUrl(QUrl.fromLocalFile(presets_folder()))

    def _add(self, name: str, text: str) -> Path | None:
        if not self._write(path := self._free_path(name), text):
            return None
        self.added.emit(path.stem)
        return path

    def _free_path(self, name: str) -> Path:
        """Under a name that no preset has yet."""
        taken = {each.casefold() for each in (*preset_names(), *own_preset_files())}
        names = (f"{name}-{number}" if number > 1 else name for number in count(1))
        return presets_folder() / f"{next(each for each in names if each.casefold() not in taken)}{SUFFIX}"

    def _write(self, path: Path, text: str) -> bool:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_text(path, text)
        except OSError as error:
            self._shell.warn(f"{path.name} was not saved: {reason(error)}.")
            return False
        self.reload()
        return True

    def _touched(self) -> None:
        self._settling.start()
