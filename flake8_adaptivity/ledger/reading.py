"""Read the files of a ledger, and later what has been added to them."""

import codecs
import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from flake8_adaptivity.ledger import entries
from flake8_adaptivity.ledger.entries import SUFFIX, Call, Header, LedgerError, Look

KEY = re.compile(r"[0-9a-f]{16}")


@dataclass
class History:
    """Entries, each once and in the order of time. `torn` lists files whose last line is cut."""

    calls: list[Call] = field(default_factory=list)
    looks: list[Look] = field(default_factory=list)
    torn: list[Path] = field(default_factory=list)

    @property
    def queries(self) -> int:
        return sum(call.queries for call in self.calls)


class _Place(NamedTuple):
    """How far a file has been read: up to `end`, where the line `last` ends."""

    stamp: tuple[int, int]
    end: int
    lines: int
    last: bytes


class Reader:
    """Reads the folder of one holdout.

    `header` is the earliest one. It `is_mixed` if another states another mechanism, which happens
    when two branches each begin a holdout's ledger.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.header: Header | None = None
        self.is_mixed = False
        self._seen: set[str] = set()
        self._places: dict[str, _Place] = {}

    def note(self, entry: Header | Call | Look) -> None:
        """Take an entry as read."""
        if not isinstance(entry, Header):
            self._seen.add(entry[0])
        elif self.header is None:
            self.header = entry
        else:
            self.is_mixed |= entry.mechanism != self.header.mechanism
            self.header = min(self.header, entry, key=lambda each: each.time)

    def read(self) -> History:
        """What has not been read yet. After a LedgerError, all of that is still unread."""
        found: dict[str, Call | Look] = {}
        history, places = History(), {}
        with os.scandir(self.folder) as listing:
            files = [each for each in listing if _is_ledger_file(each.name)]
        for file in sorted(files, key=lambda each: each.name):
            status, known = file.stat(), self._places.get(file.name)
            stamp = status.st_size, status.st_mtime_ns
            if known is None or known.stamp != stamp:
                places[file.name] = self._read_file(Path(file), stamp, known, found, history)
        new = {key: entry for key, entry in found.items() if key not in self._seen}
        for look in [each for each in new.values() if isinstance(each, Look)]:
            # A look counts even if the file with its call is gone.
            if look.call not in new and look.call not in self._seen:
                history.calls.append(Call(look.call, look.time, look.run, 1))
        history.calls += [each for each in new.values() if isinstance(each, Call)]
        history.looks += [each for each in new.values() if isinstance(each, Look)]
        history.calls.sort(key=lambda each: each.time)
        history.looks.sort(key=lambda each: each.time)
        self._seen.update(new)
        self._places.update(places)
        return history

    def _read_file(
        self,
        path: Path,
        stamp: tuple[int, int],
        known: _Place | None,
        found: dict[str, Call | Look],
        history: History,
    ) -> _Place:
        place = (known or _Place(stamp, 0, 0, b""))._replace(stamp=stamp)
        with path.open("rb") as file:
            file.seek(place.end - len(place.last))
            # Git may have put another file in its place.
            if file.read(len(place.last)) != place.last:
                place = _Place(stamp, file.seek(0), 0, b"")
            lines = file.read().splitlines(keepends=True)
        while lines and not lines[-1].strip():
            lines.pop()
        end, last, number = place.end, place.last, place.lines
        for at, line in enumerate(lines, 1):
            text = line.removeprefix(codecs.BOM_UTF8).strip()
            try:
                if text:
                    self._take(text, path, not number, found)
            except LedgerError:
                raise
            except (ValueError, RecursionError) as error:
                if at == len(lines) and _is_torn(line, error, is_first=not number):
                    history.torn.append(path)
                    break
                cause = "it is not JSON" if _is_syntax(error) else error
                raise LedgerError(
                    f"{path}:{place.lines + at}: this ledger file is damaged: {cause};"
                    " restore it from version control"
                ) from None
            if number or text:
                number = place.lines + at
            end, last = end + len(line), line
        return _Place(stamp, end, number, last)

    def _take(self, text: bytes, path: Path, is_first: bool, found: dict[str, Call | Look]) -> None:
        fields = json.loads(text.decode())
        if is_first or (isinstance(fields, dict) and "version" in fields):
            header = entries.header_of(fields, path)
            if header.holdout != self.folder.name:
                raise LedgerError(f"{path}: this ledger file belongs in {header.holdout!r}")
            self.note(header)
            return
        entry = entries.entry_of(fields)
        # A merge or a copy may repeat a line.
        if found.setdefault(entry[0], entry) != entry:
            raise ValueError("another line has the same id")


def _is_ledger_file(name: str) -> bool:
    return name.endswith(SUFFIX) and not name.startswith(".")


def _is_syntax(error: Exception) -> bool:
    return isinstance(error, json.JSONDecodeError | UnicodeDecodeError | RecursionError)


def _is_torn(line: bytes, error: Exception, is_first: bool) -> bool:
    """Whether a last line is what an interrupted write leaves: a start, or zeros after a crash.

    A hook that ends files with a newline may have added one since.
    """
    text = line.strip().rstrip(b"\0")
    if not _is_syntax(error) or not text.isascii():
        return False
    starts = [b'{"version": '] if is_first else [b'{"call": ', b'{"look": ']
    is_start = any(text.startswith(each) or each.startswith(text) for each in starts)
    is_cut = not line.endswith((b"\n", b"\r"))
    return (is_start and (is_cut or _ran_out(text, error))) or (is_cut and not is_first)


def _ran_out(text: bytes, error: Exception) -> bool:
    """Whether all was well up to a last value that is unfinished."""
    if not isinstance(error, json.JSONDecodeError):
        return False
    is_in_text = error.msg.startswith("Unterminated string")
    return is_in_text or re.fullmatch(rb"[\w.+\\-]*", text[error.pos :]) is not None
