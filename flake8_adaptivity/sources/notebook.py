"""A Jupyter notebook as one Python module: its code cells, joined in file order."""

import json
import re
from collections.abc import Iterator

from flake8_adaptivity.results import Location
from flake8_adaptivity.sources import notebook_layout
from flake8_adaptivity.sources.cells import LINE_BREAK, Joined, read_cell
from flake8_adaptivity.sources.magic_calls import unwrap_calls
from flake8_adaptivity.sources.source import Source, SourceError

_CELL_TYPES = ("code", "markdown", "raw", "heading")
_PYTHON = re.compile(r"(?i)python|pyspark|pypy|^py3?$")


def notebook_source(path: str, data: bytes) -> Source:
    """Join the cells that are Python and parse. Raises SourceError."""
    notebook, joined = _load(data), Joined(path, has_cell_numbers=True)
    for number, text, language in _code_cells(notebook):
        lines = LINE_BREAK.split(text)
        joined.add(number, 1, lines, read_cell(lines, language))
    unwrap_calls(joined)
    joined.skipped += _of_unknown_type(path, data, _cells(notebook))
    return joined.source()


def cell_texts(data: bytes) -> Iterator[tuple[int, str]]:
    """Each code cell's number and text. Raises SourceError."""
    return ((number, text) for number, text, _ in _code_cells(_load(data)))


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


def _code_cells(notebook: object) -> Iterator[tuple[int, str, str]]:
    """The number and the text of each, and its language unless that is Python."""
    metadata = _field(notebook, "metadata")
    kernel = _foreign(
        _field(metadata, "kernelspec", "language") or _field(metadata, "language_info", "name")
    )
    code_cells = (cell for cell in _cells(notebook) if _field(cell, "cell_type") == "code")
    for number, cell in enumerate(code_cells, 1):
        own = _foreign(_field(cell, "metadata", "vscode", "languageId") or _field(cell, "language"))
        text = _field(cell, "source") or _field(cell, "input") or ""
        if isinstance(text, list) and all(isinstance(part, str) for part in text):
            text = "".join(text)
        if not isinstance(text, str):
            raise SourceError(f"is no notebook: the source of code cell {number} is not text")
        yield number, text.removeprefix("\ufeff"), own or kernel


def _of_unknown_type(path: str, data: bytes, cells: list[object]) -> list[tuple[Location, str]]:
    """Such a cell has no number among the code cells, so its place is that in the JSON."""
    unknown = [at for at, cell in enumerate(cells) if _field(cell, "cell_type") not in _CELL_TYPES]
    if not unknown:
        return []
    text = notebook_layout.decoded(data)
    layout, found = list(notebook_layout.cells(text)), []
    for at in unknown:
        (start, _), members = layout[at]
        span = members.get("cell_type", notebook_layout.Span(start, start + 1))
        kind = json.dumps(_field(cells[at], "cell_type"))[:40]
        reason = f"its cell_type is {kind}, and not code, markdown or raw"
        if "cell_type" not in members:
            reason = "it has no cell_type"
        found.append((notebook_layout.locate(path, text, span), reason))
    return found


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


def _foreign(language: object) -> str:
    """It is shown in summaries, so it keeps nothing that could be markup."""
    is_python = not language or _PYTHON.search(str(language))
    return "" if is_python else re.sub(r"[^A-Za-z0-9+#]", " ", str(language))[:20]
