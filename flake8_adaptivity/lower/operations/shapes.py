"""The shapes of arrays and frames: what kind of thing each is, and its length along each axis.

A shape is kept in cells of its object. Only marked code has shapes, from `calls/shaping.py`.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from flake8_adaptivity.language.nodes import Expr, op
from flake8_adaptivity.lower.domain.objects import AbstractObject, Opaque
from flake8_adaptivity.lower.domain.operands import Operand, any_of, constant, reference, scalar
from flake8_adaptivity.lower.domain.values import ABSENT, EMPTY, LENGTH, SHAPE, Key, Known
from flake8_adaptivity.models.loader import shape_rules

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter

# The kind of object that stands for `start:stop:step`, and its cells.
SLICE, ENDS = "builtins.slice", ("start", "stop", "step")
_RANK = "<rank>"


class Shape(NamedTuple):
    """The lengths of the first axes. If it `is_open`, any number of axes may follow.

    An open shape may also be that of a plain number: its lengths hold for the axes that there are.
    """

    axes: tuple[Operand, ...] = ()
    is_open: bool = False

    def length(self, at: int) -> Operand:
        return self.axes[at] if 0 <= at < len(self.axes) else any_length()

    def depending(self, *causes: Expr) -> Shape:
        return Shape(tuple(axis.depending(*causes) for axis in self.axes), self.is_open)


NUMBER, ANY_SHAPE = Shape(), Shape(is_open=True)


def any_length() -> Operand:
    return scalar(op("count"))


def common(shapes: list[Shape]) -> Shape:
    """What holds for whichever of the shapes it is."""
    ranks = {(len(shape.axes), shape.is_open) for shape in shapes}
    axes = tuple(any_of(list(each)) for each in zip(*(s.axes for s in shapes), strict=False))
    return Shape(axes, len(ranks) != 1 or shapes[0].is_open)


def is_shaped(m: Interpreter, obj: AbstractObject) -> bool:
    return not m.policy.sizes_may_be_rough and m.heap.get(obj, SHAPE) is not None


def is_shape_cell(key: Key) -> bool:
    return key in (SHAPE, _RANK) or (isinstance(key, str) and key.startswith("<axis "))


def any_shaped(m: Interpreter, *operands: Operand) -> bool:
    for operand in () if m.policy.sizes_may_be_rough else operands:
        for obj in operand.objects:
            if m.heap.get(obj, SHAPE) is not None:
                return True
    return False


def kind_of(m: Interpreter, operand: Operand) -> str:
    """The kind of its objects, if they have a shape and agree."""
    kinds = {Operand(m.heap.get(obj, SHAPE) or EMPTY).text or "" for obj in operand.objects}
    return kinds.pop() if len(kinds) == 1 else ""


def read(m: Interpreter, obj: AbstractObject) -> Shape:
    forms = m.heap.get(obj, _RANK) or EMPTY
    known = [form.value for form in forms if isinstance(form, Known)]
    if not known or len(known) < len(forms):
        return ANY_SHAPE
    cells = [m.read(obj, _axis(at)) for at in range(min(rank for rank, _ in known))]
    axes = [cell if cell and ABSENT not in cell.value else any_length() for cell in cells]
    return Shape(tuple(axes), len(known) > 1 or known[0][1])


def write(m: Interpreter, obj: AbstractObject, kind: str, shape: Shape, weak: bool = False) -> None:
    """Give a new object its shape, or change that of one that has a shape."""
    is_new = not is_shaped(m, obj)
    # `fresh`, because the shape of a view is not that of its base.
    write_cell = partial(m.write, obj, weak=weak, fresh=True)
    m.write(obj, SHAPE, constant(kind), fresh=True)
    write_cell(_RANK, constant((len(shape.axes), shape.is_open)))
    for at, axis in enumerate(shape.axes):
        write_cell(_axis(at), axis)
    if shape.axes or m.heap.get(obj, LENGTH) is not None:
        write_cell(LENGTH, length(m, obj, shape), fresh=is_new)


def is_sequence(m: Interpreter, obj: AbstractObject) -> bool:
    """Whether it has a shape, and a loop over it goes along its first axis. A frame's does not."""
    kind = is_shaped(m, obj) and kind_of(m, reference(obj))
    return bool(kind) and not shape_rules(f"{kind}.__iter__")


def length(m: Interpreter, obj: AbstractObject, shape: Shape) -> Operand:
    """A length that holds both for `len` and for a loop."""
    return shape.length(0) if is_sequence(m, obj) else any_of([shape.length(0), shape.length(1)])


def forget(m: Interpreter, target: Operand, *causes: Expr) -> None:
    """The target may have been changed in place, to any shape."""
    for obj in target.objects:
        if is_shaped(m, obj):
            weak = len(target.objects) > 1
            m.write(obj, _RANK, constant((0, True)), weak)
            m.write(obj, LENGTH, any_length().depending(target.expr, *causes), weak)


def note_number(m: Interpreter, obj: AbstractObject) -> None:
    """The code has used this input as a size, so it is no array."""
    m.heap.set(obj, _RANK, constant((0, False)).value)


def make_slice(m: Interpreter, ends: list[Operand], site: Hashable) -> AbstractObject:
    obj = m.make(Opaque, site, SLICE)
    for key, end in zip(ENDS, ends, strict=True):
        m.write(obj, key, end.untagged())
    return obj


def _axis(at: int) -> str:
    return f"<axis {at}>"
