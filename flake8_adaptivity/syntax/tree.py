"""The core of Python that remains when its conveniences are spelled out.

Nodes compare by identity, so that a node can name the place where something is made.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeVar, dataclass_transform

from flake8_adaptivity.language.nodes import Span

_Class = TypeVar("_Class")


@dataclass_transform(eq_default=False)
def node(cls: type[_Class]) -> type[_Class]:
    return dataclass(eq=False, repr=False, match_args=False)(cls)


class Expression:
    pass


@node
class Name(Expression):
    id: str


@node
class Literal(Expression):
    value: object


@node
class Attribute(Expression):
    base: Expression
    name: str


@node
class Subscript(Expression):
    base: Expression
    index: Expression


class Argument(NamedTuple):
    """`keyword` is a name, `*`, `**`, or empty for a positional argument."""

    keyword: str
    value: Expression


@node
class Call(Expression):
    callee: Expression
    arguments: list[Argument]
    span: Span


@node
class Operation(Expression):
    """An operator by its symbol, or one of these:

    `if` (test, then, otherwise), `slice`, `text` (an f-string), `await`, `*` with one operand
    (unpacking), `:=`, `annotated` (value, type), `yield from`, `sent` (what a resumed
    generator is sent), and for patterns `bind` (true), `shape` (fits or not) and `part`.
    """

    operator: str
    operands: list[Expression]


@node
class Display(Expression):
    """A list, tuple or set. A dict's items alternate key and value, with None for `**`."""

    kind: str
    items: list[Expression | None]


@node
class Comprehension(Expression):
    """`function` is a generator whose one parameter is the first iterable."""

    kind: str
    function: Function
    iterable: Expression


@node
class Yield(Expression):
    value: Expression


class Parameter(NamedTuple):
    """`kind` is `positional`, `either`, `keyword`, `*` or `**`."""

    name: str
    kind: str
    default: Expression | None = None
    annotation: Expression | None = None
    line: int = 0


@dataclass(eq=False)
class Body:
    """A scope's statements, with the names that it binds."""

    statements: list[Statement] = field(default_factory=list)
    bound: set[str] = field(default_factory=set)
    globals: set[str] = field(default_factory=set)
    nonlocals: set[str] = field(default_factory=set)
    yields: bool = False
    returns: bool = False


@node
class Function(Expression):
    """A def, a lambda or a comprehension. Its body is parsed when it is first needed."""

    name: str
    parameters: list[Parameter]
    load: Callable[[], Body]
    span: Span
    is_async: bool = False
    is_comprehension: bool = False

    @cached_property
    def body(self) -> Body:
        body = self.load()
        body.bound |= {parameter.name for parameter in self.parameters}
        body.bound -= body.globals | body.nonlocals
        return body


class Statement:
    span: Span


@node
class Assign(Statement):
    """With no targets, the value is only evaluated. With an operator, it is `x += value`."""

    span: Span
    targets: list[Expression]
    value: Expression
    operator: str = ""


@node
class Delete(Statement):
    span: Span
    target: Expression


@node
class If(Statement):
    span: Span
    test: Expression
    then: list[Statement]
    otherwise: list[Statement]


@node
class Loop(Statement):
    """A `for` over `source` or, with no target, a `while` that tests it.

    `resumed` holds the rest of a turn that a `yield` interrupted; `original` is then that loop.
    """

    span: Span
    target: Expression | None
    source: Expression
    body: list[Statement]
    otherwise: list[Statement]
    resumed: list[Statement] | None = None
    original: Loop | None = None


@node
class Exit(Statement):
    """`kind` is `break`, `continue`, `return` or `raise`."""

    span: Span
    kind: str
    value: Expression | None = None


class Handler(NamedTuple):
    catches: Expression | None
    name: str
    body: list[Statement]


@node
class Try(Statement):
    """With `grouped` (`except*`), several handlers may run."""

    span: Span
    body: list[Statement]
    handlers: list[Handler]
    otherwise: list[Statement]
    final: list[Statement]
    grouped: bool = False


@node
class With(Statement):
    span: Span
    manager: Expression
    target: Expression | None
    body: list[Statement]
    is_async: bool = False


@node
class Class(Expression):
    """`fields` are the annotated names, for dataclasses and named tuples."""

    name: str
    bases: list[Expression]
    body: Body
    fields: list[Parameter]
    span: Span
    metaclass: Expression | None = None


@node
class Define(Statement):
    span: Span
    name: str
    definition: Function | Class
    decorators: list[Expression]


@node
class Import(Statement):
    """Binds `name` to the module, or to its `member`. The member `*` binds them all."""

    span: Span
    name: str
    module: str
    member: str = ""
    level: int = 0


def parts_of(whole: object) -> list[object]:
    """What a node or a block holds. The body of a function is no part of its definition."""
    if isinstance(whole, (list, tuple)):
        return list(whole)
    inner = isinstance(whole, (Expression, Statement)) and not isinstance(whole, Function)
    return list(vars(whole).values()) if inner else []


def nodes_in(whole: object) -> Iterator[object]:
    """All its parts however deep, innermost first, and itself."""
    for part in parts_of(whole):
        yield from nodes_in(part)
    yield whole
