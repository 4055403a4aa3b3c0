"""Compare texts line by line, and carry a change over to a text with line ends of its own."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

# Two lines that share less than this are different statements.
_ALIKE = 0.6
_TOKEN = re.compile(r"\w+|\S")
_LINE = re.compile(r"([^\r\n]*)(\r\n|\r|\n|\Z)")


class Dropped(Exception):
    """A proposal is no fix. The message says why."""


class Change(NamedTuple):
    """`lines` take the place of those from `start` up to `end`, counted from 0."""

    start: int
    end: int
    lines: Sequence[str]


def hunks(old: Sequence[str], new: Sequence[str]) -> Iterator[Change]:
    for tag, start, end, first, last in SequenceMatcher(None, old, new, False).get_opcodes():
        if tag != "equal":
            yield Change(start, end, new[first:last])


def changes(old: Sequence[str], new: Sequence[str]) -> list[Change]:
    """The hunks, cut so that an edited line is a change of its own."""
    return [part for hunk in hunks(old, new) for part in _parts(old, hunk)]


def _parts(old: Sequence[str], hunk: Change) -> Iterator[Change]:
    start, end, lines = hunk
    first = 0
    for at, index in _pairs(old[start:end], lines):
        at += hunk.start
        if start < at or first < index:
            yield Change(start, at, lines[first:index])
        yield Change(at, at + 1, [lines[index]])
        start, first = at + 1, index + 1
    if start < end or lines[first:]:
        yield Change(start, end, lines[first:])


def _pairs(old: Sequence[str], new: Sequence[str]) -> list[tuple[int, int]]:
    """The lines that are most alike, as far as they keep their order."""
    before, after = ([set(_TOKEN.findall(line)) for line in each] for each in (old, new))
    alike = [
        (-likeness, at, index)
        for at, one in enumerate(before)
        for index, other in enumerate(after)
        if one and (likeness := 2 * len(one & other) / (len(one) + len(other))) >= _ALIKE
    ]
    pairs: list[tuple[int, int]] = []
    for _, at, index in sorted(alike):
        if all((at - left) * (index - right) > 0 for left, right in pairs):
            pairs.append((at, index))
    return sorted(pairs)


def shared_start(one: str, other: str) -> str:
    differing = (at for at, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1])
    return one[: next(differing, len(other))]


def shared_end(one: str, other: str) -> str:
    return shared_start(one[::-1], other[::-1])[::-1]


def split(text: str) -> list[tuple[str, str]]:
    """Each line and its end. The last line has no end, and may be empty."""
    lines = []
    for line, end in _LINE.findall(text):
        lines.append((line, end))
        if not end:
            break
    return lines


def spliced(text: str, changes: Sequence[Change]) -> str:
    """A new line ends as the one that it replaces or follows."""
    old = split(text)
    new: list[tuple[str, str]] = []
    done = 0
    for start, end, lines in changes:
        new += old[done:start]
        ending = old[start if start < end else max(start - 1, 0)][1]
        new += [(line, ending) for line in lines]
        done = max(done, end)
    new += old[done:]
    last = old[-2][1] if len(old) > 1 else "\n"
    return "".join(line + (end or last) for line, end in new[:-1]) + (new[-1][0] if new else "")


class Correspondence:
    """Which lines of a new text may be which of the old one. Lines count from 1."""

    def __init__(self, old: Sequence[str], new: Sequence[str]) -> None:
        self._old, self._new = old, new
        self._blocks = SequenceMatcher(None, old, new, False).get_opcodes()

    def holds(self, old_line: int, new_line: int) -> bool:
        old, new = old_line - 1, new_line - 1
        tag, start, _, first, last = next(each for each in self._blocks if old < each[2])
        if tag == "equal":
            return new - first == old - start
        return first <= new < last or self._old[old].strip() == self._new[new].strip()
