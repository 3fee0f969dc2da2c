"""The bar above everything: what is open, the workspaces, and what is being worked on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QProgressBar, QSizePolicy

from widgets.common.controls import STRETCH, ElidedLabel, IconButton, Segments, container, describe, label, row, styled


class TopBar(QFrame):
    """The open recording's name, the workspace switch, the running job, and the buttons to open files."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "top-bar")
        self.patient = describe(ElidedLabel("title"), "Patient")
        self.name = ElidedLabel("title", Qt.TextElideMode.ElideMiddle)  # long names often differ only at the end
        self.facts = ElidedLabel("muted")
        self.synthetic = describe(
            label("Synthetic", "tag"), "Synthetic", "This sound was generated. It is no patient's."
        )
        self.synthetic.setFixedHeight(20)
        self.workspaces = Segments({}, "Workspace")
        self.activity = ElidedLabel("muted")
        self.progress = describe(QProgressBar(maximum=100, textVisible=False), "Progress")
        self.progress.setFixedWidth(70)
        self.stop = IconButton("close", "Stop", "Stop this work")
        self.open_file = IconButton("file-music-outline", "Open", "Open recordings (Ctrl+O)", text=True)
        self.open_folder = IconButton("folder-outline", "Folder", "Open a folder (Ctrl+Shift+O)", text=True)
        self.subject = container(row(self.patient, self.name, self.synthetic, self.facts, spacing=10))
        # The facts take what room is left, and give way first.
        self.facts.setSizePolicy(QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred))
        self.tools = row(STRETCH, self.activity, self.progress, self.stop, self.open_file, self.open_folder, spacing=6)
        left, right = container(row(self.subject)), container(self.tools)
        for side in (left, right):
            # Equal halves whatever they hold, so that the workspaces never move under the pointer.
            side.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = row(left, self.workspaces, right, spacing=12, margins=(14, 6))
        layout.setStretch(0, 1)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.set_subject("")
        self.set_patient("")
        self.set_activity("", 0.0)

    def set_subject(self, name: str, facts: str = "", *, synthetic: bool = False) -> None:
        """Show a recording's name and a line of `facts`, with a tag if it is `synthetic`."""
        self.name.setText(name)
        self.facts.setText(facts)
        self.synthetic.setVisible(synthetic)

    def set_patient(self, identity: str) -> None:
        """Show whose recording is open, in place of the file's name, which the list and the window's title hold."""
        describe(self.patient, "Patient", identity).setText(identity)
        self.patient.setVisible(bool(identity))
        self.name.setVisible(not identity)

    def set_activity(self, title: str, fraction: float) -> None:
        """Show a job's title and its progress from 0 to 1. An empty title hides both."""
        self.activity.setText(title)
        self.progress.setValue(round(100 * fraction))
        for part in (self.activity, self.progress, self.stop):
            part.setVisible(bool(title))
