"""Data that the code loads twice from one stated place."""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.leaks.events import Event, Input
from flake8_adaptivity.leaks.rows import Move, Path, before_role
from flake8_adaptivity.leaks.state import State
from flake8_adaptivity.leaks.values import Value


def note(state: State, event: Event, loaded: Value) -> None:
    """Keep what a call has loaded, if it states all that decides the rows."""
    if not state.has(event.name, "_loads_one_set"):
        return
    named = {k: v for k, v in event.keywords.items() if not state.has(f".{k}", "_only_presents")}
    given: list[tuple[Hashable, Input]] = [*enumerate(event.inputs), *named.items()]
    is_stated = all(each.operand.known for _, each in given) and not event.has_more_arguments
    is_part = any(state.has(f".{key}", "_takes_positions") for key in named)
    if is_stated and not is_part and any(each.operand.text for _, each in given):
        arguments = frozenset((key, each.operand.known) for key, each in given)
        for path in loaded.rows:
            state.loads[path[0]] = event.word, arguments, state.files_changed


def see_call(state: State, event: Event, values: list[Value]) -> None:
    """Forget the loads of which a call may keep only some rows, without showing it."""
    name, data = event.name, [each for each in values if each.is_data]
    if state.has(name, "_changes_files") or state.has(name, "_writes_data"):
        state.files_changed = state.time
    is_known = event.is_followed or bool(event.inner) or state.has(name, "_keeps_rows")
    is_join = state.has(name, "_applies_values") and len({each.rows for each in data}) > 1
    for each in data:
        # A function's result is taken for unknown rows anyway, and its table stays as it is.
        is_at_risk = not each.is_table or (event.receiver and each is not values[0])
        if is_join or event.has_more_arguments or (is_at_risk and not is_known):
            _forget(state, each)


def see_store(state: State, data: Value, index: Input) -> None:
    """A data set that the code stores into may have other rows from then on."""
    if not (data.is_table or state.has(f".{index.operand.text}", "_only_presents")):
        _forget(state, data)


def _forget(state: State, data: Value) -> None:
    for path in () if data.batch or data.predictions else data.rows:
        state.loads.pop(before_role(path[:1])[0], None)


def are_same(state: State, seen: Path, held: Path) -> bool:
    """Whether both are all the rows of two loads of the same data."""
    if not all(link.is_by_row or link.move is Move.ROLE for link in (*seen[1:], *held[1:])):
        return False
    first, second = before_role(seen[:1]), before_role(held[:1])
    load = state.loads.get(first[0])
    is_whole = len(first) == len(second) == 1
    return is_whole and first != second and load is not None and load == state.loads.get(second[0])
