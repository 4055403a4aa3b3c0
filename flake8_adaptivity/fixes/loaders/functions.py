"""Let the functions that a region runs go on serving the test data too."""

from collections.abc import Collection

import libcst as cst

from flake8_adaptivity.fixes.loaders.region import Region
from flake8_adaptivity.fixes.steering import naming
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names


def separate(region: Region, needed: Collection[Node], edits: Edits) -> None:
    """`edits` has each function as the region needs it. The last score calls the `needed` ones.

    One that serves the region alone stays as it is edited. One that serves others too gets names
    that fit both, or else the edited one is added next to it.
    """
    flow = region.flow
    outside = [e for f in region.functions for e in flow.mentions(f) if e not in region]
    called = [*needed, *filter(None, map(flow.function_of, outside))]
    shared = set(flow.steps_run_by(step for each in called for step in flow.steps_in(each)))
    for function in _callees_first(region):
        own = {node: edits.changes[node] for node in flow.walk(function) if node in edits.changes}
        if not own:
            continue
        old = function.name.value
        if function not in shared:
            if naming.says_test(old):
                _rename(region, function, _for_validation(old, edits), edits)
        elif all(_is_local(region, function, node) for node in own):
            _share(region, function, list(own), edits)
        else:
            _rename(region, function, _for_validation(old, edits), edits)
            edits.change(function, leading_lines=[cst.EmptyLine(indent=False)] * 2)
            edits.after(function, edits.code(function).rstrip("\n"))
            for node in flow.walk(function):
                edits.changes.pop(node, None)


def _callees_first(region: Region) -> list[cst.FunctionDef]:
    flow = region.flow
    return sorted(region.functions, key=lambda each: len(flow.steps_run_by(flow.steps_in(each))))


def _for_validation(name: str, edits: Edits) -> str:
    if not naming.says_test(name):
        return edits.new_name(f"{name}_on_val")
    words = ("validate", "validate_on") if names.words_of(name)[0] == "test" else ("val", "valid")
    return edits.new_name(*(naming.with_role(name, word) for word in words))


def _rename(region: Region, function: cst.FunctionDef, new: str, edits: Edits) -> None:
    for name in (function.name, *(e for e in region.flow.mentions(function) if e in region)):
        edits.rename(name, new)


def _is_local(region: Region, function: cst.FunctionDef, node: Node) -> bool:
    """Whether it is a variable of the function's own."""
    flow = region.flow
    if not isinstance(node, cst.Name) or not flow.is_variable(node):
        return False
    declared = {e.name.value for step in flow.find(function, cst.Global) for e in step.names}
    own = {each.name for each in flow.bindings if flow.owner(each) is function}
    return node.value in own - declared


def _share(region: Region, function: cst.FunctionDef, renamed: list[Node], edits: Edits) -> None:
    """Its variables say "eval" for "test". A parameter stays, if some call gives it by keyword."""
    flow, new = region.flow, {}
    for parameter in (each for each in flow.made[function] if each.kind == "parameter"):
        for keyword in filter(None, (each.keyword for each in flow.arguments(parameter))):
            new[parameter.name] = parameter.name
            edits.changes.pop(keyword, None)
    for node in renamed:
        assert isinstance(node, cst.Name)
        if node.value not in new:
            new[node.value] = edits.new_name(naming.with_role(node.value, "eval"))
        edits.changes[node] = {"value": new[node.value]}
