"""What a call or an operator makes of rows, by the traits that the models give its name."""

from __future__ import annotations

from flake8_adaptivity.holdouts.names import is_class_name
from flake8_adaptivity.leaks import (
    aligning,
    files,
    gathering,
    indexing,
    positions,
    reloading,
    selecting,
    sieves,
    splitting,
    statistics,
    training,
    vocabularies,
)
from flake8_adaptivity.leaks.events import Action, Event, Input
from flake8_adaptivity.leaks.rows import Move, holdouts_of
from flake8_adaptivity.leaks.state import Cells, State, source
from flake8_adaptivity.leaks.values import (
    GAPS,
    NO_VALUE,
    Learning,
    Nature,
    Step,
    Value,
    choosing,
    leading,
    steps_in,
    together,
)
from flake8_adaptivity.lower.domain.objects import Instance, List
from flake8_adaptivity.lower.domain.values import Item

_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=", "in")


def operator(state: State, event: Event) -> Value:
    values = [state.value(each) for each in event.inputs]
    value, name = together(values), event.name
    if name == "+" and all(_is_collection(state, event, at) for at in (0, -1)):
        return splitting.pooled(state, event)
    if value.is_data and gathering.is_blank(state, value):  # A sum that starts from zero.
        terms = [each for each in values if each.is_data and not gathering.is_blank(state, each)]
        values = [*terms, *values]
        value = together(values)
    if value.is_data:
        summaries = [each for each in values if each.nature is Nature.SUMMARY]
        rest = together([each for each in values if each.nature is not Nature.SUMMARY])
        scales = name == "/" and values[-1].nature is Nature.SUMMARY
        # To compare with a statistic marks rows, and changes none.
        steps = set() if name in _COMPARISONS else steps_in(summaries)
        value = rest._replace(compares=value.compares).after(indexing.applied(steps, event, scales))
        if name not in ("&", "|"):
            is_match = name == "==" and any(each.nature is Nature.NOTHING for each in values)
            value = value._replace(matched=value.columns if is_match else frozenset())
    if value.nature is Nature.NAMES:
        value = value._replace(sieve=selecting.after_operator(event, values, value))
    predicted = _prediction_in(state, event)
    return predicted or training.meet(state, event, values, value)


def _is_collection(state: State, event: Event, at: int) -> bool:
    objects = event.inputs[at].operand.objects
    return any(isinstance(obj, List) or state.has(obj.dotted, "_data_set") for obj in objects)


def _prediction_in(state: State, event: Event) -> Value | None:
    last = event.inner[-1] if event.inner else None
    found = state.results.get(last, ()) if last and last.action is Action.PREDICT else ()
    return found[0].value if found else None


def call(state: State, event: Event) -> Value | Cells:
    name, result = event.name, event.result.operand
    if state.has(name, "_counts_items"):
        vocabularies.create(state, event)
    known = state.held_by(result.expr)
    is_followed = event.is_followed or state.has(name, "_runs_callback")
    if is_followed and (known or event.result.items) and not state.has(name, "_extreme"):
        return known
    values = _arguments(state, event)
    own = state.cells(event.receiver.operand) if event.receiver else ()
    reloading.see_call(state, event, values)
    if state.has(name, "_backpropagates"):
        state.gradient = together(values), event
    if state.has(name, "_takes_part") and values[1:] and values[1].is_fitted_step:
        for cell in (each for each in own if each.value.kinds):
            state.change(cell, cell.value.after(steps_in(values[1:])))
    if state.has(name, "_gives_folds") and len(values) > 1:
        state.folded = values[1].rows
    if state.has(name, "_fits"):
        training.learn(state, event, own, values[1:2], afresh=True)
        values = _arguments(state, event)
    if not (event.is_followed or state.has(name, "_keeps_rows")):
        training.hand_over(state, event, values)
    for inner in event.inner:
        is_fit = inner.action in (Action.FIT, Action.LEARN)
        if is_fit and result.objects and inner.inputs[0].operand.objects == result.objects:
            return training.fitted(state, inner, values[0] if event.receiver else NO_VALUE)
    is_same = event.receiver and result.objects and result.objects == event.receiver.operand.objects
    if is_same and not event.flag("inplace"):
        return own
    if state.has(name, "_is_metric"):
        training.measure(state, event, values)
    if event.asked:
        training.confirm(state, event, values)
    value = _prediction_in(state, event)
    if value is not None:
        return value
    is_table = len(values) == 1 and state.has(name, "_table")
    met = [state.value(leaf) for leaf in event.given[0].leaves] if is_table else values
    value = _with_fields(state, event, _result(state, event, values))
    value = training.meet(state, event, met, value)
    if value.nature is Nature.NAMES:
        value = value._replace(sieve=selecting.after_call(state, event, values))
        for cell in own if state.has(name, "_changes_list") else ():
            state.change(cell, cell.value._replace(sieve=value.sieve))
    if event.flag("inplace"):
        for cell in own:
            added = steps_in([value]) - steps_in([cell.value])
            # Of the tables that a variable may hold, none gets the rows of another.
            state.change(cell, cell.value.after(added) if own[1:] else value)
            if cell.view:
                table, column = cell.view
                indexing.write(state, table, [column] if column else None, added)
    return value


