"""Read `models/fixes/leaks.toml`."""

import tomllib
from fnmatch import fnmatchcase
from functools import cache
from importlib.resources import files
from typing import Any

import libcst as cst

from flake8_adaptivity.fixes.script import Script


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads(
        (files("flake8_adaptivity.models") / "fixes/leaks.toml").read_text("utf-8")
    )


def table(name: str) -> dict[str, Any]:
    return dict(_tables()[name])


def members(*groups: str) -> set[str]:
    return {name for group in groups for name in _tables()["members"][group]}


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
    return any(fnmatchcase(name, glob) for glob in _tables()["calls"][group])
