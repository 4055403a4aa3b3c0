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
    """Where a line of a notebook's joined code came from.

    `shift` counts the characters, such as `%time `, that were cut from the front of `text`.
    """

    cell: int
    line: int
    text: str
    shift: int = 0


class Source:
    """Python text whose lines end in a bare line feed.

    For a notebook, `cell_lines` has one entry for each line of `text`, and `skipped` holds the
    cells that were left out because they do not parse, each with the reason.
    """

    def __init__(
        self,
        path: str,
        text: str,
        cell_lines: tuple[CellLine, ...] = (),
        skipped: "tuple[tuple[Location, str], ...]" = (),
    ) -> None:
        self.path = path
        self.text = text
        self.cell_lines = cell_lines
        self.skipped = skipped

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
            cell, line, text = origin.cell, origin.line, origin.text
            start += origin.shift
            end = None if end is None else end + origin.shift
        if end is None:
            end = len(text.rstrip())
        return Location(self.path, line, start + 1, max(end, start + 1) + 1, text, cell)

    def line_of(self, location: "Location") -> int | None:
        """The line of `text` that a location lies on, if any does."""
        if location.path != self.path:
            return None
        if not self.cell_lines:
            return location.line
        wanted, lines = (location.cell, location.line), enumerate(self.cell_lines, 1)
        return next((line for line, each in lines if (each.cell, each.line) == wanted), None)
