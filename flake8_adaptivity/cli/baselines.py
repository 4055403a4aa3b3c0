"""Store findings in a baseline that other runs may be writing too."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from filelock import SoftFileLock, Timeout

from flake8_adaptivity.cli.output import UsageError, emit
from flake8_adaptivity.filtering.baseline import Baseline, BaselineError
from flake8_adaptivity.results import FileResult

PATIENCE = 60  # seconds


def present_baseline(path: str) -> Baseline:
    """Empty if there is none yet. A file that is something else is refused."""
    exists = os.path.isfile(path) and os.path.getsize(path) > 0
    try:
        return Baseline.read(path) if exists else Baseline(path)
    except BaselineError as error:
        raise UsageError(str(error)) from None


def update_baseline(path: str, results: Sequence[FileResult]) -> Baseline:
    """The file is read under the lock, since another run may have written it meanwhile."""
    with _locked(path):
        baseline = present_baseline(path)
        baseline.update(results)
        emit(baseline.to_json(), path)
    return baseline


@contextmanager
def _locked(path: str) -> Iterator[None]:
    if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
        yield  # A stream or a device is written to, and never read back.
        return
    # The file of a soft lock exists only while it is held, so none is left to be committed.
    # It names its holder, so the lock of a run that was killed on this machine is taken over.
    lock = SoftFileLock(f"{os.path.realpath(path)}.lock", timeout=PATIENCE)
    try:
        held = lock.acquire()
    except Timeout:
        advice = f"delete {lock.lock_file} if no other run is writing it"
        raise UsageError(f"{path}: cannot be written: it is locked; {advice}") from None
    except OSError as error:
        raise UsageError(f"{path}: cannot be written: {error.strerror}") from None
    with held:
        yield