def _arguments(state: State, event: Event) -> list[Value]:
    values = [state.value(each) for each in event.given]
    kinds = values[0].kinds if event.receiver and event.inputs else ()
    if any(state.has(each, "learns_from_rows") for each in kinds):
        values[1] = state.examples(event.inputs[0])
    return values


def _with_fields(state: State, event: Event, value: Value) -> Value:
    """A data set of the user's gives out what its constructor has prepared."""
    held = [each for each in map(state.value, event.fields) if each.is_data and each.steps]
    if not held or not value.is_data:
        return value
    made = indexing.moved(state, value._replace(rows=held[0].rows), Move.UNKNOWN, event)
    return made.after(steps_in(held))


def _result(state: State, event: Event, values: list[Value]) -> Value:
    if event.word == "__call__" and event.receiver and values[0].is_data:
        values = [NO_VALUE, *values[1:]]  # What is called is no data.
    name, data = event.name, leading(values)
    if data.kinds and event.receiver and event.inputs and values[1].nature is data.nature:
        data = data if values[1].kinds or not values[1].is_table else values[1]
    others = [each for each in values if each is not data]
    receiver = values[0] if event.receiver else NO_VALUE
    if state.has(name, "_measures_size"):
        return NO_VALUE
    if (read := files.access(state, event, values)) is not None:
        return read
    if state.has(name, "_stands_for_columns"):
        return statistics.EXPRESSION
    if data.nature is Nature.NAMES and state.has(name, "_table") and data is not values[0]:
        return _new(state, event, [])  # Only the names of its columns are known.
    if data.nature is Nature.NOTHING and event.result.items:
        splitting.deal_out(state, event, [], None)
    if (
        state.has(name, "_reads_data")
        or data.nature is Nature.NOTHING
        or _builds(state, event, data)
    ):
        return _new(state, event, values)
    if data.nature is Nature.OBJECT and data.rows and not data.kinds:
        data = data._replace(nature=Nature.DATA)
    if state.has(name, "_groups_rows"):
        return statistics.grouped(event, data, others)
    if event.receiver and state.has(name, "_looks_back"):
        return data._replace(is_window=True)
    if (statistic := statistics.taken(state, event, data, others)) is not None:
        return statistic
    if state.has(name, "_pools_rows") and splitting.axis_of(event, _after_data(event)) != -1:
        return splitting.pooled(state, event)
    if data.is_data and (state.has(name, "_pools_rows") or state.has(name, "_joins_columns")):
        data = _side_by_side(state, event, data)
    if event.receiver and data is receiver and data.is_data:
        _change_columns(state, event, data)
    if (picked := _by_column(state, event, data, others)) is not None:
        return picked
    move = Move.UNKNOWN if _is_unseen(event) else splitting.move_of(state, event, receiver)
    if move is None and data.grouping is not None and _callback_repeats(state, event):
        move = Move.REPEAT
    if move is None and not event.result.items and not data.predictions:
        move = Move.UNKNOWN if any(positions.may_pick(data, each) for each in others) else None
    if not event.receiver and (data.is_data or not is_class_name(event.word)):
        fitted = _fitted_at_once(state, event, data)
        values = [fitted if each is data else each for each in values]
        if not fitted.is_data and data.is_data:
            return fitted
        data = fitted
    if event.word == "items" and data.nature is Nature.SUMMARY:
        statistics.pair_up(state, event, data)
    elif event.result.items:
        arrays = [each for each in values[bool(event.receiver) :][: len(event.inputs)] if each.rows]
        if receiver.is_data and arrays and len(event.result.items) == len(arrays) + 1:
            arrays.insert(0, receiver)
        splitting.deal_out(state, event, arrays or [each for each in values[:1] if each.rows], move)
    if data.is_data and state.has(name, "_takes_formula"):
        data = selecting.in_formula(event, data)
    if data.is_data and state.has(name, "_renames_columns"):
        data = selecting.renamed(event, data)
    if data.has_columns and (used := _columns_used(state, event)):
        data = data._replace(steps=frozenset(e for e in data.steps if e[1] in (None, *used)))
    if data.is_data and (targets := _targets(state, event)):
        return _put_in_columns(state, event, data, targets)
    value = _combined(state, event, data, [] if move is Move.SOME else others)
    is_passed = data is not receiver and not state.has(name, "_keeps_rows")
    if value.batch and (move is Move.UNKNOWN or is_passed):
        value = value._replace(calls=(*value.calls, event))
    return indexing.moved(state, value, move, event) if move else value


