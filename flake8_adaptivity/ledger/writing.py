"""Add looks to a ledger, one process at a time.

A process appends to a file of its own, and begins another after each commit. So no file that Git
has is changed on two branches, and a line that a killed process left torn stays the last one.
"""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from flake8_adaptivity.ledger import entries, origin
from flake8_adaptivity.ledger.entries import Call, Header, LedgerError, Look
from flake8_adaptivity.ledger.reading import History, Reader

_LOCKS = ".locks"
_POLL_SECONDS = 0.002


class _File(NamedTuple):
    path: Path
    size: int
    commit: str | None


# By process and holdout, so that the copies of a holdout that one worker is sent share a file.
_open_files: dict[tuple[int, Path], _File] = {}


class Ledger:
    """The part of a ledger that is about one holdout. Write only inside `locked`."""

    def __init__(
        self, folder: str | os.PathLike[str], key: str, rows: int, mechanism: dict[str, Any] | None
    ) -> None:
        self._root = Path(os.path.abspath(Path(folder).expanduser()))
        self._header = Header(entries.VERSION, key, rows, mechanism, "")
        self.reader = Reader(self._root / key)
        self._make_folders()
        script = origin.main_script()
        # A look names the script's commit, and the ledger may be kept in another repository.
        self._repository = self._own_repository = origin.Repository(self._root)
        if script and not origin.is_installed(script):
            around = origin.Repository(script.parent)
            self._repository = around if around.commit() else self._repository
        self._script = self._repository.name_of(script) if script else None
        self._run = origin.run_id()
        self._last_seen = b"", -1

    @contextmanager
    def locked(self) -> Iterator[History]:
        """Gives what others have added since the last time."""
        if not (self.reader.folder.is_dir() and self._turn_file.parent.is_dir()):
            self._make_folders()
        with FileLock(self._turn_file.with_suffix(".lock")).acquire(poll_interval=_POLL_SECONDS):
            mark = self._mark()
            news = History() if mark == self._last_seen else self.reader.read()
            self._last_seen = mark
            self._check_mechanism()
            yield news

    def _check_mechanism(self) -> None:
        first, own = self.reader.header, self._header.mechanism
        if first and first.mechanism != own:
            raise LedgerError(
                f"{self.reader.folder}: this holdout's looks were taken with"
                f" {entries.spelled(first.mechanism)}, and cannot go on with"
                f" {entries.spelled(own)}; use the same mechanism and budget, or fresh rows"
            )

    def add_call(self, queries: int) -> str:
        call = Call(secrets.token_hex(8), entries.now(), self._run, queries)
        self._append(call)
        return call.call

    def add_look(
        self, look: str, metric: str, answer: float, bounded: bool, state: dict[str, Any]
    ) -> None:
        """It is on the disk when this returns."""
        source = self._run, self._repository.commit(), self._script
        self._append(Look(look, entries.now(), *source, metric, answer, bounded, state))

    @property
    def _turn_file(self) -> Path:
        return self._root / _LOCKS / f"{self._header.holdout}.last"

    def _mark(self) -> tuple[bytes, int]:
        """Changes when a process writes, or Git brings a file, and spares a look at each file."""
        last = b""
        with suppress(FileNotFoundError):
            last = self._turn_file.read_bytes()
        return last, self.reader.folder.stat().st_mtime_ns

    def _append(self, entry: Call | Look) -> None:
        token = secrets.token_hex(8).encode()
        # Not truncated first: some file systems would then flush it on closing.
        with open(os.open(self._turn_file, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as turn:
            turn.write(token)
        key, commit = (os.getpid(), self.reader.folder), self._own_repository.commit()
        # If the write fails, the file may end in a torn line, and is not used again.
        known = _open_files.pop(key, None)
        if known and known.commit == commit and _size_of(known.path) == known.size:
            path, header = known.path, None
        else:
            header = self._header._replace(time=entries.now())
            path = self._new_file(header.time)
        with path.open("ab") as file:
            file.write(b"".join(entries.encoded(each) for each in (header, entry) if each))
            file.flush()
            # A call gives nothing away, and its look will bring it to the disk.
            if isinstance(entry, Look):
                os.fsync(file.fileno())
            _open_files[key] = _File(path, file.tell(), commit)
        if header:
            self.reader.note(header)
            for folder in (self.reader.folder, self._root, self._root.parent):
                _sync(folder)
        self.reader.note(entry)
        self._last_seen = token, self._last_seen[1]

    def _new_file(self, time: str) -> Path:
        folder = self.reader.folder
        is_current = folder.stat().st_mtime_ns == self._last_seen[1]
        # In case a file does change on two branches, as after a stash.
        _write_once(folder / ".gitattributes", f"*{entries.SUFFIX} merge=union\n")
        stamp = time[:19].replace("-", "").replace(":", "")
        path = folder / f"{stamp}-{secrets.token_hex(6)}{entries.SUFFIX}"
        path.touch(exist_ok=False)
        if is_current:
            self._last_seen = self._last_seen[0], folder.stat().st_mtime_ns
        return path

    def _make_folders(self) -> None:
        self.reader.folder.mkdir(parents=True, exist_ok=True)
        self._turn_file.parent.mkdir(exist_ok=True)
        _write_once(self._turn_file.with_name(".gitignore"), "*\n")


def _size_of(path: Path) -> int | None:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return None


def _write_once(path: Path, text: str) -> None:
    if not _size_of(path):
        path.write_bytes(text.encode())


def _sync(folder: Path) -> None:
    """A new file survives a crash only if its name does. Not every system can be asked."""
    if sys.platform != "win32":
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
