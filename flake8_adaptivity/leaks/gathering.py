"""Lists and blank arrays that a loop fills with rows."""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.leaks import rows
from flake8_adaptivity.leaks.events import Event
from flake8_adaptivity.leaks.rows import Link, Move, Path
from flake8_adaptivity.leaks.state import Cell, State
from flake8_adaptivity.leaks.values import Value


def add(state: State, event: Event) -> None:
    """A list that gets two versions of one example on the same turn has its rows repeated."""
    collection, item = event.inputs
    value, ways = state.value(item), tuple(state.conditions)
    if not value.is_data or value.predictions or value.has_columns or value.is_part:
        return
    earlier = state.added.setdefault(collection.operand.obj, [])
    # An item that is added on another way may stand in for this one.
    is_copy = any(ways[: len(at)] == at and _are_versions(state, v, value) for at, v in earlier)
    earlier.append((ways, value))
    if not is_copy:
        return
    link = Link(Move.REPEAT, rows.ADJACENT, origin=event.origin, time=state.time)
    state.map_items(collection, lambda cell: _repeated(cell, link))


def _repeated(cell: Cell, link: Link) -> Cell:
    value = cell.value
    if not value.is_data or any(link in path for path in value.rows):
        return cell
    return Cell(value._replace(rows=rows.extended(value.rows, link)))


def _are_versions(state: State, first: Value, second: Value) -> bool:
    if first.columns != second.columns or len(first.rows) != 1 or len(second.rows) != 1:
        return False
    (one,), (other,) = first.rows, second.rows
    if _known(one) != _known(other):
        return False
    if _is_read_on_this_turn(state, one):
        return True
    is_further = _is_further(*sorted([first.calls, second.calls], key=len))
    return is_further and first.batch is second.batch and state.is_of_this_turn(first.batch)


def _is_further(fewer: tuple[Event, ...], more: tuple[Event, ...]) -> bool:
    """Whether one item is made as the other is, but for some more calls.

    Two calls that are given the same row may each load or draw something else for it.
    """
    if len(fewer) == len(more):
        return fewer == more
    rest = map(_spelling, more)
    return all(_spelling(each) in rest for each in fewer)


def _spelling(call: Event) -> Hashable:
    return call.name, tuple(each.operand.known for each in call.given)


def _is_read_on_this_turn(state: State, path: Path) -> bool:
    """Such a file is one example, whatever rows it has of its own."""
    key = path[0].key
    return isinstance(key, tuple) and state.is_of_this_turn(key[0])


def _known(path: Path) -> list[Link]:
    return [link for link in path if link.move is not Move.UNKNOWN]


def filled(state: State, array: Value, stored: Value) -> Value:
    """An array that was made blank has the rows that are put into it."""
    if not stored.is_data or stored.predictions or not array.rows:
        return array
    if any(_is_read_on_this_turn(state, each) for each in stored.rows):
        return array
    path = next(iter(array.rows))
    if len(path) == 1 and is_blank(state, array):
        link, old = Link(Move.UNKNOWN, path[0], time=state.time), rows.NO_ROWS
    elif isinstance(path[-1].key, Link):
        link, old = path[-1], array.rows
    else:
        return array
    return array._replace(rows=old | rows.extended(stored.rows, link))


def is_blank(state: State, array: Value) -> bool:
    """It may count as held out already, for the rows that are going to be added to it."""
    keys = [rows.before_role(path)[-1].key for path in array.rows]
    makers = [key[0] for key in keys if isinstance(key, tuple) and isinstance(key[0], Event)]
    return len(keys) == len(makers) == 1 and state.has(makers[0].name, "_makes_blank")
