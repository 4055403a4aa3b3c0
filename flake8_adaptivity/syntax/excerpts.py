"""The part of a file that libcst is given, and the way back from its positions to the file's.

libcst spends time on every line, even an empty one, so it is given no line that it can do without.
"""

import ast
import re
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise

from flake8_adaptivity.language.nodes import Span
from flake8_adaptivity.sources.respelling import Respelled
from flake8_adaptivity.syntax.positions import Extent

_FORM_FEEDS = re.compile(r"[ \t\f]*\f")
_BLOCKS = "body", "orelse", "finalbody"


class Excerpt:
    """The lines `first` to `last` of a file, by their numbers in it."""

    def __init__(self, path: str, lines: Sequence[str], first: int, last: int) -> None:
        self._path = path
        self._lines = dict(enumerate(lines[first - 1 : last], first))
        # The file's number for each line of the text, and how much was cut from its start.
        self._numbers: list[int] = []
        self._cut: dict[int, int] = {}

    def replace_with_pass(self, first: int, last: int) -> None:
        text = self._lines[first]
        self._lines[first] = text[: len(text) - len(text.lstrip())] + "pass"
        for number in range(first + 1, last + 1):
            del self._lines[number]

    def drop_gaps(self, block: list[ast.stmt], skip: Container[ast.AST]) -> None:
        """Leave out comments and empty lines between statements, where no string can hold them."""
        for number in _gaps(block, skip):
            is_continued = self._lines.get(number - 1, "").endswith("\\")
            if self._lines[number].lstrip()[:1] in ("", "#") and not is_continued:
                del self._lines[number]

    def text(self, header: str = "") -> str:
        """The code to parse, under the line `header` if there is one."""
        lines = {0: header, **self._lines} if header else self._lines
        for number, line in lines.items():
            # Python lets a form feed restart a line's indentation. libcst does not.
            if "\f" in line and (found := _FORM_FEEDS.match(line)):
                self._cut[number] = found.end()
                lines[number] = line[found.end() :]
        self._numbers = list(lines)
        return "\n".join(lines.values()) + "\n\n"  # The last line may end in a backslash.

    def span(self, extent: Extent, respelled: Respelled) -> Span:
        """`respelled` is what libcst was given for the text."""
        line, start, last_line, end = extent
        if respelled.edits:
            start, end = respelled.column(line, start), respelled.column(last_line, end)
        number = self._numbers[line - 1]
        cut = self._cut.get(number, 0)
        return Span(self._path, number, start + cut, end + cut if last_line == line else None)


def blocks_in(statement: ast.stmt) -> Iterator[list[ast.stmt]]:
    if hasattr(statement, "body") or isinstance(statement, ast.Match):
        clauses = *getattr(statement, "handlers", ()), *getattr(statement, "cases", ())
        for owner in (statement, *clauses):
            yield from filter(None, (getattr(owner, name, None) for name in _BLOCKS))


def _gaps(block: list[ast.stmt], skip: Container[ast.AST]) -> Iterator[int]:
    pending = [block]
    while pending:
        block = pending.pop()
        for before, after in pairwise(block):
            start = (getattr(after, "decorator_list", None) or [after])[0].lineno
            yield from range((before.end_lineno or start) + 1, start)
        pending += [inner for each in block for inner in blocks_in(each) if inner[0] not in skip]
