"""The layout of the window's parts."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QFrame, QSizePolicy, QSplitter, QStackedWidget, QWidget

from widgets.common.controls import IconButton, column, container, label, row, styled
from widgets.common.messages import Banners, MessagePage
from widgets.review.findings import FindingsPanel
from widgets.timeline.time_axis import TimeAxis
from widgets.timeline.timeline import Timeline
from widgets.window.recording_list import RecordingList
from widgets.window.top_bar import TopBar
from widgets.window.transport import Transport

COLUMN_WIDTHS_PX = [220, 846, 300]
TIMELINE_OVER_INSPECTOR_PX = 185


class PageStack(QStackedWidget):
    """One widget at a time. Hidden ones ask for no room."""

    def show_page(self, page: QWidget) -> None:
        """Bring `page` to the front, adding it first if it is new."""
        if self.indexOf(page) < 0:
            self.addWidget(page)
        for index in range(self.count()):
            if other := self.widget(index):
                policy = QSizePolicy.Policy.Preferred if other is page else QSizePolicy.Policy.Ignored
                other.setSizePolicy(policy, policy)
        self.setCurrentWidget(page)


class Inspector(QFrame):
    """A closer look at one finding, under the waveform."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "panel")
        self.title = label("", "title")
        self.close_button = IconButton("close", "Close", "Back to the findings (Ctrl+W)", text=True)
        self.tools = PageStack()
        self.no_tools = QWidget()
        self.tools.addWidget(self.no_tools)
        self.pages = PageStack()
        header = row(self.title, self.tools, self.close_button, spacing=16, margins=(14, 4))
        header.setStretchFactor(self.tools, 1)
        layout = column(header, self.pages, spacing=0)
        layout.setStretchFactor(self.pages, 1)
        self.setLayout(layout)


class Frame(QWidget):
    """The window's content, which controllers fill."""

    def __init__(self, axis: TimeAxis) -> None:
        super().__init__()
        self.top_bar = TopBar()
        self.banners = Banners()
        self.recordings = RecordingList()
        self.timeline = Timeline(axis)
        self.message = MessagePage()
        self.inspector = Inspector()
        self.findings = FindingsPanel()
        self.transport = Transport()

        self.stage = PageStack()
        """The timeline, or the message that stands in for it."""
        self.stage.addWidget(self.timeline)
        self.stage.show_page(self.message)
        self._middle = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self._middle.addWidget(self.stage)
        self._middle.addWidget(self.inspector)
        self._middle.setStretchFactor(1, 1)
        self.inspector.hide()
        self.panels = PageStack()
        self.panels.show_page(self.findings)
        self.columns = QSplitter(childrenCollapsible=False, handleWidth=1)
        for part in (self.recordings, self._middle, self.panels):
            self.columns.addWidget(part)
        self.columns.setStretchFactor(1, 1)
        self.columns.setSizes(COLUMN_WIDTHS_PX)
        self.pages = PageStack()
        self.pages.show_page(self.columns)
        layout = column(self.top_bar, self.banners, self.pages, container(row(self.transport)), spacing=0)
        layout.setStretchFactor(self.pages, 1)
        self.setLayout(layout)

    def heightForWidth(self, width: int) -> int:
        """Return the least height. Qt would give the preferred one, and the window would scroll when a text wraps."""
        return self.minimumSizeHint().height()

    def show_inspector(self, content: QWidget, title: str, tools: QWidget | None, *, timeline: bool) -> None:
        """Show `content` in place of the lower view and the findings, with or without the `timeline`."""
        self.inspector.title.setText(title)
        self.inspector.tools.show_page(tools or self.inspector.no_tools)
        self.inspector.pages.show_page(content)
        self.timeline.show_frequency(False)
        self.stage.setVisible(timeline)
        self.panels.hide()
        self.inspector.show()
        # The splitter would still make room for the pane that was just hidden.
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self._middle.setSizes([TIMELINE_OVER_INSPECTOR_PX, self._middle.height() - TIMELINE_OVER_INSPECTOR_PX])

    def hide_inspector(self) -> None:
        """Undo `show_inspector`."""
        self.inspector.hide()
        self.stage.show()
        self.panels.show()
        self.timeline.show_frequency(True)
