"""Vocabularies that the code builds itself, from the counts of words."""

from __future__ import annotations

from dataclasses import replace

from flake8_adaptivity.language.nodes import Var, plain_value
from flake8_adaptivity.leaks.events import Event, Input
from flake8_adaptivity.leaks.state import Cell, Cells, State
from flake8_adaptivity.leaks.values import Learning, Step, Value, steps_in
from flake8_adaptivity.lower.domain.objects import Opaque


def create(state: State, event: Event) -> None:
    """A counter that is made in a loop is taken to be about one example."""
    if not state.loops:
        state.counters.add(event.result.operand.obj)
        _count(state, event, event.result)


def _count(state: State, event: Event, counter: Input, more: Cells = ()) -> None:
    """The keys of a counter carry what it has learnt, into any dict that is made from them."""
    keys = plain_value(counter.keys.expr) if counter.keys else None
    if not isinstance(keys, Var):
        return

    def counted(cell: Cell) -> Cell:
        value = cell.value
        step = Step(Learning.COUNT, "Counter", event.origin, state.time, value.rows)
        return Cell(value.after([step])) if value.is_data else cell

    state.assign(keys.name, tuple(map(counted, more or state.variables.get(keys.name, ()))))


def update(state: State, event: Event) -> None:
    counter, words = event.inputs
    if counter.operand.obj in state.counters:
        _count(state, event, counter, state.cells(words.operand))


def _is_word(state: State, key: Value) -> bool:
    """A function that is applied to each row is given a source of its own, in a loop."""
    is_given = any(isinstance(path[0].key, Opaque) for path in key.rows)
    return key.is_part or (is_given and key.batch is not None and len(state.loops) > 1)


def look_up(state: State, event: Event) -> Value | Cells:
    """To number a whole row, such as a label, is only to name a category."""
    table, key, found = event.inputs
    keys = state.held_by(table.keys.expr) if table.keys else ()
    counts = [s for s in steps_in(each.value for each in keys) if s.learning is Learning.COUNT]
    if counts and _is_word(state, word := state.value(key)):
        return word.after(replace(each, learning=Learning.TRANSFORMER) for each in counts)
    return state.held_by(found.operand.expr)
