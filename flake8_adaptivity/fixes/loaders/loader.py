"""A variable that holds a loader, and what is known of how the loader was made."""

import ast
from dataclasses import dataclass

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import libraries
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering.flow import Binding, Flow
from flake8_adaptivity.fixes.steering.trees import Node


@dataclass(frozen=True)
class Loader:
    flow: Flow
    name: str
    bindings: frozenset[Binding]

    @property
    def call(self) -> cst.Call | None:
        """The one call that makes it, if that is assigned to the variable."""
        first, *others = self.bindings
        value = first.value
        is_plain = isinstance(value, cst.Call) and libraries.calls(value, "loader") and not others
        return value if is_plain and isinstance(value, cst.Call) else None

    @property
    def dataset(self) -> cst.BaseExpression | None:
        return arguments(self.call).get("dataset") if self.call else None

    def makers(self) -> list[cst.Call]:
        """The calls that may have made it, in this file or in a helper's."""
        found = [call for each in self.bindings for call in _makers(self.flow, each, set())]
        if not found:
            raise Unsafe(f"it cannot be seen how {self.name} is made")
        return list(dict.fromkeys(found))

    def may_be_absent(self) -> bool:
        """Whether the code asks if it is there."""
        reads = (read for each in self.bindings for read in self.flow.readers(each))
        asking = cst.Comparison | cst.If | cst.IfExp | cst.BooleanOperation | cst.UnaryOperation
        return any(isinstance(self.flow.parents[each], asking) for each in reads)

    def picks_rows(self) -> bool:
        """Whether it may serve only some rows of its data set."""
        given = (arguments(call) for call in self.makers())
        picking = ("*", "**", *libraries.listed("keywords", "picks_rows"))
        return any(
            key in each and not nodes.is_name(each[key], "None") and not self._is_plain(each[key])
            for each in given
            for key in picking
        )

    def _is_plain(self, options: Node) -> bool:
        """Whether `**options` is seen to hold no sampler."""
        parent = self.flow.parents.get(options)
        if not isinstance(parent, cst.Arg) or parent.star != "**":
            return False
        code = [self.flow.script.code(each) for each in origins(self.flow, options)]
        picking = libraries.listed("keywords", "picks_rows")
        return not any(key in each for each in code for key in picking)


def is_loader(flow: Flow, read: cst.Name) -> bool:
    sources = [each for each in flow.sources(read) if each.kind in ("assignment", "parameter")]
    is_made = any(libraries.calls(each.value, "loader") for each in sources)
    is_count = any(nodes.callee(each.value) == "len" for each in sources)
    return is_made or (bool(sources) and not is_count and libraries.says(read.value, "loader"))


def arguments(call: cst.Call) -> dict[str, cst.BaseExpression]:
    """Those of a loader, by keyword. `**options` goes by "**"."""
    order = libraries.listed("keywords", "positional")
    return {
        each.keyword.value if each.keyword else each.star or order[min(at, len(order) - 1)]: (
            each.value
        )
        for at, each in enumerate(call.args)
    }


def origins(flow: Flow, node: Node) -> list[Node]:
    """An expression, and those that its variables come from, and so on."""
    found = [node]
    for each in found:
        for read in flow.find(each, cst.Name):
            values = [e.value for e in flow.sources(read)] if flow.is_variable(read) else []
            found += [e for e in dict.fromkeys(values) if e is not None and e not in found]
    return found


def calls_in(node: Node) -> list[cst.Call]:
    """Serves nodes of other files too."""
    own = [node] if isinstance(node, cst.Call) else []
    return own + [call for child in node.children for call in calls_in(child)]


def definition(flow: Flow, function: Node) -> Node | None:
    """The function or the class that an expression names, here or in another file."""
    sources = flow.sources(function) if isinstance(function, cst.Name) else ()
    own = [each.step for each in sources if each.kind == "definition"]
    if own:
        return own[0]
    for dotted in flow.script.qualified_names(function) or [flow.script.code(function)]:
        if found := flow.script.imported(dotted):
            return cst.parse_statement(ast.unparse(found) + "\n")
    return None


def _makers(flow: Flow, binding: Binding, seen: set[Binding]) -> list[cst.Call]:
    if binding in seen or (
        binding.kind == "change" and not libraries.calls(binding.value, "loader")
    ):
        return []
    seen.add(binding)
    values: list[Node | None] = [binding.value]
    if binding.kind == "parameter":
        values = [each.value for each in flow.arguments(binding)]
    return [call for value in values for call in _made_by(flow, value, binding.place, seen)]


def _made_by(flow: Flow, value: Node | None, at: int | None, seen: set[Binding]) -> list[cst.Call]:
    if isinstance(value, cst.Name):
        return [call for each in flow.sources(value) for call in _makers(flow, each, seen)]
    if isinstance(value, cst.Subscript | cst.DictComp):
        return _made_by(flow, value.value, None, seen)
    if isinstance(value, cst.ListComp | cst.GeneratorExp):
        return _made_by(flow, value.elt, None, seen)
    if isinstance(value, cst.Dict):
        return [call for each in value.elements for call in _made_by(flow, each.value, None, seen)]
    if isinstance(value, cst.Call):
        if libraries.calls(value, "loader"):
            return [value]
        if function := flow.function_of(value.func):
            returned = flow.returned(function, at)
            return [call for each in returned for call in _made_by(flow, each, None, seen)]
        helper = definition(flow, value.func)
        if helper and (found := [e for e in calls_in(helper) if libraries.calls(e, "loader")]):
            return found
    raise Unsafe("a loader may come from code that is not seen")
