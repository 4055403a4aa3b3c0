"""A module's global names: those that star imports bring, and those that a rewrite affects."""

import ast
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from flake8_adaptivity.sources.outline import parse_python
from flake8_adaptivity.sources.source import Source, SourceError
from flake8_adaptivity.sources.surroundings import Surroundings

_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
_GUARDS = ("__name__ == '__main__'", "'__main__' == __name__")


def star_imported(source: Source, around: Surroundings) -> set[str]:
    """The names that are defined in the first-party modules which `import *` leads to."""
    modules = _star_modules(source, around)
    return {name for each in modules for step in _run_on_import(each) for name in _bound(step)}


def imported(source: Source, around: Surroundings, dotted: str) -> ast.stmt | None:
    """The definition in a first-party module. A bare name is looked for behind `import *`."""
    root = os.path.abspath(source.path)
    level = len(dotted) - len(dotted.lstrip("."))
    home, _, name = dotted[level:].rpartition(".")
    modules = [] if home or level else list(_star_modules(source, around))
    if home or level:
        path = around.relative(root, level, home) if level else around.module(home, root, root)
        with suppress(SourceError, SyntaxError):
            modules += [parse_python(around.source(path).text)] if path else []
    found = (each for module in modules for each in module.body if isinstance(each, _Definition))
    return next((each for each in found if each.name == name), None)


def _star_modules(source: Source, around: Surroundings) -> Iterator[ast.Module]:
    root = os.path.abspath(source.path)
    pending, seen = [(root, _with_stars(source.text)[1])], {root}
    for importer, stars in pending:
        for node in stars:
            if node.level:
                path = around.relative(importer, node.level, node.module or "")
            else:
                path = around.module(node.module or "", importer, importer, root)
            if path and path not in seen:
                seen.add(path)
                with suppress(SourceError, SyntaxError):
                    module, own = _with_stars(around.source(path).text)
                    pending.append((path, own))
                    yield module


@lru_cache(maxsize=64)
def _with_stars(text: str) -> tuple[ast.Module, list[ast.ImportFrom]]:
    """A module and its star imports. The scripts of a project mostly take from the same ones."""
    module = parse_python(text)
    imports = [each for each in ast.walk(module) if isinstance(each, ast.ImportFrom)]
    return module, [each for each in imports if each.names[0].name == "*"]


def affected(old: ast.Module, new: ast.Module) -> set[str]:
    """The names that may give an importer something else in `new` than in `old`."""
    before, after = (list(_run_on_import(each)) for each in (old, new))
    was, now = (Counter(map(ast.dump, each)) for each in (before, after))
    changed = (was - now) + (now - was)
    names = set[str]().union(*(_changed(s) for s in before + after if ast.dump(s) in changed))
    # A statement that is only moved reads other values, and so do those that it passes.
    kept = ([s for s in each if ast.dump(s) not in changed] for each in (before, after))
    for one, other in zip(*kept, strict=True):
        if ast.dump(one) != ast.dump(other):
            names |= _changed(one) | _changed(other)
    effects = [(_read(each), _changed(each)) for each in after]
    while more := {name for read, made in effects if read & names for name in made} - names:
        names |= more
    entries = _entry_points(old).items() & _entry_points(new).items()
    return names - {name for name, _ in entries}


def _entry_points(module: ast.Module) -> dict[str, str]:
    """The signatures of the functions that are the whole program: whoever calls one wants it fixed.

    Such a function is all that the main guard calls, and gives nothing back.
    """
    guarded = [each.body for each in module.body if isinstance(each, ast.If) and _is_guard(each)]
    match guarded:
        case [[ast.Expr(ast.Call(ast.Name(name)))]]:
            return {
                each.name: ast.dump(each.args)
                for each in module.body
                if isinstance(each, ast.FunctionDef) and each.name == name
                if not any(map(_hands_out, ast.walk(each)))
            }
    return {}


def _hands_out(node: ast.AST) -> bool:
    is_returned = isinstance(node, ast.Return) and node.value is not None
    return is_returned or isinstance(node, ast.Yield | ast.YieldFrom | ast.Global)


def _is_guard(statement: ast.If) -> bool:
    return ast.unparse(statement.test) in _GUARDS


def _run_on_import(module: ast.Module) -> Iterator[ast.stmt]:
    for statement in module.body:
        if isinstance(statement, ast.If) and _is_guard(statement):
            yield from statement.orelse
        else:
            yield statement


def _read(statement: ast.stmt) -> set[str]:
    return {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}


def _bound(node: ast.AST) -> set[str]:
    """What a statement assigns or defines."""
    if isinstance(node, _Definition):
        inner = (each.names for each in ast.walk(node) if isinstance(each, ast.Global))
        return {node.name}.union(*inner)
    if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
        return {node.id}
    return set[str]().union(*map(_bound, ast.iter_child_nodes(node)))


def _changed(statement: ast.stmt) -> set[str]:
    """Also what it may change in place: an object whose parts it reaches, or a call's argument."""
    names = _bound(statement)
    for node in () if isinstance(statement, _Definition) else ast.walk(statement):
        match node:
            case ast.Attribute(ast.Name(name)) | ast.Subscript(ast.Name(name), _, ast.Store()):
                names.add(name)
            case ast.Expr(ast.Call(ast.Name(function), arguments)) if function != "print":
                names.update(each.id for each in arguments if isinstance(each, ast.Name))
    return names
