"""Tables and rankings of results. To pick by one column is not to pick by the others."""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.holdouts import names
from flake8_adaptivity.holdouts.tags import ANSWER
from flake8_adaptivity.language.nodes import Const, Expr, op, opaque
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Container,
    Dict,
    List,
    Opaque,
    Tuple,
)
from flake8_adaptivity.lower.domain.operands import Operand, any_of, reference, scalar
from flake8_adaptivity.lower.domain.values import ANY, STATE, Item, Known, Tag
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.operations import containers, families

RANKED = "ranked"
_MOST_AXES = 3
_RANK, _TABLE = "<rank>", "<table>"


class _Entry(Opaque):
    """An answer that was stored in a known column of an array."""

    __slots__ = ("column",)

    def __init__(self, column: Known) -> None:
        super().__init__("")
        self.column = column

    def constructor_arguments(self) -> tuple[Hashable, ...]:
        return (self.column,)


def _cell(column: Hashable) -> str:
    return f"<column {column!r}>"


def _entries(m: Interpreter, records: Operand) -> dict[Hashable, list[Operand]] | None:
    """What some tuples, lists or dicts hold under each key, if all their keys are known."""
    found: dict[Hashable, list[Operand]] = {}
    if records.has_scalars:
        return None
    for obj in records.objects:
        keys = containers.item_keys(m, obj)
        if not isinstance(obj, Container) or ANY in keys:
            return None
        for key in keys:
            if isinstance(key, Item) and (cell := m.read_present(obj, key)):
                found.setdefault(key.which, []).append(cell)
    return found or None


def tabulate(
    m: Interpreter, data: Operand, headings: Operand, kind: str, site: Hashable
) -> Operand | None:
    """A table made from records, from a dict of columns, or from another table."""
    if data.obj is not None and is_table(m, data):
        return _same_columns(m, data, kind, site)
    if not data.objects or any(not isinstance(obj, Container) for obj in data.objects):
        return None
    records = any_of([containers.any_item(m, obj) for obj in data.objects])
    by_column = all(isinstance(obj, Dict) for obj in data.objects) and not any(
        isinstance(obj, Dict) for obj in records.objects
    )
    for _ in range(_MOST_AXES):
        # Lists of lists of records make an array whose last axis is the columns.
        if records.objects and all(containers.item_keys(m, t) == [ANY] for t in records.objects):
            records = any_of([containers.any_item(m, obj) for obj in records.objects])
    columns = _entries(m, data if by_column else records)
    if columns is None:
        return None
    titles = dict[Hashable, str | None](
        enumerate(each.text for each in containers.items_of(m, headings) or ())
    )
    table = m.to_temporary(m.opaque_object(site, opaque(data.expr), kind))
    m.write(table.objects[0], _TABLE, scalar())
    for key, entries in columns.items():
        column = m.opaque_object((site, key), opaque(*m.reachable_variables(*entries)), kind)
        m.write(table.objects[0], _cell(titles.get(key) or key), column.tagged([ANSWER]))
    return table.tagged([ANSWER])


def _same_columns(m: Interpreter, table: Operand, kind: str, site: Hashable) -> Operand:
    (source,) = table.objects
    made = m.to_temporary(m.opaque_object(site, opaque(table.expr, *m.hidden_state(source)), kind))
    for key in m.heap.keys(source):
        if key != STATE and (cell := m.read_present(source, key)):
            m.write(made.objects[0], key, cell)
    return made.tagged([ANSWER])


def is_table(m: Interpreter, value: Operand) -> bool:
    return bool(value.objects) and all(m.heap.get(obj, _TABLE) for obj in value.objects)


def rearranged(m: Interpreter, table: Operand, site: Hashable) -> Operand:
    """Another table with the same columns, which can be ranked without ranking this one."""
    old = table.obj
    if old is None:
        return table
    new = m.to_temporary(m.opaque_object(site, opaque(table.expr), old.dotted))
    for key in list(m.heap.keys(old)):
        if cell := m.read(old, key):
            m.write(new.objects[0], key, cell)
    return new.tagged([ANSWER])


