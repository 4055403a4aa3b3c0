"""Find where the best of several answers is picked."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cache

from flake8_adaptivity.analysis.dependence.effects import Effects
from flake8_adaptivity.analysis.dependence.flow import Flow
from flake8_adaptivity.language.nodes import (
    Assign,
    Command,
    Expr,
    If,
    Op,
    Query,
    While,
    expression_of,
    plain_value,
    variables,
)

_ORDERINGS = frozenset(["<", "<=", ">", ">="])
_KEPT_ANSWERS = 4

# A query's label, and whether the answer comes from an earlier turn of a loop around it.
Answer = tuple[int, bool]


@dataclass(frozen=True)
class Selection:
    command: Command
    queries: tuple[Query, ...]


def find_selections(flow: Flow, queries: list[Query], reached: set[int]) -> list[Selection]:
    """A selection is a `select`, or an ordering of two values, that sees two different answers."""
    held = _answers_held(flow, queries)
    by_label = {query.label: query for query in queries}
    found = []
    for label in sorted(reached):
        command = flow.command(label)
        if command is None or (label not in held and not isinstance(command, Query)):
            continue
        for choice in _choices(expression_of(command)):
            reads = flow.reads(label)
            sides = [
                {a for n in variables(side) for a in held.get(reads.get(n, -1), ())}
                for side in choice.operands
            ]
            seen = set().union(*sides)
            if len(seen) > 1 and (choice.operator == "select" or all(sides)):
                labels = sorted({label for label, _ in seen})
                found.append(Selection(command, tuple(by_label[label] for label in labels)))
                break
    return found


def _choices(expression: Expr) -> Iterator[Op]:
    if isinstance(expression, Op):
        if expression.operator == "select" or expression.operator in _ORDERINGS:
            yield expression
        for operand in expression.operands:
            yield from _choices(operand)


def _answers_held(flow: Flow, queries: list[Query]) -> dict[int, set[Answer]]:
    """Which answers flow into each vertex as data. A few of them are enough to tell."""
    held = {label: {(first, False)} for label, first in _candidates(queries).items()}
    by_label = {query.label: query for query in queries}
    guards_of = cache(flow.guards_of)

    @cache
    def has_rivals(label: int, loop: While) -> bool:
        """Whether each turn of the loop gives another answer to choose from."""
        query = by_label[label]
        is_around = query.holdout not in loop.passes_over and loop.label in guards_of(label)
        return is_around and not _goes_through_groups(flow, loop, query)

    @cache
    def loops_around(vertex: int) -> list[While]:
        return [each for each in map(flow.command, guards_of(vertex)) if isinstance(each, While)]

    def is_counted(label: int, test: int, user: int) -> bool:
        """Whether what runs under the test of an answer tallies that answer, row by row."""
        loops, branch = loops_around(label), flow.command(test)
        if not isinstance(branch, If):
            return False
        holdout = by_label[label].holdout
        if any(holdout in loop.passes_over and loop in loops_around(test) for loop in loops):
            return True
        is_near = bool(loops) and set(loops) == set(loops_around(test))
        return is_near and branch.origin is not None and _is_a_tally(flow.command(user))

    pending = list(held)
    while pending:
        vertex = pending.pop()
        for user in flow.graph.successors(vertex):
            if isinstance(flow.command(user), Query):
                continue
            arriving = set(held[vertex])
            if vertex not in flow.data[user]:
                arriving = {a for a in arriving if not a[1] and is_counted(a[0], vertex, user)}
                if not arriving:
                    continue
            loop = flow.carried_by.get(user)
            if loop is not None:
                arriving |= {(label, True) for label, _ in arriving if has_rivals(label, loop)}
            known = held.setdefault(user, set())
            if len(known) < _KEPT_ANSWERS and not arriving <= known:
                known |= arriving
                pending.append(user)
    return held


def _is_a_tally(command: Command | None) -> bool:
    """A step of a counter, or one side of a conditional expression such as `1 if hit else 0`."""
    if not isinstance(command, Assign):
        return False
    value = plain_value(command.value)
    if isinstance(value, Op) and value.operator == "+":
        return True
    return command.target.startswith("<t>") and not variables(value)


def _candidates(queries: list[Query]) -> dict[int, int]:
    """For each query, the first that scores the same model on other rows, or else itself."""
    first: dict[Hashable, Query] = {}
    found = {}
    for query in queries:
        group = query.group
        other = first.setdefault((group.model, group.scope), query) if group else query
        found[query.label] = query.label if other.group == query.group else other.label
    return found


def _goes_through_groups(flow: Flow, loop: While, query: Query) -> bool:
    """Whether each turn scores other rows with the same model. The worst of those is a metric."""
    group = query.group
    if group is None or Effects().writes(loop).keys() & {name for name, _ in group.model}:
        return False
    picks = [vertex for name, vertex in flow.reads(query.label).items() if name in group.rows]
    return any(flow.carried_by.get(vertex) is loop for vertex in flow.data_slice(picks))
