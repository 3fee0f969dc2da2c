"""The warnings about the open recording's labels, and their comparison with another set."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from app.workspaces.annotate.selection import Selection
from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.storage.importing import LABEL_FILES, read_with_choices
from processing.annotations import Label
from processing.formats.labels import LabelFile
from processing.labelling.checks import Problem, find_problems
from processing.labelling.comparison import Comparison, Disagreement, compare
from processing.labelling.cycle import labels_from_segmentation, without_implied_phases
from processing.labelling.label_set import LabelSet
from processing.labelling.names import Lane, lane_of
from processing.labelling.proposals import from_file
from widgets.annotate.lanes import LaneView
from widgets.annotate.panel import AnnotatePanel

if TYPE_CHECKING:
    from app.window.shell import Shell

JOB = "check labels"
# More labels than this are checked in the background, once the editing pauses.
MOST_LABELS_AT_ONCE = 1000
PAUSE_MS = 600
CheckResult = tuple[list[Problem], Comparison | None]


class ComparisonController(QObject):
    """Keeps the warnings and the comparison up to date with the labels, and steps through them."""

    checked = Signal(int)
    """The labels have been checked for warnings, and have this many warnings."""

    def __init__(
        self,
        shell: Shell,
        session: LabelSession,
        selection: Selection,
        panel: AnnotatePanel,
        lanes: LaneView,
        say: Callable[[str], None],
    ) -> None:
        super().__init__(selection)
        self._shell, self._session, self._selection, self._say = shell, session, selection, say
        self._panel, self._lanes = panel, lanes
        self.other_lane = LaneView(shell.axis, {Lane.CYCLE: "Other"})
        self.other_lane.setAccessibleName("The other set's sounds")
        self.other_lane.hide()
        self._other_name = ""
        self._other: LabelSet | None = None
        self._disputed: Disagreement | None = None
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(lambda: shell.jobs.submit(JOB, self._work(), self._show))
        page = panel.comparison
        page.with_file.clicked.connect(self.ask_file)
        page.with_method.clicked.connect(self.compare_with_proposals)
        page.stop.clicked.connect(self.stop)
        page.table.picked.connect(self._go_to_disagreement)
        panel.warnings.picked.connect(self._go_to_warning)
        shell.document.closing.connect(self.stop)
        session.label_set_changed.connect(self.stop)

    def refresh(self) -> None:
        """Check the labels again, after they have changed."""
        self._shell.jobs.cancel(JOB)
        self._pause.stop()
        self._disputed = None
        if max(len(self._session.labels), len(self._other or ())) <= MOST_LABELS_AT_ONCE:
            self._show(self._work()(None))
        else:
            self._pause.start()

    def next_warning(self) -> None:
        """Go to the next warning, and from the last to the first."""
        if self._panel.warnings.rows:
            self._panel.show_tab("warnings")
            self._panel.warnings.pick_next(self._selection.cursor_s)
        else:
            self._say("There are no warnings.")

    def next_disagreement(self) -> None:
        """Go to the next place where the two sets differ, and from the last to the first."""
        self._panel.show_tab("compare")
        if self._panel.comparison.table.rows:
            self._panel.comparison.table.pick_next(self._selection.cursor_s)
        else:
            self._say("The two sets agree." if self._other else "Choose a set to compare with (Shift+C).")

    def use_other(self) -> None:
        """Use the other set's label at the current disagreement, and go to the next."""
        if (disputed := self._disputed) is None:
            self._say("Go to a disagreement first (G).")
            return
        theirs = from_file([disputed.theirs] if disputed.theirs else [], self._other_name)
        self._session.replace("Use the other label", [disputed.ours] if disputed.ours else [], theirs)
        self.next_disagreement()

    def ask_file(self) -> None:
        """Ask for a label file to compare with."""
        if self._session.recording and (path := self._shell.dialogs.open_file("Compare with", LABEL_FILES)):
            self.compare_with_file(path)

    def compare_with_file(self, path: Path) -> None:
        """Compare the labels with those of a file."""

        def compare(contents: LabelFile) -> None:
            self._compare(path.name, without_implied_phases(contents.labels))

        read_with_choices(self._shell, "read other labels", path, compare, "Nothing can be compared with")

    def compare_with_proposals(self) -> None:
        """Compare the labels with what the method found."""
        if self._session.blind:
            self._say("You are labelling blind to the proposals.")
        elif proposed := self._shell.document.proposed:
            self._compare("the proposals", labels_from_segmentation(proposed, phases=False))
        else:
            self._say("There are no proposals.")

    def stop(self) -> None:
        """End the comparison."""
        self._other = None
        self.other_lane.hide()
        self.refresh()

    def show_other_lane(self, shown: bool) -> None:
        """Show the other set's lane, if there is a comparison, or hide it."""
        self.other_lane.setVisible(shown and self._other is not None)

    def _compare(self, name: str, labels: Sequence[Label]) -> None:
        self._other_name, self._other = name, LabelSet(labels)
        self.other_lane.set_labels(LabelSet(label for label in labels if lane_of(label.text) is not Lane.NOTES))
        self.show_other_lane(self._lanes.isVisible())
        self._panel.show_tab("compare")
        self.refresh()

    def _work(self) -> Callable[[object], CheckResult]:
        labels, other, duration_s = self._session.labels, self._other, self._shell.axis.duration_s
        return lambda _: (find_problems(labels, duration_s), None if other is None else compare(labels, other))

    def _show(self, result: CheckResult) -> None:
        problems, comparison = result
        self._panel.set_warnings(problems)
        self._panel.comparison.set_comparison(self._other_name, comparison)
        self._lanes.set_marks([problem.centre_s for problem in problems])
        self.other_lane.set_marks([each.labels[0].centre_s for each in comparison.disagreements] if comparison else [])
        self.other_lane.set_chosen(())
        self.checked.emit(len(problems))

    def _go_to_warning(self, problems: Sequence[Problem]) -> None:
        if problems:
            # The later label is the one that broke the sequence, and a key should act on it alone.
            labels = problems[0].labels
            self._selection.choose(label for label in labels[-1:] if label in self._session.labels)
            self._selection.show(labels[0].start_s, labels[-1].end_s)
            self._say(problems[0].text)

    def _go_to_disagreement(self, disagreements: Sequence[Disagreement]) -> None:
        if disagreements:
            self._disputed = disputed = disagreements[0]
            self._selection.choose([disputed.ours] if disputed.ours in self._session.labels and disputed.ours else [])
            self._selection.show(disputed.start_s, disputed.labels[-1].end_s)
            self.other_lane.set_chosen([disputed.theirs] if disputed.theirs else [])
            self._say(disputed.text)
