"""A script or a notebook as it is stored, and the same after a change to its code."""

import json
import re
from collections.abc import Sequence
from functools import cached_property, partial

from flake8_adaptivity.fixes.cells import changes_by_cell
from flake8_adaptivity.fixes.lines import (
    Change,
    Dropped,
    hunks,
    shared_end,
    shared_start,
    spliced,
    split,
)
from flake8_adaptivity.fixes.notebook_json import with_cells_edited
from flake8_adaptivity.results import Edit
from flake8_adaptivity.sources.notebook import cell_texts
from flake8_adaptivity.sources.reading import decode_source, is_notebook, text_encoding
from flake8_adaptivity.sources.source import Source, SourceError


class Document:
    """`source` is what `data` decodes to."""

    def __init__(self, source: Source, data: bytes) -> None:
        self.source = source
        self.data = data

    @cached_property
    def _encoding(self) -> str:
        if is_notebook(self.source.path):
            return json.detect_encoding(self.data)
        return text_encoding(self.source.path, self.data)

    @cached_property
    def _text(self) -> str:
        """With its own line ends, and without a byte order mark."""
        return self.data.decode(self._encoding)

    def unparsed_words(self) -> set[str]:
        """Those of the cells that the analysis left out, which may use any name."""
        if not is_notebook(self.source.path):
            return set(re.findall(r"\w+", self._text)) if self.source.skipped else set()
        cells = {place.cell for place, _ in self.source.skipped}
        texts = [text for cell, text in cell_texts(self.data) if cell in cells] if cells else []
        return set(re.findall(r"\w+", " ".join(texts)))

    def changed(self, changes: Sequence[Change]) -> "Document":
        """With these changes to the lines of `source`, and every other byte as it is."""
        try:
            if self._text.encode(self._encoding) != self.data:
                raise Dropped(f"{self._encoding} would not give the same bytes back")
            if is_notebook(self.source.path):
                cells = changes_by_cell(self.source, changes)
                edits = {cell: partial(_cell_spliced, each) for cell, each in cells.items()}
                text = with_cells_edited(self._text, edits)
            elif self.source.cell_lines:
                cells = changes_by_cell(self.source, changes)
                text = spliced(self._text, [each for at in sorted(cells) for each in cells[at]])
            else:
                text = spliced(self._text, changes)
            data = text.encode(self._encoding)
            return Document(decode_source(self.source.path, data), data)
        except (UnicodeError, SourceError) as error:
            raise Dropped(f"it cannot be stored: {error}") from None

    def edits_to(self, other: "Document") -> tuple[Edit, ...]:
        old, new = (["".join(line) for line in split(each._text)] for each in (self, other))
        edits = []
        for start, end, lines in hunks(old, new):
            removed, added = "".join(old[start:end]), "".join(lines)
            # A notebook may be one long line. A cut must not part a CR from its LF.
            head = shared_start(removed, added).removesuffix("\r")
            removed, added = removed[len(head) :], added[len(head) :]
            tail = shared_end(removed, added)
            if tail.startswith("\n") and "\r\n" in (removed + added):
                tail = tail[1:]
            removed, added = removed.removesuffix(tail), added.removesuffix(tail)
            edits.append(Edit(*_end_of(head, start), *_end_of(head + removed, start), added))
        return tuple(edits)


def _cell_spliced(changes: Sequence[Change], text: str) -> str:
    body = text.removeprefix("\ufeff")
    return text.removesuffix(body) + spliced(body, changes)


def _end_of(text: str, lines_before: int) -> tuple[int, int]:
    lines = split(text)
    return lines_before + len(lines), len(lines[-1][0]) + 1
