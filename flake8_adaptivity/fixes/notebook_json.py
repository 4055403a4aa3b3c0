"""Replace the source of cells in a notebook's JSON, and leave every other character as it is."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from flake8_adaptivity.fixes.lines import split

_GAP = re.compile(r"[\s,:]*")
_ESCAPED_LETTER = re.compile(r"\\u(?!00[0-7])")
_decode = json.JSONDecoder().raw_decode


class Span(NamedTuple):
    start: int
    end: int


def with_cells_edited(text: str, edits: Mapping[int, Callable[[str], str]]) -> str:
    """`edits` gives a cell's new source from its old one, by its number among the code cells."""
    ensure_ascii = text.isascii() and bool(_ESCAPED_LETTER.search(text))
    for number, span in reversed(list(enumerate(_sources(text), 1))):
        if span and number in edits:
            old = text[span.start : span.end]
            spaced = text[span.start - 1].isspace()
            new = _respelled(old, edits[number]("".join(json.loads(old))), ensure_ascii, spaced)
            text = text[: span.start] + new + text[span.end :]
    return text


def _sources(text: str) -> Iterator[Span | None]:
    top = _members(text, _skip(text, 0))
    # Format 3 keeps its cells in worksheets, and calls their source `input`.
    sheets = _items(text, top["worksheets"].start) if "worksheets" in top else []
    for sheet in [_members(text, each.start) for each in sheets] or [top]:
        for span in _items(text, sheet["cells"].start):
            cell = _members(text, span.start)
            if "cell_type" in cell and _decode(text, cell["cell_type"].start)[0] == "code":
                found = (cell[key] for key in ("source", "input") if key in cell)
                yield next((each for each in found if _decode(text, each.start)[0]), None)


def _items(text: str, start: int) -> list[Span]:
    """The items of the list at `start`, or the keys and values of the object there in turn."""
    spans: list[Span] = []
    position = _skip(text, start + 1)
    while text[position] not in "]}":
        spans.append(Span(position, _decode(text, position)[1]))
        position = _skip(text, spans[-1].end)
    return spans


def _members(text: str, start: int) -> dict[str, Span]:
    spans = _items(text, start)
    pairs = zip(spans[::2], spans[1::2], strict=True)
    return {_decode(text, key.start)[0]: value for key, value in pairs}


def _skip(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position


def _respelled(old: str, source: str, ensure_ascii: bool, spaced: bool) -> str:
    """`source` as JSON in the manner of `old`: one string, or a list of lines."""
    if not old.startswith("["):
        return json.dumps(source, ensure_ascii=ensure_ascii)
    spans = _items(old, 0)
    known = {json.loads(old[start:end]): old[start:end] for start, end in spans}
    lines = [line + end for line, end in split(source) if line or end]
    if not lines:
        return "[]"
    opening, closing = old[: spans[0].start], old[spans[-1].end :]
    if len(spans) > 1:
        between = old[spans[0].end : spans[1].start]
    else:
        between = "," + (opening[1:] or " " * spaced)
    spelled = (known.get(line) or json.dumps(line, ensure_ascii=ensure_ascii) for line in lines)
    return opening + between.join(spelled) + closing
