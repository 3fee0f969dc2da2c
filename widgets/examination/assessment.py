"""The program's verdict on the open patient, at the foot of the findings, and the reasons behind it."""

from functools import partial

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from processing.examination.worklist import VisitScreening
from processing.screening.referral.result import ClinicalSign
from processing.screening.referral.wording import HEADLINES
from widgets.common.controls import STRETCH, IconButton, column, container, describe, label, row, rule, styled

POPUP_WIDTH_PX, POPUP_MARGIN_PX = 420, 14
WHY_TIP = "The signs behind the program's verdict on this patient, and how often it is right"


class AssessmentSection(QWidget):
    """The verdict on the patient. None is green or ticked, since finding nothing does not mean healthy."""

    def __init__(self) -> None:
        super().__init__()
        self.heading, self.headline = label("", "heading"), label("", "strong", wrap=True)
        self.detail = label("", "small", wrap=True)
        self.why = styled(IconButton("information-outline", "Why", WHY_TIP, text=True), "disclosure")
        lines = column(row(self.heading, STRETCH, self.why), self.headline, self.detail, spacing=0, margins=(14, 0))
        self.setLayout(column(rule(), lines, spacing=1))
        self.setContentsMargins(0, 0, 0, 4)

    def show_texts(self, recordings: int, headline: str, detail: str = "", *, explained: bool = False) -> None:
        """Show a verdict on so many recordings. It has reasons to open if `explained`."""
        self.heading.setText("PATIENT" + f" · {recordings} RECORDINGS" * (recordings > 1))
        self.headline.setText(headline)
        self.detail.setText(detail)
        self.detail.setVisible(bool(detail))
        self.why.setEnabled(explained)


class AssessmentPopup(QFrame):
    """Each pattern with its signs, what the verdict does not rule out, and its measured accuracy."""

    sign_chosen = Signal(object)
    """The ClinicalSign."""

    def __init__(self, parent: QWidget, screening: VisitScreening) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        styled(self, "card").setFixedWidth(POPUP_WIDTH_PX)
        self.signs: list[QPushButton] = []
        lines = column(label(HEADLINES[screening.refer], "title", wrap=True), spacing=4, margins=(POPUP_MARGIN_PX, 12))
        for title, signs in screening.reasons:
            lines.addWidget(label(title, "strong", wrap=True))
            for sign in signs:
                lines.addWidget(self._sign_button(sign))
        if screening.caveat:
            lines.addWidget(label(screening.caveat, wrap=True))
        self.accuracy = label("\n".join(screening.accuracy), "small", wrap=True)
        lines.addWidget(container(column(rule(), label("HOW OFTEN IT IS RIGHT", "heading"), self.accuracy, spacing=4)))
        self.setLayout(lines)

    def show_at(self, button: QWidget) -> None:
        """Open above a button, or below one that is near the top of the screen."""
        self.resize(POPUP_WIDTH_PX, self.heightForWidth(POPUP_WIDTH_PX))
        corner, screen = button.mapToGlobal(button.rect().topRight()), button.screen().availableGeometry()
        top = corner.y() - self.height()
        top = top if top >= screen.top() else min(corner.y() + button.height(), screen.bottom() - self.height())
        self.move(QPoint(max(corner.x() - POPUP_WIDTH_PX, screen.left()), top))
        self.show()

    def _sign_button(self, sign: ClinicalSign) -> QPushButton:
        button = describe(styled(QPushButton(), "row"), sign.text, "Open its recording, and loop the beats")
        text = label(sign.text, wrap=True)
        button.setLayout(line := row(label("▶", "link"), text, margins=(4, 3)))
        line.setStretchFactor(text, 1)
        button.setFixedHeight(line.heightForWidth(POPUP_WIDTH_PX - 2 * POPUP_MARGIN_PX - 2))
        button.setCursor(Qt.CursorShape.PointingHandCursor)
        button.clicked.connect(partial(self._choose, sign))
        self.signs.append(button)
        return button

    def _choose(self, sign: ClinicalSign, _checked: bool = False) -> None:
        self.close()
        self.sign_chosen.emit(sign)
