"""Data and fitted models that a run writes to a file, and later reads again."""

from __future__ import annotations

from flake8_adaptivity.leaks.events import Event
from flake8_adaptivity.leaks.state import State, source
from flake8_adaptivity.leaks.values import Nature, Value


def _path(state: State, event: Event, values: list[Value]) -> str:
    opened = (state.handles[each.rows] for each in values if each.rows in state.handles)
    stated = (text for each in event.given if (text := each.operand.text))
    return next(opened, "") or next(stated, "")


def access(state: State, event: Event, values: list[Value]) -> Value | None:
    """Note what a call writes. Gives what it opens or reads, if that is known."""
    is_written = state.has(event.name, "_writes_data")
    if not (is_written or state.has(event.name, "_reads_data")):
        return None
    path = _path(state, event, values)
    if not path:
        return None
    if state.has(event.name, "_opens_file"):
        handle = source((event, state.time), Nature.DATA)
        state.handles[handle.rows] = path
        return handle
    if not is_written:
        return state.files.get(path)
    named = {key: state.value(each) for key, each in event.keywords.items()}
    positional = values[: len(values) - len(named)]
    kept = [v for v in positional if (v.is_data or v.kinds) and v.rows not in state.handles]
    if kept:
        state.files[path] = kept[0]
    else:
        state.files[path] = archive = source((event, state.time), Nature.DATA)
        state.archives[archive.rows] = named
    return None
