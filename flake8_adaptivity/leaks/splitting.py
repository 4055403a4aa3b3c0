"""Calls that split rows, put them together, or repeat them."""

from __future__ import annotations

from itertools import permutations

from flake8_adaptivity.language.nodes import Var, plain_value
from flake8_adaptivity.leaks import rows
from flake8_adaptivity.leaks.events import Event, Input
from flake8_adaptivity.leaks.indexing import moved
from flake8_adaptivity.leaks.rows import NO_ROWS, Draw, Link, Move
from flake8_adaptivity.leaks.state import Cell, State, source
from flake8_adaptivity.leaks.values import NO_VALUE, Nature, Value, together
from flake8_adaptivity.lower.domain.values import ANY
from flake8_adaptivity.lower.subjects import Holdout, Provenance
from flake8_adaptivity.models.measures import call_named

_SPLITS = (Provenance.SPLIT, Provenance.SPLIT_OF_HOLDOUT)
# To join two parts and cut them apart doubles the ways to each. docs/assumptions.md states it.
_MOST_PARTS = 16


def axis_of(event: Event, position: int | None = None) -> int | None:
    """The first axis that a call states. It is -1 for one that is not known."""
    given = next((event.keywords[key] for key in ("axis", "dim") if key in event.keywords), None)
    if given is None and position is not None and position < len(event.inputs):
        given = event.inputs[position]
        given = given if given.items or given.operand.integer is not None else None
    if given is None or given.operand.is_none:
        return None
    axes = [leaf.operand for leaf in given.leaves]
    return 0 if any(each.integer == 0 or each.text in ("index", "rows") for each in axes) else -1


def move_of(state: State, event: Event, receiver: Value) -> Move | None:
    """What a library's call does to the rows of its data. None if it keeps them."""
    names, replaces = [event.name, *receiver.kinds], event.flag("replace")
    is_resampling = not receiver.kinds or state.has(event.name, "_resamples")
    if is_resampling and any(state.has(name, "repeats_rows") for name in names):
        return Move.SOME if replaces is False else Move.REPEAT
    if state.has(event.name, "_repeats_along_axis"):
        is_of_rows = axis_of(event) == 0 or (receiver.is_table and axis_of(event) is None)
        return Move.REPEAT if is_of_rows else None
    is_by_text = all(each.operand.text is not None for each in event.inputs[:1])
    if event.receiver and is_by_text and state.has(event.name, "_splits_text"):
        return None
    if state.has(event.name, "_picks_rows") or state.has(event.name, "_resamples"):
        return Move.REPEAT if replaces else Move.SOME
    if any(state.has("." + key, "_takes_positions") for key in event.keywords):
        return Move.SOME
    return None if event.receiver or state.has(event.name, "_keeps_rows") else Move.UNKNOWN


def pooled(state: State, event: Event) -> Value:
    """Rows that are put after rows of their own are there twice."""
    parts = [part for each in event.given for part in parts_of(state, each) if part.rows]
    parts = [part for part in parts if part.is_data] or parts
    value = together(parts)._replace(rows=NO_ROWS.union(*(part.rows for part in parts)))
    is_repeated = any(
        first.columns == second.columns
        and first.batch is None
        and any(rows.is_within(a, b) for a in first.rows for b in second.rows)
        for first, second in permutations(parts, 2)
    )
    is_repeated = is_repeated and all(
        link.move is not Move.REPEAT for p in value.rows for link in p
    )
    if len(value.rows) > _MOST_PARTS:
        link = Link(Move.UNKNOWN, (event, state.time), origin=event.origin, time=state.time)
        return value._replace(rows=rows.merged(value.rows, link))
    return moved(state, value, Move.REPEAT, event) if is_repeated else value


def parts_of(state: State, given: Input) -> list[Value]:
    if given.items and all(key != ANY for key, _ in given.items):
        return [state.value(item) for _, item in given.items]
    return [state.value(given)]


def _side(event: Event, item: Input) -> Holdout | None:
    """The side of a split that this very call has made."""
    made = (tag.holdout for tag in item.operand.tags if tag.holdout and tag.holdout.origin)
    return next(
        (h for h in made if h.provenance in _SPLITS and h.origin.span == event.origin.span),  # type: ignore[union-attr]
        None,
    )


def _draw(state: State, event: Event) -> Draw:
    call = call_named(event.name)
    stated = {key: each.operand for key, each in event.keywords.items()}
    seed = stated.pop(call.seed, None) if call else None
    is_random = not any(each.known and each.known.value is False for each in stated.values())
    numbers = {k: v.known.value for k, v in stated.items() if v.known and v.known.type is float}
    share = numbers.get("test_size") or (
        1 - numbers["train_size"] if "train_size" in numbers else None
    )
    if call and not any(key.endswith("_size") for key in stated):
        share = call.defaults.get("test_size")
    options = frozenset(
        key
        for key, each in stated.items()
        if not key.endswith("_size") and not (each.known and each.known.value in (None, True))
    )
    is_seeded = seed is not None and not seed.is_none
    key = (seed and seed.integer) if is_seeded or not is_random else (event, state.time)
    return Draw(key, share and round(share, 9), options, is_random)


def deal_out(state: State, event: Event, arrays: list[Value], move: Move | None) -> None:
    """Give each item of a call's result the rows of the argument that it answers to."""
    items = [item for key, item in event.result.items if key != ANY]
    sides = [_side(event, item) for item in items]
    each = len(items) // len(arrays) if arrays and len(items) % len(arrays) == 0 else 0
    draw = _draw(state, event) if any(sides) else None
    for at, (item, side) in enumerate(zip(items, sides, strict=True)):
        variable = plain_value(item.operand.expr)
        if not isinstance(variable, Var) or not (arrays or side):
            continue
        value = arrays[at // each] if each else next(iter(arrays), NO_VALUE)
        if side is not None:
            value = value if value.rows else source((event, at // (each or 1)), Nature.DATA)
            held = side if side.role != "train" else None
            number = at % (each or len(items))
            link = Link(Move.SIDE, draw, number, held, event.origin, state.time)
            value = value._replace(nature=Nature.DATA, rows=rows.extended(value.rows, link))
            if held:
                state.latest.setdefault(held, value)
        elif each != 1:  # Each item may have other rows.
            value = moved(state, value, Move.UNKNOWN, event, side=at)
        elif move is not None:
            value = moved(state, value, move, event)
        state.assign(variable.name, (Cell(value),))
