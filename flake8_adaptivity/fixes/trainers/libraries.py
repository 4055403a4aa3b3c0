"""Read `models/fixes/trainers.toml`."""

from fnmatch import fnmatchcase
from typing import Any

import libcst as cst

from flake8_adaptivity.fixes.knowledge import tables_of
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node


def table(name: str) -> Any:
    return tables_of("trainers")[name]


def members(*groups: str) -> list[str]:
    return [name for group in groups for name in table("members")[group]]


def class_of(flow: Flow, node: Node | None) -> cst.ClassDef | None:
    """The class of this file that a name stands for."""
    steps = [each.step for each in flow.sources(node)] if isinstance(node, cst.Name) else []
    return steps[0] if len(steps) == 1 and isinstance(steps[0], cst.ClassDef) else None


def is_a(flow: Flow, node: Node | None, group: str) -> bool:
    """Whether the node calls one of a group, or a class of this file that derives from one."""
    pending = [node.func] if isinstance(node, cst.Call) else []
    for each in pending:
        if own := class_of(flow, each):
            pending += [base.value for base in own.bases if base.value not in pending]
    names = [
        name for e in pending if not class_of(flow, e) for name in flow.script.qualified_names(e)
    ]
    return any(fnmatchcase(name, glob) for name in names for glob in table("calls")[group])


def argument(call: cst.Call, signature: str, name: str) -> cst.Arg | None:
    """What is given for a parameter, by its keyword or by its position."""
    order = iter(table("parameters").get(signature, ()))
    for each in call.args:
        order = iter(()) if each.star else order
        if (each.keyword.value if each.keyword else next(order, None)) == name:
            return each
    return None


def required(call: cst.Call, signature: str, name: str) -> cst.Arg:
    if found := argument(call, signature, name):
        return found
    raise Unsafe(f"no {name} is given")
