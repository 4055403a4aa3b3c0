"""What is known of a value: its rows, and the steps that learnt from rows and went into it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from flake8_adaptivity.language.nodes import Origin
from flake8_adaptivity.leaks import sieves
from flake8_adaptivity.leaks.events import Event
from flake8_adaptivity.leaks.rows import NO_ROWS, Rows, holdouts_of
from flake8_adaptivity.leaks.sieves import Sieve

Columns = frozenset[Hashable]
NO_COLUMNS: Columns = frozenset()
# The column under which a model keeps the steps that went into its labels.
LABELS = "<labels>"
# What a mask has matched if it picks the rows that lack a value.
GAPS = "<gaps>"


class Learning(Enum):
    STATISTIC = auto()
    # A least, greatest or commonest value. It counts once it scales or fills in.
    EXTREME = auto()
    # How often each value occurs. It counts once words are numbered by it.
    COUNT = auto()
    # A statistic that relates columns, and so sees the labels if they are among them.
    RELATION = auto()
    TRANSFORMER = auto()
    CLUSTERS = auto()  # which may serve as the labels
    SUPERVISED = auto()  # a transformer that is told the labels
    MODEL = auto()
    PREDICTION = auto()


STATISTICS = (Learning.STATISTIC, Learning.EXTREME, Learning.COUNT)


@dataclass(eq=False, slots=True)
class Step:
    """Something learnt from `rows`, by the call `name`. `columns` are its input, or its labels.

    `applied` is where a statistic first meets data. Of a prediction, `causes` are the steps behind
    the model and the data, and `fits` the model's own. `batch` is as in `Value`. A statistic's rows
    may have been picked for the value in their `matched` columns. `loops` are those around it.
    """

    learning: Learning
    name: str
    origin: Origin
    time: int
    rows: Rows
    columns: Columns = NO_COLUMNS
    applied: Origin | None = None
    batch: Event | None = None
    causes: Steps = frozenset()
    fits: frozenset[Step] = frozenset()
    model: frozenset[Hashable] = frozenset()
    matched: Columns = NO_COLUMNS
    loops: tuple[int, ...] = ()


# Each with the column of a table that it went into, or None for all of them.
Steps = frozenset[tuple[Step, str | None]]
NO_STEPS: Steps = frozenset()


class Nature(IntEnum):
    """Of a call's inputs, the first of the highest nature gives the result its rows."""

    NOTHING = 0
    NAMES = 1  # the names of columns
    OBJECT = 2  # what a class made out of no data: an estimator, or perhaps a data set
    SUMMARY = 3  # a statistic
    DATA = 4


class Value(NamedTuple):
    """`columns` are names or, where the code gives none, the selection that picked them.

    `batch` is what took one row or batch of them. A value `is_doubtful` if it may as well have
    held-out rows as others. `grouping` has the columns that its rows are grouped by. An estimator
    has the `kinds` of all its parts and its `fits`, and a loss the rows that it `compares`. A mask
    has the columns that it has `matched` with one value. A word `is_part` of a row. Names, a mask
    of them and a formula have a `sieve`. One row has gone through the unknown `calls`.
    """

    nature: Nature = Nature.NOTHING
    rows: Rows = NO_ROWS
    steps: Steps = NO_STEPS
    columns: Columns = NO_COLUMNS
    is_table: bool = False
    batch: Event | None = None
    is_doubtful: bool = False
    grouping: Columns | None = None
    is_window: bool = False
    is_part: bool = False
    kinds: frozenset[str] = frozenset()
    fits: frozenset[Step] = frozenset()
    compares: frozenset[tuple[Step, Rows]] = frozenset()
    matched: Columns = NO_COLUMNS
    sieve: Sieve | None = None
    calls: tuple[Event, ...] = ()

    @property
    def is_data(self) -> bool:
        return self.nature is Nature.DATA

    @property
    def is_fitted_step(self) -> bool:
        return self.nature is Nature.OBJECT and bool(self.steps) and not (self.rows or self.fits)

    @property
    def has_columns(self) -> bool:
        """Whether it is a table, and more than one named column of one."""
        is_one = len(self.columns) == 1 and all(isinstance(each, str) for each in self.columns)
        return self.is_table and not is_one

    @property
    def predictions(self) -> list[Step]:
        return [step for step, _ in self.steps if step.learning is Learning.PREDICTION]

    def after(self, steps: Iterable[Step], column: str | None = None) -> Value:
        return self._replace(steps=self.steps.union((step, column) for step in steps))

    def sifted(self, sieve: Sieve) -> Value:
        """Without the steps in columns that surely do not pass."""
        kept = (each for each in self.steps if each[1] is None or sieve(each[1]) is not False)
        return self._replace(steps=frozenset(kept))


NO_VALUE = Value()


def steps_in(values: Iterable[Value]) -> set[Step]:
    return {step for value in values for step, _ in value.steps}


def choosing(values: Iterable[Value]) -> set[Step]:
    """The steps that count in a choice of columns. To drop empty or constant ones is to tidy."""
    return {step for step in steps_in(values) if step.learning not in STATISTICS}


def leading(values: list[Value]) -> Value:
    return max(values, key=lambda each: each.nature, default=NO_VALUE)


def together(values: list[Value]) -> Value:
    """Values side by side, such as features and labels: the rows of one, and the steps of all."""
    first = leading(values)
    if len(values) < 2:
        return first
    tests = [each.sieve for each in values if each.sieve]
    return first._replace(
        sieve=sieves.any_of(*tests) if len(tests) == len(values) else None,
        steps=NO_STEPS.union(*(each.steps for each in values)),
        kinds=first.kinds.union(*(each.kinds for each in values)),
        fits=first.fits.union(*(each.fits for each in values)),
        compares=first.compares.union(*(each.compares for each in values)),
        matched=first.matched.union(*(each.matched for each in values)),
    )


def one_of(values: list[Value]) -> Value:
    merged = together(values)
    rivals = [each for each in values if each.nature is merged.nature]
    if all(each.rows == merged.rows for each in rivals):
        return merged
    roles = {frozenset(h.role for h in holdouts_of(each.rows)) for each in rivals}
    return merged._replace(
        rows=NO_ROWS.union(*(each.rows for each in rivals)),
        is_doubtful=len(roles) > 1
        or any(each.is_doubtful for each in rivals)
        or any(a != b and a[: len(b)] == b for x in rivals for a in x.rows for b in merged.rows)
        or any(a != b and b[: len(a)] == a for x in rivals for a in x.rows for b in merged.rows),
    )
