"""Read `models/fixes/leaks.toml`."""

from fnmatch import fnmatchcase
from functools import cache
from typing import Any

import libcst as cst

from flake8_adaptivity.fixes.knowledge import tables_of
from flake8_adaptivity.fixes.script import Script


def table(name: str) -> dict[str, Any]:
    return dict(tables_of("leaks")[name])


def members(*groups: str) -> set[str]:
    return {name for group in groups for name in tables_of("leaks")["members"][group]}


def calls(script: Script, node: cst.CSTNode | None, *groups: str) -> bool:
    """Whether the node is a call that, whatever its name stands for, is in one of the groups."""
    names = script.qualified_names(node) if isinstance(node, cst.Call) else ()
    return bool(names) and all(any(_is_in(name, group) for group in groups) for name in names)


def entry(script: Script, call: cst.Call, name: str) -> Any:
    """What a table says of the function that is called, or None."""
    names = script.qualified_names(call)
    return table(name).get(names.pop()) if len(names) == 1 else None


@cache
def _is_in(name: str, group: str) -> bool:
    return any(fnmatchcase(name, glob) for glob in tables_of("leaks")["calls"][group])
