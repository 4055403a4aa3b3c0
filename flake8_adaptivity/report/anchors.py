"""Where a review bot must point: a path from the repository's root, and a line of the raw file."""

import os
from dataclasses import replace
from pathlib import Path

from flake8_adaptivity.results import Location
from flake8_adaptivity.sources import notebook_layout
from flake8_adaptivity.sources.discovery import repository_root
from flake8_adaptivity.sources.notebook_layout import Span
from flake8_adaptivity.sources.reading import read_bytes
from flake8_adaptivity.sources.source import SourceError


class Anchors:
    """Remembers each notebook's layout for the length of one report."""

    def __init__(self) -> None:
        self.root = Path(repository_root(os.getcwd()) or os.getcwd()).resolve()
        self._notebooks: dict[str, tuple[str, list[Span | None]]] = {}

    def path(self, path: str) -> Path:
        """Relative to the repository's root, or absolute if it lies outside."""
        real = Path(os.path.realpath(path))
        return real.relative_to(self.root) if real.is_relative_to(self.root) else real

    def in_file(self, at: Location) -> Location:
        """For a notebook, the line of its JSON that holds the code, or else the first line."""
        if at.cell is None:
            return at
        if at.path not in self._notebooks:
            self._notebooks[at.path] = _layout(at.path)
        text, sources = self._notebooks[at.path]
        source = sources[at.cell - 1] if at.cell <= len(sources) else None
        lines = list(notebook_layout.source_lines(text, source)) if source else []
        if at.line <= len(lines):
            found = notebook_layout.locate(at.path, text, lines[at.line - 1])
            return replace(at, line=found.line, column=found.column, end_column=found.end_column)
        return replace(at, line=1, column=1, end_column=2)


def in_cell(at: Location, message: str) -> str:
    return message if at.cell is None else f"cell {at.cell}, line {at.line}: {message}"


def _layout(path: str) -> tuple[str, list[Span | None]]:
    """A notebook's JSON, and where each code cell's source stands in it."""
    try:
        text = notebook_layout.decoded(read_bytes(path))
        return text, list(notebook_layout.sources(text))
    except (SourceError, ValueError, LookupError):
        return "", []  # It came through standard input, or has changed since.
