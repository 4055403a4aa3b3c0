"""Resolve which of a module's functions are marked as queries."""

import ast
import copy
import os
from collections.abc import Iterable, Iterator

from astroid import nodes
from astroid.manager import AstroidManager
from astroid.rebuilder import TreeRebuilder

from flake8_adaptivity.resolve.exports import is_exported_as
from flake8_adaptivity.sources.surroundings import Surroundings

_DECORATORS = ("flake8_adaptivity.query_function", "flake8_adaptivity.runtime.query_function")
_BLOCKS = ("body", "handlers", "cases", "orelse", "finalbody")


def marked_definitions(
    outline: ast.Module, path: str, commented: set[int], named: Iterable[str], around: Surroundings
) -> set[int]:
    """The lines of the defs marked by the decorator, by a comment, or by name in the options."""
    skeleton = ast.Module(_skeleton(outline), [])
    # Only the rebuilder is used: astroid's builder infers, and inference can run project code.
    module = TreeRebuilder(AstroidManager()).visit_module(skeleton, "", path, False)
    imports, path = _imports(module), os.path.abspath(path)
    marked = set(commented)
    for function in module.nodes_of_class(nodes.FunctionDef):
        decorators = function.decorators.nodes if function.decorators else []
        if any(_resolved(each, imports) in _DECORATORS for each in decorators) or any(
            is_exported_as(name, path, function.qname().lstrip("."), around) for name in named
        ):
            marked.add(function.body[0].lineno)
    return marked


def _skeleton(parent: ast.AST) -> list[ast.stmt]:
    """The imports and definitions alone, so that no size or depth of code can slow astroid down.

    astroid starts a def at its decorator, so each body starts with a `pass` on the def's line.
    """
    kept: list[ast.stmt] = []
    pending = list(_children(parent))[::-1]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Import | ast.ImportFrom):
            kept.append(node)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            bare = copy.copy(node)
            bare.body = [ast.copy_location(ast.Pass(), node), *_skeleton(node)]
            bare.decorator_list = [each for each in node.decorator_list if _is_dotted(each)]
            if isinstance(bare, ast.ClassDef):
                bare.bases, bare.keywords = [], []
            else:
                bare.args, bare.returns = ast.arguments([], [], None, [], [], None, []), None
            kept.append(bare)
        else:
            pending += list(_children(node))[::-1]
    return kept


def _children(node: ast.AST) -> Iterator[ast.AST]:
    for block in _BLOCKS:
        yield from getattr(node, block, ())


def _is_dotted(node: ast.expr) -> bool:
    while isinstance(node, ast.Attribute):
        node = node.value
    return isinstance(node, ast.Name)


def _imports(module: nodes.Module) -> dict[str, str]:
    found = {}
    for node in module.nodes_of_class((nodes.Import, nodes.ImportFrom)):
        package = f"{node.modname}." if isinstance(node, nodes.ImportFrom) else ""
        for name, alias in node.names:
            if name == "*" and package + "query_function" in _DECORATORS:
                name = "query_function"
            bound = alias or name.partition(".")[0]
            found[bound] = package + (name if alias or package else bound)
    return found


def _resolved(node: nodes.NodeNG, imports: dict[str, str]) -> str:
    if isinstance(node, nodes.Attribute):
        return f"{_resolved(node.expr, imports)}.{node.attrname}"
    return imports.get(node.name, "") if isinstance(node, nodes.Name) else ""
