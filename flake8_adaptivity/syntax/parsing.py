"""Parse a module with libcst, leaving each function's body until a call needs it."""

import ast
from collections.abc import Callable, Iterator
from functools import partial

import libcst as cst

from flake8_adaptivity.language.nodes import Span
from flake8_adaptivity.sources.limits import check_shape
from flake8_adaptivity.sources.respelling import parse_concrete
from flake8_adaptivity.sources.source import Source, SourceError
from flake8_adaptivity.syntax import tree
from flake8_adaptivity.syntax.excerpts import Excerpt, blocks_in
from flake8_adaptivity.syntax.expressions import UnknownSyntax
from flake8_adaptivity.syntax.positions import positions_in
from flake8_adaptivity.syntax.statements import Postponed, StatementVisitor

_Def = ast.FunctionDef | ast.AsyncFunctionDef


def parse_module(source: Source, outline: ast.Module) -> tree.Body:
    """`outline` is Python's own tree of the source. It says where the bodies are."""
    excerpt = Excerpt(source.path, source.lines, 1, len(source.lines))
    bodies: dict[int, tuple[_Def, int]] = {}
    for definition in _definitions(outline.body):
        if first := _first_body_line(definition, source.lines):
            bodies[definition.lineno] = definition, first
            excerpt.replace_with_pass(first, definition.end_lineno or first)
    skip = {statement for definition, _ in bodies.values() for statement in definition.body}
    check_shape(outline, skip)
    excerpt.drop_gaps(outline.body, skip)

    def postponed(line: int, name: str) -> Callable[[], tree.Body] | None:
        return partial(_parse_body, source, name, *bodies[line]) if line in bodies else None

    return _parse(excerpt, postponed=postponed)


def parse_function(text: str, path: str) -> tree.Function:
    """Parse the one def of a library model."""
    lines = text.split("\n")
    (statement,) = _parse(Excerpt(path, lines, 1, len(lines))).statements
    assert isinstance(statement, tree.Define) and isinstance(statement.definition, tree.Function)
    return statement.definition


def parse_text(text: str, span: Span) -> list[tree.Statement]:
    """Parse what `exec` or `eval` is given. All of it lies at that call. Raises SourceError."""
    try:
        return StatementVisitor(lambda _: span, lambda *_: None).block(parse_concrete(text)[0])
    except UnknownSyntax as error:
        raise SourceError(str(error)) from None


def _parse_body(source: Source, name: str, definition: _Def, first: int) -> tree.Body:
    check_shape(definition, skip=())
    excerpt = Excerpt(source.path, source.lines, first, definition.end_lineno or first)
    excerpt.drop_gaps(definition.body, skip=())
    return _parse(excerpt, function=name)


def _parse(
    excerpt: Excerpt, function: str = "", postponed: Postponed = lambda line, name: None
) -> tree.Body:
    """Lower a whole module, or the body of the `function` that has this qualified name."""
    try:
        # Indented text parses as it stands under a made-up `if`.
        module, respelled = parse_concrete(excerpt.text("if 1:" if function else ""))
        extent = positions_in(module)
        visitor = StatementVisitor(lambda node: excerpt.span(extent(node), respelled), postponed)
        visitor.prefix = function and function + "."
        root = cst.ensure_type(module.body[0], cst.If).body if function else module
        visitor.scope.statements = visitor.block(root)
        return visitor.scope
    except UnknownSyntax as error:
        raise SourceError(str(error)) from None


def _definitions(block: list[ast.stmt]) -> Iterator[_Def]:
    """The defs that lie in no other def."""
    pending = list(block)
    while pending:
        statement = pending.pop()
        if isinstance(statement, _Def):
            yield statement
        else:
            pending += [each for inner in blocks_in(statement) for each in inner]


def _first_body_line(definition: _Def, lines: list[str]) -> int | None:
    """The line on which the body starts, unless something else is on it."""
    first = definition.body[0]
    decorators = getattr(first, "decorator_list", None)
    if decorators:
        line: int = decorators[0].lineno
        return line if lines[line - 1].lstrip().startswith("@") else None
    alone = not lines[first.lineno - 1].encode(errors="replace")[: first.col_offset].strip()
    return first.lineno if alone and not lines[first.lineno - 2].endswith("\\") else None
