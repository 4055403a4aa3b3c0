"""The statements of a block that compute its score, without those that act on it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import libraries
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import naming, trees, vocabulary
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names


class Slice:
    """Of the statements in `outer`, those that lead from the `first`, which reads the loader."""

    def __init__(self, flow: Flow, outer: Node, first: Node, loaders: Collection[Node]) -> None:
        self.flow, self.outer, self.loaders = flow, outer, loaders
        around = [e for e in flow.statements_around(first) if flow.is_within(e, outer)]
        top = next((e for e in around if not self._is_in_with(e)), around[-1])
        self.kept: list[Node] = [around[0]]
        self.left: list[Node] = []
        self.bound = self._made(around[0])
        self._state = self._made(outer) | {
            e.name.value for step in flow.find(outer, cst.Global) for e in step.names
        }
        if isinstance(outer, cst.FunctionDef):
            self._state -= {each.name for each in flow.made[outer]}
        self._add_preparation(around)
        for statement in _flat(flow.block_of(top)):
            if flow.start(statement) < flow.start(around[0]) or flow.is_within(
                statement, around[0]
            ):
                continue
            if self._goes_on(statement):
                self.kept.append(statement)
                self.bound |= self._made(statement)
                self._add_preparation([statement, *around[1:]])
            else:
                self.left.append(statement)
        self.kept.sort(key=flow.start)

    def _is_in_with(self, statement: Node) -> bool:
        parent = self.flow.parents[self.flow.parents[statement]]
        return isinstance(parent, cst.With) and self.flow.is_within(parent, self.outer)

    def _made(self, node: Node, *kinds: str) -> set[str]:
        made = (each for step in self.flow.steps_in(node) for each in self.flow.made[step])
        return {each.name for each in made if not kinds or each.kind in kinds}

    def reads(self, node: Node) -> list[cst.Name]:
        return [read for step in self.flow.steps_in(node) for read in self.flow.reads[step]]

    def free(self) -> list[cst.Name]:
        """The reads of what is bound elsewhere."""
        reads = [read for each in self.kept for read in self.reads(each)]
        own = set().union(*(self._made(each, "assignment", "item") for each in self.kept))
        return [read for read in reads if read.value not in own]

    def _goes_on(self, statement: Node) -> bool:
        """Whether it computes more of the score, and nothing that outlives a round."""
        reads, step = self.reads(statement), trees.first_step(statement)
        if isinstance(step, cst.For):
            head = self.flow.reads[step]
            return any(e in self.loaders or self._wraps_loader(e) for e in head)
        read = {each.value for each in reads if each not in self.loaders}
        is_plain = _assigns(statement) and not self._made(statement) & self._globals()
        is_stored = any(e.kind == "change" for e in self.flow.made.get(step, ())) and (
            not self._made(statement) <= self.bound
        )
        is_text = any(_is_prose(each) for each in self.flow.walk(statement))
        is_new = read & self.bound or any(each in self.loaders for each in reads)
        is_own = not (is_stored or is_text or read & self._state - self.bound)
        return bool(is_plain and is_new and is_own)

    def _wraps_loader(self, read: cst.Name) -> bool:
        return any(
            nodes.callee(each.value) != "len" and any(e in self.loaders for e in reads)
            for each in self.flow.sources(read)
            if each.kind == "assignment" and (reads := self.flow.reads[each.step])
        )

    def _globals(self) -> set[str]:
        declared = self.flow.find(self.outer, cst.Global) + self.flow.find(self.outer, cst.Nonlocal)
        return {each.name.value for step in declared for each in step.names}

    def _add_preparation(self, around: Sequence[Node]) -> None:
        """What starts its sums, and puts the model in evaluation mode."""
        flow = self.flow
        above = [
            each
            for statement in around
            if statement is not self.outer
            for each in _flat(flow.block_of(statement))
            if flow.start(each) < flow.start(around[0])
        ]
        for statement in sorted(set(above), key=flow.start, reverse=True):
            step = trees.first_step(statement)
            wanted = {e.value for e in self.free()} | self._started_too_late(statement)
            is_mode = isinstance(step, cst.Expr) and sets_evaluation_mode(step.value)
            made = self._made(statement, "assignment") if _assigns(statement) else set()
            is_start = made & wanted and self._is_start(statement, made)
            if (is_mode or is_start) and statement not in self.kept:
                self.kept.append(statement)
                self.bound |= made

    def _started_too_late(self, statement: Node) -> set[str]:
        """Those of its variables whose value the kept statements read."""
        made = set(self.flow.made.get(trees.first_step(statement), ()))
        reads = (read for each in self.kept for read in self.reads(each))
        return {read.value for read in reads if made & self.flow.sources(read)}

    def _is_start(self, statement: Node, made: set[str]) -> bool:
        """In a loop, one that builds the model or a setting is not."""
        if isinstance(self.outer, cst.FunctionDef):
            return True
        changed = set().union(*(self._made(each) for each in self.kept))
        return bool(made & changed) or not self.reads(statement)

    def check(self) -> None:
        """Raises Unsafe if it adds to a sum that it does not start."""
        changed = set().union(*(self._made(each, "change") for each in self.kept))
        outer = changed & {each.value for each in self.free()} - self._reset().keys()
        if outer:
            raise Unsafe(f"the last score would be added to {min(outer)}")

    def _reset(self) -> dict[str, Node]:
        """The metric objects that it updates and that each round resets, with that call."""
        changed = set().union(*(self._made(each, "change") for each in self.kept))
        calls = (e for e in self.flow.find(self.outer, cst.Call) if libraries.calls(e, "resets"))
        found = {self.flow.script.code(nodes.receiver(each) or each): each for each in calls}
        return {name: call for name, call in found.items() if name in changed}

    def results(self) -> list[tuple[str, Node]]:
        """The scores that the other statements take from it, each with a word for it."""
        if returned := self._returned():
            return [(e.value if isinstance(e, cst.Name) else "score", e) for e in returned]
        reads = [e for each in self.left for e in self.reads(each) if e.value in self.bound]
        made = (e for each in self.kept for e in self.flow.made.get(trees.first_step(each), ()))
        assigned = [each for each in made if each.kind == "assignment"]
        reads += [each.node for each in assigned if each.place is not None]
        last = trees.first_step(self.kept[-1])
        reads = reads or [each.node for each in assigned if each.step is last]
        found: dict[str, tuple[str, Node]] = {}
        for read in reads:
            if read.value in self._reset():
                call = self.flow.parents[self.flow.parents[read]]
                if isinstance(call, cst.Call) and not libraries.calls(call, "resets"):
                    found.setdefault(read.value, (read.value, call))
                continue
            node = self._ratio(read) or read
            word = read.value if libraries.says(read.value, "metric") else ""
            if word or node is not read:
                found.setdefault(word or self.flow.script.code(node), (word or "score", node))
        if found:
            named = [each for each in found.values() if each[0] != "score"]
            return named or list(found.values())[:1]
        return list({read.value: (read.value, read) for read in reads}.values())

    def _returned(self) -> list[Node]:
        """What its function gives back of it."""
        last = trees.first_step(self.left[-1]) if self.left else None
        value = last.value if isinstance(last, cst.Return) else None
        found: list[Node] = []
        for each in [e.value for e in value.elements] if isinstance(value, cst.Tuple) else [value]:
            read = {e.value for e in self.flow.find(each, cst.Name)} if each else set()
            if each and read & self.bound and not read & self._state - self.bound:
                found.append(each)
        return found

    def _ratio(self, read: cst.Name) -> Node | None:
        """The whole of a sum divided by a count, where the sum is read."""
        found = None
        for each in list(self.flow.outward(read))[1:]:
            if not isinstance(each, cst.BinaryOperation) or isinstance(each.operator, cst.Modulo):
                break
            found = each
        used = {e.value for e in self.flow.find(found, cst.Name)} if found else set()
        is_ratio = found is not None and self.flow.find(found, cst.Divide)
        return found if is_ratio and not used & self._state - self.bound else None

    def report(self) -> Node | None:
        """The statement that prints the score as a test score, if it says nothing else."""
        for statement in self.left:
            step = trees.first_step(statement)
            if isinstance(step, cst.Expr) and vocabulary.PRINTS.match(nodes.callee(step.value)):
                read = {each.value for each in self.reads(statement)}
                is_own = read & self.bound and not read & self._state - self.bound
                said = {names.role_in(e) for e in names.words_of(self.flow.script.code(step))}
                texts = [e for e in self.flow.walk(step) if isinstance(e, cst.BaseString)]
                is_test = any(naming.test_words(self.flow.script.code(each)) for each in texts)
                if is_own and is_test and said <= {"test", None}:
                    return statement
        return None

    def code(self, spelled: Mapping[str, str], also: Sequence[Node] = ()) -> list[str]:
        """The kept statements, in the `with` blocks that they stand in, with other names."""
        flow, tops = self.flow, []
        for each in [*self.kept, *also]:
            while self._is_in_with(each):
                each = flow.parents[flow.parents[each]]
            tops.append(each)
        copier = _Copier(flow, {*self.kept, *also}, spelled)
        copies = [each.visit(copier) for each in dict.fromkeys(tops)]
        lines = [flow.script.code(e).strip("\n") for e in copies if isinstance(e, cst.CSTNode)]
        return [*map(flow.script.code, self._reset().values()), *lines]

    def expression(self, node: Node, spelled: Mapping[str, str]) -> str:
        copy = node.visit(_Copier(self.flow, set(), spelled))
        assert isinstance(copy, cst.CSTNode)
        return self.flow.script.code(copy)


def sets_evaluation_mode(call: Node) -> bool:
    """As `model.eval()` and `model.train(False)` do."""
    given = [each.value for each in call.args] if isinstance(call, cst.Call) else []
    is_off = libraries.calls(call, "on_model") and any(nodes.is_name(e, "False") for e in given)
    return is_off or libraries.calls(call, "evaluation_mode")


def _flat(statements: Sequence[Node]) -> Iterator[Node]:
    for each in statements:
        if isinstance(each, cst.With) and isinstance(each.body, cst.IndentedBlock):
            yield from _flat(each.body.body)
        else:
            yield each


def _is_prose(node: Node) -> bool:
    is_long = isinstance(node, cst.SimpleString) and " " in node.value
    return is_long or isinstance(node, cst.FormattedString)


def _assigns(statement: Node) -> bool:
    parts = statement.body if isinstance(statement, cst.SimpleStatementLine) else [statement]
    return all(isinstance(each, cst.Assign | cst.AugAssign | cst.AnnAssign) for each in parts)


class _Copier(cst.CSTTransformer):
    """Leaves out the comments above a statement, and the statements that are not kept."""

    def __init__(self, flow: Flow, kept: set[Node], spelled: Mapping[str, str]) -> None:
        self.flow, self.kept, self.spelled = flow, kept, spelled

    def on_leave(self, original_node: Any, updated_node: Any) -> Any:
        flow, node = self.flow, original_node
        if isinstance(node, cst.Name) and flow.is_variable(node):
            return updated_node.with_changes(value=self.spelled.get(node.value, node.value))
        if not isinstance(node, cst.BaseStatement):
            return updated_node
        if any(flow.is_within(each, node) for each in self.kept):
            return updated_node.with_changes(leading_lines=[])
        is_inside = any(flow.is_within(node, each) for each in self.kept)
        return updated_node if is_inside else cst.RemoveFromParent()
