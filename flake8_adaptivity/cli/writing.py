"""Replace a file so that readers see the old content or the new, whatever goes wrong."""

import os
import stat
from contextlib import suppress


class WriteError(Exception):
    """The message names the file and the cause."""


def write_file(path: str, data: bytes) -> None:
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:
                device.write(data)
        else:
            os.makedirs(os.path.dirname(os.path.realpath(path)), exist_ok=True)
            _replace(path, data)
    except OSError as error:
        raise WriteError(f"{path}: cannot be written: {error.strerror}") from None


def rewrite_file(path: str, old: bytes, new: bytes) -> None:
    """Only if it still holds `old`."""
    try:
        # A rename needs no leave to write to the file, and the superuser always has that leave.
        if not os.stat(path).st_mode & 0o222 or not os.access(path, os.W_OK):
            raise WriteError(f"{path}: was not fixed: it is read-only")
        if not _replace(path, new, old):
            raise WriteError(f"{path}: was not fixed: it changed while it was being checked")
    except OSError as error:
        raise WriteError(f"{path}: was not fixed: {error.strerror}") from None


def _replace(path: str, data: bytes, expected: bytes | None = None) -> bool:
    path = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(path), f".{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            with suppress(FileNotFoundError):
                _copy_access(os.stat(path), temporary)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if expected is not None:
            with open(path, "rb") as present:
                if present.read() != expected:
                    return False
        os.replace(temporary, path)
        return True
    finally:
        with suppress(FileNotFoundError):
            os.remove(temporary)


def _copy_access(status: os.stat_result, path: str) -> None:
    if hasattr(os, "chown"):
        # A member of the group may keep that, though only the superuser can keep the owner.
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(path, owner, group)
    os.chmod(path, stat.S_IMODE(status.st_mode))
