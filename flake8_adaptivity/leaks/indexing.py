"""Take rows and columns out of data, and store columns in it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from flake8_adaptivity.holdouts import tags
from flake8_adaptivity.language.nodes import Var, plain_value, variables
from flake8_adaptivity.leaks import aligning, gathering, positions, reloading, rows, sieves
from flake8_adaptivity.leaks.events import Action, Event, Input
from flake8_adaptivity.leaks.rows import Link, Move, Stretch
from flake8_adaptivity.leaks.state import Cell, Cells, State, source
from flake8_adaptivity.leaks.values import (
    NO_COLUMNS,
    NO_VALUE,
    STATISTICS,
    Columns,
    Learning,
    Nature,
    Step,
    Value,
    choosing,
    steps_in,
)
from flake8_adaptivity.lower.domain.objects import List, Tuple
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import Known

_ALL: list[str | None] = [None]


def moved(
    state: State,
    value: Value,
    move: Move,
    event: Event,
    ends: Stretch | None = None,
    matched: Columns = NO_COLUMNS,
    side: int = 0,
) -> Value:
    key, is_by_row = ends or (event, state.time), move is Move.UNKNOWN and value.batch is not None
    link = Link(move, key, side, None, event.origin, state.time, matched, is_by_row)
    if move is Move.SOME and value.is_table and state.has(event.name, "_draws_rows"):
        link = replace(link, is_sample="weights" not in event.keywords)
    if move is Move.SOME and state.has(event.name, "_drops_copies"):
        link = replace(link, drops_copies=True)
    return value._replace(rows=rows.extended(value.rows, link))


def names_in(given: Input) -> list[str] | None:
    """The texts that an index or a list may be, if it can be nothing else."""
    atoms = [atom for leaf in given.leaves for atom in leaf.operand.value - leaf.operand.tags]
    texts = [atom.value for atom in atoms if isinstance(atom, Known) and atom.type is str]
    return sorted(texts) if texts and len(texts) == len(atoms) else None


def columns(value: Value, names: list[str]) -> Value:
    if value.nature is Nature.SUMMARY:
        steps = frozenset((_of_columns(step, names), column) for step, column in value.steps)
        return value._replace(steps=steps)
    kept = [(step, column) for step, column in value.steps if column is None or column in names]
    is_table = value.is_table and len(names) > 1
    steps = frozenset(kept if is_table else ((step, None) for step, _ in kept))
    return value._replace(steps=steps, columns=frozenset(names), is_table=value.is_table)


def _of_columns(step: Step, names: list[str]) -> Step:
    is_relation = step.learning is Learning.RELATION
    return replace(step, columns=step.columns.union(names)) if is_relation else step


def _unnamed_columns(value: Value, given: Input, index: Value, event: Event) -> Value:
    """A choice of columns passes on what it was made by. Predictions stay under their names."""
    if index.nature is Nature.NAMES and index.sieve:
        atoms = (atom for leaf in given.leaves for atom in leaf.operand.value)
        added = {atom.value for atom in atoms if isinstance(atom, Known)}
        value = value.sifted(sieves.any_of(index.sieve, added.__contains__))
    kept = (e for e in value.steps if e[1] is None or e[0].learning is not Learning.PREDICTION)
    value = value._replace(columns=frozenset([event]), steps=frozenset(kept))
    return value if index.is_data else value.after(choosing([index]))


def attribute(state: State, event: Event) -> Value | Cells:
    (base,), name = event.inputs, "." + event.name
    if state.has(name, "_indexer"):
        return state.cells(base.operand)
    value = state.value(base)
    if state.has(name, "_measures_size"):
        return NO_VALUE
    if value.fits and state.has(name, "_ranks_features"):
        ranks = [replace(each, learning=Learning.SUPERVISED) for each in value.fits if each.columns]
        return source(event, Nature.SUMMARY).after([*ranks, *steps_in([value])])
    if value.fits:
        return value
    if value.nature is Nature.SUMMARY and not state.has(name, "_names_rows"):
        return columns(value, [event.name])
    if value.nature is not Nature.DATA and value.nature is not Nature.OBJECT:
        return value
    if state.has(name, "_names_columns"):
        chosen = {step for step, _ in value.steps if step.learning is Learning.SUPERVISED}
        sieve = None if state.has(name, "_describes_columns") else sieves.untested
        return Value(Nature.NAMES, sieve=sieve).after(chosen)
    if state.has(name, "_names_rows"):
        return value._replace(steps=frozenset(), columns=frozenset([event]), is_table=False)
    if state.has(name, "_same_data"):
        return value._replace(is_table=False)
    if value.nature is Nature.OBJECT and value.steps:
        return value
    return _view(state, base, columns(value, [event.name]), event.name)


def _view(state: State, base: Input, value: Value, column: str | None) -> Cells:
    nature = Nature.DATA if value.nature is Nature.OBJECT else value.nature
    return (Cell(value._replace(nature=nature), (state.cells(base.operand), column)),)


def _is_indexer(state: State, base: Input) -> bool:
    return any(state.has(f".{obj.key}", "_indexer") for obj in base.operand.objects)


def _axes(state: State, base: Input, value: Value, index: Input) -> tuple[Input | None, ...]:
    """The index of the rows and that of the columns. None stands for all."""
    if isinstance(index.operand.obj, Tuple) and index.items:
        parts = [part for _, part in index.items]
        first, second, *_ = [None if _is_all(state, p) else p for p in (*parts, parts[0])]
        return first, second if len(parts) > 1 else None
    if names_in(index) or state.value(index).nature in (Nature.NAMES, Nature.SUMMARY):
        return None, index
    if not value.has_columns or _is_indexer(state, base) or positions.are_split(state.value(index)):
        return index, None
    is_mask = state.value(index).is_data and not isinstance(index.operand.obj, List)
    return (index, None) if is_mask and state.value(index).batch is None else (None, index)


def _is_all(state: State, index: Input) -> bool:
    operand = index.operand
    is_slice = tags.SLICE in operand.value and not state.held_by(operand.expr)
    return is_slice or bool(operand.known and operand.known.value in (None, Ellipsis))


def item(state: State, event: Event) -> Value | Cells:
    base, index = event.inputs
    value, picks = state.value(base), state.value(index)
    if index.operand.text in (archive := state.archives.get(value.rows, {})):
        return archive[index.operand.text]
    if value.is_fitted_step:  # As the vector of a word is looked up.
        return picks.after(steps_in([value])) if picks.is_data else value
    if value.nature is picks.nature is Nature.SUMMARY:  # A threshold picks names, and no values.
        kept = frozenset(e for e in value.steps | picks.steps if e[0].learning not in STATISTICS)
        return value._replace(steps=kept)
    if value.nature in (Nature.SUMMARY, Nature.NAMES) or value.fits:
        if picks.is_data and value.nature is Nature.SUMMARY:  # A table of statistics is looked up.
            return picks.after(steps_in([value]))
        texts = [name for leaf in index.leaves for name in names_in(leaf) or ()]
        value = columns(value, texts) if texts and value.nature is Nature.SUMMARY else value
        if value.nature is Nature.NAMES and value.sieve:
            value = value._replace(sieve=sieves.all_of(value.sieve, picks.sieve or sieves.unknown))
        return value if picks.is_data else value.after(steps_in([picks]))
    by_row, by_column = _axes(state, base, value, index)
    names = names_in(by_column) if by_column else None
    if by_column:
        chooser = state.value(by_column)
        if names:
            value = columns(value, names).after(choosing([chooser]))
        else:
            value = _unnamed_columns(value, by_column, chooser, event)
    if by_row is None:
        return _view(state, base, value, names[0] if names and len(names) == 1 else None)
    return _rows(state, value, by_row, event)


def entry(state: State, event: Event) -> Value | Cells:
    """What a list or a dict of rows holds under a key is only some of them."""
    held, key = event.inputs
    value = state.value(held)
    if value.is_data and value.batch and not value.predictions and state.value(key).is_data:
        if not held.items:
            return _rows(state, value, key, event)
        # One abstract record stands for all, so which of them are meant is lost from here on.
        lost = Link(Move.UNKNOWN, Action.ENTRY, origin=event.origin, time=state.time)
        for cell in (each for leaf in held.leaves for each in state.held_by(leaf.operand.expr)):
            if all(lost not in path for path in cell.value.rows):
                state.change(cell, cell.value._replace(rows=rows.extended(cell.value.rows, lost)))
    return state.held_by(held.operand.expr)


def _rows(state: State, value: Value, index: Input, event: Event) -> Value:
    operand, picks = index.operand, state.value(index)
    value = value._replace(nature=Nature.DATA) if value.rows else value
    if value.batch is not None and operand.integer is not None:
        return value._replace(columns=frozenset([event]))
    if positions.are_repeated(picks, value):
        return moved(state, value, Move.REPEAT, event)
    if positions.are_split(picks) and all(path[-1].move is Move.SIDE for path in picks.rows):
        found = frozenset(
            positions.followed(path, way) for path in value.rows for way in picks.rows
        )
        if found != value.rows:
            return value._replace(rows=found)
    if value.rows == state.folded and positions.are_rest_of_fold(operand):
        # Folds pay no regard to any split, as if they had been drawn first.
        blind = Link(Move.SOME, (event, state.time), origin=event.origin, time=0)
        return value._replace(rows=rows.extended(value.rows, blind))
    is_number = not (operand.objects or picks.rows or tags.SLICE in operand.value)
    is_counted = not (state.varying or set()).isdisjoint(variables(plain_value(operand.expr)))
    is_one = (is_number and (is_counted or not value.is_table)) or operand.integer is not None
    slices = state.held_by(operand.expr)
    ends = state.slices.get(slices[0]) if len(slices) == 1 else None
    value = moved(state, value, Move.SOME, event, ends, picks.matched)
    return value._replace(batch=value.batch or event) if is_one or picks.batch else value


def _ends(state: State, event: Event) -> Stretch | None:
    """None for a slice with a step."""
    start, stop, step = (each.operand for each in event.inputs[-3:])

    def position(end: Operand) -> Hashable:
        if end.is_none or end.integer is not None:
            return end.integer
        expr = plain_value(end.expr)
        if isinstance(expr, Var):
            return expr.name, state.assigned.get(expr.name)
        return event, state.time, end is start

    slides = state.varying and not state.varying.isdisjoint(variables(plain_value(stop.expr)))
    loop = state.loops[-1] if slides else None
    return Stretch(position(start), position(stop), loop) if step.is_none else None


def stretch(state: State, event: Event) -> Value | Cells:
    if len(event.inputs) < 4:
        index = Cell(NO_VALUE)
        state.slices[index] = _ends(state, event)
        return (index,)
    value = state.value(event.inputs[0])
    if all(end.operand.is_none for end in event.inputs[1:]):
        return value
    stop = plain_value(event.inputs[2].operand.expr)
    if state.varying and not state.varying.isdisjoint(variables(stop)):
        value = value._replace(is_window=True)
    return moved(state, value, Move.SOME, event, _ends(state, event))


def turn(state: State, event: Event) -> Value:
    value = state.value(event.inputs[0])
    if value.has_columns and value.batch is None:
        return Value(Nature.NAMES, batch=event, sieve=sieves.untested)
    nature = Nature.DATA if value.nature is Nature.OBJECT else value.nature
    value = value._replace(nature=nature, is_part=value.batch is not None)
    return value._replace(batch=value.batch or event, is_table=False)


def component(state: State, event: Event) -> Value:
    value = state.value(event.inputs[0])
    if value.nature not in (Nature.DATA, Nature.OBJECT):
        return value
    value = value._replace(nature=Nature.DATA, columns=frozenset([event]))
    return value if value.batch else moved(state, value, Move.UNKNOWN, event)


def store(state: State, event: Event) -> None:
    base, index, given = event.inputs
    table, value = state.value(base), state.value(given)
    reloading.see_store(state, table, index)
    by_row, by_column = _axes(state, base, table, index)
    names = names_in(by_column) if by_column else None
    steps = steps_in([value]) if by_row else aligning.steps_beside(table, value)
    steps = applied(steps, event, fills_in=by_row is not None)
    is_sure = by_column is not None and all(leaf.operand.known for leaf in by_column.leaves)
    if by_column and len(names or ()) != 1 and _is_taken_by(value, by_column, names):
        # Columns that are changed one by one, and put back, do not get each other's steps.
        steps -= {step for step, column in table.steps if column is not None}
        is_sure = False
    write(state, state.cells(base.operand), names, steps, is_sure and by_row is None, value)


def _is_taken_by(value: Value, index: Input, names: list[str] | None) -> bool:
    """Whether it was made from the columns that this index picks."""
    if names:
        return value.columns == frozenset(names)
    picks = [e for e in value.columns if isinstance(e, Event) and e.action is Action.ITEM]
    name = plain_value(index.operand.expr)
    used = (plain_value(each.inputs[1].operand.expr) for each in picks)
    return isinstance(name, Var) and any(isinstance(e, Var) and e.name == name.name for e in used)


def write(
    state: State,
    cells: Cells,
    names: list[str] | None,
    steps: set[Step],
    replaces: bool = False,
    stored: Value = NO_VALUE,
) -> None:
    for cell in cells:
        old = cell.value
        kept = (each for each in old.steps if not (replaces and each[1] in (names or ())))
        added = ((step, name) for step in steps for name in names or _ALL)
        new = old._replace(steps=frozenset([*kept, *added]))
        if stored.is_data and old.nature is Nature.OBJECT and not old.kinds and not old.fits:
            new = new._replace(nature=Nature.DATA, rows=stored.rows)  # It was empty.
        new = gathering.filled(state, new, stored)
        if new != old:
            state.change(cell, new)
        if cell.view and steps:
            table, column = cell.view
            write(state, table, [column] if column else names, steps)


def applied(steps: set[Step], event: Event, fills_in: bool) -> set[Step]:
    """The steps of a value that now meets data."""
    found = set()
    for step in steps:
        if step.learning is Learning.EXTREME and fills_in:
            step = replace(step, learning=Learning.STATISTIC)
        is_put_in = step.learning is Learning.STATISTIC or (
            step.learning is Learning.RELATION and fills_in
        )
        if is_put_in and step.applied is None:
            step = replace(step, applied=event.origin)
        found.add(step)
    return found
