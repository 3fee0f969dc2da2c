"""How long computations report progress, and how they are stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the fraction done. It raises to cancel, so long loops call it often and let exceptions through."""


def no_progress(fraction: float) -> None:
    """Ignore the progress. This is the default of every `progress` parameter."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """Return a `Progress` for one step, which maps its 0 to 1 onto the fractions `start` to `end` of the whole."""
    return lambda fraction: progress(start + fraction * (end - start))