def _side_by_side(state: State, event: Event, data: Value) -> Value:
    """A column of ones, as for an intercept, says nothing about which rows these are."""
    parts = [part for each in event.given for part in splitting.parts_of(state, each)]
    if gathering.is_blank(state, data):
        filled = (each for each in parts if each.is_data and not gathering.is_blank(state, each))
        data = data._replace(rows=next(filled, data).rows)
    steps = {step for part in parts for step in aligning.steps_beside(data, part)}
    return data.after(steps - steps_in(parts))


def _change_columns(state: State, event: Event, table: Value) -> None:
    """Follow a method that puts new values into its table."""
    given, names = event.given[1:], None
    if state.has(event.name, "_inserts_column") and len(given) > 2:
        names = indexing.names_in(event.keywords.get("column", given[1]))
        given = [event.keywords.get("value", given[2])]
    elif not state.has(event.name, "_overwrites"):
        return
    for each in given[:1]:
        steps = aligning.steps_beside(table, state.value(each))
        cells = state.cells(event.given[0].operand)
        indexing.write(state, cells, names, indexing.applied(steps, event, fills_in=False))


def _fitted_at_once(state: State, event: Event, data: Value) -> Value:
    """The result of a function that does what an estimator's `fit` and `transform` do."""
    axis, name = splitting.axis_of(event), event.name
    is_inert = any(state.has(f"{name}.{key}", "learns_nothing") for key in event.keywords)
    is_inert = is_inert or (len(event.inputs) > 1 and state.has(f"{name}.1", "learns_nothing"))
    if data.batch is not None or axis == -1 or is_inert:
        return data
    step = Step(Learning.TRANSFORMER, event.word, event.origin, state.time, data.rows)
    if state.has(name, "_finds_clusters"):
        step.learning = Learning.CLUSTERS
    if state.has(name, "learns_from_labels"):
        step.learning = Learning.SUPERVISED
        return source(step, Nature.SUMMARY).after([step])
    if is_class_name(event.word) and state.has(name, "learns_from_rows"):
        return Value(Nature.OBJECT, kinds=frozenset([name])).after([step])
    is_along_columns = axis == 0 and state.has(name, "_learns_along_columns")
    return data.after([step]) if is_along_columns or state.has(name, "learns_from_rows") else data


