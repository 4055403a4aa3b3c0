"""Tell whether a budget is a worker process's copy of one that its program has already."""

import os
import sys
import traceback

from flake8_adaptivity.runtime.warning import warn

_ADVICE = "pass ledger= to Holdout, and all processes share one budget"


class Owner:
    """The process that makes a holdout which has a budget and no ledger."""

    def __init__(self) -> None:
        self._process = os.getpid()
        self._is_rebuilt = _is_importing_main()
        self._is_checked = False

    def check(self) -> None:
        if os.getpid() != self._process:
            raise RuntimeError(
                f"a forked process cannot use this holdout: it would double the budget; {_ADVICE}"
            )
        if self._is_rebuilt:
            raise RuntimeError(
                "this worker process has made the holdout anew by importing the main script,"
                f" which would double the budget; {_ADVICE}"
            )
        was_checked, self._is_checked = self._is_checked, True
        # A worker has imported multiprocessing, so a plain program need not.
        processes = sys.modules.get("multiprocessing")
        if not was_checked and processes and processes.parent_process():
            warn(
                "this holdout was made in a worker process, and its budget counts for that process"
                f" alone; if others have the same rows, {_ADVICE}"
            )


def _is_importing_main() -> bool:
    """Whatever the main script makes as it is imported, it has made in the parent too."""
    return any(
        frame.f_code.co_name == "<module>" and frame.f_globals.get("__name__") == "__mp_main__"
        for frame, _ in traceback.walk_stack(None)
    )
