"""The hashes by which GitHub's code scanning follows an alert from commit to commit.

They must equal those of `src/fingerprints.ts` in github/codeql-action, which warns of any other.
"""

import re
import struct
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from flake8_adaptivity.sources.reading import read_bytes
from flake8_adaptivity.sources.source import SourceError

_WINDOW = 100
_BASE = 37
_END_OF_FILE = "\uffff"


def line_hashes(path: str, last_line: int) -> list[str]:
    """One for each line up to `last_line`, or none if the file cannot be read."""
    try:
        text = read_bytes(path).decode(errors="replace")
    except SourceError:
        return []
    return list(islice(_hashes(text), last_line))


def _hashes(text: str) -> Iterator[str]:
    """Each covers the 100 UTF-16 units from its line's start on, without spaces and tabs."""
    text = re.sub(r"\r\n?", "\n", text).replace(" ", "").replace("\t", "")
    text += _END_OF_FILE + "\0" * _WINDOW
    seen: Counter[int] = Counter()
    for start in (0, *(line_end.end() for line_end in re.finditer("\n", text))):
        window = text[start : start + _WINDOW].encode("utf-16-le")
        value = 0
        for unit in struct.unpack_from(f"<{_WINDOW}H", window):
            value = (value * _BASE + unit) % 2**64
        seen[value] += 1
        yield f"{value:x}:{seen[value]}"
