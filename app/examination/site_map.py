"""The chest under the list of recordings: each site of the open patient with its finding, a click away."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from app.examination.background_screening import BADGES, BackgroundScreening
from processing.chest import ALL_SITES, SITES

if TYPE_CHECKING:
    from app.window.shell import Shell
    from widgets.chest.chest_map import ChestMap

MOST_HEIGHT_PX = 230
MURMUR = BADGES["present"][0]


class SiteMap(QObject):
    """Marks the open patient's findings on a chest map. It is shown in Review, when a site is known."""

    def __init__(self, shell: Shell, screening: BackgroundScreening) -> None:
        super().__init__(shell)
        self._shell, self._screening = shell, screening
        self._shown = False
        for signal in (shell.loader.path_changed, shell.library.entries_changed, shell.workspace_changed):
            signal.connect(self._refresh)
        self._screening.changed.connect(self._refresh)

    @cached_property
    def chest(self) -> ChestMap:
        """The map's widget, built when it is first shown."""
        from widgets.chest.chest_map import ChestMap

        chest = ChestMap()
        chest.setMaximumHeight(MOST_HEIGHT_PX)
        chest.site_chosen.connect(self._open)
        self._shell.frame.recordings.below.addWidget(chest)
        return chest

    def _refresh(self) -> None:
        from widgets.chest.chest_map import SiteMark

        _, entries = self._shell.library.current_visit or ("", [])
        wanted = self._shell.workspace.key == "review" and any(entry.site in ALL_SITES for entry in entries)
        if wanted or self._shown:
            self.chest.setVisible(wanted)
        self._shown = wanted
        if not wanted:
            return
        shown = [site for site in ALL_SITES if site in SITES or any(entry.site == site for entry in entries)]
        marks = dict.fromkeys(shown, SiteMark(enabled=False))
        for entry in entries:
            # Of two recordings at a site, a murmur in either counts.
            if entry.site in ALL_SITES and marks[entry.site].caption != MURMUR:
                found = self._screening.badges.get(entry.path)
                if marks[entry.site].color != "murmur" or (found and found.color == "murmur"):
                    marks[entry.site] = SiteMark(found.color, found.text) if found and found.text else SiteMark()
        self.chest.show_sites(shown)
        self.chest.set_marks(marks)
        current = self._shell.library.current
        self.chest.set_current(current.site if current and current.site in ALL_SITES else None)

    def _open(self, site: str) -> None:
        """Clicked again, a site that was recorded more than once opens its next recording."""
        _, entries = self._shell.library.current_visit or ("", [])
        paths, now = [entry.path for entry in entries if entry.site == site], self._shell.loader.path
        if paths and paths != [now]:
            self._shell.loader.open(paths[(paths.index(now) + 1) % len(paths) if now in paths else 0])
