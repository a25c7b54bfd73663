"""How work reports its progress."""

from collections.abc import Callable

# Called with the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]


def no_progress(done: float) -> None:
    """The `Progress` of work that nobody watches."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """Return the `Progress` of one part of the work, which runs from the share `start` of the whole to `end`."""
    return lambda done: progress(float(start + done * (end - start)))
