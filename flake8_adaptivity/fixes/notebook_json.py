"""Replace the source of cells in a notebook's JSON, and leave every other character as it is."""

import json
import re
from collections.abc import Callable, Mapping

from flake8_adaptivity.fixes.lines import split
from flake8_adaptivity.sources.notebook_layout import items, sources

_ESCAPED_LETTER = re.compile(r"\\u(?!00[0-7])")


def with_cells_edited(text: str, edits: Mapping[int, Callable[[str], str]]) -> str:
    """`edits` gives a cell's new source from its old one, by its number among the code cells."""
    ensure_ascii = text.isascii() and bool(_ESCAPED_LETTER.search(text))
    for number, span in reversed(list(enumerate(sources(text), 1))):
        if span and number in edits:
            old = text[span.start : span.end]
            spaced = text[span.start - 1].isspace()
            new = _respelled(old, edits[number]("".join(json.loads(old))), ensure_ascii, spaced)
            text = text[: span.start] + new + text[span.end :]
    return text


def _respelled(old: str, source: str, ensure_ascii: bool, spaced: bool) -> str:
    """`source` as JSON in the manner of `old`: one string, or a list of lines."""
    if not old.startswith("["):
        return json.dumps(source, ensure_ascii=ensure_ascii)
    spans = items(old, 0)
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
