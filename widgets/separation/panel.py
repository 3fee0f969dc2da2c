"""The separation panel: what was found, or why nothing was, beside the chest."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFrame, QWidget

from processing.separation.result import Separation
from widgets.common.controls import STRETCH, button, column, container, label, row, rule, scrolling, styled
from widgets.separation.source_map import SourceMap, markers_of
from widgets.separation.sources import colors_of
from widgets.separation.tools import SeparationTools

SIDE_PX = 300
Offers = Mapping[str, tuple[str, Callable[[], object]]]
"""Buttons by their title, each with its tooltip and what it does."""


class Slot(QWidget):
    """Room for one widget, which it owns. Empty, it takes no room."""

    def __init__(self) -> None:
        super().__init__()
        self.content: QWidget | None = None
        self._layout = column()
        self.setLayout(self._layout)

    def fill(self, content: QWidget | None) -> None:
        """Replace the content, and delete the old one. None leaves it empty."""
        if self.content is not None:
            self.content.hide()
            self.content.deleteLater()
        self.content = content
        if content is not None:
            self._layout.addWidget(content)


class Notice(QFrame):
    """The message shown in place of the sources, which says what to do next."""

    def __init__(self, title: str, detail: str = "", offers: Offers | None = None) -> None:
        super().__init__()
        styled(self, "plot")
        self.title, self.detail = label(title, "title", wrap=True), label(detail, "muted", wrap=True)
        for text in (self.title, self.detail):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.buttons = {name: button(name, tip) for name, (tip, _) in (offers or {}).items()}
        for name, (_, action) in (offers or {}).items():
            self.buttons[name].clicked.connect(lambda _=False, action=action: action())
        buttons = row(STRETCH, *self.buttons.values(), STRETCH, margins=(0, 8))
        self.setLayout(column(STRETCH, self.title, self.detail, buttons, STRETCH, margins=(40, 10)))


class SeparationPanel(QFrame):
    """The separation inspector's layout: slots for the verdict, the recording and the result, beside the chest."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "panel").setAccessibleName("Separation")
        self.tools = SeparationTools()
        self.verdict, self.recording, self.result, self.table = Slot(), Slot(), Slot(), Slot()
        self.map = SourceMap()
        self.places = label("", "small", wrap=True)
        side = column(label("ON THE CHEST", "heading"), self.map, self.places, self.table, STRETCH, margins=(14, 8))
        self.side = scrolling(container(side, "panel"))
        self.side.setFixedWidth(SIDE_PX)
        main = column(self.verdict, self.recording, self.result, spacing=0)
        main.setStretchFactor(self.result, 1)
        line = styled(QFrame(), "card")
        line.setFixedWidth(1)
        body: QBoxLayout = row(main, line, self.side, spacing=0)
        self.setLayout(column(rule(), body, spacing=0))

    def set_places(self, separation: Separation, labels: Sequence[str]) -> None:
        """Draw the sensors and the sources on the chest. `labels` has a short name for each channel."""
        placed = [(text, sensor) for text, sensor in zip(labels, separation.sensors, strict=True) if sensor]
        self.map.set_sensors(placed)
        self.map.set_markers(markers_of(separation, colors_of(separation)))
        self.places.setText(_places(separation, len(placed)))


def _places(separation: Separation, sensors: int) -> str:
    if separation.verdict == "fail":
        return "Sources that are not separated have no place."
    if sensors < 3:
        return "Placing a source needs at least three sensors whose positions are known."
    places = {separation.title(index): source.place for index, source in enumerate(separation.sources)}
    lines = [
        f"{title}: x {place.x_cm:.1f}, y {place.y_cm:.1f} ± {place.uncertainty_cm:.1f} cm, {place.depth_cm:.0f} cm deep"
        for title, place in places.items()
        if place
    ]
    if lines:
        timed = any(place and place.by_delays for place in places.values())
        lines.append(f"By {'amplitudes and delays' if timed else 'amplitudes'}, in a uniform chest.")
    if lost := [title for title, place in places.items() if not place]:
        lines.append(f"No place fits {', '.join(lost)}.")
    return "\n".join(lines).replace("-", "−")
