"""The code that computes a steering score once more, on the test set."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import naming, vocabulary
from flake8_adaptivity.fixes.steering.edits import Edits, code_with
from flake8_adaptivity.fixes.steering.flow import Binding
from flake8_adaptivity.fixes.steering.scoring import Scoring
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names

_VAGUE = ("best", "current", "cur", "curr", "temp", "tmp", "new", "this")


@dataclass
class Replay:
    """The `scores`, by their labels, take the `between` values and read the `inputs`."""

    scoring: Scoring
    scores: dict[str, Node]
    between: list[Binding] = field(default_factory=list)
    inputs: list[cst.Name] = field(default_factory=list)

    def code(self, edits: Edits, spelled: Mapping[str, str]) -> tuple[list[str], dict[str, str]]:
        """The statements that come first, and the expressions. Inputs are `spelled` as given."""
        flow = self.scoring.rows.flow
        # The steered models are trained on the same rows as before.
        kept = [each for each in self.inputs if not self.scoring.rows.holding(each, "test")]
        values: dict[Node, str] = {e: spelled.get(e.value) or edits.code(e) for e in kept}
        lines = []
        for each in sorted(self.between, key=lambda each: flow.start(each.step)):
            assert each.value is not None
            wanted = [naming.with_role(each.name, "test"), naming.with_role(each.name, "final")]
            name = edits.new_name(*wanted[naming.says_test(each.name) :])
            lines.append(f"{name} = {code_with(flow.script, each.value, values)}")
            values.update(dict.fromkeys(flow.readers(each), name))
        return lines, {e: code_with(flow.script, node, values) for e, node in self.scores.items()}


def replay_of(scoring: Scoring, queries: list[Node]) -> Replay:
    """With the other scores that are taken beside the first query."""
    rows, flow = scoring.rows, scoring.rows.flow
    whole = [_whole_score(scoring, each) for each in queries]
    block = flow.block_of(flow.statements_around(whole[0])[0])
    for step in (e.body[0] for e in block if isinstance(e, cst.SimpleStatementLine)):
        if isinstance(step, cst.Assign) and isinstance(step.targets[0].target, cst.Name):
            is_scalar = nodes.callee(step.value).endswith(("_score", "_error", "_loss"))
            if is_scalar and any(rows.holding(e, "test") for e in flow.reads[step]):
                whole.append(step.value)
    whole = [e for e in whole if flow.statements_around(e)[0] in block]
    found = Replay(scoring, {_label(scoring, each): each for each in sorted(whole, key=flow.start)})
    pending = list(found.scores.values())
    for node in pending:
        for read in filter(flow.is_variable, flow.find(node, cst.Name)):
            sources = flow.sources(read)
            if any(flow.is_within(each.node, node) for each in sources):
                continue  # The variable of a comprehension.
            changed = [e for e in rows.holding(read, "test") if scoring.is_changed(e)]
            if not changed:
                found.inputs.append(read)
                continue
            made = changed[0]
            if len(sources) > 1 or made.kind != "assignment" or made.place is not None:
                raise Unsafe(f"{read.value} cannot be computed a second time")
            if made not in found.between and made.value:
                found.between.append(made)
                pending.append(made.value)
    for read in found.inputs:
        inner = flow.reads_by(flow.step_of(read)) if flow.function_of(read) else []
        if any(e in scoring.reads and flow.scope_of(e) is not flow.scope_of(read) for e in inner):
            raise Unsafe(f"{read.value}() no longer scores the test set")
        if any(e.kind == "item" and flow.step_of(read) is e.step for e in flow.sources(read)):
            raise Unsafe(f"{read.value} lives in a comprehension")
    return found


def _whole_score(scoring: Scoring, query: Node) -> Node:
    """With the arithmetic around it, as in `1 - model.score(X, y)`."""
    rows, flow = scoring.rows, scoring.rows.flow
    if isinstance(query, cst.Assign | cst.Expr | cst.Return) and query.value:
        query = query.value
    if isinstance(query, cst.Call) and nodes.callee(query) == "append" and query.args:
        query = query.args[0].value
    if isinstance(
        query, cst.Dict | cst.Tuple | cst.List | cst.BaseSmallStatement | cst.BaseStatement
    ):
        raise Unsafe("the score is not one expression")
    if vocabulary.CURVES.match(nodes.callee(query)):
        raise Unsafe("a curve is no score")
    node = query
    for outer in flow.script.ancestors(query):
        name = nodes.callee(outer)
        is_plain = name in ("float", "sqrt", "round", "item", "mean", "sum", "abs")
        if isinstance(outer, cst.BinaryOperation | cst.UnaryOperation) or is_plain:
            node = outer
        elif not isinstance(outer, cst.Arg | cst.Attribute):
            break
    if rows.roles_in(node) or not any(rows.holding(e, "test") for e in flow.find(node, cst.Name)):
        raise Unsafe("the score is not one expression")
    if vocabulary.TRAINS.match(nodes.callee(query)):
        raise Unsafe("the library takes the score")
    return node


def _label(scoring: Scoring, score: Node) -> str:
    """After its variable, or else after the function that computes it."""
    flow = scoring.rows.flow
    step = flow.step_of(score)
    is_named = isinstance(step, cst.Assign) and step.value is score
    targets = [e.name for e in flow.made[step] if is_named and e.kind == "assignment"]
    called = [nodes.callee(e) for e in flow.find(score, cst.Call) if scoring.rows.is_score(e)]
    is_bare = isinstance(score, cst.Call) and scoring.rows.is_score(score)
    for name in [*targets, *(called if is_bare else [])]:
        words = [e for e in name.split("_") if not names.role_in(e) and e not in _VAGUE]
        words = words[:-1] if words[1:] and words[-1] == "score" else words
        if words and len(name) > 1 and name != "evaluate":
            return " ".join(words)
    return "score"
