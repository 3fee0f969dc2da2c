"""The picture of the sound that is playing, under the pulse and the breath."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from processing.teaching.excerpt import Excerpt
from widgets.common.controls import STRETCH, Segments, column, row
from widgets.learn.keys import bind, click_if_shown
from widgets.learn.layout import framed
from widgets.learn.picture.pulse_and_breath import PulseAndBreath
from widgets.learn.picture.waveform import LiveWaveform
from widgets.learn.picture.wiggers import WiggersDiagram

VIEWS = {"waveform": "Waveform", "wiggers": "Why it sounds so"}
VIEW_TIPS = {"waveform": "The sound with its labels (W)", "wiggers": "Pressures, valves and ECG: a Wiggers diagram (W)"}


class PicturePanel(QWidget):
    """The waveform or the Wiggers diagram. `tools` stand beside the switch between them."""

    view_changed = Signal()

    def __init__(self, *tools: QWidget) -> None:
        super().__init__()
        self.views = Segments(VIEWS, "Picture", VIEW_TIPS)
        self.cues, self.waveform = PulseAndBreath(), LiveWaveform()
        self.wiggers, self.compared = WiggersDiagram(), WiggersDiagram(moving=False)
        self._generated = True
        self._comparing = False
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        pictures = framed(self.waveform), framed(self.wiggers), framed(self.compared)
        self._frames = pictures
        layout = column(row(self.views, *tools, STRETCH, self.cues, spacing=6), *pictures, spacing=4)
        for picture in pictures:
            layout.setStretchFactor(picture, 1)
        self.setLayout(layout)
        self.views.chosen.connect(self._arrange)
        self._arrange()

    @property
    def shows_wiggers(self) -> bool:
        """Whether the diagram is in view: it is chosen, the sound is synthetic, and nothing covers it."""
        return self.views.current == "wiggers" and self._generated and not self.waveform.cover

    def bind_keys(self, page: QWidget) -> None:
        """Bind W to switch between the views while `page` is in view."""
        bind(page, "W", self._other_view)

    def show_excerpt(self, excerpt: Excerpt) -> None:
        """Draw the excerpt at its `now_s` in every view."""
        for view in (self.cues, self.waveform, self.wiggers):
            view.show_excerpt(excerpt)
        if self._generated != bool(excerpt.beats):
            self._generated = bool(excerpt.beats)
            self._arrange()

    def set_cover(self, text: str) -> None:
        """Show `text` in place of the picture; empty shows the picture again."""
        self.waveform.set_cover(text)
        self._arrange()

    def compare_with(self, excerpt: Excerpt | None, title: str = "", playing: str = "") -> None:
        """Stack a still diagram of another condition under the moving one, on the same scales. None removes it."""
        self._comparing = excerpt is not None
        self.wiggers.title = playing
        self.wiggers.share_scales(self.compared if excerpt else None)
        if excerpt:
            self.compared.title = title
            self.compared.show_excerpt(excerpt)
        self._arrange()

    def _other_view(self) -> None:
        click_if_shown(self.views.buttons[next(key for key in VIEWS if key != self.views.current)])

    def _arrange(self) -> None:
        wiggers = self.shows_wiggers
        # A recording has no pressures, and a question's would give its answer away.
        self.views.setVisible(self._generated and not self.waveform.cover)
        for frame, shown in zip(self._frames, (not wiggers, wiggers, wiggers and self._comparing), strict=True):
            frame.setVisible(shown)
        self.view_changed.emit()
