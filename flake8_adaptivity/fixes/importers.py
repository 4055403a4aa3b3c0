"""What other files take from a script, which a fix to it must leave as it is."""

import ast
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache

from flake8_adaptivity.sources import locating
from flake8_adaptivity.sources.discovery import files_under
from flake8_adaptivity.sources.outline import parse_python
from flake8_adaptivity.sources.reading import is_notebook, is_quarto, read_bytes, read_source
from flake8_adaptivity.sources.source import SourceError

EVERYTHING = "*"
# It may match too much, since a file that it matches is then parsed.
_IMPORT = re.compile(rb"(?:from|import\w*|%run)(?:[\w./ \t,-]|\\\r?\n|\([^)]{0,4000}\))+")


class Importers:
    """Looks in the files and folders that are being checked, and in each script's project."""

    def __init__(self, paths: Sequence[str] = ()) -> None:
        self._paths = tuple(map(os.path.abspath, paths))
        self._index = cache(_index)

    def names_taken_from(self, path: str) -> tuple[str, ...]:
        """`EVERYTHING` is among them if a file takes more than it spells out."""
        if is_notebook(path) or is_quarto(path):
            return ()
        names = {_module_parts(each)[-1] for each in (path, os.path.realpath(path))}
        root = locating.project_root(path)
        # A script outside any project may lie in a home folder, which is too large to search.
        indexes = [self._index(self._paths, True), self._index((root,), locating.is_project(root))]
        files = {file for index in indexes for name in names for file in index.get(name, ())}
        others = (file for file in files if not _is_same(file, path))
        return tuple(sorted({name for file in others for name in _taken(file, path)}))


def _index(paths: tuple[str, ...], is_deep: bool) -> dict[str, set[str]]:
    """The files, by the words of their imports."""
    index = defaultdict(set)
    for path in paths:
        inner = files_under(path, lambda each: not is_deep and os.path.isdir(each))
        for file in inner if os.path.isdir(path) else [path]:
            with suppress(SourceError):
                for word in re.findall(r"\w+", os.fsdecode(b" ".join(_imports_in(file)))):
                    index[word].add(file)
    return index


def _imports_in(file: str) -> list[bytes]:
    return _IMPORT.findall(read_bytes(file))


def _taken(importer: str, path: str) -> Iterator[str]:
    try:
        source = read_source(importer)
        nodes = list(ast.walk(parse_python(source.text)))
    except (SourceError, SyntaxError, ValueError, RecursionError):
        yield EVERYTHING
        return
    run = re.compile(rf"\s*%run\b.*\b{re.escape(_module_parts(path)[-1])}\b")
    if any(run.match(each.text) for each in source.cell_lines):
        yield EVERYTHING
    for node in nodes:
        match node:
            case ast.Import(names):
                for each in names:
                    if _may_be(path, importer, each.name):
                        yield from _attributes(importer, nodes, each.asname or each.name)
            case ast.ImportFrom(module, names, level):
                if _may_be(path, importer, module or "", level):
                    yield from (each.name for each in names)
                for each in names:
                    if _may_be(path, importer, f"{module or ''}.{each.name}".lstrip("."), level):
                        yield from _attributes(importer, nodes, each.asname or each.name)
            case ast.Call(function, [ast.Constant(str(name)), *_]):
                is_import = ast.unparse(function).endswith(("import_module", "__import__"))
                if is_import and _may_be(path, importer, name.lstrip(".")):
                    yield EVERYTHING


def _attributes(importer: str, nodes: list[ast.AST], module: str) -> Iterator[str]:
    """What is read from the module that goes by this name."""
    uses = {
        node
        for node in nodes
        if isinstance(node, ast.Name | ast.Attribute) and ast.unparse(node) == module
    }
    read = [node for node in nodes if isinstance(node, ast.Attribute) and node.value in uses]
    yield from (node.attr for node in read)
    if len(read) < len(uses) or os.path.basename(importer) == "__init__.py":
        yield EVERYTHING  # The module itself is passed on.


def _may_be(path: str, importer: str, name: str, level: int = 0) -> bool:
    if level:
        return _is_same(locating.find_relative(importer, level, name), path)
    if found := locating.find_module(name, locating.search_roots(importer), importer):
        return _is_same(found, path)
    # It may be found through `sys.path`.
    parts = name.split(".")
    return _module_parts(path)[-len(parts) :] == parts


def _module_parts(path: str) -> list[str]:
    return path.removesuffix(".py").removesuffix(os.sep + "__init__").split(os.sep)


def _is_same(found: str | None, path: str) -> bool:
    return found is not None and os.path.realpath(found) == os.path.realpath(path)
