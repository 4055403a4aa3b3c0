"""Read `models/fixes/loaders.toml`, and spell what it names as a script can."""

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.knowledge import tables_of
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.trees import Node, Tree
from flake8_adaptivity.holdouts import names


def listed(table: str, group: str) -> list[str]:
    return list(tables_of("loaders")[table][group])


def calls(node: Node | None, *groups: str) -> bool:
    return any(nodes.callee(node) in tables_of("loaders")["calls"][group] for group in groups)


def says(name: str, group: str) -> bool:
    return not set(names.words_of(name)).isdisjoint(tables_of("loaders")["words"][group])


def code(template: str, **parts: str) -> str:
    return str(tables_of("loaders")["code"][template]).format(**parts)


def module(tree: Tree, edits: Edits, name: str, at: Node) -> str:
    """What a top-level module is called at the statement `at`. It is imported if need be."""
    for alias in _imports(tree, at):
        statement, dotted = tree.parents[alias], alias.evaluated_name
        binds_it = dotted == name or (dotted.startswith(f"{name}.") and not alias.asname)
        if binds_it and isinstance(statement, cst.Import):
            return alias.evaluated_alias or name
    bound = {e.evaluated_alias or e.evaluated_name for e in tree.find(tree.script.module, _Alias)}
    assigned = (scope for scope in set(tree.script.scopes.values()) if scope)
    is_taken = name in bound or any(scope.assignments[name] for scope in assigned)
    spelled = tree.script.unused_name(name) if is_taken else name
    line = f"import {name}" if spelled == name else f"import {name} as {spelled}"
    edits.add_import(tree, line, _top(tree, at))
    return spelled


def member(tree: Tree, edits: Edits, name: str, at: Node) -> str:
    """The same for a class or a function of PyTorch's data module."""
    home = code("module")
    for alias in _imports(tree, at):
        statement = tree.parents[alias]
        source = statement.module if isinstance(statement, cst.ImportFrom) else None
        if source and (tree.script.code(source), alias.evaluated_name) == (home, name):
            return alias.evaluated_alias or name
    visible = {(e.evaluated_alias or e.evaluated_name).split(".")[0] for e in _imports(tree, at)}
    for each in tree.find(tree.script.module, cst.Attribute):
        base = nodes.base_name(each)
        if base and base.value in visible and tree.script.qualified_names(each.value) == {home}:
            return f"{tree.script.code(each.value)}.{name}"
    if tree.script.is_taken(name):
        package = code("package")
        return f"{module(tree, edits, package, at)}{home.removeprefix(package)}.{name}"
    edits.add_import(tree, f"from {home} import {name}", _top(tree, at))
    return name


_Alias = cst.ImportAlias


def _imports(tree: Tree, at: Node) -> list[cst.ImportAlias]:
    """Those at the top level, above a statement."""
    lines = [
        each
        for each in tree.script.module.body
        if isinstance(each, cst.SimpleStatementLine) and tree.start(each) < tree.start(at)
    ]
    return [alias for line in lines for alias in tree.find(line, _Alias)]


def _top(tree: Tree, node: Node) -> Node:
    return list(tree.outward(node))[-2]
