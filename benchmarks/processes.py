"""Run a command under a time-out, and say what it cost. Needs a POSIX system."""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

# macOS counts resident memory in bytes, and Linux in kilobytes.
RESIDENT_UNIT = 1 if sys.platform == "darwin" else 1024


class Run(NamedTuple):
    """`cpu` includes the command's children; `megabytes` is the peak of its largest process."""

    status: int
    stdout: str
    stderr: str
    cpu: float
    megabytes: float
    timed_out: bool

    @property
    def failure(self) -> str:
        if self.timed_out:
            return "timed out"
        last_line = self.stderr.strip().rpartition("\n")[2]
        return f"exit status {self.status}: {last_line}"

    @property
    def crashed(self) -> bool:
        return self.status < 0 or "Traceback (most recent call last)" in self.stderr


def run(
    command: Sequence[str | Path], folder: Path, timeout: float, cache: Path | None = None
) -> Run:
    """Our cache is off, unless it is given a folder."""
    # Installed packages have their bytecode, so ours may keep it too.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    environment["FLAKE8_ADAPTIVITY_CACHE"] = str(cache or "off")
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        start = time.monotonic()
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            process_group=0,
        )
        timer = threading.Timer(timeout, _end_group, [process.pid])
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        except BaseException:
            _end_group(process.pid)
            raise
        finally:
            timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        stdout.seek(0)
        stderr.seek(0)
        return Run(
            process.returncode,
            stdout.read().decode(errors="replace"),
            stderr.read().decode(errors="replace"),
            usage.ru_utime + usage.ru_stime,
            usage.ru_maxrss * RESIDENT_UNIT / 1e6,
            process.returncode < 0 and time.monotonic() - start >= timeout,
        )


def _end_group(leader: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(leader, signal.SIGKILL)


def positive(text: str) -> int:
    """An argument type for counts and time-outs."""
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)