def _after_data(event: Event) -> int:
    return 1 if event.inputs and event.inputs[0].items else 2


def _is_unseen(event: Event) -> bool:
    """Whether it is a function of the user's whose result was not followed."""
    is_own = event.is_followed and "." not in event.name
    is_wrapper = isinstance(event.result.operand.obj, Instance) and is_class_name(event.name)
    return is_own and not (is_wrapper and len(event.given) <= 2)


def _builds(state: State, event: Event, data: Value) -> bool:
    """Whether it makes an object out of settings and other objects."""
    # A least or greatest value is a setting to all but the classes that hold data.
    is_range = not state.has(event.name, "_keeps_rows") and all(
        step.learning is Learning.EXTREME for step, _ in data.steps
    )
    is_maker = is_class_name(event.word) or (bool(data.kinds) and not event.receiver)
    return is_maker and (
        not data.is_data and (bool(data.kinds) or data.nature is not Nature.SUMMARY or is_range)
    )


def _new(state: State, event: Event, values: list[Value]) -> Value:
    name, parts = event.name, together(values)
    is_table = any(state.has(obj.dotted, "_table") for obj in event.result.operand.objects)
    if not event.result.operand.objects:
        return NO_VALUE
    made = [name, *(obj.dotted for obj in event.result.operand.objects)]
    is_object = is_class_name(event.word) or bool(parts.kinds)
    if not is_object or any(
        state.has(each, "_reads_data") or state.has(each, "_data_set") for each in made
    ):
        value = source((event, state.time), Nature.DATA)
        reloading.note(state, event, value)
        return value._replace(is_table=is_table, batch=parts.batch)
    is_part = is_class_name(event.word) and not is_table and not state.has(name, "_holds_steps")
    value = source((event, state.time), Nature.OBJECT)._replace(is_table=is_table)
    estimators = together([each for each in values if each.kinds])
    settings = [*event.keywords, *(each.operand.text for each in event.given)]
    inert = (kind for each in settings if state.has(kind := f"{name}.{each}", "learns_nothing"))
    kinds = estimators.kinds | {next(inert, name)} if is_part else estimators.kinds
    return value._replace(kinds=kinds, steps=estimators.steps, fits=estimators.fits)


def _by_column(state: State, event: Event, data: Value, others: list[Value]) -> Value | None:
    """The result of a call that takes a column out of a table, or drops some."""
    stated = (event.keywords[key] for key in ("columns", "labels") if key in event.keywords)
    given = next(stated, None) or next(iter(event.inputs), None)
    names = indexing.names_in(given) if given and data.is_data else None
    if names and event.receiver and state.has(event.name, "_removes_column"):
        indexing.write(state, state.cells(event.receiver.operand), names, set(), replaces=True)
    if names and state.has(event.name, "_takes_column"):
        return indexing.columns(data, names)
    if not state.has(event.name, "_drops_columns"):
        return None
    if not (names or "columns" in event.keywords or splitting.axis_of(event, 1) == -1):
        return None
    kept = frozenset(each for each in data.steps if each[1] not in (names or ()))
    choosers = [each for each in others if not each.is_data]
    value = data._replace(steps=kept, columns=frozenset([event]))
    if given and (sieve := state.value(given).sieve):
        value = value.sifted(sieves.opposite(sieves.all_of(sieve, state.sieve)))
    return value.after(choosing(choosers) | state.deciding)


def _columns_used(state: State, event: Event) -> list[str] | None:
    """The columns that a new table is told to keep, or that a function of each row reads."""
    if state.has(event.name, "_table") and "columns" in event.keywords:
        is_copy = event.inputs and is_class_name(event.word)
        return indexing.names_in(event.keywords["columns"]) if is_copy else None
    if not state.has(event.name, "_maps_columns") or splitting.axis_of(event) != -1:
        return None
    if any(each.action is Action.STORE for each in event.inner):
        return None  # It changes the row, and gives it back.
    items = [each for each in event.inner if each.action is Action.ITEM]
    named = [name for each in items for name in indexing.names_in(each.inputs[1]) or ()]
    return named + [each.name for each in event.inner if each.action is Action.ATTRIBUTE]


