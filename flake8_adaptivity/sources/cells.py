"""Read one cell of any kind of notebook, and join cells into one module."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from flake8_adaptivity.results import Location
from flake8_adaptivity.sources import magics
from flake8_adaptivity.sources.magics import PythonLine
from flake8_adaptivity.sources.outline import parse_python
from flake8_adaptivity.sources.source import CellLine, Source

LINE_BREAK = re.compile(r"\r\n|\r|\n")
# A cell of Spark's that does not parse, and has none of these, is Python with a mistake in it.
_SCALA_OR_R = re.compile(r"(?m)^\s*(?:va[lr] |//)|=>|<-|\.\{")


class Cell(NamedTuple):
    """A line of Python for each line of the cell, or none if all of it is left out.

    It is then `omitted` as something else, or has a `fault`: a line of it, and the reason.
    """

    lines: list[PythonLine]
    omitted: str = ""
    fault: tuple[int, str] | None = None

    @property
    def has_code(self) -> bool:
        return any(magics.holds_code(each.text) for each in self.lines if not each.omitted)


def read_cell(lines: list[str], language: str = "") -> Cell:
    """`language` is the one that the notebook gives the cell, unless that is Python."""
    magic = magics.first_magic(lines)
    if language and magic not in magics.PYTHON_CELLS:
        is_named = any(map(str.strip, lines)) and magic not in magics.PROSE_CELLS
        return Cell([], f"{magic or language} cell" if is_named else "")
    translated = magics.translate_cell(lines)
    fault = syntax_fault(each.text for each in translated)
    if fault is None:
        return Cell(translated)
    text = "\n".join(lines)
    if magic in magics.LANGUAGE_LINES or (magic == magics.SPARK_CELL and _SCALA_OR_R.search(text)):
        return Cell([], f"{magic} cell")
    if magics.is_automagic(text):
        return Cell([], "shell line")
    return Cell([], fault=(min(max(fault[0], 1), len(lines)), fault[1]))


def syntax_fault(lines: Iterable[str]) -> tuple[int, str] | None:
    """The line at which code fails to parse, and why."""
    try:
        parse_python("".join(line + "\n" for line in lines))
    except SyntaxError as error:
        # A line number inside the message would count within the cell, unlike all others.
        return error.lineno or 1, re.sub(r" \(detected at line \d+\)| on line \d+", "", error.msg)
    except ValueError:
        return 1, "it holds characters that Python cannot read"
    except (RecursionError, MemoryError):
        return 1, "it is nested too deep for Python to parse"
    return None


class Joined:
    """Collects the parts of a `Source`."""

    def __init__(self, path: str, *, has_cell_numbers: bool = False) -> None:
        self.path = path
        self.has_cell_numbers = has_cell_numbers
        self.is_read_only = False
        self.code: list[str] = []
        self.origins: list[CellLine] = []
        self.skipped: list[tuple[Location, str]] = []
        self.omitted: list[tuple[Location, str]] = []

    def add(self, number: int, first: int, shown: list[str], cell: Cell, cut: int = 0) -> None:
        """The user sees the cell as `shown`, from line `first` on, and `cut` columns further in."""
        for index, python in enumerate(cell.lines):
            self.code.append(python.text)
            self.origins.append(CellLine(number, first + index, shown[index], cut + python.shift))
        self.name_gaps(number, first, shown, cell)

    def name_gaps(self, number: int, first: int, shown: list[str], cell: Cell) -> None:
        """Record what is left out of a cell, without adding its code."""

        def place(index: int) -> Location:
            text, cell_number = shown[index], number if self.has_cell_numbers else None
            return Location(self.path, first + index, 1, len(text) + 2, text, cell_number)

        if cell.fault:
            self.skipped.append((place(cell.fault[0] - 1), cell.fault[1]))
        if cell.omitted:
            self.omitted.append((place(0), cell.omitted))
        self.omitted += [(place(at), py.omitted) for at, py in enumerate(cell.lines) if py.omitted]

    def source(self) -> Source:
        return Source(
            self.path,
            "".join(line + "\n" for line in self.code),
            tuple(self.origins) or (CellLine(1, 1, ""),),
            tuple(self.skipped),
            tuple(self.omitted),
            has_cell_numbers=self.has_cell_numbers,
            is_read_only=self.is_read_only,
        )
