"""Guess, from syntax alone, which of a module's variables its functions may change."""

import ast
from collections import defaultdict
from collections.abc import Iterable, Iterator

from flake8_adaptivity.resolve.units import Definition

# A name, after that of the function in which it is used.
_Variable = tuple[str, str]

_CONSTRUCTORS = ("__init__", "__post_init__")
_READING_METHODS = frozenset(["get", "items", "keys", "values", "index", "count", "copy"])
_CHANGE_THEIR_FIRST_ARGUMENT = ("heap", "insort", "shuffle", "setitem", "delitem")
_TELLING = frozenset([ast.Assign, ast.Attribute, ast.Call, ast.Global, ast.Subscript])


def changing_names(definitions: Iterable[Definition]) -> frozenset[str]:
    """The globals and attributes that a function may change, bar a constructor's own object."""
    functions = list(definitions)
    parameters = {each.name: _positional_parameters(each) for each in functions}
    changed: set[_Variable] = set()
    sources: dict[_Variable, list[_Variable]] = defaultdict(list)
    for function in functions:
        own = _names_set_up_by(function) if function.name in _CONSTRUCTORS else set()
        for node in (each for each in ast.walk(function) if type(each) in _TELLING):
            changed.update((function.name, name) for name in _changed_by(node) if name not in own)
            for alias, value in _aliases(node, function.name, parameters):
                sources[alias].append((function.name, _name_of(value)))
    pending = list(changed)
    while pending:
        fresh = set(sources[pending.pop()]) - changed
        changed |= fresh
        pending += fresh
    return frozenset(name for _, name in changed if name)


def _names_set_up_by(constructor: Definition) -> set[str]:
    """Its parameters, its variables and the attributes that it assigns."""
    nodes = list(ast.walk(constructor))
    targets = [node for node in nodes if isinstance(node, ast.Name | ast.Attribute)]
    assigned = {_name_of(node) for node in targets if isinstance(node.ctx, ast.Store)}
    shared = {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
    return (assigned - shared) | {node.arg for node in nodes if isinstance(node, ast.arg)}


def _positional_parameters(function: Definition) -> list[str]:
    names = [each.arg for each in (*function.args.posonlyargs, *function.args.args)]
    return names[1:] if names[:1] in (["self"], ["cls"]) else names


def _name_of(node: ast.expr) -> str:
    while isinstance(node, ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else getattr(node, "attr", "")


def _changed_by(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Global):
        yield from node.names
    elif isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
        yield _name_of(node)
    elif isinstance(node, ast.Call):
        if isinstance(node.func, ast.Attribute) and node.func.attr not in _READING_METHODS:
            yield _name_of(node.func.value)
        if node.args and _name_of(node.func).startswith(_CHANGE_THEIR_FIRST_ARGUMENT):
            yield _name_of(node.args[0])


def _aliases(
    node: ast.AST, function: str, parameters: dict[str, list[str]]
) -> Iterator[tuple[_Variable, ast.expr]]:
    """The variables and parameters that this node binds, each with its value."""
    if isinstance(node, ast.Assign):
        targets = [each for each in node.targets if isinstance(each, ast.Name)]
        yield from (((function, target.id), node.value) for target in targets)
    elif isinstance(node, ast.Call) and (callee := _name_of(node.func)) in parameters:
        for name, value in zip(parameters[callee], node.args, strict=False):
            yield (callee, name), value
        yield from (((callee, each.arg), each.value) for each in node.keywords if each.arg)
