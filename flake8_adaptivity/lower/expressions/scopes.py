"""Look names up, and bind them, as Python's scopes do."""

from __future__ import annotations

import builtins
from typing import TYPE_CHECKING

from flake8_adaptivity.lower.calls import library, modules
from flake8_adaptivity.lower.domain.objects import AbstractObject, Class, Frame, Module
from flake8_adaptivity.lower.domain.operands import Operand, any_of, reference
from flake8_adaptivity.lower.domain.values import (
    ABSENT,
    EMPTY,
    ENVIRONMENT,
    objects_in,
)
from flake8_adaptivity.lower.operations import views

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter


def _owners(m: Interpreter, obj: AbstractObject, name: str) -> list[AbstractObject]:
    """The frames, or the module, whose variable a name is."""
    scope = obj.scope if isinstance(obj, (Frame, Class)) else None
    if scope is None:
        return [obj] if isinstance(obj, Module) else []
    body = scope.definition.body
    if name in body.globals:
        return [scope.module] if scope.module else []
    if name in body.bound and name not in body.nonlocals:
        return [obj]
    return _outer_owners(m, obj, name)


def _outer_owners(m: Interpreter, obj: AbstractObject, name: str) -> list[AbstractObject]:
    owners: list[AbstractObject] = []
    for frame in objects_in(m.heap.get(obj, ENVIRONMENT) or EMPTY):
        owners += _owners(m, frame, name)
    return owners


def load(m: Interpreter, name: str) -> Operand:
    given = m.frame.parameters
    if given is not None:
        return views.refreshed(m, given[name]) if name in given else library.script_name(m, name)
    found = []
    for owner in _owners(m, m.frame.obj, name):
        if type(owner) is Frame:
            if (value := m.read_present(owner, name)) is not None:
                found.append(modules.resolved(m, value))
            continue
        if isinstance(owner, Module):
            found.append(modules.global_name(m, owner, name) or _builtin(m, owner, name))
            continue
        value = m.read(owner, name)
        if value is not None:
            found.append(modules.resolved(m, value.present()))
        if (
            isinstance(owner, Class)
            and (value is None or ABSENT in value.value)
            and owner.scope.module
        ):
            found.append(
                modules.global_name(m, owner.scope.module, name) or _builtin(m, owner, name)
            )
    if not found and m.frame.model is not None:
        return library.script_name(m, name)
    return views.refreshed(m, any_of(found))


def _builtin(m: Interpreter, module: AbstractObject, name: str) -> Operand:
    if (hasattr(builtins, name) and not name.startswith("__")) or name in ("xrange", "__import__"):
        return reference(library.named(m, "builtins." + name))
    return modules.undefined(m, module, name)


def store(m: Interpreter, name: str, operand: Operand) -> None:
    owners = _owners(m, m.frame.obj, name)
    for owner in owners:
        m.write(owner, name, operand, weak=len(owners) > 1)
