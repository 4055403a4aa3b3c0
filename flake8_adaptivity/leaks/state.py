"""What each variable of a program holds, at one point of a walk through it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from flake8_adaptivity.holdouts import tags
from flake8_adaptivity.language.nodes import Expr, Op, Origin, Var, plain_value
from flake8_adaptivity.leaks import rows
from flake8_adaptivity.leaks.events import Event, Input
from flake8_adaptivity.leaks.rows import Link, Move, Path, Rows, Stretch
from flake8_adaptivity.leaks.sieves import Sieve, untested
from flake8_adaptivity.leaks.values import (
    NO_COLUMNS,
    NO_VALUE,
    STATISTICS,
    Columns,
    Learning,
    Nature,
    Step,
    Value,
    one_of,
    steps_in,
    together,
)
from flake8_adaptivity.lower.domain.objects import Instance, List, Opaque
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import ANY
from flake8_adaptivity.lower.emit.builder import Remarks
from flake8_adaptivity.lower.subjects import Holdout, Provenance
from flake8_adaptivity.models.loader import Models, Trait


@dataclass(eq=False, slots=True)
class Cell:
    """One object, which all its aliases see changed. A column is a `view` of its table."""

    value: Value
    view: tuple[Cells, str | None] | None = None


Cells = tuple[Cell, ...]


class Score(NamedTuple):
    """A prediction on some rows. Unless it `is_compared` with labels, it may be only shown."""

    prediction: Step
    rows: Rows
    origin: Origin
    is_compared: bool
    labels: Columns = NO_COLUMNS
    # The holdouts of marked queries, which stand for those rows.
    asked: tuple[Hashable, ...] = ()


class State:
    def __init__(self, remarks: Remarks, models: Models) -> None:
        self.remarks = remarks
        self.models = models
        self.time = 0
        self.variables: dict[str, Cells] = {}
        self.results: dict[Hashable, Cells] = {}
        # When each event happened, and what each variable and cell held before the present branch.
        self.times: dict[Event, int] = {}
        self.old_variables: dict[str, Cells] = {}
        self.old_values: dict[Cell, Value] = {}
        self.scores: list[Score] = []
        # The holdouts whose labels are used after a prediction, and the latest rows of each.
        self.looked_at: set[Holdout] = set()
        self.latest: dict[Hashable, Value] = {}
        # The loss whose gradient the next step of an optimizer follows, and where it was taken.
        self.gradient: tuple[Value, Event] | None = None
        # What the code has written to each file that it names.
        self.files: dict[str, Value] = {}
        # The path of each open file, and the named arrays of each archive.
        self.handles: dict[Rows, str] = {}
        self.archives: dict[Rows, dict[str, Value]] = {}
        # When each variable was last assigned, and those that the present loop has assigned.
        self.assigned: dict[str, int] = {}
        self.varying: set[str] | None = None
        # The loops that the walk is in, and the innermost one around each event.
        self.loops: tuple[int, ...] = ()
        self.loop_of: dict[Hashable, int] = {}
        # For each way that the walk is in, the move to the rows that take it.
        self.conditions: list[Link] = []
        # The steps that the tests of those ways rest on, if they may have seen labels.
        self.deciding: frozenset[Step] = frozenset()
        # The names of columns that take those ways, within the innermost loop.
        self.sieve: Sieve = untested
        # What each source was loaded from, and when files may last have been replaced.
        self.loads: dict[Link, Hashable] = {}
        self.files_changed = 0
        # What each list has been given in a loop, and on which ways.
        self.added: dict[Hashable, list[tuple[tuple[Link, ...], Value]]] = {}
        # The ends of each slice that is one of several indices.
        self.slices: dict[Cell, Stretch | None] = {}
        # The holdouts that a metric was about without a known prediction, with their latest rows.
        self.measured: list[tuple[Hashable, Origin, Value]] = []
        self.counters: set[Hashable] = set()
        # The rows that were last dealt out into folds.
        self.folded: Rows = frozenset()
        self._unseen: dict[Hashable, Cell] = {}

    def has(self, name: str, trait: Trait) -> bool:
        return self.models.has_trait(name, trait)

    def is_of_this_turn(self, event: Hashable) -> bool:
        return self.loop_of.get(event) in self.loops

    def assign(self, name: str, cells: Cells) -> None:
        self.old_variables.setdefault(name, self.variables.get(name, ()))
        self.variables[name] = cells

    def map_items(self, collection: Input, changed: Callable[[Cell], Cell]) -> None:
        """Put other cells in a collection. Those that it had stay as they are elsewhere."""
        for _, item in collection.items:
            if isinstance(variable := plain_value(item.operand.expr), Var):
                self.assign(
                    variable.name, tuple(map(changed, self.variables.get(variable.name, ())))
                )

    def change(self, cell: Cell, value: Value) -> None:
        self.old_values.setdefault(cell, cell.value)
        cell.value = value

    def held_by(self, expr: Expr) -> Cells:
        """The objects that an expression may be. Those that it merely depends on do not count."""
        if (mark := self.remarks.about.get(id(expr))) is not None:
            return (
                self.results.get(mark, ())
                if type(mark) is Event
                else self.held_by(cast(Expr, mark))
            )
        if type(expr) is Var:
            return self.variables.get(expr.name, ())
        if type(expr) is Op and expr.operands:
            if expr.operator == "also":
                return self.held_by(expr.operands[0])
            if expr.operator == "either":
                return tuple({cell: None for each in expr.operands for cell in self.held_by(each)})
        return ()

    def cells(self, operand: Operand) -> Cells:
        """An object whose making was not seen is a source of its own."""
        if operand.known is not None:
            return ()
        found = self.held_by(operand.expr)
        if found or not operand.objects:
            return found
        obj = operand.objects[0]
        if not isinstance(obj, (Opaque, Instance)) or obj.defaults is not None:
            return ()
        if obj not in self._unseen:
            known = [self.latest[each] for each in _held(operand) if each in self.latest]
            nature = Nature.OBJECT if isinstance(obj, Instance) or obj.dotted else Nature.DATA
            self._unseen[obj] = Cell(known[0] if known else source(obj, nature))
        return (self._unseen[obj],)

    def value(self, given: Input) -> Value:
        if given.items:
            value = together([self._item(key == ANY, item) for key, item in given.items])
            if value.nature is Nature.NOTHING and len(given.operand.objects) > 1:
                # A list of constants may be the fallback for data.
                value = one_of([cell.value for cell in self.held_by(given.operand.expr)])
        else:
            cells = self.cells(given.operand)
            value = cells[0].value if len(cells) == 1 else one_of([c.value for c in cells])
        if given.keys is not None:  # Categories may be numbered in the order of a statistic.
            ranked = steps_in(cell.value for cell in self.held_by(given.keys.expr))
            if found := [step for step in ranked if step.learning is Learning.RELATION]:
                value = value._replace(nature=max(value.nature, Nature.SUMMARY)).after(found)
        return self.with_role(value, given.operand) if given.operand.tags else value

    def examples(self, given: Input) -> Value:
        """What an estimator is given is data, even if it is a list whose items are not known."""
        value, obj = self.value(given), given.operand.obj
        if value.rows or not isinstance(obj, List):
            return value
        return self.with_role(source(obj, Nature.DATA), given.operand)

    def _item(self, is_one_of_many: bool, item: Input) -> Value:
        value = self.value(item)
        if not is_one_of_many:
            return value
        value = value._replace(is_window=False)
        if value.is_part and self.is_of_this_turn(value.batch):
            return value._replace(is_part=False)  # Its parts, such as its words, are that example.
        if value.batch is not None:
            return value._replace(batch=None)
        # Each of them is one example, and has been measured by itself.
        own = {e for e in value.steps if e[0].learning in STATISTICS and e[0].rows == value.rows}
        return value._replace(steps=value.steps - own)

    def with_role(self, value: Value, operand: Operand) -> Value:
        """Let the rows show that lowering takes them for a holdout."""
        held = _held(operand)
        if (
            not held
            or (value.fits and not value.is_data)
            or value.nature in (Nature.SUMMARY, Nature.NAMES)
        ):
            return value
        holdout = held[0]
        if not value.rows:
            value = self.latest.get(holdout) or source(holdout, Nature.DATA)
        roles = {tag.holdout.role for tag in operand.tags if tag.holdout and tag.part in tags.DATA}
        if len(roles) > 1:
            value = value._replace(is_doubtful=True)
        # Other rows that were put before those of a test set are the past of its first windows.
        is_known = any(each.role == holdout.role for each in rows.holdouts_of(value.rows))
        moved = {
            path: path if is_known and not rows.holdout_of(path) else _as_holdout(path, holdout)
            for path in value.rows
        }
        if any(old is not new for old, new in moved.items()):
            steps = frozenset((_moved(step, moved), column) for step, column in value.steps)
            value = value._replace(nature=Nature.DATA, rows=frozenset(moved.values()), steps=steps)
        is_whole = value.batch is None and not value.predictions
        parts = {tag.part for tag in operand.tags}
        if is_whole and "labels" not in parts and parts & {"features", "both"}:
            # Other rows that only depend on the side of a split do not replace it.
            before = self.latest.get(holdout, NO_VALUE)
            if _is_side(value, holdout) or not _is_side(before, holdout):
                self.latest[holdout] = value
        return value


def source(key: Hashable, nature: Nature) -> Value:
    path = (Link(Move.SOURCE, key),)
    return NO_VALUE._replace(nature=nature, rows=frozenset([path]), columns=frozenset([key]))


def _held(operand: Operand) -> list[Holdout]:
    found = {t.holdout for t in operand.tags if t.holdout and t.part in tags.ROWS}
    return sorted((each for each in found if each.role != "train"), key=lambda each: each.serial)


def _is_side(value: Value, holdout: Holdout) -> bool:
    links = (link for path in value.rows for link in path)
    return any(link.move is Move.SIDE and link.holdout is holdout for link in links)


def _as_holdout(path: Path, holdout: Holdout) -> Path:
    """Unless rows were picked out for it, it need not lie within what it was made from."""
    last, known = path[-1], rows.holdout_of(path)
    is_picked = last.move in (Move.SOME, Move.UNKNOWN)
    if any(link.holdout is holdout for link in path) or (known and not is_picked):
        return path
    if last.move is Move.SIDE or (known and holdout.by_name and holdout.role == known.role):
        return path
    if last.move is Move.UNKNOWN and holdout.provenance is Provenance.SPLIT:
        path = (*path[:-1], replace(last, move=Move.SOME))
    link = Link(Move.ROLE, holdout, holdout=holdout, origin=last.origin)
    return (*path, link) if is_picked else (replace(link, key=(holdout, path)),)


def _moved(step: Step, moved: dict[Path, Path]) -> Step:
    if step.rows.isdisjoint(moved):
        return step
    return replace(step, rows=frozenset(moved.get(path, path) for path in step.rows))
