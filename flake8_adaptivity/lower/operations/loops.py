"""Lower a loop: run its body until the heap at its head stops growing."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable
from typing import TYPE_CHECKING, NamedTuple

from flake8_adaptivity.language.nodes import (
    TRUE,
    Const,
    Expr,
    Var,
    While,
    conjunction,
    op,
)
from flake8_adaptivity.lower.domain.frames import LoopHead
from flake8_adaptivity.lower.domain.heap import Cell, Changes
from flake8_adaptivity.lower.domain.objects import AbstractObject
from flake8_adaptivity.lower.domain.operands import Operand, scalar
from flake8_adaptivity.lower.domain.recency import fold_into_summary
from flake8_adaptivity.lower.domain.values import EMPTY, LIVE, Key
from flake8_adaptivity.lower.emit.builder import as_block, none_up
from flake8_adaptivity.lower.operations import carrying

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter


class Lowered(NamedTuple):
    """A loop's command, and how it has changed the heap."""

    command: While
    grown: Changes


def loop(
    m: Interpreter,
    site: Hashable,
    iteration: Callable[[list[Expr]], object],
    description: str,
    passes_over: frozenset[Hashable] = frozenset(),
    limit: str = "",
) -> Lowered:
    """`iteration` writes the body, and adds to its argument the tests that let it begin.

    A loop's first pass seldom stands, so it is a trial in which each inner loop gets one pass. If
    that leaves one unsettled, the trial's commands are dropped and the body is lowered again.
    """
    builder, heap, origin = m.builder, m.heap, m.origin
    place, outer = m.context.at((site, "loop")), builder.allocation_scope
    carried: set[Cell] = set()
    heap.begin()
    # Starting from the last result spares the loops of a nest from settling anew on each pass.
    is_first = True
    if place.head is not None and place.head.prologue is builder.prologue:
        is_first = False
        for (obj, key), value in place.head.grown.items():
            if key == LIVE and value is not None and not heap.is_live(obj):
                obj.allocation_scope = m.recursion_scope if obj in place.head.shared else outer
                (obj.allocation_scope or outer).made.append(obj)
        carrying.start(m, place.head.grown, carried)
        heap.merge(place.head.grown, {})
    queries = len(builder.queries)
    while True:
        del builder.queries[queries:]
        scope = builder.new_allocation_scope(is_iteration=True)
        scope.passes_over, scope.is_trial = passes_over, is_first or outer.is_trial
        tests: list[Expr] = []
        doubts = _doubts(m), len(carried)
        heap.begin()
        with builder.nested(builder.under(TRUE, place)) as region:
            with builder.nested() as body:
                iteration(tests)
            region.tip.append(body.draft)
            fold_into_summary(m, scope, outer, place)
        builder.allocation_scope = outer
        test = conjunction(*none_up(body.exits), *tests)
        builder.under(test, place)
        changes = heap.rollback()
        carrying.start(m, changes, carried)
        has_grown = heap.merge(changes, {}) or doubts != (_doubts(m), len(carried))
        if not (has_grown or scope.has_unsettled_loop):
            break
        if outer.is_trial:
            outer.has_unsettled_loop = True
            break
        is_first = False
    grown = heap.rollback()
    heap.apply(grown)
    shared = {obj for obj, key in grown if key == LIVE and obj.allocation_scope is not outer}
    place.head = LoopHead(builder.prologue, grown, shared)
    commands = as_block([scope.start, region.draft])
    command = While(test, commands, origin, description, passes_over, limit=limit)
    builder.emit(command)
    builder.absorb(body.exits)
    return Lowered(command, grown)


def _doubts(m: Interpreter) -> tuple[int, ...]:
    """It changes when something that a pass relied on turns out not to hold."""
    return m.lengths.invalidations, m.builder.taint.refutations(), len(m.builder.escapes.shared)


def handed_on(
    m: Interpreter,
    grown: Changes,
    ways: Collection[Cell],
    is_fixed: Callable[[AbstractObject], bool],
) -> set[str]:
    """The variables of the summaries that never change, and to which only these cells lead."""

    def reached(cells: Iterable[Cell]) -> dict[AbstractObject, list[Key]]:
        return m.reachable([Operand(m.heap.get(*cell) or EMPTY) for cell in cells])

    inside = {obj: keys for obj, keys in reached(ways).items() if obj.summary and is_fixed(obj)}
    others = reached(cell for cell in grown if cell not in ways and cell[0] not in inside)
    return {m.variable(obj, key) for obj in inside if obj not in others for key in inside[obj]}


def counted_loop(
    m: Interpreter,
    site: Hashable,
    count: Callable[[], Expr],
    iteration: Callable[[Operand], object],
    description: str,
    passes_over: frozenset[Hashable] = frozenset(),
    first: int = 0,
    limit: str = "",
) -> None:
    """`count` is asked before every iteration, for the body may change it."""
    counter = m.builder.fresh("i")
    m.assign(counter, Const(first))

    def counted_iteration(tests: list[Expr]) -> None:
        tests.append(op("<", Var(counter), count()))
        m.assign(counter, op("+", Var(counter), Const(1)))
        iteration(scalar(op("-", Var(counter), Const(1))))

    loop(m, site, counted_iteration, description, passes_over, limit=limit)
