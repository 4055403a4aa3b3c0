"""One entry on disk for each file, set of options and mode. No fault here ever fails a run."""

import os
import re
import time
from contextlib import suppress

from flake8_adaptivity.cache.encoding import decode, encode
from flake8_adaptivity.cache.installation import fingerprint
from flake8_adaptivity.results import FileResult
from flake8_adaptivity.settings import Mode, Settings
from flake8_adaptivity.sources.source import Source
from flake8_adaptivity.sources.surroundings import Surroundings, digest

VARIABLE = "FLAKE8_ADAPTIVITY_CACHE"
FORMAT = 1
KEPT_DAYS = 30
_OURS = re.compile(r"[0-9a-f]{64}\.entry(\.[0-9a-f]+)?")
_LAST_PRUNED = "last-pruned"
_DAY = 24 * 60 * 60


def open_cache(settings: Settings, model_texts: list[str]) -> "Cache | None":
    folder = None if settings.no_cache else _folder()
    with suppress(OSError, ValueError):
        return Cache(folder, settings, model_texts) if folder else None
    return None


def _folder() -> str | None:
    if chosen := os.environ.get(VARIABLE):
        return None if chosen == "off" else os.path.abspath(chosen)
    # Not in the project: whoever can commit to it could then plant a clean result.
    bases = [os.environ.get(name, "") for name in ("XDG_CACHE_HOME", "LOCALAPPDATA")]
    base = next(filter(os.path.isabs, [*bases, os.path.expanduser("~/.cache")]), None)
    return base and os.path.join(base, "flake8-adaptivity")


class Cache:
    """An entry is a checksum on one line, and then JSON: its premises, and the result.

    A `mode` that is a word names other work than an analysis. `given` is all else that it takes.
    """

    def __init__(self, folder: str, settings: Settings, model_texts: list[str]) -> None:
        self.folder = folder
        self.settings = settings
        self.tools = digest(encode([FORMAT, fingerprint(), model_texts]))

    def recall(
        self, source: Source, mode: Mode | str, given: object, around: Surroundings
    ) -> FileResult | None:
        with suppress(OSError, ValueError, TypeError, LookupError, RecursionError):
            with open(self._entry(source, mode), encoding="ascii") as file:
                checksum, _, text = file.read().partition("\n")
            if checksum != digest(text):
                return None
            premise, answers, result = decode(text)
            if (
                premise == self._premise(source, given)
                and around.agrees_with(dict(answers))
                and isinstance(result, FileResult)
            ):
                return result
        return None

    def keep(
        self,
        source: Source,
        mode: Mode | str,
        given: object,
        around: Surroundings,
        result: FileResult,
    ) -> None:
        entry = self._entry(source, mode)
        # Another run sees a whole entry or none, since each is written under a name of its own.
        unfinished = f"{entry}.{os.urandom(8).hex()}"
        with suppress(OSError, ValueError):
            text = encode([self._premise(source, given), [*around.answers.items()], result])
            os.makedirs(self.folder, mode=0o700, exist_ok=True)
            try:
                with open(unfinished, "x", encoding="ascii") as file:
                    file.write(f"{digest(text)}\n{text}")
                os.replace(unfinished, entry)
            except BaseException:
                with suppress(OSError):
                    os.remove(unfinished)
                raise
            self._prune()

    def _entry(self, source: Source, mode: Mode | str) -> str:
        key = encode([os.path.abspath(source.path), source.path, self.settings, mode])
        return os.path.join(self.folder, f"{digest(key)}.entry")

    def _premise(self, source: Source, given: object) -> str:
        return digest(encode([self.tools, source.text, source.cell_lines, given]))

    def _prune(self) -> None:
        """Once a day, delete what is old, so that entries of files that are gone do not pile up."""
        stamp, now = os.path.join(self.folder, _LAST_PRUNED), time.time()
        if os.path.exists(stamp) and now - os.path.getmtime(stamp) < _DAY:
            return
        with open(stamp, "w", encoding="ascii"):
            os.utime(stamp)
        for name in filter(_OURS.fullmatch, os.listdir(self.folder)):
            with suppress(OSError):
                path = os.path.join(self.folder, name)
                if now - os.path.getmtime(path) > KEPT_DAYS * _DAY:
                    os.remove(path)
