"""What `ledger` and `report` share: find the folders of holdouts in ledgers, and read them."""

import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from flake8_adaptivity.cli.output import complain
from flake8_adaptivity.ledger.entries import SUFFIX, LedgerError
from flake8_adaptivity.ledger.reading import KEY, Reader
from flake8_adaptivity.report.ledgers import Recorded, Unread, recorded
from flake8_adaptivity.sources.discovery import folders_under

_FILE_NAME = re.compile(r"\d{8}T\d{6}-[0-9a-f]{12}")


def find_holdouts(folder: str, is_excluded: Callable[[str], bool]) -> list[Path]:
    """The folder itself if it is a holdout's, or else those at any depth under it."""
    own = Path(folder) if KEY.fullmatch(Path(folder).name) else Path(folder).resolve()
    if _is_holdout(own):
        return [own]
    return sorted(filter(_is_holdout, map(Path, folders_under(folder, is_excluded))))


def read_holdouts(folders: Iterable[Path]) -> tuple[list[Recorded], list[Unread]]:
    """A holdout with a bad file is left out, since its counts would be too low."""
    holdouts, errors = [], []
    for folder in {os.path.realpath(folder): folder for folder in folders}.values():
        reader = Reader(folder)
        try:
            history = reader.read()
        except LedgerError as error:
            errors.append(_unread(folder, str(error)))
        except OSError as error:
            cause = f"cannot be read: {error.strerror}"
            errors.append(Unread(str(error.filename or folder), cause))
        else:
            if reader.header or history.torn:
                holdouts.append(recorded(reader, history))
    return holdouts, errors


def complain_of_unread(errors: Iterable[Unread]) -> None:
    for error in errors:
        complain(f"{error.path}: {error.message}")


def _unread(folder: Path, said: str) -> Unread:
    """The reader's messages open with the file, and perhaps a line."""
    parts = re.fullmatch(rf"({re.escape(str(folder))}.+?{SUFFIX})(?::(\d+))?: (.*)", said, re.S)
    if parts is None:
        return Unread(str(folder), said)
    path, line, cause = parts.groups()
    return Unread(path, f"line {line}: {cause}" if line else cause)


def _is_holdout(folder: Path) -> bool:
    """Other tools, too, keep JSON lines in folders that are named by a hash."""
    if not KEY.fullmatch(folder.name):
        return False
    return any(_FILE_NAME.fullmatch(f.stem) or _has_header(f) for f in folder.glob(f"*{SUFFIX}"))


def _has_header(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return f'"holdout": "{path.parent.name}"'.encode() in file.readline(200)
    except OSError:
        return False
