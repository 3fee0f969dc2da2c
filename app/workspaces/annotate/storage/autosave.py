"""Writing a recording's work soon after each edit."""

from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Event

from processing.errors import reason
from processing.formats.labels.native import Stored
from processing.formats.labels.sidecar import Sidecar, SidecarLocation

# Edits that follow this closely share one write. It leaves most of the promised second to the disk.
DEBOUNCE_S = 0.15


class Autosave:
    """Writes one recording's work to its sidecar in the background.

    It has a thread of its own: a save must not wait behind analyses or a busy window, and is never cancelled.
    """

    def __init__(self, sidecar: Sidecar) -> None:
        self.sidecar = sidecar
        self.work: Stored | None = None
        """The newest work that was given to `save`."""
        self.place: SidecarLocation | None = None
        """Where work was last written."""
        self.problem = ""
        """Why the last write failed in every folder; empty if it succeeded."""
        self._written: Stored | None = None
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="autosave")
        self._last: Future[None] | None = None
        self._hurry = Event()

    @property
    def saved(self) -> bool:
        """Whether the newest work is on some disk."""
        return self.work is self._written

    def save(self, work: Stored) -> None:
        """Write the work within a moment, in the background."""
        self.work = work
        self.retry()

    def retry(self) -> None:
        """Write what is not saved. At most one write waits behind the one under way, and takes what is newest then."""
        if not self.saved and (self._last is None or self._last.running() or self._last.done()):
            self._last = self._thread.submit(self._write)

    def restore(self) -> None:
        """Try, in the background, to move rescued work back beside the audio."""
        if self.saved and (self._last is None or self._last.done()):
            self._last = self._thread.submit(self._restore)

    def flush(self) -> bool:
        """Write now, wait, and return whether all is saved. Afterwards the thread is idle, so `sidecar` may be used."""
        self._hurry.set()
        self.retry()
        if self._last:
            wait([self._last])
        self._hurry.clear()
        return self.saved

    def close(self) -> None:
        """End the thread, once it is idle."""
        self._thread.shutdown()

    def _restore(self) -> None:
        self.place = self.sidecar.restore() or self.place
        # `retry` takes a waiting call for a write, so work that came meanwhile is written here.
        if not self.saved:
            self._write()

    def _write(self) -> None:
        self._hurry.wait(DEBOUNCE_S)
        work = self.work
        if work is None or work is self._written:
            return
        try:
            self.place = self.sidecar.save(work)
        except Exception as error:
            self.problem = reason(error)
        else:
            self.problem, self._written = "", work