def _column(m: Interpreter, table: Operand, name: Hashable) -> Operand | None:
    titles = [name, *(key.which for key in families.around(name))] if type(name) is str else [name]
    found = ((m.read_present(obj, _cell(title)) for title in titles) for obj in table.objects)
    cells = [cell for each in found if (cell := next(filter(None, each), None))]
    added = [expr for obj in table.objects for expr in m.hidden_state(obj)]
    return any_of(cells).depending(table.expr, *added) if cells else None


def item(m: Interpreter, table: Operand, index: Operand, result: Operand) -> Operand:
    """One column, or else some rows, which are a table again."""
    if index.text is not None:
        if any(m.heap.get(obj, Item(index.text)) for obj in table.objects):
            return result
        return _column(m, table, index.text) or table
    last = _column_in(m, index)
    column = _column(m, table, last.value) if last else None
    return (column or table).depending(*m.reachable_variables(index))


def _column_in(m: Interpreter, index: Operand) -> Known | None:
    """The column that an index such as `[row, 2]` states."""
    parts = containers.items_of(m, index) or []
    return parts[-1].known if len(parts) > 1 and isinstance(index.objects[0], Tuple) else None


def filed(m: Interpreter, index: Operand, answer: Operand) -> Operand:
    """An answer that is stored at `[row, column]` is wrapped, so that its column can be told."""
    column = _column_in(m, index)
    if (
        column is None
        or not m.policy.columns_are_independent
        or any(not isinstance(t, Opaque) for t in answer.objects)
    ):
        return answer
    entry = m.make(_Entry, (m.frame.span, "entry"), column)
    m.write(entry, STATE, scalar(opaque(*m.reachable_variables(answer))))
    return reference(entry).tagged(answer.tags)


def without_other_columns(m: Interpreter, index: Operand, found: Operand) -> Operand:
    entries = [obj for obj in found.objects if isinstance(obj, _Entry)]
    column = _column_in(m, index) if entries else None
    if column is None:
        return found
    others = {obj for obj in entries if obj.column != column}
    return Operand(found.value - others, found.expr)


def attribute(m: Interpreter, table: Operand, name: str, result: Operand) -> Operand:
    if name in names.TABLE_VIEWS:
        return table
    return _column(m, table, name) or result.depending(*m.reachable_variables(table))


def rank(m: Interpreter, ordered: Operand, by: Operand, site: Hashable) -> None:
    """Note what the items are sorted by. A sorted report picks nothing, until an end is taken."""
    keys = by
    if by.objects and all(isinstance(obj, Container) for obj in by.objects):
        keys = containers.nth(m, by, scalar(), site)
        # Tuples are ranked by their first item.
        if keys.objects and all(isinstance(obj, (Tuple, List)) for obj in keys.objects):
            keys = any_of((_entries(m, keys) or {}).get(0, [keys]))
    for obj in ordered.objects:
        m.write(
            obj, _RANK, scalar(opaque(*m.reachable_variables(keys))), weak=len(ordered.objects) > 1
        )


def rankings(m: Interpreter, value: Operand) -> list[Tag]:
    own = [Tag(None, RANKED, obj) for obj in value.objects if m.heap.get(obj, _RANK)]
    return own or [tag for tag in value.tags if tag.part == RANKED]


def best_of(m: Interpreter, ranked: list[Tag], first: bool) -> Expr:
    direction = Const(-1 if first else 1)
    sources = sorted(
        (t.made for t in ranked if isinstance(t.made, AbstractObject)), key=lambda t: t.serial
    )
    cells = [cell.expr for obj in sources if (cell := m.read(obj, _RANK))]
    return m.to_temporary(scalar(op("select", direction, *cells))).expr if cells else opaque()
