"""A Jupyter notebook as one Python module: its code cells, joined in file order."""

import ast
import json
import re
import warnings
from collections.abc import Iterator

from flake8_adaptivity.results import Location
from flake8_adaptivity.sources.magics import PythonLine, is_automagic, translate_cell
from flake8_adaptivity.sources.source import CellLine, Source, SourceError

LINE_BREAK = re.compile(r"\r\n|\r|\n")


def notebook_source(path: str, data: bytes) -> Source:
    """Join the cells that are Python and parse. Raises SourceError."""
    code: list[str] = []
    origins: list[CellLine] = []
    skipped: list[tuple[Location, str]] = []
    for cell, text in python_cells(data):
        lines = LINE_BREAK.split(text)
        translated = translate_cell(lines)
        if fault := _syntax_fault(translated):
            if not is_automagic(text):
                line = min(max(fault[0], 1), len(lines))
                shown = lines[line - 1]
                skipped.append((Location(path, line, 1, len(shown) + 2, shown, cell), fault[1]))
            continue
        for index, python in enumerate(translated):
            code.append(python.text + "\n")
            origins.append(CellLine(cell, index + 1, lines[index], python.shift))
    return Source(path, "".join(code), tuple(origins) or (CellLine(1, 1, ""),), tuple(skipped))


def _load(data: bytes) -> object:
    if not data.strip():
        raise SourceError("is empty, and so is no notebook")
    if data.startswith(b"version https://git-lfs"):
        raise SourceError("is a Git LFS pointer, not the notebook itself; run `git lfs pull`")
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        if re.search(rb"^<{7} ", data, re.MULTILINE):
            raise SourceError("is not valid JSON: it holds merge conflict markers") from None
        place = f"line {error.lineno}, column {error.colno}"
        raise SourceError(f"is not valid JSON: {error.msg} ({place})") from None
    except UnicodeDecodeError:
        raise SourceError("is not valid JSON: it is not UTF-8 text") from None
    except (RecursionError, ValueError):
        raise SourceError("is no notebook: its JSON is nested too deep or too large") from None


def python_cells(data: bytes) -> Iterator[tuple[int, str]]:
    """Each Python cell's text, with its number among all code cells. Raises SourceError."""
    notebook = _load(data)
    in_python = _is_python(
        _field(notebook, "metadata", "kernelspec", "language")
        or _field(notebook, "metadata", "language_info", "name")
    )
    code_cells = (cell for cell in _cells(notebook) if _field(cell, "cell_type") == "code")
    for number, cell in enumerate(code_cells, 1):
        language = _field(cell, "metadata", "vscode", "languageId") or _field(cell, "language")
        if not (in_python and _is_python(language)):
            continue
        text = _field(cell, "source") or _field(cell, "input") or ""
        if isinstance(text, list) and all(isinstance(part, str) for part in text):
            text = "".join(text)
        if not isinstance(text, str):
            raise SourceError(f"is no notebook: the source of code cell {number} is not text")
        yield number, text.removeprefix("\ufeff")


def _cells(notebook: object) -> list[object]:
    sheets = _field(notebook, "worksheets")  # Format 3 keeps its cells in worksheets.
    cells: list[object] = []
    for sheet in sheets if isinstance(sheets, list) else [notebook]:
        listed = _field(sheet, "cells")
        if not isinstance(listed, list) or not all(isinstance(cell, dict) for cell in listed):
            raise SourceError("is no notebook: it has no list of cells")
        cells += listed
    return cells


def _field(value: object, *keys: str) -> object:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _is_python(language: object) -> bool:
    return not language or "python" in str(language).lower()


def _syntax_fault(lines: list[PythonLine]) -> tuple[int, str] | None:
    """The line at which a cell fails to parse, and why."""
    try:
        with warnings.catch_warnings(action="ignore"):
            ast.parse("".join(line.text + "\n" for line in lines))
    except SyntaxError as error:
        # A line number inside the message would count within the cell, unlike all others.
        return error.lineno or 1, re.sub(r" \(detected at line \d+\)| on line \d+", "", error.msg)
    except ValueError:
        return 1, "it holds characters that Python cannot read"
    except (RecursionError, MemoryError):
        return 1, "it is nested too deep for Python to parse"
    return None
