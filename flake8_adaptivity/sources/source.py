"""One file's Python text, and the way back from its lines to what the user sees.

The pre-filter needs this on every run of flake8, so it makes no dataclass and imports none.
"""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from flake8_adaptivity.results import Location


class SourceError(Exception):
    """A file cannot be read as Python. The message names the cause, not the file."""


class CellLine(NamedTuple):
    """Where a line of translated code came from. `text` is that line as the user sees it.

    `shift` counts the characters, such as `%time `, that were cut from the front of `text`. Code
    that stood in a string has the `columns` of all its characters instead, and of its end.
    """

    cell: int
    line: int
    text: str
    shift: int = 0
    columns: tuple[int, ...] = ()

    def column(self, offset: int) -> int:
        if self.columns:
            return self.columns[min(offset, len(self.columns) - 1)]
        return offset + self.shift


class Source:
    """Python text whose lines end in a bare line feed.

    If it was translated from the file, `cell_lines` has one entry for each line of `text`. Their
    lines count within the cell if it `has_cell_numbers`, and else within the file.
    `skipped` holds the cells that may be Python but cannot be read, each with the reason, and
    `omitted` what is not Python or is not run, each with its kind. It `is_read_only` if a
    change cannot be carried back to the file, as for code that stands in comments or strings.
    """

    def __init__(
        self,
        path: str,
        text: str,
        cell_lines: tuple[CellLine, ...] = (),
        skipped: "tuple[tuple[Location, str], ...]" = (),
        omitted: "tuple[tuple[Location, str], ...]" = (),
        *,
        has_cell_numbers: bool = False,
        is_read_only: bool = False,
    ) -> None:
        self.path = path
        self.text = text
        self.cell_lines = cell_lines
        self.skipped = skipped
        self.omitted = omitted
        self.has_cell_numbers = has_cell_numbers
        self.is_read_only = is_read_only

    @cached_property
    def lines(self) -> list[str]:
        # str.splitlines would also split at form feeds, which Python does not.
        return self.text.split("\n")

    def locate(self, line: int, start: int = 0, end: int | None = None) -> "Location":
        """Locate a span of one line. Offsets count characters from 0; no `end` means all of it."""
        from flake8_adaptivity.results import Location

        line = max(1, min(line, len(self.cell_lines or self.lines)))
        text, cell = self.lines[line - 1], None
        if self.cell_lines:
            origin = self.cell_lines[line - 1]
            if end is None and origin.columns:
                end = len(text.rstrip())
            cell, line, text = self._cell_of(origin), origin.line, origin.text
            start = origin.column(start)
            end = None if end is None else origin.column(end)
        if end is None:
            end = len(text.rstrip())
        return Location(self.path, line, start + 1, max(end, start + 1) + 1, text, cell)

    def line_of(self, location: "Location") -> int | None:
        """The line of `text` that a location lies on, if any does."""
        if location.path != self.path:
            return None
        if not self.cell_lines:
            return location.line
        found = self._translations.get((location.cell, location.line), [])
        # A string holds many lines of code on one line of the file.
        begun = (line for line, column in reversed(found) if column < location.column)
        return next(begun, found[0][0]) if found else None

    @cached_property
    def _translations(self) -> dict[tuple[int | None, int], list[tuple[int, int]]]:
        """The lines of `text` that each line of the user's gave, each with its first column."""
        found: dict[tuple[int | None, int], list[tuple[int, int]]] = {}
        for line, each in enumerate(self.cell_lines, 1):
            found.setdefault((self._cell_of(each), each.line), []).append((line, each.column(0)))
        return found

    def _cell_of(self, origin: CellLine) -> int | None:
        return origin.cell if self.has_cell_numbers else None