def _targets(state: State, event: Event) -> dict[str, Input]:
    """What a call puts in each column that it names."""
    if not state.has(event.name, "_names_targets"):
        return {}
    given = next(iter(event.inputs), None) or event.keywords.get("value")
    if given is None:
        return {} if state.has(event.name, "_fills_in") else event.keywords
    keys = [key.which if isinstance(key, Item) else None for key, _ in given.items]
    named = {k: v for k, (_, v) in zip(keys, given.items, strict=True) if isinstance(k, str)}
    return named if len(named) == len(keys) else {}


def _put_in_columns(state: State, event: Event, data: Value, targets: dict[str, Input]) -> Value:
    fills_in = state.has(event.name, "_fills_in")
    for name, given in targets.items():
        steps = steps_in([state.value(given)])
        if taken := statistics.handed(state, [given]):
            steps.add(Step(Learning.STATISTIC, taken, event.origin, state.time, data.rows))
        data = data.after(indexing.applied(steps, event, fills_in), name)
    return data


def _combined(state: State, event: Event, data: Value, others: list[Value]) -> Value:
    """A statistic goes into data only by a call that is known to put it there."""
    fills_in = state.has(event.name, "_fills_in")
    if event.receiver:
        is_selected = len(event.inputs) > 1 and state.has(event.name, "_selects_first")
        others = [statistics.worked_out(each, data) for each in others[is_selected:]]
    applies = fills_in or state.has(event.name, "_applies_values") or not data.is_data
    used = [each for each in others if applies or each.nature in (Nature.DATA, Nature.OBJECT)]
    steps = steps_in(each for each in used if fills_in or not each.is_data)
    steps |= indexing.applied(_from_callbacks(state, event), event, fills_in=True)
    value = together([data, *(each for each in used if each.is_data)])
    if data.is_data:
        # What an estimator was trained on is in the data already.
        taught = steps_in(each for each in used if each.nature is Nature.OBJECT)
        puts_in = fills_in or state.has(event.name, "_looks_up")
        steps = taught & steps | indexing.applied(steps - taught, event, puts_in)
        value = value._replace(kinds=frozenset(), fits=frozenset(), grouping=None)
    objects = event.result.operand.objects
    if any(state.has(obj.dotted, "_table") for obj in objects) or state.has(event.name, "_table"):
        value = value._replace(is_table=True)
    elif not event.receiver or data is not leading([state.value(event.receiver), data]):
        value = value._replace(is_table=False)
    if value.is_data and state.has(event.name, "_lists_rows"):
        value = value._replace(is_table=False)
    if value.is_data and state.has(event.name, "_finds_gaps"):
        value = value._replace(matched=frozenset([GAPS]))
    return value.after(steps)


def _returned(state: State, event: Event) -> list[Value]:
    returns = [each for each in event.inner if each.action is Action.RETURN]
    return [cell.value for each in returns for cell in state.results.get(each, ())]


def _callback_repeats(state: State, event: Event) -> bool:
    paths = (path for each in _returned(state, event) for path in each.rows)
    return any(
        path[-1].move is Move.REPEAT and path[-1].time >= _start(state, event) for path in paths
    )


def _start(state: State, event: Event) -> int:
    return min(state.times[each] for each in event.inner if each in state.times)


def _from_callbacks(state: State, event: Event) -> set[Step]:
    """What a function that is applied to each row brings in from outside."""
    steps = steps_in(_returned(state, event))
    # What it is given is a source of its own, unless that is held out.
    outer = {s for s in steps if s.time < _start(state, event) or not holdouts_of(s.rows)}
    return {step for step in outer if step.learning is not Learning.PREDICTION}
