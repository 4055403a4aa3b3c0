"""Where a data set was made, which part of it is meant, and what was done to it since."""

from typing import NamedTuple

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import trees
from flake8_adaptivity.fixes.steering.flow import Binding, Flow
from flake8_adaptivity.fixes.steering.rows import Rows
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.fixes.trainers import libraries
from flake8_adaptivity.holdouts import names

_DEEPEST = 60


class Origin(NamedTuple):
    """Each of the `cuts` is what has several parts, and the key or the place of one."""

    root: Node
    cuts: tuple[tuple[Node, str | int], ...] = ()
    steps: tuple[cst.Call, ...] = ()

    def then(self, *steps: cst.Call) -> "Origin":
        return self._replace(steps=(*self.steps, *steps))

    def part(self, whole: Node, key: str | int | None) -> "Origin":
        return self if key is None else self._replace(cuts=(*self.cuts, (whole, key)))

    def is_apart_from(self, other: "Origin") -> bool:
        pairs = zip(self.cuts, other.cuts, strict=False)
        return next((one[0] is two[0] for one, two in pairs if one != two), False)

    @property
    def preparation(self) -> list[cst.Call]:
        picks = libraries.members("picks_rows")
        return [each for each in self.steps if nodes.callee(each) not in picks]


def text_of(node: Node | None) -> str | None:
    return str(node.evaluated_value) if isinstance(node, cst.SimpleString) else None


def key_of(node: Node | None) -> str | None:
    """The `b` of `a["b"]`."""
    index = nodes.index_of(node)
    return text_of(index.value) if isinstance(index, cst.Index) else None


def value_of(flow: Flow, node: Node | None) -> Node | None:
    """What a variable was assigned, if that is one thing. Any other node stands for itself."""
    for _ in range(_DEEPEST):
        sources = flow.sources(node) if isinstance(node, cst.Name) else ()
        made = [each for each in sources if each.kind != "change"]
        if len(made) != 1 or made[0].kind != "assignment" or made[0].place is not None:
            break
        node = made[0].value
    return node


def origin_of(flow: Flow, node: Node, key: str | int | None = None, depth: int = 0) -> Origin:
    """Of an expression or, with a `key`, of that item of it."""
    if depth > _DEEPEST:
        raise Unsafe("the data is made from itself")
    name, owner = nodes.callee(node), nodes.receiver(node)
    if isinstance(node, cst.Name):
        return _of_variable(flow, flow.sources(node), key, depth + 1)
    if isinstance(node, cst.Subscript) and key is None and key_of(node):
        return origin_of(flow, node.value, key_of(node), depth + 1)
    if isinstance(node, cst.Dict) or libraries.is_a(flow, node, "named_tables"):
        return _of_entry(flow, node, key, depth + 1)
    if isinstance(node, cst.Call) and owner and not _is_imported(flow, owner):
        if name in libraries.members("picks_rows", "prepares"):
            return origin_of(flow, owner, key, depth + 1).then(node)
        if name in libraries.members("splits"):
            if key not in ("train", "test", 0, 1):
                raise Unsafe(f"the split has no part {key}")
            return origin_of(flow, owner, None, depth + 1).part(node, key)
    function = flow.function_of(node.func) if isinstance(node, cst.Call) else None
    place = key if isinstance(key, int) else None
    returned = flow.returned(function, place) if function else []
    if function and len(returned) == 1 and isinstance(node, cst.Call) and len(node.args) == 1:
        # It may only add steps to what it is given.
        inner, taken = origin_of(flow, returned[0], None, depth + 1), function.params.params
        if taken and inner.root is taken[0].name and not inner.cuts and not node.args[0].keyword:
            return origin_of(flow, node.args[0].value, key, depth + 1).then(*inner.steps)
    if function and len(returned) == 1 and len(flow.mentions(function)) == 1:
        is_taken = place is not None and returned != flow.returned(function)
        return origin_of(flow, returned[0], None if is_taken else key, depth + 1)
    return Origin(node).part(node, key)


def origin_at(flow: Flow, name: str, at: Node) -> Origin:
    """Of a variable, just before a statement."""
    return _of_variable(flow, flow.live(name, trees.first_step(at)), None, 0)


def _is_imported(flow: Flow, node: Node) -> bool:
    while isinstance(node, cst.Attribute):
        node = node.value
    return isinstance(node, cst.Name) and not flow.sources(node)


