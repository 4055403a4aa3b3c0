"""Give the loaders of a dictionary names of their own, and write out a loop over its phases.

This changes no result. It is the first rewrite of two: the second finds loaders that it can switch.
"""

from typing import Any

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import libraries
from flake8_adaptivity.fixes.loaders.loader import is_loader
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names


def name_loaders(flow: Flow, statement: Node) -> cst.Module:
    """Of those that a statement looks up by their role."""
    steps = flow.steps_run_by(flow.steps_in(statement))
    reads = [e for step in steps for e in flow.reads[step] if _is_table(flow, e)]
    if len({(e.value, flow.sources(e)) for e in reads}) != 1:
        raise Unsafe("there is not just one dictionary of loaders")
    table = reads[0]
    if not all(flow.is_within(each, statement) for each in reads) or any(
        flow.is_within(each.step, statement) for each in flow.sources(table)
    ):
        raise Unsafe(f"{table.value} is not only read there")
    for read in {read for each in flow.sources(table) for read in flow.readers(each)}:
        if flow.scope_of(read) is flow.scope_of(statement) and flow.start(read) < flow.start(
            statement
        ):
            run = flow.steps_run_by(flow.steps_in(flow.step_of(read)))
            if any(libraries.calls(e, "trains") for s in run for e in flow.in_step(s, cst.Call)):
                raise Unsafe("a model is trained on all the rows before")
    namer = _Namer(flow, table.value, Edits(flow.script))
    body = statement.visit(namer)
    if not isinstance(body, cst.BaseStatement) or "test" not in map(names.role_in, namer.named):
        raise Unsafe("no test loader is looked up")
    lines = [f'{name} = {table.value}["{key}"]\n' for key, name in namer.named.items()]
    block = flow.parents[statement]
    listed: list[Node] = list(flow.block_of(statement))
    at = listed.index(statement)
    listed[at : at + 1] = [*map(cst.parse_statement, lines), body]
    if isinstance(block, cst.Module):
        return block.with_changes(body=listed)
    return flow.script.module.with_deep_changes(block, body=listed)


def _is_table(flow: Flow, read: cst.Name) -> bool:
    parent = flow.parents[read]
    is_looked_into = isinstance(parent, cst.Subscript) and parent.value is read
    return is_looked_into and (is_loader(flow, read) or libraries.says(read.value, "loaders"))


def _text(node: Node | None) -> str | None:
    return node.raw_value if isinstance(node, cst.SimpleString) else None


def _key(node: Node) -> str | None:
    index = nodes.index_of(node)
    return _text(index.value) if isinstance(index, cst.Index) else None


