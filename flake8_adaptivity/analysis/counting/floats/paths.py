"""The ways through one turn of a loop, as terms in the values at its head.

A term keeps the program's own order of operations, which decides how floats are rounded.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from flake8_adaptivity.analysis.dependence.effects import Effects
from flake8_adaptivity.analysis.dependence.flow import Flow
from flake8_adaptivity.language.nodes import (
    NOTHING,
    UNKNOWN,
    Assign,
    Block,
    Call,
    Command,
    Const,
    Expr,
    If,
    Op,
    Query,
    Var,
    While,
    plain_value,
)

_MOST_PATHS = 32
_LARGEST_TERM = 200
_DEEPEST_DEFINITION = 40
_UNKNOWNS = frozenset(["opaque", "select", "whole", "count"])


class Untraceable(Exception):
    """The loop has too many ways through it, or its numbers have too long a history."""


@dataclass
class Path:
    """`tests` has the outcome of each test on the way, and `values` what variables become."""

    tests: dict[Expr, bool]
    values: dict[str, Expr]

    def value(self, name: str) -> Expr:
        return self.values.get(name, Var(name))

    def assuming(self, test: Expr, outcome: bool) -> "Path | None":
        if isinstance(test, Const):
            return self if bool(test.value) == outcome else None
        if isinstance(test, Op) and test.operator == "not":
            return self.assuming(test.operands[0], not outcome)
        if isinstance(test, Op) and test.operator == ("and" if outcome else "or"):
            path: Path | None = self
            for operand in test.operands:
                path = path and path.assuming(operand, outcome)
            return path
        if any(part == UNKNOWN for part in parts_of(test)):
            return self
        if test in self.tests:
            return self if self.tests[test] == outcome else None
        return Path({**self.tests, test: outcome}, self.values)


def parts_of(term: Expr) -> Iterator[Expr]:
    yield term
    for operand in term.operands if isinstance(term, Op) else ():
        yield from parts_of(operand)


class Turn:
    """In its terms a `Var` is a variable that the loop writes, as it is at the head.

    `paths` are the ways on which the loop may go on, and `starts` what the variables first hold.
    """

    def __init__(self, loop: While, flow: Flow) -> None:
        self._flow, self._effects = flow, Effects()
        self._written = self._effects.writes(loop)
        self._followed = _deciding(loop)
        self._defined: dict[int, Expr] = {}
        head = Path({}, {})
        self.test = self._term(loop.test, loop, head)
        self.entered = head.assuming(self.test, True)
        ends = self._block(loop.body, [self.entered] if self.entered else [])
        ways = [end.assuming(self._term(loop.test, loop, end), True) for end in ends]
        self.paths = [way for way in ways if way is not None]
        self.starts: dict[str, Expr] = {}
        pending = [self.test, *(test for path in self.paths for test in path.tests)]
        while pending:
            for name in _read_by(pending.pop()):
                if name not in self.starts:
                    merge = flow.exits[loop.label].get(name)
                    merged = () if merge is None else flow.data[merge]
                    self.starts[name] = self._definition(merged[0] if merged[1:] else None)
                    pending += [path.value(name) for path in self.paths]

    def _block(self, block: Block, paths: list[Path]) -> list[Path]:
        for command in block:
            names = self._followed.intersection(self._writes(command))
            if not names:
                continue
            if isinstance(command, If):
                paths = [end for path in paths for end in self._branch(command, path)]
                if len(paths) > _MOST_PATHS:
                    raise Untraceable
            else:
                paths = [self._after(command, names, path) for path in paths]
        return paths

    def _writes(self, command: Command) -> list[str]:
        if isinstance(command, Assign | Query):
            return [command.target]
        if isinstance(command, Call):
            return list(self._effects.writes(command.procedure))
        return list(self._effects.writes(command)) if isinstance(command, If | While) else []

    def _branch(self, command: If, path: Path) -> Iterator[Path]:
        test = self._term(command.test, command, path)
        for outcome, side in ((True, command.then), (False, command.otherwise)):
            if start := path.assuming(test, outcome):
                yield from self._block(side, [start])

    def _after(self, command: Command, names: set[str], path: Path) -> Path:
        value = self._term(command.value, command, path) if isinstance(command, Assign) else UNKNOWN
        return Path(path.tests, path.values | dict.fromkeys(names, value))

    def _term(self, expression: Expr, command: Command, path: Path) -> Expr:
        reads = self._flow.reads(command.label)
        return _substituted(
            expression,
            lambda name: (
                path.value(name) if name in self._written else self._definition(reads.get(name))
            ),
        )

    def _definition(self, vertex: int | None, depth: int = 0) -> Expr:
        """What a variable holds, in terms of the inputs, if that is the same on every way to it."""
        if vertex is None or depth > _DEEPEST_DEFINITION:
            return UNKNOWN
        if vertex not in self._defined:
            self._defined[vertex] = UNKNOWN  # This is what a value that feeds itself gets.
            command = self._flow.command(vertex)
            if command is None:
                ways = [self._definition(each, depth + 1) for each in self._flow.data[vertex]]
                self._defined[vertex] = _one_of(ways)
            elif isinstance(command, Assign):
                reads = self._flow.reads(vertex)
                self._defined[vertex] = _substituted(
                    command.value, lambda name: self._definition(reads.get(name), depth + 1)
                )
        return self._defined[vertex]


def _substituted(expression: Expr, value_of: Callable[[str], Expr]) -> Expr:
    expression = plain_value(expression)
    if not isinstance(expression, Op):
        return value_of(expression.name) if isinstance(expression, Var) else expression
    if expression.operator in _UNKNOWNS:
        return UNKNOWN
    operands = [_substituted(operand, value_of) for operand in expression.operands]
    if expression.operator == "either":
        return _one_of(operands)
    term = Op(expression.operator, tuple(operands))
    return term if sum(1 for _ in parts_of(term)) <= _LARGEST_TERM else UNKNOWN


def _read_by(expression: Expr) -> list[str]:
    """The variables whose values a term takes from an expression."""
    expression = plain_value(expression)
    if isinstance(expression, Op) and expression.operator not in _UNKNOWNS:
        return [name for operand in expression.operands for name in _read_by(operand)]
    return [expression.name] if isinstance(expression, Var) else []


def _one_of(terms: list[Expr]) -> Expr:
    first, *others = [term for term in terms if term != NOTHING] or [NOTHING]
    return first if all(other == first for other in others) else UNKNOWN


def _deciding(loop: While) -> set[str]:
    """The variables whose values can decide whether the loop goes on."""
    needs: dict[str, list[str]] = defaultdict(list)
    pending: list[tuple[Block, list[str]]] = [(loop.body, [])]
    while pending:
        block, tested = pending.pop()
        for command in block:
            if isinstance(command, Assign):
                needs[command.target] += tested + _read_by(command.value)
            elif isinstance(command, If):
                inner = tested + _read_by(command.test)
                pending += [(command.then, inner), (command.otherwise, inner)]
    found: set[str] = set()
    names = _read_by(loop.test)
    while names:
        if (name := names.pop()) not in found:
            found.add(name)
            names += needs[name]
    return found
