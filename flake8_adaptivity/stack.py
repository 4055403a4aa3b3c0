"""Run deeply recursive work on a stack of its own, and leave the host process as it was."""

import gc
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")

# Only the pages that are touched take up memory.
_STACK_BYTES = 256 * 1024 * 1024
_FRAMES = 60_000
_FIRST_FRAME_SLOTS = 2**17

_one_at_a_time = threading.Lock()


def with_room(work: Callable[[], Result]) -> Result:
    results: list[Result] = []
    failures: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            failures.append(error)

    # CPython keeps frames in chunks of 16 kB, which it maps and unmaps each time that a call
    # crosses the end of one. It rounds a huge frame's chunk up, and the rest then holds them all.
    run.__code__ = run.__code__.replace(co_stacksize=_FIRST_FRAME_SLOTS)

    with _one_at_a_time:
        limit, thresholds = sys.getrecursionlimit(), gc.get_threshold()
        size = threading.stack_size(_STACK_BYTES)
        sys.setrecursionlimit(max(limit, _FRAMES))
        # Lowering makes many objects that all live to its end, so frequent collections are wasted.
        gc.set_threshold(200_000, 20, 20)
        try:
            thread = threading.Thread(target=run, daemon=True)
            thread.start()
            thread.join()
        finally:
            threading.stack_size(size)
            sys.setrecursionlimit(limit)
            gc.set_threshold(*thresholds)
    if failures:
        raise failures[0]
    return results[0]
