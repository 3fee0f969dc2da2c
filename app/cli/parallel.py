"""Spreading a batch over the cores."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

A = TypeVar("A")
R = TypeVar("R")

QUEUED_PER_WORKER = 3  # enough that no worker waits, few enough that a stop is quick
MOST_WINDOWS_WORKERS = 61  # ProcessPoolExecutor refuses more there


def usable_cores() -> int:
    """Return the number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(work: Callable[[A], R], items: Sequence[A], workers: int, crashed: R) -> Iterator[tuple[int, R]]:
    """Apply `work` to each item in up to `workers` processes, and yield (index, result) in order of completion.

    `work` and the items must be picklable. An item that kills its process, as a decoder may, yields `crashed`.
    """
    workers = min(workers, len(items), MOST_WINDOWS_WORKERS if sys.platform == "win32" else workers)
    if workers <= 1:
        yield from enumerate(map(work, items))
        return
    waiting = deque(range(len(items)))
    while waiting:
        running: dict[Future[R], int] = {}
        pool = _pool(workers)
        try:
            while waiting or running:
                while waiting and len(running) < QUEUED_PER_WORKER * workers:
                    future = pool.submit(work, items[waiting[0]])
                    running[future] = waiting.popleft()
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    result = future.result()
                    yield running.pop(future), result
        except BrokenProcessPool:
            # Any of them may have been the cause, so each is tried again alone.
            yield from ((index, _alone(work, items[index], crashed)) for index in running.values())
        except BaseException:
            for process in multiprocessing.active_children():
                process.kill()
            raise
        finally:
            pool.shutdown(cancel_futures=True)


def _alone(work: Callable[[A], R], item: A, crashed: R) -> R:
    with _pool(1) as pool:
        try:
            return pool.submit(work, item).result()
        except BrokenProcessPool:
            return crashed


def _pool(workers: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, initializer=_follow_parent)


def _follow_parent() -> None:
    """Ctrl+C is the parent's to handle, and a worker must not outlive a parent that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
