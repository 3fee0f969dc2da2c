"""Where the stethoscope is, which side of it is used, and what the patient is asked to do."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QGridLayout, QWidget

from processing.chest import ALL_SITES, RADIATION_SITES, SITES
from processing.synthesis import ListeningSetup
from processing.synthesis.physiology.manoeuvres import MANOEUVRES
from widgets.chest.chest_map import ChestMap, SiteMark
from widgets.common.controls import STRETCH, ElidedLabel, Segments, button, column, row
from widgets.learn.keys import bind
from widgets.window.transport import FILTER_TIPS, FILTERS

CHEST_HEIGHT_PX = 206
CAPTIONED = SITES | RADIATION_SITES  # there is no room for the names of the others


class Bedside(QWidget):
    """The controls for a `ListeningSetup`: the chest map, the chestpiece and the manoeuvres."""

    changed = Signal()
    movable_changed = Signal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.chest = ChestMap(sites=ALL_SITES)
        self.chest.setFixedHeight(CHEST_HEIGHT_PX)
        self.chestpiece = Segments(FILTERS, "Chestpiece", {key: f"{tip} (B)" for key, tip in FILTER_TIPS.items()})
        self.manoeuvres = {key: button(each.title, each.effect) for key, each in MANOEUVRES.items()}
        self.caption = ElidedLabel("small")
        self._group, grid = QButtonGroup(self), QGridLayout()
        grid.setSpacing(4)
        for place, choice in enumerate(self.manoeuvres.values()):
            choice.setCheckable(True)
            choice.setStyleSheet("padding: 4px 2px")
            self._group.addButton(choice, place)
            grid.addWidget(choice, *divmod(place, 3))
        self.setLayout(column(self.chest, row(STRETCH, self.chestpiece, STRETCH), grid, self.caption, spacing=6))
        self._set_movable(True)
        for signal in (self.chest.site_chosen, self.chestpiece.chosen, self._group.idClicked):
            signal.connect(self._changed)

    def bind_keys(self, page: QWidget) -> None:
        """Bind the sites' initials, and B for the chestpiece, while `page` is in view."""
        for key, site in SITES.items():
            bind(page, site.name[0], self.chest.buttons[key].click)
        bind(page, "B", self._next_chestpiece)

    def show_fixed(self, caption: str, site: str = "") -> None:
        """Disable the sites and manoeuvres, for a sound that has none. `caption` says why; `site` may be empty."""
        self.show_setup(ListeningSetup())
        self._set_movable(False)
        self.chest.set_current(site or None)
        self.caption.setText(caption)

    def show_setup(self, setup: ListeningSetup) -> None:
        """Enable the controls, and set them from a setup without sending `changed`."""
        self._set_movable(True)
        self.chest.set_current(setup.site)
        self.chestpiece.choose(setup.chestpiece)
        self.manoeuvres[setup.manoeuvre].setChecked(True)
        self.caption.setText(MANOEUVRES[setup.manoeuvre].effect)

    def applied_to(self, setup: ListeningSetup) -> ListeningSetup:
        """Return a copy of a setup with the site, chestpiece and manoeuvre that are chosen."""
        site, manoeuvre = self.chest.current or setup.site, list(MANOEUVRES)[self._group.checkedId()]
        return replace(setup, site=site, chestpiece=self.chestpiece.current, manoeuvre=manoeuvre)

    def _set_movable(self, movable: bool) -> None:
        captions = {key: site.name if key in CAPTIONED else "" for key, site in ALL_SITES.items()}
        self.chest.set_marks({key: SiteMark(caption=caption, enabled=movable) for key, caption in captions.items()})
        for choice in self.manoeuvres.values():
            choice.setEnabled(movable)
        self.movable_changed.emit(movable)

    def _next_chestpiece(self) -> None:
        keys = list(FILTERS)
        self.chestpiece.buttons[keys[(keys.index(self.chestpiece.current) + 1) % len(keys)]].click()

    def _changed(self) -> None:
        if self.manoeuvres["rest"].isEnabled():
            self.caption.setText(list(MANOEUVRES.values())[self._group.checkedId()].effect)
        self.changed.emit()
