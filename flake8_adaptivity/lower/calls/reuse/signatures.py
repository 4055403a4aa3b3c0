"""All that a callee's lowering can see of a call, so that calls which look alike share a summary.

Plain data is an opaque object on which the code has set no attribute and no item. However many such
objects an argument may be, one placeholder of each type stands for them in the callee.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from flake8_adaptivity.lower.domain.heap import root_of
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Class,
    Function,
    HoldoutObject,
    Library,
    Module,
    Opaque,
)
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import (
    EMPTY,
    FITTED,
    LENGTH,
    LIVE,
    SCALAR,
    STATE,
    Known,
    Value,
    objects_in,
)
from flake8_adaptivity.lower.operations.shapes import is_shape_cell

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter

# The cells for what unknown code has put into an object.
CONTENTS = (STATE, FITTED)
_PLAIN_CELLS = frozenset([LIVE, LENGTH, *CONTENTS])
_PASSED_AS_THEY_ARE = (Function, Class, Module, Library, HoldoutObject)


class Shape(NamedTuple):
    """One argument: the `atoms` that go in as they are, and the `types` of its plain data.

    `holds` names the other arguments that its data may hold on to.
    """

    atoms: Value
    types: tuple[str, ...] = ()
    is_holdout: bool = False
    holds: tuple[str, ...] = ()


class Signature(NamedTuple):
    function: Function
    shapes: tuple[tuple[str, Shape], ...]


def signature_of(
    m: Interpreter, function: Function, values: dict[str, Operand]
) -> Signature | None:
    """None if the callee can see more of this call than a signature tells."""
    catcher = m.frame.catcher
    if catcher is None or catcher.is_try or catcher.ends_iteration:
        return None
    if m.recursion_scope is not None or m.asking.inside or not is_lasting(m, function):
        return None
    shapes = []
    for name in values:
        shape = _shape(m, name, values)
        if shape is None:
            return None
        shapes.append((name, shape))
    return Signature(function, tuple(shapes))


def _shape(m: Interpreter, name: str, values: dict[str, Operand]) -> Shape | None:
    value = values[name]
    data = data_in(m, value)
    atoms = value.value.difference(data)
    if not value.value or not all(
        a is SCALAR or isinstance(a, Known | AbstractObject) for a in atoms
    ):
        return None
    if not all(obj.parent is None and has_plain_cells(m, obj) for obj in data):
        return None
    obj = value.obj
    # A mechanism counts its calls, and a holdout with no name takes one from the callee.
    is_holdout = bool(data) and isinstance(obj, HoldoutObject)
    if is_holdout and isinstance(obj, HoldoutObject):
        if obj.holdout.mechanism or not obj.holdout.name:
            return None
    elif any(type(each) is not Opaque for each in data):
        return None
    held = [each for obj in data for each in held_by(m, obj)]
    others = {n: v.objects for n, v in values.items() if n != name and v.objects} if held else {}
    reached = set(map(root_of, m.reachable([Operand(frozenset(held))]))) if others else set()
    holds = tuple(other for other, objects in others.items() if not reached.isdisjoint(objects))
    return Shape(atoms, tuple(sorted({each.dotted for each in data})), is_holdout, holds)


def is_lasting(m: Interpreter, obj: AbstractObject) -> bool:
    """Whether it was there before the present program began."""
    return m.builder.predates_program(root_of(obj))


def data_in(m: Interpreter, value: Operand) -> list[AbstractObject]:
    """The objects of an argument that placeholders stand for."""
    return [
        obj
        for obj in value.objects
        if not (isinstance(obj, _PASSED_AS_THEY_ARE) and is_lasting(m, obj))
    ]


def family(obj: AbstractObject) -> Iterator[AbstractObject]:
    """An object, and the attributes and items that have been read of it, however deep."""
    yield obj
    for child in obj.children.values():
        yield from family(child)


def has_plain_cells(m: Interpreter, obj: AbstractObject) -> bool:
    """A library's estimator is not plain once it is fitted, as the next fit may start afresh."""
    if obj.dotted and m.heap.get(obj, FITTED) is not None:
        return False
    return all(
        all(key in _PLAIN_CELLS or is_shape_cell(key) for key in m.heap.keys(each))
        and (each is obj or not held_by(m, each))
        for each in family(obj)
    )


def held_by(m: Interpreter, obj: AbstractObject) -> list[AbstractObject]:
    return [each for key in CONTENTS for each in objects_in(m.heap.get(obj, key) or EMPTY)]
