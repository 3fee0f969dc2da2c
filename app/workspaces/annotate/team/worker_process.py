"""Running long work in a process of its own, so that it cannot slow the window and can be stopped at once."""

import multiprocessing
import os
from collections.abc import Callable
from typing import Any, TypeVar

from processing.errors import InputError, reason
from processing.progress import Progress

T = TypeVar("T")

POLL_S = 0.1
NICENESS = 10


def run_in_process(work: Callable[[Progress], T], progress: Progress) -> T:
    """Run `work`, which must be picklable, in a new process and return its result. If `progress` raises, it is killed.

    Raises `InputError` with the cause if the work fails or its process dies.
    """
    # A fork would copy Qt's threads and locks in whatever state they are.
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(work, sender.send), daemon=True)
    with receiver:
        with sender:
            process.start()
        try:
            fraction = 0.0
            while True:
                progress(fraction)
                if not receiver.poll(POLL_S):
                    continue
                kind, value = receiver.recv()
                if kind == "failed":
                    raise InputError(value)
                if kind == "result":
                    result: T = value
                    return result
                fraction = value
        except (EOFError, BrokenPipeError):
            raise InputError("its process ended unexpectedly, perhaps for lack of memory") from None
        finally:
            process.kill()
            process.join()


def _work(work: Callable[[Progress], object], send: Callable[[tuple[str, Any]], None]) -> None:
    """If the window is killed, the next report of progress fails, which ends this process too."""
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    try:
        send(("result", work(lambda fraction: send(("progress", fraction)))))
    except BrokenPipeError:
        return
    except Exception as error:
        send(("failed", reason(error)))
