"""The one runner of background work."""

import gc
import logging
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from processing.errors import InputError, reason
from processing.progress import Progress

T = TypeVar("T")
log = logging.getLogger(__name__)

WORKERS = 6  # more than the cores: a cancelled job that has not noticed yet must not hold up its successor
TICK_MS = 100
QUIET_S = 0.3  # work that ends sooner shows no progress bar
YOUNG_OBJECTS = 5000
TICKS_BETWEEN_FULL_COLLECTIONS = 1200


class Cancelled(BaseException):
    """Raised in a worker from its progress call. Not an Exception, so that no library swallows it."""


@dataclass(eq=False)
class _Ticket:
    """All that a worker shares with the interface thread."""

    key: str
    fraction: float = 0.0
    cancelled: bool = False

    def progress(self, fraction: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.fraction = fraction


@dataclass(eq=False)
class _Job:
    ticket: _Ticket
    done: Callable[[Any], object]
    failed: Callable[[str], object] | None
    title: str
    keep: bool
    started_s: float = field(default_factory=time.monotonic)


class Jobs(QObject):
    """Runs work in threads and hands results to the interface thread. A newer job replaces one of the same key."""

    activity = Signal(str, float)
    """The title and progress of the longest-running titled job; an empty title when there is none."""
    failed = Signal(str)
    """A job that has no handler of its own failed."""
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(WORKERS, thread_name_prefix="job")
        self._jobs: dict[str, _Job] = {}
        self._futures: list[Future[None]] = []
        self._closed = False
        self._ticks = 0
        self._held_until_s = 0.0
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        # Python's collector runs on whichever thread allocates, and a Qt object destroyed on a worker crashes.
        gc.disable()
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._timer.start(TICK_MS)

    def submit(
        self,
        key: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        *,
        failed: Callable[[str], object] | None = None,
        title: str = "",
        keep: bool = False,
    ) -> None:
        """Run `work`, which must hold no Qt object; then `done` gets its result, or `failed` a one-line reason.

        A job with a title shows progress and can be stopped, which counts as failing. Opening another recording
        cancels it, unless `keep`. A cancelled or replaced job calls nothing.
        """
        self.cancel(key)
        if not self._closed:
            job = self._jobs[key] = _Job(_Ticket(key), done, failed, title, keep)
            self._futures = [future for future in self._futures if not future.done()]
            self._futures.append(self._pool.submit(self._run, job.ticket, work))

    def hold(self, time_s: float) -> None:
        """Start no work for this long. Workers compete for Python's lock, and so slow the drawing of the window."""
        self._held_until_s = time.monotonic() + time_s

    def cancel(self, key: str) -> None:
        """Cancel the job of that key, if there is one."""
        if job := self._jobs.pop(key, None):
            job.ticket.cancelled = True

    def cancel_for_recording(self) -> None:
        """Cancel every job that was submitted without `keep`."""
        for key in [key for key, job in self._jobs.items() if not job.keep]:
            self.cancel(key)

    def stop_shown(self) -> None:
        """Stop the job whose progress is shown, at the user's request. Its `failed` handler is called."""
        if job := self._shown():
            self.cancel(job.ticket.key)
            if job.failed:
                job.failed("it was stopped")

    def running(self, key: str) -> bool:
        """Return whether a job of that key has yet to deliver its result."""
        return key in self._jobs

    @property
    def idle(self) -> bool:
        """Whether no job is running."""
        return not self._jobs

    def close(self, timeout_s: float = 2.0) -> bool:
        """Cancel all jobs and wait for the workers. Returns False if one is still busy after `timeout_s`."""
        self._closed = True
        self._timer.stop()
        for key in list(self._jobs):
            self.cancel(key)
        self._pool.shutdown(wait=False)
        finished = not wait(self._futures, timeout_s).not_done
        if finished:
            gc.enable()
        return finished

    def _run(self, ticket: _Ticket, work: Callable[[Progress], object]) -> None:
        result, problem = None, None
        try:
            time.sleep(max(self._held_until_s - time.monotonic(), 0))
            ticket.progress(0.0)
            result = work(ticket.progress)
        except Cancelled:
            return
        except Exception as error:
            if not isinstance(error, InputError | OSError):
                log.exception("A background job failed")
            problem = reason(error)
        if not ticket.cancelled:
            self._ended.emit(ticket, [result], problem)

    def _deliver(self, ticket: _Ticket, result: list[object], problem: str | None) -> None:
        if ticket.cancelled:
            return
        job = self._jobs.pop(ticket.key)
        if problem is None:
            job.done(result.pop())
        elif job.failed:
            job.failed(problem)
        else:
            self.failed.emit(f"{job.title or 'Background work'} failed: {problem}")

    def _shown(self) -> _Job | None:
        now_s = time.monotonic()
        return next((job for job in self._jobs.values() if job.title and now_s - job.started_s > QUIET_S), None)

    def _tick(self) -> None:
        job = self._shown()
        self.activity.emit(job.title if job else "", job.ticket.fraction if job else 0.0)
        self._ticks += 1
        if self._ticks >= TICKS_BETWEEN_FULL_COLLECTIONS and self.idle:
            self._ticks = 0
            gc.collect()
        elif gc.get_count()[0] > YOUNG_OBJECTS:
            gc.collect(1)
