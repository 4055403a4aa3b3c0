"""Changes to a script's tree, gathered first and then made in one pass."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import libcst as cst

from flake8_adaptivity.fixes.script import Script, Unsafe
from flake8_adaptivity.fixes.steering.trees import Node, Tree

_WIDTH = 88


class Edits:
    """Nodes are those of the script's own tree. New statements are given as code."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self.changes: dict[Node, dict[str, Any]] = {}
        self.ahead: dict[Node, list[str]] = {}
        self.behind: dict[Node, list[str]] = {}
        self.new_names: list[str] = []
        self.renamed: dict[str, str] = {}

    def new_name(self, *wanted: str) -> str:
        """The first of these that is free, or else the first with a number."""
        free = (e for e in wanted if e not in self.new_names and not self.script.is_taken(e))
        name = next(free, None) or self.script.unused_name(wanted[0], self.new_names)
        self.new_names.append(name)
        return name

    def change(self, node: Node, **fields: Any) -> None:
        known = self.changes.setdefault(node, {})
        if any(known.get(field, value) != value for field, value in fields.items()):
            raise Unsafe(f"{self.script.code(node)} would have to change in two ways")
        known.update(fields)

    def rename(self, name: cst.Name, to: str) -> None:
        self.change(name, value=to)

    def replace(self, node: Node, code: str) -> None:
        """Put another expression in the place of one."""
        parent = self.script.parents[node]
        field = next(e.name for e in fields(parent) if getattr(parent, e.name) is node)
        self.change(parent, **{field: cst.parse_expression(code)})

    def code(self, node: Node) -> str:
        """As it is with the changes so far."""
        changed = node.visit(_Rewriter(self.changes, {}, {}))
        assert isinstance(changed, cst.CSTNode)
        return self.script.code(changed)

    def before(self, statement: Node, *code: str) -> None:
        """Ahead of the statement and of the comments above it."""
        self.ahead.setdefault(statement, []).extend(code)

    def after(self, statement: Node, *code: str) -> None:
        self.behind.setdefault(statement, []).extend(code)

    def add_import(self, tree: Tree, line: str, needed_at: Node) -> None:
        """After the last import above `needed_at` in the first run of them, or else just there."""
        last = None
        for each in self.script.module.body:
            is_import = isinstance(each, cst.SimpleStatementLine) and isinstance(
                each.body[0], cst.Import | cst.ImportFrom
            )
            if tree.start(each) >= tree.start(needed_at) or (last and not is_import):
                break
            last = each if is_import else last
        if last is None:
            if line not in self.ahead.get(needed_at, ()):
                self.ahead.setdefault(needed_at, []).insert(0, line)
        elif line not in self.behind.get(last, ()):
            self.behind.setdefault(last, []).insert(0, line)

    def module(self) -> cst.Module:
        return self.script.module.visit(_Rewriter(self.changes, self.ahead, self.behind))


def code_with(script: Script, node: Node, values: Mapping[Node, str]) -> str:
    """The code of an expression, with these names or strings spelled otherwise."""
    changed = node.visit(_Rewriter({each: {"value": values[each]} for each in values}, {}, {}))
    assert isinstance(changed, cst.CSTNode)
    return script.code(changed)


def call_statement(tree: Tree, at: Node, head: str, arguments: Sequence[str]) -> str:
    """`head(arguments)`, on one line if that fits at the statement `at`."""
    listed = ", ".join(arguments)
    if tree.start(at)[1] + len(head) + len(listed) + 2 <= _WIDTH:
        return f"{head}({listed})"
    return f"{head}(\n{tree.script.module.default_indent}{listed}\n)"


class _Rewriter(cst.CSTTransformer):
    def __init__(
        self,
        changes: Mapping[Node, Mapping[str, Any]],
        ahead: Mapping[Node, list[str]],
        behind: Mapping[Node, list[str]],
    ) -> None:
        self.changes, self.ahead, self.behind = changes, ahead, behind

    def on_leave(self, original_node: Any, updated_node: Any) -> Any:
        node = updated_node
        if original_node in self.changes:
            node = node.with_changes(**self.changes[original_node])
        if original_node not in self.ahead and original_node not in self.behind:
            return node
        ahead = [_parsed(each) for each in self.ahead.get(original_node, ())]
        behind = [_parsed(each) for each in self.behind.get(original_node, ())]
        if ahead and node.leading_lines and not node.leading_lines[0].comment:
            ahead[0] = ahead[0].with_changes(leading_lines=[cst.EmptyLine(indent=False)])
        return cst.FlattenSentinel([*ahead, node, *behind])


def _parsed(code: str) -> cst.BaseStatement:
    statement = cst.parse_statement(code + "\n").visit(_BareLines())
    assert isinstance(statement, cst.BaseStatement)
    return statement


class _BareLines(cst.CSTTransformer):
    """A blank line is not indented with its block."""

    def leave_EmptyLine(self, original_node: Any, updated_node: Any) -> Any:
        return updated_node if updated_node.comment else cst.EmptyLine(indent=False)
