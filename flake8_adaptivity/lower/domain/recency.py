"""Recency abstraction: keep the objects of this iteration apart from those of earlier ones.

At the end of an iteration, each of its objects that is still held is folded into a summary. The
next iteration then makes a fresh object, which inherits nothing from the last.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from flake8_adaptivity.language.nodes import Assign, Var, either
from flake8_adaptivity.lower.domain.frames import Context
from flake8_adaptivity.lower.domain.heap import root_of
from flake8_adaptivity.lower.domain.objects import AbstractObject
from flake8_adaptivity.lower.domain.values import (
    EMPTY,
    JUST_ABSENT,
    LENGTH,
    LIVE,
    Value,
    join,
    objects_in,
)

if TYPE_CHECKING:
    from flake8_adaptivity.lower.emit.builder import AllocationScope
    from flake8_adaptivity.lower.interpreter import Interpreter


def fold_into_summary(
    m: Interpreter, scope: AllocationScope, outer: AllocationScope, place: Context
) -> None:
    """Move the objects of `scope` that older objects hold into summaries that live in `outer`."""
    recent = {obj: None for obj in scope.made if obj.allocation_scope is scope}
    moved: dict[AbstractObject, AbstractObject] = {}
    pending: list[AbstractObject] = []
    summary_of = partial(_summary_of, m, place, moved, pending)

    def folded(value: Value) -> Value:
        old = [obj for obj in objects_in(value) if root_of(obj) in recent]
        return value.difference(old).union(map(summary_of, old)) if old else value

    for obj, key in m.heap.changed():
        value = m.heap.cells.get(obj, {}).get(key)
        if value and root_of(obj) not in recent and (new := folded(value)) is not value:
            m.heap.set(obj, key, new)
    while pending:
        obj = pending.pop()
        summary = moved[obj]
        m.lengths.note_folding(obj, summary)
        if m.builder.escapes.since is not None and obj.parent is None:
            m.builder.escapes.note_folding(obj, summary)
        first = obj.parent is None and not m.heap.is_live(summary)
        if first:
            m.allocate(summary, outer)
            if m.heap.read_sets and outer is m.builder.prologue:
                # A shared procedure's summaries outlive it, so its next call must look at them.
                for read_set in m.heap.read_sets:
                    read_set.made.discard(summary)
                    read_set.cells.setdefault((summary, LIVE), None)
                    read_set.keys.setdefault(summary, ())
        for child in obj.children.values():
            if _is_written(m, child):
                summary_of(child)
        cells = dict(m.heap.cells.get(obj, {}))
        if obj.is_open and m.heap.get(summary, LENGTH) is not None:
            cells.setdefault(LENGTH, JUST_ABSENT)
        for key in m.heap.keys(summary):
            if key not in cells and key != LIVE:
                m.heap.set(summary, key, join(m.heap.get(summary, key) or EMPTY, JUST_ABSENT))
        for key, value in cells.items():
            if key == LIVE:
                continue
            known = m.heap.get(summary, key)
            before = EMPTY if first else JUST_ABSENT if known is None else known
            source, target = m.variable(obj, key), m.variable(summary, key)
            m.heap.set(summary, key, join(before, folded(value)))
            if not scope.cells[obj, key]:
                scope.cells[obj, key] = True
                scope.start.append(Assign(source, either()))
            m.builder.emit(Assign(target, either(Var(target), Var(source))))
    for obj in with_children(recent):
        m.heap.free(obj)


def _summary_of(
    m: Interpreter,
    place: Context,
    moved: dict[AbstractObject, AbstractObject],
    pending: list[AbstractObject],
    obj: AbstractObject,
) -> AbstractObject:
    """An object that is met for the first time is added to `moved` and to `pending`."""
    if obj not in moved:
        if obj.parent is not None:
            moved[obj] = m.child(_summary_of(m, place, moved, pending, obj.parent), obj.key)
        else:
            site = obj.site_representative or obj
            if site not in place.objects:
                summary = place.objects[site] = m.register(type(obj)(*obj.constructor_arguments()))
                summary.summary = True
                summary.take_notes_from(obj)
            moved[obj] = place.objects[site]
        pending.append(obj)
    return moved[obj]


def _is_written(m: Interpreter, obj: AbstractObject) -> bool:
    return any(m.heap.cells.get(each) for each in with_children([obj]))


def with_children(roots: Iterable[AbstractObject]) -> list[AbstractObject]:
    found = list(roots)
    for obj in found:
        found += obj.children.values()
    return found
