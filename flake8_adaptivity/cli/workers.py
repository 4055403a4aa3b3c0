"""Examine many files on all cores. The outcomes do not depend on the number of processes."""

import os
import signal
from collections.abc import Iterator, Sequence
from functools import cache, partial

from flake8_adaptivity.cli.examine import Input, Outcome, Request, examine
from flake8_adaptivity.engine import Engine
from flake8_adaptivity.results import FileResult

# Each worker imports the analysis anew, which a few files do not repay.
FILES_PER_WORKER = 4
LARGEST_BATCH = 16
MOST_WORKERS = 61  # Windows cannot wait on more.


def worker_count(files: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, files // FILES_PER_WORKER)


def examine_all(request: Request, inputs: Sequence[Input], jobs: int) -> Iterator[Outcome]:
    """Yield one outcome for each input, in order."""
    jobs = min(jobs, len(inputs), MOST_WORKERS)
    done = 0
    while jobs > 1 and done < len(inputs):
        size = min(LARGEST_BATCH, 1 + len(inputs) // (8 * jobs))
        try:
            for outcome in _in_pool(request, inputs[done:], jobs, size):
                done += 1
                yield outcome
            # If files are left, a worker died. Those that may have killed it get a process each.
            for suspect in inputs[done : done + size]:
                alone = list(_in_pool(request, [suspect], 1, 1))
                died = FileResult(suspect.path, error="the process that analysed it died")
                done += 1
                yield alone[0] if alone else Outcome(died)
        except (OSError, NotImplementedError):
            break  # Some sandboxes allow no semaphores or no more processes.
    engine = Engine(request.settings)
    for given in inputs[done:]:
        yield examine(engine, request, given)


def _start_worker() -> None:
    """Ctrl-C ends a worker at once and without a traceback, and so does its parent's death."""
    from multiprocessing import parent_process
    from threading import Thread

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    Thread(target=end_with_parent, daemon=True).start()


def _in_worker(request: Request, given: Input) -> Outcome:
    return examine(_engine_of_worker(request.settings), request, given)


# A worker lives for one run, and so does what its engine remembers.
_engine_of_worker = cache(Engine)


def _in_pool(request: Request, inputs: Sequence[Input], jobs: int, size: int) -> Iterator[Outcome]:
    """Stops early if a worker dies."""
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, initializer=_start_worker)
    try:
        yield from pool.map(partial(_in_worker, request), inputs, chunksize=size)
    except BrokenProcessPool:
        return
    finally:
        pool.shutdown(cancel_futures=True)
