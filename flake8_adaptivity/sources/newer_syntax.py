"""Spell syntax that is newer than the running Python so that it parses, with all places kept.

Only the outline is made from this spelling. Lowering reads the code as it is written.
"""

import ast
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import libcst as cst
from libcst.metadata import MetadataWrapper, PositionProvider

from flake8_adaptivity.sources.limits import is_shallow
from flake8_adaptivity.sources.respelling import Respelled, parse_concrete
from flake8_adaptivity.sources.source import SourceError
from flake8_adaptivity.stack import with_room

# A line, counted from 1, and a column in characters.
_Place = tuple[int, int]
# Older releases of libcst lack some of these nodes, so they go by name.
_TEXTS = ("FormattedString", "TemplatedString")


def older_tree(text: str) -> ast.Module | None:
    """None if libcst cannot parse the text. Raises SyntaxError for a mistake that it lets by."""
    return with_room(partial(_older_tree, text)) if is_shallow(text) else None


def _older_tree(text: str) -> ast.Module | None:
    try:
        module, respelled = parse_concrete(text)
    except SourceError:
        return None
    rewriter = _Rewriter(text, module, respelled)
    module.visit(rewriter)
    tree = ast.parse("\n".join("".join(line) for line in rewriter.lines))
    _Restorer(rewriter.texts).visit(tree)
    return ast.fix_missing_locations(tree)


class _Rewriter(cst.CSTVisitor):
    """`lines` has an entry for each character, which keeps its width in bytes, as `ast` counts."""

    def __init__(self, text: str, module: cst.Module, respelled: Respelled) -> None:
        super().__init__()
        self.lines = [[*line, ""] for line in text.split("\n")]
        # The pieces of each string that was rewritten, by its place in `ast`. None is a field.
        self.texts: dict[_Place, list[str | None]] = {}
        self._module, self._respelled = module, respelled
        self._ranges = MetadataWrapper(module, unsafe_skip_copy=True).resolve(PositionProvider)

    def on_visit(self, node: Any) -> bool:
        kind = type(node).__name__
        if kind in _TEXTS or isinstance(node, cst.ConcatenatedString):
            self._text(node)
            return False
        if isinstance(node, cst.TypeParameters):
            start, end = self._extent(node.lbracket)[0], self._extent(node.rbracket)[1]
            self._blank(start, end)
            for line in self.lines[start[0] - 1 : end[0] - 1]:
                line[-1] = "\\"
            return False
        if isinstance(node, cst.TypeAlias):
            self._enclose(self._extent(node)[0], self._with_brackets(node.value)[1])
            return False
        if isinstance(node, cst.ExceptHandler | cst.ExceptStarHandler):
            self._handler(node)
        elif kind in ("LazyImport", "LazyImportFrom"):
            self._lazy_import(node)
        elif isinstance(node, cst.BaseSimpleComp) and isinstance(node.elt, cst.StarredElement):
            self._blank(self._extent(node.elt)[0], self._with_brackets(node.elt.value)[0])
        elif kind == "StarredDictComp":
            self._blank(self._extent(node.lbrace)[1], self._with_brackets(node.value)[0])
        return True

    def _handler(self, node: cst.ExceptHandler | cst.ExceptStarHandler) -> None:
        if isinstance(node.type, cst.Tuple) and not node.type.lpar and not node.name:
            (first, start), (last, end) = self._extent(node.type)
            self.lines[first - 1][start - 1] += "("
            self.lines[last - 1][end - 1] += ")"

    def _lazy_import(self, node: cst.CSTNode) -> None:
        """The keyword after `lazy` takes its place."""
        line, start = self._extent(node)[0]
        characters = self.lines[line - 1]
        if found := re.match(r"lazy\s+(import|from)", "".join(characters[start:])):
            characters[start : start + found.end()] = found[1].ljust(found.end())

    def _text(self, node: cst.CSTNode) -> None:
        """A string that does not parse becomes a chain of its fields: `f"a{b}"` is `(_ [b])`."""
        with suppress(SyntaxError):
            ast.parse(f"({self._module.code_for_node(node)})")
            return
        (start, end), pieces = self._extent(node), list(_pieces([node]))
        written = [list(line) for line in self.lines[start[0] - 1 : end[0]]]
        self._enclose(start, end)
        self._put((start[0], start[1] + 1), "_")
        offset = len("".join(self.lines[start[0] - 1][: start[1] + 1]).encode())
        self.texts[start[0], offset] = [each if isinstance(each, str) else None for each in pieces]
        for field in (each for each in pieces if not isinstance(each, str)):
            opening, closing = self._extent(field)[0], self._with_brackets(field.expression)[1]
            for line, column in self._between(opening, closing):
                self.lines[line - 1][column] = written[line - start[0]][column]
            self._put(opening, "[")
            self._put(closing, "]")
            field.expression.visit(self)

    def _extent(self, node: cst.CSTNode) -> tuple[_Place, _Place]:
        start, end, column = (
            self._ranges[node].start,
            self._ranges[node].end,
            self._respelled.column,
        )
        return (start.line, column(start.line, start.column)), (
            end.line,
            column(end.line, end.column),
        )

    def _with_brackets(self, node: cst.BaseExpression) -> tuple[_Place, _Place]:
        first, last = (node.lpar[0], node.rpar[-1]) if node.lpar else (node, node)
        return self._extent(first)[0], self._extent(last)[1]

    def _between(self, start: _Place, end: _Place) -> Iterator[_Place]:
        for line in range(start[0], end[0] + 1):
            stop = end[1] if line == end[0] else len(self.lines[line - 1])
            yield from ((line, at) for at in range(start[1] if line == start[0] else 0, stop))

    def _put(self, place: _Place, character: str) -> None:
        line, column = self.lines[place[0] - 1], place[1]
        line[column] = character.ljust(len(line[column].encode()))

    def _blank(self, start: _Place, end: _Place) -> None:
        for place in self._between(start, end):
            self._put(place, "")

    def _enclose(self, start: _Place, end: _Place) -> None:
        """Leave a pair of brackets, with nothing between them."""
        self._blank(start, end)
        self._put(start, "(")
        self._put((end[0], end[1] - 1), ")")


def _pieces(nodes: Iterable[Any]) -> Iterator[Any]:
    """The texts and the fields of strings, with the fields within a field's format after it."""
    for node in nodes:
        if isinstance(node, cst.ConcatenatedString):
            yield from _pieces([node.left, node.right])
        elif isinstance(node, cst.SimpleString):
            yield node.raw_value
        elif type(node).__name__ in _TEXTS:
            yield from _pieces(node.parts)
        elif hasattr(node, "expression"):
            yield node
            yield from (
                each for each in _pieces(node.format_spec or ()) if not isinstance(each, str)
            )
        else:
            yield node.value


class _Restorer(ast.NodeTransformer):
    """Makes an f-string of each chain of fields."""

    def __init__(self, texts: dict[_Place, list[str | None]]) -> None:
        self._texts = texts

    def visit_Subscript(self, node: ast.expr) -> ast.AST:
        pieces = self._texts.pop((node.lineno, node.col_offset), None)
        if pieces is None:
            return self.generic_visit(node)
        fields, inner = [], node
        while isinstance(inner, ast.Subscript):
            fields.append(ast.FormattedValue(self.visit(inner.slice), -1, None))
            inner = inner.value
        values = [fields.pop() if each is None else ast.Constant(each) for each in pieces]
        return ast.copy_location(ast.JoinedStr(list(values)), node)

    visit_Name = visit_Subscript
