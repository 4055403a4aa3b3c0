"""Whose rows a variable holds, how they were parted from the others, and what was done to them."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.steering import vocabulary
from flake8_adaptivity.fixes.steering.flow import Binding, Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names

# A way of parting rows, and which of the two parts is meant.
Cut = tuple[Hashable, int]
_LITERALS = (cst.BaseNumber, cst.BaseString, cst.List, cst.Dict, cst.Tuple, cst.Lambda)


class Rows:
    """`test_names` are the variables that the analysis saw hold the test set.

    `queries` are the calls that it saw score. A count of rows stands for the rows here, since it
    goes stale with them.
    """

    def __init__(self, flow: Flow, test_names: Collection[str], queries: Collection[Node]) -> None:
        self.flow = flow
        self._test_names = test_names
        self._queries = queries
        self._roles: dict[Binding, frozenset[str]] = {}
        self._entered: set[Node] = set()
        for _ in range(3):  # Loops and functions read what is bound further down.
            before = dict(self._roles)
            for each in flow.bindings:
                self._roles[each] = self._find_roles(each)
            if self._roles == before:
                break

    def roles(self, bindings: Iterable[Binding]) -> frozenset[str]:
        """Of "train", "validation", "test" and "other"."""
        return frozenset().union(*(self._roles.get(each, ()) for each in bindings))

    def roles_in(self, node: Node | None) -> frozenset[str]:
        return self.roles(each for read in self.carried(node) for each in self.flow.sources(read))

    def holding(self, read: cst.Name, role: str) -> frozenset[Binding]:
        return frozenset(each for each in self.flow.sources(read) if role in self._roles[each])

    def is_score(self, node: Node) -> bool:
        name = nodes.callee(node)
        is_asked = node in self._queries and name and not vocabulary.CHANGES.match(name)
        return bool(is_asked or vocabulary.METRICS.match(name) or vocabulary.CURVES.match(name))

    def carried(self, node: Node | None) -> list[cst.Name]:
        """The variables whose rows are still there in the value of an expression."""
        return [each for each in self._passed(node) if isinstance(each, cst.Name)]

    def _passed(self, node: Node | None) -> Iterator[Node]:
        """The nodes through which rows may come, from the outside in."""
        if node is None or isinstance(node, cst.BaseString) or self._drops_rows(node):
            return
        yield node
        parts: Iterable[Node] = self.flow.children(node)
        if isinstance(node, cst.Attribute):
            parts = [node.value]
        elif isinstance(node, cst.ListComp | cst.GeneratorExp):
            parts = [node.elt]
        elif isinstance(node, cst.Call):
            parts = [
                each.value
                for each in node.args
                if not (each.keyword and vocabulary.REFERENCES.match(each.keyword.value))
            ]
            if function := self.flow.function_of(node.func):
                parts += self._outer_rows(function)
            elif not vocabulary.APPLIES.match(nodes.callee(node)) and nodes.receiver(node):
                parts.insert(0, node.func)
        for part in parts:
            yield from self._passed(part)

    def _drops_rows(self, node: Node) -> bool:
        if isinstance(node, cst.Attribute):
            is_of_a_row = vocabulary.LENGTHS.match(node.attr.value) and _is_one_row(node.value)
            return bool(is_of_a_row or vocabulary.SUMMARIES.match(node.attr.value))
        if isinstance(node, cst.Subscript) and isinstance(node.value, cst.Attribute):
            first = self.flow.script.code(node.slice[0]).strip()
            return node.value.attr.value == "shape" and not first.startswith(("0", ":"))
        if not isinstance(node, cst.Call):
            return False
        name = nodes.callee(node)
        if function := self.flow.function_of(node.func):
            return not self._returns_rows(function)
        if vocabulary.REDUCES.match(name):
            last = next(reversed(nodes.positional(node)), None)
            axis = nodes.argument(node, "axis") or nodes.argument(node, "dim") or last
            return not (axis and self.flow.script.code(axis) in ("1", "-1"))
        is_of_a_row = name == "len" and any(map(_is_one_row, nodes.positional(node)))
        return is_of_a_row or self.is_score(node) or bool(vocabulary.TRAINS.match(name))

    def _returns_rows(self, function: cst.FunctionDef) -> bool:
        if function in self._entered:
            return False
        self._entered.add(function)
        found = any(self.roles_in(each) for each in self.flow.returned(function))
        self._entered.remove(function)
        return found

    def _outer_rows(self, function: cst.FunctionDef) -> list[cst.Name]:
        flow = self.flow
        reads = [read for step in flow.steps_in(function) for read in flow.reads[step]]
        return [e for e in reads if any(flow.owner(b) is not function for b in flow.sources(e))]

    def _find_roles(self, binding: Binding) -> frozenset[str]:
        name, value = binding.name, self.source_of(binding)
        said = names.role_in(name)
        is_fit = binding.kind == "change" and nodes.callee(value).startswith(("fit", "adapt"))
        if is_fit and nodes.base_name(value) is binding.node:
            return frozenset()
        if binding.kind == "parameter":
            given = [self.roles_in(each.value) for each in self.flow.arguments(binding)]
            found = frozenset().union(*given)
        else:
            found = self.roles_in(value)
        if binding.kind in ("change", "definition") or isinstance(value, _LITERALS):
            own = self.roles(self.flow.sources(binding.node)) if binding.kind == "change" else ()
            is_data = binding.kind == "change" and said and said in own
            return frozenset([said]) if is_data and said else found
        if split_of(binding):
            if name in self._test_names and said != "train":
                return frozenset(["test"])
            is_first = binding.place is not None and binding.place % 2 == 0
            if said not in ("train", "validation"):
                said = "train" if is_first else "validation" if "train" in found else "other"
            return frozenset([said or "other"])
        is_part = binding.place is not None or isinstance(value, cst.Subscript)
        if name in self._test_names and (not found or said == "test"):
            return frozenset(["test"])
        if said and _may_be_data(name) and (not found or (is_part and found != {"test"})):
            return frozenset([said])
        return found

    def source_of(self, binding: Binding) -> Node | None:
        """The expression whose rows a variable takes: for one side of a split, what was split."""
        if (split := split_of(binding)) and binding.place is not None:
            given = nodes.positional(split)
            return given[binding.place // 2] if binding.place // 2 < len(given) else None
        return binding.value

    def parents(self, binding: Binding) -> list[Binding]:
        """The bindings of a known role that it takes its rows from."""
        values = [self.source_of(binding)]
        if binding.kind == "parameter":
            values = [each.value for each in self.flow.arguments(binding)]
        reads = [read for value in values for read in self.carried(value)]
        if binding.kind == "change":
            reads.append(binding.node)
        found = [e for read in reads for e in self.flow.sources(read) if self._roles[e]]
        own = self._roles[binding]
        alike = [each for each in found if each is not binding and self._roles[each] & own]
        return list(dict.fromkeys(alike or [each for each in found if each is not binding]))

    def lineage(self, bindings: Iterable[Binding]) -> list[Binding]:
        found = list(bindings)
        for each in found:
            found += [parent for parent in self.parents(each) if parent not in found]
        return found

    def roots(self, bindings: Iterable[Binding]) -> list[Binding]:
        """Where the rows were first parted from the others, or loaded."""
        return [each for each in self.lineage(bindings) if not self.parents(each)]

    def steps(self, bindings: Iterable[Binding]) -> Counter[str]:
        """What was done to the rows since then. Equal counts mean equal preprocessing."""
        nodes: dict[Node, None] = {}
        for each in self.lineage(bindings):
            if self.parents(each):
                nodes.update(dict.fromkeys(self._passed(self.source_of(each))))
        found = (self._operation(each) for each in nodes if self.roles_in(each))
        return Counter(filter(None, found))

    def _operation(self, node: Node) -> str:
        code = self.flow.script.code
        if isinstance(node, cst.Call):
            name, owner = nodes.callee(node).removeprefix("fit_"), nodes.receiver(node)
            if owner and name == "transform":
                return f"{code(owner)}.{name}"
            return "" if vocabulary.KEEPS_VALUES.match(name) else name
        if isinstance(node, cst.BinaryOperation | cst.AugAssign):
            return type(node.operator).__name__.removesuffix("Assign")
        if isinstance(node, cst.Attribute):
            is_called = (
                isinstance(parent := self.flow.parents[node], cst.Call) and parent.func is node
            )
            return "values" if node.attr.value == "values" and not is_called else ""
        if isinstance(node, cst.Subscript):
            picks_rows = isinstance(nodes.index_of(node), cst.Slice) or self.roles_in(node.slice[0])
            return "" if picks_rows else "[]"
        return "comparison" if isinstance(node, cst.Comparison) and self._is_kept(node) else ""

    def _is_kept(self, node: Node) -> bool:
        """Whether it is part of the value, and no mask."""
        return not any(isinstance(each, cst.Index) for each in self.flow.outward(node))

    def cuts(self, binding: Binding, seen: frozenset[Binding] = frozenset()) -> frozenset[Cut]:
        """The parts that all its rows lie in."""
        own: set[Cut] = set()
        if (split := split_of(binding)) and binding.place is not None:
            own.add((split, binding.place % 2))
        elif isinstance(part := nodes.index_of(binding.value), cst.Slice) and not part.step:
            ends = enumerate((part.upper, part.lower))
            own.update((self.flow.script.code(end), side) for side, end in ends if end)
        parents = [e for e in self.parents(binding) if e not in seen and e.kind != "change"]
        above = [self.cuts(each, seen | {binding}) for each in parents]
        return frozenset(own).union(frozenset.intersection(*above) if above else ())

    def are_disjoint(self, one: Binding, other: Binding) -> bool:
        others = self.cuts(other)
        if any((cut, 1 - side) in others for cut, side in self.cuts(one)):
            return True
        first, second = self.roots([one]), self.roots([other])
        return set(first).isdisjoint(second) and all(map(self._is_loaded, first + second))

    def _is_loaded(self, root: Binding) -> bool:
        """Whether it comes from outside by itself, rather than from data that is here."""
        if root.kind == "parameter" or (root.place is not None and not split_of(root)):
            return True
        calls = self.flow.find(root.value, cst.Call) if root.value else []
        is_part = split_of(root) or isinstance(root.value, cst.Subscript)
        return not is_part and any(names.is_data_source(nodes.callee(each)) for each in calls)


def split_of(binding: Binding) -> cst.Call | None:
    value = binding.value
    is_split = binding.place is not None and vocabulary.SPLITS.match(nodes.callee(value))
    return value if is_split and isinstance(value, cst.Call) else None


def _is_one_row(node: Node) -> bool:
    index = nodes.index_of(node)
    return isinstance(index, cst.Index) and isinstance(index.value, cst.Integer)


def _may_be_data(name: str) -> bool:
    words = [word for word in names.words_of(name) if not names.role_in(word)]
    return names.data_named("_".join(["x", "train", *words])) is not None
