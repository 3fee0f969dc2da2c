"""The controls above the list in Annotate: search, filter, order, and how far the work is."""

from collections.abc import Mapping, Sequence

from PySide6.QtWidgets import QFrame

from widgets.annotate.keyboard import TextField
from widgets.annotate.progress_bar import CountBar
from widgets.common.controls import column, combo, label


class QueueControls(QFrame):
    """The queue's search field, drop-downs and progress. `filters` and `orders` map keys to titles."""

    def __init__(self, filters: Mapping[str, str], orders: Mapping[str, str]) -> None:
        super().__init__()
        self.search = TextField("Search (/)", "Part of a file's name, or of the reason for its flag")
        self.filter = combo(filters, "Status", "Which recordings to list, and so to work through")
        self.order = combo(orders, "Order", "The order of the list, and so of the work")
        self.bar = CountBar("Recordings finished")
        self.summary = label("", "small", wrap=True)
        self.setLayout(column(self.search, self.filter, self.order, self.bar, self.summary, spacing=4))

    def set_progress(self, finished: int, total: int, others: Sequence[str], left_s: float | None) -> None:
        """Show how many recordings are finished, `others` such as "2 flagged", and the time that is left."""
        self.bar.set_count(finished, total)
        left = f", about {_duration_text(left_s)} left" if left_s else ""
        self.summary.setText("\n".join(filter(None, (f"{finished:,} of {total:,} finished{left}", ", ".join(others)))))


def _duration_text(time_s: float) -> str:
    minutes = max(round(time_s / 60), 1)
    return f"{minutes} min" if minutes < 90 else f"{minutes / 60:,.1f} h"
