"""Give deeply recursive work its own stack and fewer collections, and leave the host as it was."""

import gc
import sys
import threading
from collections.abc import Callable
from importlib import import_module
from typing import TypeVar

Result = TypeVar("Result")

# Only the pages that are touched take up memory.
_STACK_BYTES = 256 * 1024 * 1024
_NEVER = 10**9
_FRAMES = 60_000
_FIRST_FRAME_SLOTS = 2**17

_one_at_a_time = threading.Lock()


def import_quietly(module: str) -> None:
    """Import a large module without the collector going over its objects again and again."""
    if module in sys.modules or not gc.isenabled() or gc.get_freeze_count():
        import_module(module)
        return
    gc.disable()
    try:
        import_module(module)
    finally:
        # This moves them all to the oldest generation, which is where they would end up.
        gc.freeze()
        gc.unfreeze()
        gc.enable()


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
        gc.set_threshold(200_000, _NEVER, _NEVER)
        try:
            thread = threading.Thread(target=run, daemon=True)
            thread.start()
            thread.join()
        finally:
            threading.stack_size(size)
            sys.setrecursionlimit(limit)
            gc.set_threshold(*thresholds)
    if gc.isenabled():
        gc.collect(1)  # Now they are garbage. Later they would be old, and wait for long.
    if failures:
        raise failures[0]
    return results[0]
