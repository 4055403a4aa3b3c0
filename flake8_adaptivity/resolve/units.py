"""One module's source, with what can be told of it without lowering it."""

import ast
from functools import cached_property, lru_cache

from flake8_adaptivity.sources.directives import Directive, read_directives
from flake8_adaptivity.sources.limits import MOST_LINES
from flake8_adaptivity.sources.outline import parse_python
from flake8_adaptivity.sources.source import CellLine, Source, SourceError

Definition = ast.FunctionDef | ast.AsyncFunctionDef
_ASSIGNMENTS = ast.Assign | ast.AnnAssign | ast.AugAssign | ast.NamedExpr
_BINDING_BLOCKS = ast.For | ast.AsyncFor | ast.With | ast.AsyncWith
_COMMON_SIMPLE_STATEMENTS = ast.Assign, ast.Expr, ast.Return
_BLOCKS = "body", "handlers", "cases", "orelse", "finalbody"


def parse_outline(source: Source) -> ast.Module:
    try:
        return parse_python(source.text)
    except SyntaxError as error:
        place = source.locate(error.lineno or 1)
        where = f"line {place.line}" + ("" if place.cell is None else f" of cell {place.cell}")
        raise SourceError(f"syntax error in {where}: {error.msg}") from None
    except ValueError as error:
        raise SourceError(f"not Python: {error}") from None
    except (RecursionError, MemoryError):
        raise SourceError("its code nests too deeply for Python's own parser") from None


def blocks_of(node: ast.AST) -> list[ast.AST]:
    """The statements, handlers and cases that lie directly in a statement, in order."""
    if isinstance(node, _COMMON_SIMPLE_STATEMENTS):
        return []
    return [child for name in _BLOCKS for child in getattr(node, name, ())]


class Unit:
    def __init__(self, source: Source, outline: ast.Module | None = None) -> None:
        self.source = source
        self.outline = outline or parse_outline(source)
        self.directives = read_directives(source)

    def check_size(self) -> None:
        if len(self.source.lines) > MOST_LINES:
            raise SourceError(f"it has more than {MOST_LINES:,} lines")

    @cached_property
    def definitions(self) -> dict[int, Definition]:
        found, pending = {}, list[ast.AST](self.outline.body)
        while pending:
            node = pending.pop()
            if isinstance(node, Definition):
                found[node.lineno] = node
            pending += blocks_of(node)
        return dict(sorted(found.items()))

    def definition_at(self, directive: Directive) -> Definition | None:
        """The def whose header holds the comment."""
        own_line = not self.source.lines[directive.line - 1][: directive.start].strip()
        return None if own_line else self._headers.get(directive.line)

    @cached_property
    def _headers(self) -> dict[int, Definition]:
        return {line: each for each in self.definitions.values() for line in self._header(each)}

    def _header(self, block: Definition | _BINDING_BLOCKS) -> range:
        """The lines of a compound statement up to its body, which may share the last of them."""
        first = block.body[0]
        if decorators := getattr(first, "decorator_list", None):
            return range(block.lineno, decorators[0].lineno)
        before = self.source.lines[first.lineno - 1].encode(errors="replace")[: first.col_offset]
        return range(block.lineno, first.lineno + bool(before.strip()))

    @cached_property
    def roles(self) -> dict[int, str]:
        return {line: each.text for line, each in self.role_comments.items()}

    @cached_property
    def role_comments(self) -> dict[int, Directive]:
        """The comments that give a role, by the first line of the assignment or parameter."""
        comments = [directive for directive in self.directives if directive.kind == "role"]
        return {line: each for each in comments if (line := self.binding_at(each))}

    def binding_at(self, directive: Directive) -> int | None:
        """The first line of the innermost assignment or parameter that holds the comment."""
        return self._bindings.get(directive.line)

    @cached_property
    def _bindings(self) -> dict[int, int]:
        spans = []
        for node in ast.walk(self.outline):
            if isinstance(node, _BINDING_BLOCKS):
                spans.append(self._header(node))
            elif isinstance(node, ast.arg) or (isinstance(node, _ASSIGNMENTS) and node.value):
                spans.append(range(node.lineno, (node.end_lineno or node.lineno) + 1))
        spans.sort(key=lambda lines: lines.start)
        return {line: lines.start for lines in spans for line in lines}


def helper_unit(source: Source) -> Unit:
    """The one unit of a helper file for all the analyses of a run. Raises SourceError."""
    return _helper_unit(source.path, source.text, source.cell_lines)


# Keyed by the text, so an edited file is parsed again.
@lru_cache(maxsize=256)
def _helper_unit(path: str, text: str, cell_lines: tuple[CellLine, ...]) -> Unit:
    unit = Unit(Source(path, text, cell_lines))
    unit.check_size()
    return unit
