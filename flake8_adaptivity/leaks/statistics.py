"""Statistics that the code works out itself, such as a column's mean."""

from __future__ import annotations

from dataclasses import replace

from flake8_adaptivity.language.nodes import Var, plain_value
from flake8_adaptivity.leaks.events import Event, Input
from flake8_adaptivity.leaks.indexing import moved, names_in
from flake8_adaptivity.leaks.rows import Move
from flake8_adaptivity.leaks.splitting import axis_of
from flake8_adaptivity.leaks.state import Cell, State, source
from flake8_adaptivity.leaks.values import Learning, Nature, Step, Value
from flake8_adaptivity.lower.domain.objects import Function, Library
from flake8_adaptivity.lower.domain.values import Item
from flake8_adaptivity.syntax import tree

# An expression that names columns, until it is given to a table.
EXPRESSION = source("<expression>", Nature.DATA)


def _learning(state: State, name: str) -> Learning | None:
    if state.has(name, "_relates_columns"):
        return Learning.RELATION
    if state.has(name, "statistic"):
        return Learning.STATISTIC
    return Learning.EXTREME if state.has(name, "_extreme") else None


def _picks_rows(node: object) -> bool:
    """Whether it returns a part of something, as a filter of outliers does."""
    part = node.value if isinstance(node, tree.Exit) else None
    return isinstance(part, tree.Subscript) and not isinstance(part.index, tree.Literal)


def _states_axis(node: object) -> bool:
    return isinstance(node, tree.Call) and any(each.keyword == "axis" for each in node.arguments)


def handed(state: State, given: list[Input]) -> str | None:
    """The statistic that a call is told to take, by name or as a function."""
    names: list[str] = []
    divides = False
    for leaf in (leaf for each in given for leaf in each.leaves):
        obj = leaf.operand.obj
        if isinstance(obj, Function) and obj.scope.model is None:
            nodes = list(tree.nodes_in(obj.definition.body.statements))
            if any(_picks_rows(node) for node in nodes) or any(map(_states_axis, nodes)):
                continue
            names += [node.name for node in nodes if isinstance(node, tree.Attribute)]
            divides |= any(isinstance(n, tree.Operation) and n.operator == "/" for n in nodes)
        elif isinstance(obj, Library) and state.has(obj.dotted, "learns_from_rows"):
            return obj.dotted.rpartition(".")[2]
        else:
            names.append(obj.dotted if isinstance(obj, Library) else leaf.operand.text or "")
    words = ["." + name.rpartition(".")[2] for name in names]
    if any(state.has(word, "_looks_back") for word in words):
        return None
    found = [word for word in words if state.has(word, "statistic")]
    found += [word for word in words if divides and state.has(word, "_extreme")]
    return found[0][1:] if found else None


def _texts(event: Event) -> list[str]:
    given = [*event.inputs, *event.keywords.values()]
    keys = [key.which for each in given for key, _ in each.items if isinstance(key, Item)]
    named = [name for each in given for name in names_in(each) or ()]
    return [*named, *(key for key in keys if isinstance(key, str))]


def grouped(event: Event, data: Value, others: list[Value]) -> Value:
    keys = frozenset(_texts(event)).union(*(each.columns for each in others if each.is_data))
    return data._replace(grouping=keys)


def pair_up(state: State, event: Event, summary: Value) -> None:
    """The items of a statistic are pairs of a name and a figure."""
    for _, pair in event.result.items:
        for (_, part), value in zip(pair.items, [Value(Nature.NAMES), summary], strict=False):
            if isinstance(variable := plain_value(part.operand.expr), Var):
                state.assign(variable.name, (Cell(value),))


def worked_out(expression: Value, table: Value) -> Value:
    """An expression's statistics are those of the table that it is given to."""
    if all(step.rows != EXPRESSION.rows for step, _ in expression.steps):
        return expression
    steps = frozenset(
        (replace(step, rows=table.rows) if step.rows == EXPRESSION.rows else step, column)
        for step, column in expression.steps
    )
    return expression._replace(steps=steps)


def taken(state: State, event: Event, data: Value, others: list[Value]) -> Value | None:
    """The result of a call, if it takes a statistic."""
    name, learning = event.word, _learning(state, event.name)
    is_mapped = learning is None and state.has(event.name, "_maps_columns")
    if is_mapped and (data.grouping is not None or data.has_columns):
        name = handed(state, event.given[1:]) or ""
        learning = Learning.STATISTIC if name else None
    is_of_a_few = len(event.inputs) > 1 and state.has(event.name, "_compares_arguments")
    if learning is None or not data.rows or is_of_a_few:
        return None
    how = event.keywords.get("aggfunc")
    if how and state.has(f".{how.operand.text}", "_picks_rows"):
        return moved(state, data, Move.UNKNOWN, event)  # Each cell is one value of the data.
    position = None if state.has(event.name, "_takes_a_level") else int(event.receiver is None)
    is_by_row = axis_of(event, None if is_mapped else position) == -1
    if is_by_row and is_mapped:
        return None
    if data.batch is not None:  # Its mean and its deviation are two columns of one example.
        data = data._replace(columns=frozenset([(learning, name)]))
    if is_by_row or data.is_window or data.batch is not None:
        return data._replace(is_window=False, grouping=None)
    columns = data.columns
    matched = frozenset().union(*(path[-1].matched for path in data.rows))
    if learning is Learning.RELATION or (
        data.grouping is not None and learning is Learning.STATISTIC
    ):
        learning = Learning.RELATION
        columns = columns.union(data.grouping or (), _texts(event), *(v.columns for v in others))
    step = Step(learning, name, event.origin, state.time, data.rows, columns)
    step.matched = matched - data.columns
    if is_mapped and not state.has(event.name, "_aggregates"):
        runs_code = any(isinstance(each.operand.obj, Function) for each in event.inputs)
        step.applied = event.origin if runs_code or state.has(event.name, "_looks_up") else None
        return data._replace(grouping=None).after([step])
    is_table = data.is_table if data.grouping is None else data.has_columns
    summary = source(step, Nature.SUMMARY)._replace(compares=data.compares, is_table=is_table)
    is_nested = data.nature is Nature.SUMMARY
    kept = [each for each, _ in data.steps if is_nested or each.learning is Learning.TRANSFORMER]
    return summary.after([step, *kept, *data.predictions])
