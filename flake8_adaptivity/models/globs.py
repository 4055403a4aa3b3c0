"""Match a dotted name against the many globs of a model file."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import lru_cache

_WILDCARD = re.compile(r"[*?[\]]")


def matches(name: str, globs: Iterable[str]) -> bool:
    """Few globs come near any name, and `fnmatch` alone would compile and try each of them."""
    exact, wild = _sorted_out(tuple(globs))
    for start, end, glob in wild:
        if name.endswith(end) and name.startswith(start) and fnmatchcase(name, glob):
            return True
    return name in exact


@lru_cache(maxsize=1024)
def _sorted_out(globs: tuple[str, ...]) -> tuple[set[str], list[tuple[str, str, str]]]:
    """The plain names, and each other glob after the text that it starts and ends with."""
    pieces = {glob: _WILDCARD.split(glob) for glob in globs}
    exact = {glob for glob, parts in pieces.items() if len(parts) == 1}
    return exact, [(parts[0], parts[-1], g) for g, parts in pieces.items() if g not in exact]
