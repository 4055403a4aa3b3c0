"""Give deeply recursive work its own stack and fewer collections, and leave the host as it was."""

import atexit
import gc
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import TypeVar

Result = TypeVar("Result")

# Only the pages that are touched take up memory.
_STACK_BYTES = 256 * 1024 * 1024
_NEVER = 10**9
_FRAMES = 60_000
_FIRST_FRAME_SLOTS = 2**17

# The objects that may pile up before a collection: in one file's work, and over many files.
_YOUNG_OBJECTS = 2_000_000
_BLOCKS_OF_A_SMALL_RUN = 700_000
_OLD_BLOCKS = 3_000_000

_one_at_a_time = threading.Lock()
_this_thread = threading.local()
_next_full_collection = _OLD_BLOCKS


def import_quietly(module: str) -> None:
    """Import a large module without the collector going over its objects again and again."""
    if module in sys.modules or not gc.isenabled() or gc.get_freeze_count():
        import_module(module)
        return
    gc.disable()
    try:
        import_module(module)
    finally:
        _make_old()
        gc.enable()


@cache
def skip_collections_at_exit() -> None:
    """Leave what is left to the system: to collect it takes Python as long as a small analysis.

    Objects in cycles are then never finalised, so this is for a command and not for a host program.
    """
    atexit.register(gc.freeze)


def _make_old() -> None:
    """Move all objects to the oldest generation, and start the count to its collection anew."""
    gc.freeze()
    gc.unfreeze()


def _collect() -> None:
    """Little that a file leaves is garbage: most of it, such as parsed trees, serves the run.

    Python would go over all of that each time it grew by a quarter. In a small run this leaves it
    alone, in a larger one it goes over what is new, and over everything only once that has doubled.
    """
    global _next_full_collection
    if gc.get_freeze_count():
        return
    blocks = sys.getallocatedblocks()
    if blocks > _next_full_collection:
        gc.collect()
        _next_full_collection = max(_OLD_BLOCKS, 2 * sys.getallocatedblocks())
    elif blocks > _BLOCKS_OF_A_SMALL_RUN:
        gc.collect(1)
    _make_old()


def with_room(work: Callable[[], Result]) -> Result:
    if getattr(_this_thread, "has_room", False):
        return work()
    results: list[Result] = []
    failures: list[BaseException] = []

    def run() -> None:
        _this_thread.has_room = True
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
        gc.set_threshold(_YOUNG_OBJECTS, _NEVER, _NEVER)
        try:
            thread = threading.Thread(target=run, daemon=True)
            thread.start()
            thread.join()
        finally:
            threading.stack_size(size)
            sys.setrecursionlimit(limit)
            gc.set_threshold(*thresholds)
    if gc.isenabled():
        _collect()
    if failures:
        raise failures[0]
    return results[0]
