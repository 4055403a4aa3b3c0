"""Where a node stands in its script: its step, its block, its loops and its scope."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import libcst as cst

from flake8_adaptivity.fixes.script import Script

Node = cst.CSTNode
Scope = cst.Module | cst.FunctionDef
_Kind = TypeVar("_Kind", bound=cst.CSTNode)
_HEADED = (cst.If, cst.For, cst.While, cst.With, cst.FunctionDef, cst.ClassDef, cst.Match)
_SUITES = (cst.BaseSuite, cst.Else, cst.If, cst.MatchCase)


class Tree:
    """A *step* is a simple statement, or the head of a compound one."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self.parents = script.parents
        self._children: dict[Node, list[Node]] = {}
        for child, parent in self.parents.items():
            self._children.setdefault(parent, []).append(child)
        # The rewrites ask about the same few functions and steps over and over.
        self._steps: dict[Node, list[Node]] = {}
        self._found: dict[tuple[Node, type[Node]], list[Any]] = {}

    def children(self, node: Node) -> list[Node]:
        return self._children.get(node, [])

    def walk(self, node: Node) -> Iterator[Node]:
        pending = [node]
        while pending:
            yield (each := pending.pop())
            pending += reversed(self.children(each))

    def find(self, node: Node, kind: type[_Kind]) -> list[_Kind]:
        if (node, kind) not in self._found:
            self._found[node, kind] = [each for each in self.walk(node) if isinstance(each, kind)]
        return list(self._found[node, kind])

    def in_step(self, step: Node, kind: type[_Kind]) -> list[_Kind]:
        """Without those in the body of a compound statement."""
        parts = [each for each in self.children(step) if not isinstance(each, _SUITES)]
        return [found for part in parts for found in self.find(part, kind)]

    def outward(self, node: Node) -> Iterator[Node]:
        yield node
        yield from self.script.ancestors(node)

    def is_within(self, node: Node, outer: Node) -> bool:
        return outer in self.outward(node)

    def step_of(self, node: Node) -> Node:
        return next((each for each in self.outward(node) if is_step(each)), self.script.module)

    def steps_in(self, node: Node) -> list[Node]:
        if node not in self._steps:
            self._steps[node] = [each for each in self.walk(node) if is_step(each)]
        return list(self._steps[node])

    def scope_of(self, node: Node) -> Scope:
        for each in self.outward(node):
            outer = self.parents.get(each)
            if isinstance(outer, cst.FunctionDef) and outer.body is each:
                return outer
        return self.script.module

    def statements_around(self, node: Node) -> list[cst.BaseStatement]:
        """Those that stand in a block of the node's own function, innermost first."""
        found, scope = [], self.scope_of(node)
        for each in self.outward(node):
            if each is scope:
                break
            is_listed = isinstance(self.parents[each], cst.IndentedBlock | cst.Module)
            if is_listed and isinstance(each, cst.BaseStatement):
                found.append(each)
        return found

    def loops_around(self, node: Node) -> list[cst.BaseStatement]:
        return [e for e in self.statements_around(node) if isinstance(e, cst.For | cst.While)]

    def block_of(self, statement: Node) -> Sequence[cst.BaseStatement]:
        block = self.parents[statement]
        assert isinstance(block, cst.IndentedBlock | cst.Module)
        return block.body

    def start(self, node: Node) -> tuple[int, int]:
        at = self.script.positions[node].start
        return at.line, at.column

    def cell_of(self, node: Node) -> int | None:
        lines = self.script.source.cell_lines
        return lines[self.start(node)[0] - 1].cell if lines else None

    def is_variable(self, name: cst.Name) -> bool:
        """Not the name of an attribute, nor the keyword of a call."""
        parent = self.parents[name]
        if isinstance(parent, cst.Attribute):
            return parent.attr is not name
        return not (isinstance(parent, cst.Arg) and parent.keyword is name)


def is_step(node: Node) -> bool:
    return isinstance(node, (cst.BaseSmallStatement, *_HEADED))


def first_step(statement: Node) -> Node:
    while isinstance(statement, cst.Try | cst.TryStar):
        statement = statement.body.body[0]
    return statement.body[0] if isinstance(statement, cst.SimpleStatementLine) else statement
