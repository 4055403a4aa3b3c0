"""The training calls behind a finding, and what the rewrites of all frameworks do around them."""

import logging
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import final, labels, naming, validation
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.rows import Rows
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.results import Finding

EXISTING, CARVED = validation.SOURCES
_log = logging.getLogger(__name__)


@contextmanager
def attempted() -> Iterator[None]:
    """A way of fixing that turns out unsafe is passed over."""
    try:
        yield
    except Unsafe as reason:
        _log.debug("no fix: %s", reason)


class Runs:
    """`routes` has, for each score on the test set, the calls of this file that lead to it."""

    def __init__(self, flow: Flow, finding: Finding) -> None:
        self.flow, self.finding = flow, finding
        places = {at for each in finding.steering.scores for at in each.calls}
        nodes = {at: flow.script.node_at(at) for at in places}
        self.routes = {
            each: [node for at in each.calls if (node := nodes[at])]
            for each in finding.steering.scores
        }

    @cached_property
    def rows(self) -> Rows:
        queries = {route[-1] for route in self.routes.values() if route}
        return Rows(self.flow, self.finding.steering.variables, queries)

    def calls(self, methods: Collection[str], only_causes: bool = True) -> list[cst.Call]:
        """The calls of these methods within which the test set is scored, in the file's order."""
        routes = [e for score, e in self.routes.items() if score.is_cause or not only_causes]
        found = {e for route in routes for e in route if nodes.callee(e) in methods}
        return sorted((e for e in found if isinstance(e, cst.Call)), key=self.flow.start)

    def reports(self, training: Collection[Node]) -> list[list[Node]]:
        """The routes to the scores that depend on a choice, and are taken outside the training."""
        return [
            route
            for score, route in self.routes.items()
            if score.is_steered and not score.steers and set(route).isdisjoint(training)
        ]

    def behind(self, nodes: Iterable[Node]) -> list[Node]:
        """The nodes, and the values and definitions that their variables lead to."""
        found = list(nodes)
        for node in found:
            is_definition = isinstance(node, cst.FunctionDef | cst.ClassDef)
            for read in filter(self.flow.is_variable, self.flow.find(node, cst.Name)):
                for each in self.flow.sources(read):
                    value = each.step if each.kind == "definition" else each.value
                    is_followed = each.kind == "definition" or not is_definition
                    if value and is_followed and value not in found:
                        found.append(value)
        return found

    def check_hooks(self, hooks: Iterable[Node]) -> None:
        """Code that the trainer runs on validation results must not take them for the test's."""
        kinds = cst.FunctionDef, cst.ClassDef, cst.Lambda
        for hook in (each for each in hooks if isinstance(each, kinds)):
            if any(map(self.means_test, self.flow.walk(hook))):
                raise Unsafe("a hook would take a validation result for the test's")

    def means_test(self, node: Node) -> bool:
        parent = self.flow.parents[node]
        if isinstance(node, cst.SimpleString | cst.FormattedStringText):
            return not isinstance(parent, cst.Expr) and naming.test_words(node.value) > 0
        if not isinstance(node, cst.Name) or isinstance(parent, cst.FunctionDef):
            return False
        is_data = self.flow.is_variable(node) and self.rows.holding(node, "test")
        return bool(is_data) or naming.says_test(node.value)

    def relabel(self, results: Collection[cst.Name], edits: Edits) -> None:
        """What comes from these names is a validation result."""
        labels.relabel(self.rows, results, [], edits)

    def members(self, names: Collection[str]) -> list[cst.Name]:
        """The variables from which an attribute of one of these names is read, just there."""
        found = self.flow.find(self.flow.script.module, cst.Attribute)
        bases = [nodes.base_name(each) for each in found if each.attr.value in names]
        return [each for each in bases if each]

    def statement(self, node: Node) -> cst.BaseStatement:
        """The line that holds a node and nothing else, and evaluates it once."""
        around = list(self.flow.outward(node))
        line = self.flow.statements_around(node)[0]
        is_inner = any(isinstance(e, cst.BaseComp | cst.Lambda | cst.IfExp) for e in around)
        if is_inner or not isinstance(line, cst.SimpleStatementLine) or len(line.body) > 1:
            raise Unsafe("the call has no line of its own")
        return line

    def named_receiver(self, call: cst.Call, wanted: str, edits: Edits) -> str:
        """`Trainer().train()` becomes two statements. The receiver's changes must be made."""
        owner = nodes.receiver(call)
        assert owner is not None
        if not isinstance(owner, cst.Call):
            return self.flow.script.code(owner)
        name = edits.new_name(wanted)
        edits.before(self.statement(call), f"{name} = {edits.code(owner)}")
        edits.change(call.func, value=cst.Name(name))
        return name

    def print_score(self, after: cst.Call, lines: list[str], score: str, edits: Edits) -> None:
        final.print_scores(self.flow, self.statement(after), lines, {"score": score}, edits)
