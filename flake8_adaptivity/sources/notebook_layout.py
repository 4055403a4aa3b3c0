"""Where the cells and their lines stand in a notebook's JSON, however that is laid out."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from flake8_adaptivity.results import Location

_GAP = re.compile(r"[\s,:]*")
_CHARACTER = re.compile(r"\\r\\n|\\u....|\\.|.")
_LINE_BREAKS = frozenset([r"\r\n", r"\r", r"\n", r"\u000a", r"\u000A"])
_decode = json.JSONDecoder().raw_decode


class Span(NamedTuple):
    start: int
    end: int


def decoded(data: bytes) -> str:
    """The text that `json.loads` reads."""
    return data.decode(json.detect_encoding(data), "surrogatepass")


def cells(text: str) -> Iterator[tuple[Span, dict[str, Span]]]:
    """Each cell, with the values of its keys."""
    top = _members(text, _skip(text, 0))
    # Format 3 keeps its cells in worksheets, and calls their source `input`.
    has_sheets = "worksheets" in top and text[top["worksheets"].start] == "["
    sheets = items(text, top["worksheets"].start) if has_sheets else []
    for sheet in [_members(text, each.start) for each in sheets] or [top]:
        for span in items(text, sheet["cells"].start):
            yield span, _members(text, span.start)


def sources(text: str) -> Iterator[Span | None]:
    """The source of each code cell, unless it is empty."""
    for _, cell in cells(text):
        if "cell_type" in cell and _decode(text, cell["cell_type"].start)[0] == "code":
            found = (cell[key] for key in ("source", "input") if key in cell)
            yield next((each for each in found if _decode(text, each.start)[0]), None)


def source_lines(text: str, source: Span) -> Iterator[Span]:
    """Each line of a cell's source: its whole string, or its part of a string of several lines."""
    is_continued = False
    for start, end in items(text, source.start) if text[source.start] == "[" else [source]:
        characters = _CHARACTER.finditer(text, start + 1, end - 1)
        breaks = [each.end() for each in characters if each[0] in _LINE_BREAKS]
        starts = [start, *(each for each in breaks if each < end - 1)]
        spans = list(map(Span, starts, [*starts[1:], end]))
        if end - start > len('""'):
            yield from spans[is_continued:]
            is_continued = end - 1 not in breaks[-1:]


def locate(path: str, text: str, span: Span) -> Location:
    """A span within one line of the JSON. Its text ends with it, for a line may be the file."""
    line, before = text.count("\n", 0, span.start) + 1, text.rfind("\n", 0, span.start)
    shown = text[before + 1 : span.end].partition("\n")[0]
    return Location(path, line, span.start - before, len(shown) + 1, shown)


def items(text: str, start: int) -> list[Span]:
    """The items of the list at `start`, or the keys and values of the object there in turn."""
    spans: list[Span] = []
    position = _skip(text, start + 1)
    while text[position] not in "]}":
        spans.append(Span(position, _decode(text, position)[1]))
        position = _skip(text, spans[-1].end)
    return spans


def _members(text: str, start: int) -> dict[str, Span]:
    spans = items(text, start)
    pairs = zip(spans[::2], spans[1::2], strict=True)
    return {_decode(text, key.start)[0]: value for key, value in pairs}


def _skip(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position
