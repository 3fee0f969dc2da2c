"""The shortcut sheet, the choices of an export, and a long report."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from widgets.common.controls import STRETCH, button, column, combo, describe, label, row, styled
from widgets.common.form_dialog import MARGINS, FormDialog


def _close_button(dialog: QDialog) -> QWidget:
    close = button("Close", "Close (Esc)")
    close.clicked.connect(dialog.accept)
    return close


class ShortcutSheet(QDialog):
    """A dialog that lists the editor's keys."""

    def __init__(self, parent: QWidget, columns: Sequence[Mapping[str, Sequence[tuple[str, str]]]], note: str) -> None:
        """Each column has sections, and each section has rows of keys and what they do."""
        super().__init__(parent)
        self.setWindowTitle("Keys in Annotate")
        self.finished.connect(self.deleteLater)
        sheet = row(spacing=20)
        for sections in columns:
            grid = QGridLayout()
            grid.setVerticalSpacing(3)
            grid.setHorizontalSpacing(10)
            for title, commands in sections.items():
                heading = label(title.upper(), "heading")
                heading.setContentsMargins(0, 8, 0, 2)
                grid.addWidget(heading, grid.rowCount(), 0, 1, 2)
                for keys, text in commands:
                    line = grid.rowCount()
                    cap = styled(label(keys), "card")
                    cap.setContentsMargins(6, 1, 6, 1)
                    grid.addWidget(cap, line, 0, Qt.AlignmentFlag.AlignRight)
                    grid.addWidget(label(text), line, 1)
            sheet.addLayout(column(grid, STRETCH))
        foot = row(label(note, "muted", wrap=True), _close_button(self), spacing=24)
        foot.setStretch(0, 1)
        self.setLayout(column(sheet, foot, spacing=14, margins=MARGINS))


class ExportDialog(FormDialog):
    """Asks for an export's format, recordings and folder. Enter exports, and a format's first letter chooses it."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        note: str,
        formats: Mapping[str, str],
        scopes: Mapping[str, str],
        *,
        audio: bool = False,
    ) -> None:
        """With `audio`, it also asks whether to copy the recordings."""
        self.format = combo(formats, "Format", "Type a format's first letter to choose it")
        self.scope = combo(scopes, "Recordings", "Whose labels to export")
        self.folder = describe(QLineEdit(), "Folder", "Each file is named after its recording")
        self.browse = button("Choose…", "Choose another folder")
        self.browse.setAutoDefault(False)
        self.audio = describe(
            QCheckBox("Copy the &audio too"), "Copy the audio too", "So that the data set can be moved"
        )
        form = QFormLayout()
        form.setSpacing(10)
        form.addRow("&Format", self.format)
        form.addRow("&Recordings", self.scope)
        form.addRow("Folder", row(self.folder, self.browse))
        form.addRow("", self.audio)
        super().__init__(parent, title, "Export", column(label(note, "muted", wrap=True), form, spacing=14))
        form.setRowVisible(self.audio, audio)
        self.confirmed.connect(self.accept)
        self.folder.textChanged.connect(lambda text: self.confirm.setEnabled(bool(text.strip())))
        self.format.setFocus()


class NotesDialog(QDialog):
    """A dialog that shows many lines of plain text."""

    def __init__(self, parent: QWidget, title: str, lines: Sequence[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.text = describe(QPlainTextEdit(readOnly=True), title)
        self.text.setPlainText("\n".join(lines))
        self.setLayout(column(self.text, row(STRETCH, _close_button(self)), margins=MARGINS))
        self.resize(760, 420)