class _Namer(cst.CSTTransformer):
    """`named` has the new variable for each key."""

    def __init__(self, flow: Flow, table: str, edits: Edits) -> None:
        self.flow, self.table, self.edits = flow, table, edits
        self.named: dict[str, str] = {}
        self._phase: tuple[str, cst.SimpleString] | None = None

    def visit_For(self, node: cst.For) -> bool:
        return not self._phases(node)

    def leave_For(self, original_node: cst.For, updated_node: cst.For) -> Any:
        if not (phases := self._phases(original_node)):
            return updated_node
        flow, target = self.flow, original_node.target
        assert isinstance(target, cst.Name)
        jumps = [*flow.find(original_node, cst.Break), *flow.find(original_node, cst.Continue)]
        inner = [each for each in jumps if flow.loops_around(each)[0] is original_node]
        readers = flow.readers(flow.made[original_node][0])
        is_read_outside = any(not flow.is_within(each, original_node) for each in readers)
        is_rebound = any(len(flow.sources(each)) > 1 for each in readers)
        if inner or is_read_outside or is_rebound or original_node.orelse or self._phase:
            raise Unsafe("the phases cannot be written out")
        written: list[Any] = []
        for phase in phases:
            self._phase = target.value, phase
            body = original_node.body.visit(self)
            if not isinstance(body, cst.IndentedBlock) or not body.body:
                raise Unsafe("the phases cannot be written out")
            first: Any = body.body[0]
            above = [cst.EmptyLine(indent=False)] if written else original_node.leading_lines
            written += [first.with_changes(leading_lines=[*above, *first.leading_lines])]
            written += body.body[1:]
        self._phase = None
        return cst.FlattenSentinel(written)

    def _phases(self, loop: cst.For) -> list[cst.SimpleString]:
        """The roles that a loop goes through, if they are written out and it looks them up."""
        listed = loop.iter.elements if isinstance(loop.iter, cst.List | cst.Tuple) else ()
        found = [each.value for each in listed if isinstance(each.value, cst.SimpleString)]
        are_roles = len(found) == len(listed) and all(names.role_in(e.raw_value) for e in found)
        is_used = any(each.value == self.table for each in self.flow.find(loop, cst.Name))
        return found if are_roles and is_used and isinstance(loop.target, cst.Name) else []

    def leave_Name(self, original_node: cst.Name, updated_node: cst.Name) -> cst.BaseExpression:
        if not self._phase or original_node.value != self._phase[0]:
            return updated_node
        if not self.flow.is_variable(original_node):
            return updated_node
        around = self.flow.outward(original_node)
        texts = [each for each in around if isinstance(each, cst.FormattedString)]
        if not texts:
            return self._phase[1]
        quote = "'" if texts[0].quote.startswith('"') else '"'
        return cst.SimpleString(quote + self._phase[1].raw_value + quote)

    def leave_FormattedStringExpression(self, original_node: Any, updated_node: Any) -> Any:
        text = _text(updated_node.expression)
        is_plain = not (updated_node.conversion or updated_node.format_spec or updated_node.equal)
        return cst.FormattedStringText(text) if text and is_plain else updated_node

    def leave_Subscript(self, original_node: Any, updated_node: Any) -> Any:
        key, table = _key(updated_node), original_node.value
        if not nodes.is_name(table, self.table):
            is_size = key and isinstance(table, cst.Name) and self._has_sizes(table)
            if not (key and is_size and names.role_in(key)):
                return updated_node
            return cst.parse_expression(f"len({self._name(key)}.dataset)")
        if not key or not names.role_in(key):
            raise Unsafe(f"it is not known which loader {self.table} gives")
        return cst.Name(self._name(key))

    def _name(self, key: str) -> str:
        if key not in self.named:
            self.named[key] = self.edits.new_name(f"{key}_loader", f"{key}_batches")
        return self.named[key]

    def _has_sizes(self, table: cst.Name) -> bool:
        """Whether a dictionary holds the lengths of the data sets, and nothing else."""
        flow, values = self.flow, []
        for source in flow.sources(table):
            given = (
                [each.value for each in flow.arguments(source)]
                if source.kind == "parameter"
                else []
            )
            if given and all(isinstance(e, cst.Name) and self._has_sizes(e) for e in given):
                return True
            if isinstance(source.value, cst.DictComp):
                values.append(source.value.value)
            elif isinstance(source.value, cst.Dict):
                values += [each.value for each in source.value.elements]
            else:
                return False
        counted = [
            e.args[0].value for e in values if isinstance(e, cst.Call) and nodes.callee(e) == "len"
        ]
        codes = [flow.script.code(each) for each in counted]
        are_rows = all(e.endswith(".dataset") or "loader" not in e.lower() for e in codes)
        return bool(values) and len(counted) == len(values) and are_rows

    def leave_Comparison(self, original_node: Any, updated_node: Any) -> Any:
        first, *others = updated_node.comparisons
        left, right = _text(updated_node.left), _text(first.comparator)
        if others or left is None or right is None:
            return updated_node
        if not isinstance(first.operator, cst.Equal | cst.NotEqual):
            raise Unsafe("a phase is compared in another way")
        return cst.Name(str((left == right) == isinstance(first.operator, cst.Equal)))

    def leave_BooleanOperation(self, original_node: Any, updated_node: Any) -> Any:
        """`True and a` is `a`. As a condition, so is `a and True`."""
        left, right = updated_node.left, updated_node.right
        neutral = "True" if isinstance(updated_node.operator, cst.And) else "False"
        if nodes.is_name(left, "True", "False"):
            return right if left.value == neutral else left
        is_condition = isinstance(self.flow.parents[original_node], cst.If)
        if is_condition and nodes.is_name(right, neutral):
            return left
        return updated_node

    def leave_If(self, original_node: Any, updated_node: Any) -> Any:
        test, other = updated_node.test, updated_node.orelse
        if not self._phase or not nodes.is_name(test, "True", "False"):
            return updated_node
        taken = updated_node if test.value == "True" else other
        if isinstance(self.flow.parents[original_node], cst.If):
            if taken is updated_node:
                return cst.Else(taken.body)
            return taken or cst.RemoveFromParent()
        if taken is None:
            return cst.RemoveFromParent()
        if taken is other and isinstance(other, cst.If):
            return other.with_changes(leading_lines=updated_node.leading_lines)
        body = taken.body
        if isinstance(body, cst.SimpleStatementSuite):
            line = cst.SimpleStatementLine(body.body, trailing_whitespace=body.trailing_whitespace)
            body = cst.IndentedBlock([line])
        first, *rest = body.body
        above = [*updated_node.leading_lines, *first.leading_lines]
        return cst.FlattenSentinel([first.with_changes(leading_lines=above), *rest])
