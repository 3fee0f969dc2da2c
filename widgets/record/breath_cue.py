"""The cue for paced breathing: a word and a bar that a patient can read from the couch."""

from PySide6.QtWidgets import QFrame, QProgressBar

from widgets.common.controls import describe, label, row, styled

STEPS = 1000


class BreathCueBar(QFrame):
    """The words and the bar that a patient follows while the breathing is paced."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "info")
        self.word = label("", "figure")
        self.word.setMinimumWidth(240)
        self._hint = label(
            "Let the patient see this bar. It fills for each breath in, and empties for each breath out."
        )
        self._hint.setWordWrap(True)
        self._volume = describe(styled(QProgressBar(maximum=STEPS, textVisible=False), "breath"), "Paced breath")
        layout = row(self.word, self._hint, self._volume, spacing=18, margins=(20, 10))
        layout.setStretchFactor(self._hint, 1)
        layout.setStretchFactor(self._volume, 1)
        self.setLayout(layout)
        self.show_waiting()

    def show_waiting(self) -> None:
        """Show the instructions, for before the recording starts."""
        self._show("In… out…", 1.0, hint=True)

    def show_cue(self, inspiring: bool, volume: float) -> None:
        """Ask for a breath in or out. `volume` is how full the lungs are to be, from 0 to 1."""
        self._show("Breathe in…" if inspiring else "Breathe out…", volume, hint=False)

    def _show(self, word: str, volume: float, *, hint: bool) -> None:
        self.word.setText(word)
        self._hint.setVisible(hint)
        self._volume.setValue(round(STEPS * volume))