def _of_entry(flow: Flow, node: Node, key: str | int | None, depth: int) -> Origin:
    given = nodes.positional(node)[:1] if isinstance(node, cst.Call) else [node]
    entries = given[0].elements if given and isinstance(given[0], cst.Dict) else []
    found = [e.value for e in entries if isinstance(e, cst.DictElement) and text_of(e.key) == key]
    if isinstance(node, cst.Call) and (value := nodes.argument(node, str(key))):
        found.append(value)
    if key is None or not found:
        raise Unsafe(f"there is no entry {key}")
    return origin_of(flow, found[-1], None, depth)


def _of_variable(flow: Flow, held: frozenset[Binding], key: str | int | None, depth: int) -> Origin:
    changes = {each for each in held if each.kind == "change"}
    if len(held - changes) != 1:
        raise Unsafe("it is not known what a variable holds")
    (made,) = held - changes
    steps: list[cst.Call] = []
    for each in sorted(changes, key=lambda each: flow.start(each.node), reverse=True):
        holder = flow.parents[each.node]
        if key_of(holder) not in (None, key):
            continue
        if isinstance(flow.parents[holder], cst.AssignTarget) and key_of(holder) and each.value:
            return origin_of(flow, each.value, each.place, depth).then(*steps)
        if nodes.callee(each.value) not in libraries.table("in_place"):
            raise Unsafe(f"{made.name} is changed in place")
        assert isinstance(each.value, cst.Call)
        steps.insert(0, each.value)
    given = [each.value for each in flow.arguments(made)] if made.kind == "parameter" else []
    if len(given) == 1:
        return origin_of(flow, given[0], key, depth).then(*steps)
    if made.kind != "assignment" or made.value is None or None not in (key, made.place):
        return Origin(made.node).part(made.node, key).then(*steps)
    return origin_of(flow, made.value, made.place if key is None else key, depth).then(*steps)


def are_apart(rows: Rows, one: Origin, other: Origin) -> bool:
    """Whether two data sets are known to share no row."""
    flow = rows.flow
    if one.root is other.root:
        return one.is_apart_from(other)
    first, second = (_said_roles(flow, each.root) for each in (one, other))
    if len(first) == 1 == len(second):
        return first != second
    ours, theirs = (
        [e for read in rows.carried(each.root) for e in flow.sources(read) if rows.roles([e])]
        for each in (one, other)
    )
    return bool(ours and theirs) and all(rows.are_disjoint(a, b) for a in ours for b in theirs)


def _said_roles(flow: Flow, root: Node) -> set[str]:
    """Those that a loader is told to load, by a path or by the name of a split."""
    texts = [each.raw_value for each in flow.find(root, cst.SimpleString)]
    return {
        role for text in texts for part in text.split("+") if (role := names.role_of_path(part))
    }


def recipe(flow: Flow, origin: Origin, without: str = "") -> list[tuple[str, list[str]]]:
    """Equal recipes give rows of one form."""
    steps = [(method_of(e), listed(flow, e)[:1]) for e in origin.preparation]
    return [each for each in steps if each[0] not in (without, *libraries.members("buffers"))]


def method_of(step: cst.Call) -> str:
    """The method that gives a copy with this step done to it."""
    name = nodes.callee(step)
    return str(libraries.table("in_place").get(name, name))


def repeated(flow: Flow, steps: list[cst.Call], at: Node) -> str:
    """The steps as a chain of calls, to be written at a statement."""
    for each in (argument for step in steps for argument in step.args):
        check_holds(flow, each, at)
    return "".join(f".{method_of(e)}({', '.join(listed(flow, e))})" for e in steps)


def listed(flow: Flow, call: cst.Call, without: tuple[str, ...] = ()) -> list[str]:
    """The code of each argument."""
    kept = [e for e in call.args if not (e.keyword and e.keyword.value in without)]
    heads = [f"{e.keyword.value}=" if e.keyword else e.star for e in kept]
    return [head + flow.script.code(e.value) for head, e in zip(heads, kept, strict=True)]


def holds(flow: Flow, node: Node, at: Node) -> bool:
    """Whether an expression would read the same variables just before a statement."""
    for read in filter(flow.is_variable, flow.find(node, cst.Name)):
        here, there = flow.sources(read), flow.live(read.value, trees.first_step(at))
        is_own = any(flow.is_within(each.node, node) for each in here)
        if not is_own and any(each.kind != "change" for each in here ^ there):
            return False
    return True


def check_holds(flow: Flow, node: Node, at: Node) -> None:
    if not holds(flow, node, at):
        raise Unsafe(f"{flow.script.code(node)} is something else where it is needed")
