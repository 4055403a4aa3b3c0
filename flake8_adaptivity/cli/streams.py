"""Standard output and standard error that lose nothing unnoticed, whoever writes to them."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class OutputError(Exception):
    """Not an OSError, which argparse would swallow. The message is the cause."""


class Channel(io.RawIOBase):
    """Passes bytes to a stream, which is None if the process began with it closed.

    The first failure is kept, and raised if it `is_fatal`. What follows it is dropped.
    """

    def __init__(self, stream: TextIO | None, *, is_fatal: bool) -> None:
        self.stream = stream
        self.is_fatal = is_fatal
        self.failure = ""

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self.stream is not None and self.stream.isatty()

    def fileno(self) -> int:
        return super().fileno() if self.stream is None else self.stream.fileno()

    def write(self, data: "ReadableBuffer") -> int:
        if not self.failure:
            try:
                return self._pass_on(data)
            except OSError as error:
                self.failure = error.strerror or str(error)
                self._discard_rest()
                if self.is_fatal:
                    raise OutputError(self.failure) from None
        return memoryview(data).nbytes

    def as_text(self) -> TextIO:
        """A character that the terminal's encoding lacks is spelled out, and ends nothing."""
        return io.TextIOWrapper(
            # It writes again after a short write, which Python's unbuffered streams do not.
            io.BufferedWriter(self),
            encoding=self.stream.encoding if self.stream else "utf-8",
            errors="backslashreplace",
            line_buffering=not self.is_fatal or self.isatty(),
        )

    def _pass_on(self, data: "ReadableBuffer") -> int:
        if self.stream is None:
            raise OSError(errno.EBADF, "it is closed")
        written = self.stream.buffer.write(data)
        self.stream.flush()
        return written

    def _discard_rest(self) -> None:
        """Python would try again, and complain, when it flushes the stream at exit."""
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self.fileno())


@contextmanager
def guarded_streams() -> Iterator[Channel]:
    """Gives standard error's channel. Its failure raises nothing, so results are still written."""
    results, messages = Channel(sys.stdout, is_fatal=True), Channel(sys.stderr, is_fatal=False)
    with redirect_stdout(results.as_text()), redirect_stderr(messages.as_text()):
        yield messages
