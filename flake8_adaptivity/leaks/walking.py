"""Walk through a program once, in the order of a run, and carry out its events.

A loop's body is taken once, so a model that is scored on some rows and then learns from them is
clean. After a branch, a variable holds what either way left in it.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import cast

from flake8_adaptivity.language.nodes import (
    TRUE,
    Assign,
    Block,
    Call,
    Expr,
    If,
    Op,
    Program,
    Query,
    Var,
    While,
    variables,
)
from flake8_adaptivity.leaks import (
    calls,
    gathering,
    indexing,
    rows,
    selecting,
    sieves,
    training,
    vocabularies,
)
from flake8_adaptivity.leaks.events import Action, Event
from flake8_adaptivity.leaks.rows import Link, Move
from flake8_adaptivity.leaks.state import Cell, Cells, State
from flake8_adaptivity.leaks.values import Learning, Nature, Step, Value, one_of, steps_in

_ACTIONS: dict[Action, Callable[[State, Event], Value | Cells | None]] = {
    Action.CALL: calls.call,
    Action.OPERATOR: calls.operator,
    Action.ATTRIBUTE: indexing.attribute,
    Action.ITEM: indexing.item,
    Action.ENTRY: indexing.entry,
    Action.TURN: indexing.turn,
    Action.COMPONENT: indexing.component,
    Action.STRETCH: indexing.stretch,
    Action.RETURN: lambda state, event: state.value(event.inputs[0]),
    Action.STORE: indexing.store,
    Action.NAME: lambda state, event: state.value(event.inputs[0]),
    Action.UPDATE: vocabularies.update,
    Action.LOOK_UP: vocabularies.look_up,
    Action.ADD: gathering.add,
    Action.REMOVE: selecting.remove,
    Action.FIT: training.fit,
    Action.LEARN: training.fit,
    Action.PREDICT: training.predict,
    Action.SCORE: training.score,
}


def _adds_to_itself(command: Assign) -> bool:
    """Whether it keeps what the variable held, as a store in a collection does."""
    value = command.value
    return (
        type(value) is Op and value.operator == "either" and Var(command.target) in value.operands
    )


def _is_verdict(value: Value) -> bool:
    """Whether it is what a fitted selector says of one column."""
    return value.is_data and value.batch is not None and not (value.rows or value.predictions)


class Walk:
    """`queries` are those met, each with the latest rows of its holdout."""

    def __init__(self, program: Program, state: State) -> None:
        self.state = state
        self.queries: list[tuple[Query, Value | None]] = []
        self._flags = program.flags
        self._loops = count()
        self._block(program.body)

    def _block(self, block: Block) -> None:
        state = self.state
        remarks = state.remarks.before.get(id(block), {})
        for at, command in enumerate(block):
            if at in remarks:
                self._events(remarks[at])
            if type(command) is Assign:
                cells = self._gathered(command, state.held_by(command.value))
                state.assigned[command.target] = state.time
                if state.varying is not None:
                    state.varying.add(command.target)
                if cells or command.target in state.variables:
                    state.assign(command.target, cells)
            elif type(command) is If:
                self._branch(command)
            elif type(command) is While:
                outer, state.varying = state.varying, set(state.varying or ())
                state.loops += (next(self._loops),)
                sieve, state.sieve = state.sieve, sieves.untested
                self._block(command.body)
                state.sieve = sieve
                state.varying, state.loops = outer, state.loops[:-1]
            elif type(command) is Call:
                self._block(command.procedure.body)
            elif type(command) is Query:
                self.queries.append((command, state.latest.get(command.holdout)))
        self._events(remarks.get(len(block), []))

    def _conditional(self, block: Block) -> None:
        time = self.state.time
        self.state.conditions.append(Link(Move.SOME, (id(block), time), time=time))
        self._block(block)
        self.state.conditions.pop()

    def _gathered(self, command: Assign, cells: Cells) -> Cells:
        """A collection that a loop adds rows to under a condition has only some of them."""
        state = self.state
        if not (state.conditions and _adds_to_itself(command)):
            return cells
        if state.deciding and not cells:  # A position or a stated name.
            return (Cell(Value(Nature.NAMES).after(state.deciding)),)
        link, old = state.conditions[-1], state.variables.get(command.target, ())

        def kept(cell: Cell) -> Cell:
            row = cell.value
            if row.nature is Nature.NAMES:
                cell = cell if cell in old else selecting.sifted(cell, state.sieve)
                return Cell(cell.value.after(state.deciding)) if state.deciding else cell
            if cell in old or not (row.batch and row.is_data) or row.is_part or row.predictions:
                return cell
            if state.times[row.batch] > link.time:
                return cell  # The whole loop is under the condition.
            return Cell(row._replace(rows=rows.extended(row.rows, link)))

        return tuple(map(kept, cells))

    def _events(self, events: list[object]) -> None:
        state = self.state
        for event in cast(list[Event], events):
            state.time = state.times[event] = state.time + 1
            if state.loops:
                state.loop_of[event] = state.loops[-1]
            result = _ACTIONS[event.action](state, event)
            state.results[event] = (Cell(result),) if isinstance(result, Value) else result or ()

    def _branch(self, command: If) -> None:
        if command.origin is None:  # It guards what follows an early exit.
            self._conditional(command.then)
            return
        state = self.state
        outer = state.old_variables, state.old_values
        deciding, state.deciding = state.deciding, state.deciding | self._deciding(command.test)
        passing = selecting.of_test(state, command.test) if state.loops else sieves.unknown
        ways = [
            self._way(command.then, passing),
            self._way(command.otherwise, sieves.opposite(passing)),
        ]
        state.deciding = deciding
        state.old_variables, state.old_values = outer
        # As in `if scaler is None`, a way that would make anew what is already there is not taken.
        made = {name for name in variables(command.test) if self._is_learnt(name)}
        ways = [way for way in ways if made.isdisjoint(way[0])] or ways
        for name in {name: None for way in ways for name in way[0]}:
            old = state.variables.get(name, ())
            cells = (cell for held, _, _ in ways for cell in held.get(name, old))
            state.assign(name, tuple(dict.fromkeys(cells)))
        # What a way changes and then leaves is not there for the code that follows.
        staying = [way for way in ways if not way[2]] or ways
        for cell in {cell: None for way in ways for cell in way[1]}:
            state.change(cell, one_of([values.get(cell, cell.value) for _, values, _ in staying]))

    def _deciding(self, test: Expr) -> set[Step]:
        if cells := self.state.held_by(test):
            values = (each.value for each in cells)
            steps = steps_in(v for v in values if v.nature is Nature.SUMMARY or _is_verdict(v))
            return {s for s in steps if s.learning in (Learning.RELATION, Learning.SUPERVISED)}
        return set().union(*map(self._deciding, test.operands)) if type(test) is Op else set()

    def _is_learnt(self, name: str) -> bool:
        values = [cell.value for cell in self.state.variables.get(name, ())]
        return bool(values) and all(v.steps and not (v.is_data or v.predictions) for v in values)

    def _way(
        self, block: Block, passing: sieves.Sieve
    ) -> tuple[dict[str, Cells], dict[Cell, Value], bool]:
        """What a block changes, which is then undone, and whether it ends in an exit."""
        state = self.state
        old_variables = state.old_variables = {}
        old_values = state.old_values = {}
        sieve, state.sieve = state.sieve, sieves.all_of(state.sieve, passing)
        self._conditional(block)
        state.sieve = sieve
        assigned = {name: state.variables[name] for name in old_variables}
        values = {cell: cell.value for cell in old_values}
        state.variables.update(old_variables)
        for cell, value in old_values.items():
            cell.value = value
        last = block[-1] if block else None
        leaves = type(last) is Assign and last.value == TRUE and last.target in self._flags
        return assigned, values, leaves
