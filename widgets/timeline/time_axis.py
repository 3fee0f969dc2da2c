"""The one time axis that all views of a recording share, with its selection, calipers and playhead."""

from PySide6.QtCore import QObject, Signal

from processing.examination.clinician_findings import Caliper

Span = tuple[float, float]

# Every view on the axis leaves these margins, in pixels, so that equal times line up.
LEFT_GUTTER = 62
RIGHT_GUTTER = 58

SHORTEST_VIEW_S = 0.05
FIRST_VIEW_S = 8.0


def clock(time_s: float, decimals: int = 2) -> str:
    """Format a time as `0:03.42`, or as `1:02:03.42` past the hour."""
    minutes, seconds = divmod(round(max(time_s, 0.0), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{seconds:0{decimals + 3 if decimals else 2}.{decimals}f}"
    return f"{hours}:{minutes:02d}:{tail}" if hours else f"{minutes}:{tail}"


class TimeAxis(QObject):
    """The span in view, the selection, the calipers and the playhead, in seconds from the recording's start."""

    view_changed = Signal()
    selection_changed = Signal()
    calipers_changed = Signal()
    calipers_edited = Signal()
    """The user has added, moved, named or removed one."""
    playhead_changed = Signal()
    seek_requested = Signal(float)
    beat_requested = Signal(float)
    """The user asked for the beat at this time."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.duration_s = FIRST_VIEW_S
        self.start_s, self.end_s = 0.0, FIRST_VIEW_S
        self.selection: Span | None = None
        self.calipers: tuple[Caliper, ...] = ()
        self.example: Caliper | None = None
        """One of the program's measurements, shown on a beat."""
        self.example_value = ""
        """What its tag says, if that is not its length."""
        self.playhead_s = 0.0

    @property
    def width_s(self) -> float:
        """The length of the view."""
        return self.end_s - self.start_s

    def reset(self, duration_s: float) -> None:
        """Start afresh on a new recording."""
        self.duration_s = duration_s
        self.select(None)
        self.show_example(None)
        self.set_playhead(0.0)
        self.start_s, self.end_s = 0.0, min(duration_s, FIRST_VIEW_S)
        self.view_changed.emit()

    def show(self, start_s: float, end_s: float) -> None:
        """Show a span, moved to lie within the recording."""
        width_s = min(max(end_s - start_s, SHORTEST_VIEW_S), self.duration_s)
        start_s = min(max(start_s, 0.0), self.duration_s - width_s)
        if (start_s, start_s + width_s) != (self.start_s, self.end_s):
            self.start_s, self.end_s = start_s, start_s + width_s
            self.view_changed.emit()

    def pan(self, by_s: float) -> None:
        """Move the view later, or with a negative time earlier."""
        self.show(self.start_s + by_s, self.end_s + by_s)

    def centre(self, time_s: float) -> None:
        """Put a time in the middle of the view."""
        self.pan(time_s - (self.start_s + self.end_s) / 2)

    def reveal(self, start_s: float, end_s: float) -> None:
        """Bring a span into view, moving only if it is not."""
        if start_s < self.start_s or end_s > self.end_s:
            self.centre((start_s + end_s) / 2)

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        """Magnify about a time; by default the selection or playhead if in view, else the middle."""
        if about_s is None:
            about_s = sum(self.selection) / 2 if self.selection else self.playhead_s
            if not self.start_s < about_s < self.end_s:
                about_s = (self.start_s + self.end_s) / 2
        width_s = max(self.width_s / factor, SHORTEST_VIEW_S)
        start_s = about_s - (about_s - self.start_s) * width_s / self.width_s
        self.show(start_s, start_s + width_s)

    def select(self, span: Span | None) -> None:
        """Select a span, given in either order; None or an empty one clears the selection."""
        span = self._within(span)
        span = span if span and span[1] > span[0] else None
        if span != self.selection:
            self.selection = span
            self.selection_changed.emit()

    def set_calipers(self, calipers: tuple[Caliper, ...]) -> None:
        """Replace all calipers, as when they are loaded."""
        if calipers != self.calipers:
            self.calipers = calipers
            self.calipers_changed.emit()

    def edit_caliper(self, number: int, caliper: Caliper | None, *, finished: bool = True) -> None:
        """Replace a caliper, remove it with None, or add one past the last. A drag is not `finished` until it ends."""
        span = caliper and self._within(caliper[:2])
        new = [Caliper(*span, caliper.name)] if caliper and span else []
        self.set_calipers((*self.calipers[:number], *new, *self.calipers[number + 1 :]))
        if finished:
            self.calipers_edited.emit()

    def show_example(self, example: Caliper | None, value: str = "") -> None:
        """Mark a measurement on a beat, or none. It is not stored."""
        if (example, value) != (self.example, self.example_value):
            self.example, self.example_value = example, value
            self.calipers_changed.emit()

    def set_playhead(self, time_s: float) -> None:
        """Move the playhead's line. `seek_requested` moves the sound."""
        self.playhead_s = time_s
        self.playhead_changed.emit()

    def x_of(self, time_s: float, width: float) -> float:
        """Convert a time to pixels in a view `width` pixels wide, gutters included."""
        return LEFT_GUTTER + (time_s - self.start_s) / self.width_s * (width - LEFT_GUTTER - RIGHT_GUTTER)

    def time_at(self, x: float, width: float) -> float:
        """Convert pixels to a time; the inverse of `x_of`."""
        return self.start_s + (x - LEFT_GUTTER) / max(width - LEFT_GUTTER - RIGHT_GUTTER, 1) * self.width_s

    def _within(self, span: Span | None) -> Span | None:
        if span is None:
            return None
        first, second = (min(max(float(time_s), 0.0), self.duration_s) for time_s in sorted(span))
        return first, second
