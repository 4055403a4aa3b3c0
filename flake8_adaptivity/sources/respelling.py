"""Parse with libcst, after respelling the valid Python that it rejects. Every line stays put."""

import ast
import io
import keyword
import re
import tokenize
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import libcst as cst

from flake8_adaptivity.sources.magics import Scanner
from flake8_adaptivity.sources.source import SourceError

# The last comes from a check that libcst makes of `else(lambda: 0)`.
LIBCST_ERRORS = (cst.ParserSyntaxError, cst.CSTValidationError, TypeError)
# libcst takes 3,000 strings in a row.
_MOST_ADJACENT = 1000


class Edit(NamedTuple):
    """`text` replaces a span of one line. Lines count from 1, and columns from 0."""

    line: int
    start: int
    end: int
    text: str


class Respelled:
    def __init__(self, edits: list[Edit]) -> None:
        self.edits: dict[int, list[Edit]] = defaultdict(list)
        for edit in sorted(edits):
            self.edits[edit.line].append(edit)

    def apply(self, lines: list[str]) -> str:
        lines = list(lines)
        for line, start, end, text in (e for each in self.edits.values() for e in reversed(each)):
            lines[line - 1] = lines[line - 1][:start] + text + lines[line - 1][end:]
        return "\n".join(lines)

    def column(self, line: int, column: int) -> int:
        """The column in the text as written, from that in the respelled text."""
        for _, start, end, text in self.edits.get(line, ()):
            if column >= start + len(text):
                column += end - start - len(text)
            elif column > start:
                return start
        return column


def parse_concrete(text: str) -> tuple[cst.Module, Respelled]:
    """Raises SourceError."""
    with suppress(*LIBCST_ERRORS):
        return cst.parse_module(text), Respelled([])
    lines = text.split("\n")
    with suppress(*LIBCST_ERRORS, tokenize.TokenError, SyntaxError):
        tokens = list(tokenize.generate_tokens(io.StringIO(text).readline))
        edits = [*_spaces(tokens), *_sums(tokens), *_backslashes(lines), *_statements(text, lines)]
        if edits:
            respelled = Respelled(edits)
            return cst.parse_module(respelled.apply(lines)), respelled
    raise SourceError("it uses a rare syntax that the parser, libcst, rejects")


def _spaces(tokens: list[tokenize.TokenInfo]) -> Iterator[Edit]:
    """`else(lambda: 0)` and `return.5` get a space."""
    for first, second in pairwise(tokens):
        follows = keyword.iskeyword(first.string) and second.string.startswith(("(", "."))
        precedes = keyword.iskeyword(second.string) and first.string.endswith((")", "."))
        if first.end == second.start and (follows or precedes):
            yield Edit(*first.end, first.end[1], " ")


def _sums(tokens: list[tokenize.TokenInfo]) -> Iterator[Edit]:
    """A very long run of strings becomes a sum of shorter ones."""
    run: list[tokenize.TokenInfo] = []
    for token in tokens:
        if token.type == tokenize.STRING:
            run.append(token)
        elif token.type not in (tokenize.NL, tokenize.COMMENT):
            if len(run) > _MOST_ADJACENT:
                for each in run[::_MOST_ADJACENT]:
                    yield Edit(*each.start, each.start[1], "(" if each is run[0] else "+")
                yield Edit(*run[-1].end, run[-1].end[1], ")")
            run = []


def _backslashes(lines: list[str]) -> Iterator[Edit]:
    """A backslash before a statement goes. The first that is indented gives the indentation."""
    scanner, margin = Scanner(), ""
    for number, line in enumerate(lines, 1):
        if scanner.at_statement and line.strip() == "\\":
            margin = margin or line[:-1]
            yield Edit(number, 0, len(line), "")
            continue
        if margin:
            yield Edit(number, 0, len(line) - len(line.lstrip()), margin)
            margin = ""
        scanner.feed(line)


def _statements(text: str, lines: list[str]) -> Iterator[Edit]:
    """`(a): int` loses its brackets, and `class A(x=1, *b)` gets its bases first."""
    try:
        with warnings.catch_warnings(action="ignore"):
            nodes = ast.walk(ast.parse(text))
    except (SyntaxError, ValueError):
        return

    def span(node: ast.expr | ast.stmt | ast.keyword) -> tuple[int, int]:
        written = lines[node.lineno - 1].encode()
        return len(written[: node.col_offset].decode()), len(
            written[: node.end_col_offset].decode(errors="ignore")
        )

    for node in nodes:
        if isinstance(node, ast.AnnAssign) and node.lineno == node.target.end_lineno:
            start, (inner, end) = span(node)[0], span(node.target)
            closing = re.match(r"[ \t)]+", lines[node.lineno - 1][end:])
            if start < inner and closing:
                yield Edit(node.lineno, start, inner, "")
                yield Edit(node.lineno, end, end + closing.end(), "")
        elif isinstance(node, ast.ClassDef) and node.keywords:
            first = node.keywords[0]
            for base in node.bases:
                is_late = (base.lineno, base.col_offset) > (first.lineno, first.col_offset)
                if is_late and base.lineno == base.end_lineno:
                    (start, end), at = span(base), span(first)[0]
                    yield Edit(first.lineno, at, at, lines[base.lineno - 1][start:end] + ",")
                    yield Edit(base.lineno, start, end, "_=0")
