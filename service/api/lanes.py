"""Turns for the work of one API process, which bound its memory and leave room for small requests."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

# Below both of these, a request takes a quick turn.
SMALL_BYTES, SMALL_SECONDS = 2**18, 0.02
# One caller can never hold every lane.
LANES, LANES_PER_OWNER = 3, 2
QUICK_LANES, QUICK_WAIT_SECONDS = 8, 0.1


class Lanes:
    def __init__(self) -> None:
        self._all, self._overlapping = threading.Semaphore(LANES), threading.Semaphore(QUICK_LANES - 1)
        self._by_owner: dict[str, threading.Semaphore] = defaultdict(lambda: threading.Semaphore(LANES_PER_OWNER))
        self._guard, self._single_file = threading.Lock(), threading.Lock()
        self.slow_turn = threading.Lock()  # for drawing a large job, which may take a minute

    @contextmanager
    def turn(self, owner: str, wait: bool = True) -> Iterator[bool]:
        """Hold a lane for the block, and yield whether one was free. With `wait`, that is always true."""
        with self._guard:
            own = self._by_owner[owner]
        with ExitStack() as held:
            yield all(lanes.acquire(wait) and held.callback(lanes.release) for lanes in (own, self._all))

    @contextmanager
    def quick_turn(self) -> Iterator[None]:
        """Run small computations one at a time, which keeps one subprocess warm. After a short wait they overlap."""
        if self._single_file.acquire(timeout=QUICK_WAIT_SECONDS):
            try:
                yield
            finally:
                self._single_file.release()
        else:
            with self._overlapping:
                yield
