"""Tables and rankings of results. To pick by one column is not to pick by the others."""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.language.nodes import Const, Expr, op, opaque
from flake8_adaptivity.lower.data import containers
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import Operand, any_of, reference, scalar
from flake8_adaptivity.lower.state.values import ANSWER, ANY, STATE, Item, Known, Tag, Thing

RANKED = "ranked"
_MOST_AXES = 3
_RANK, _TABLE = "<rank>", "<table>"
# These attributes give the same rows, to be indexed in another way.
_VIEWS = frozenset(["loc", "iloc", "at", "iat", "values", "T"])


def _cell(column: Hashable) -> str:
    return f"<column {column!r}>"


def _entries(m: Machine, records: Operand) -> dict[Hashable, list[Operand]] | None:
    """What some tuples, lists or dicts hold under each key, if all their keys are known."""
    found: dict[Hashable, list[Operand]] = {}
    if records.has_scalars:
        return None
    for thing in records.things:
        keys = containers.item_keys(m, thing)
        if thing.kind not in containers.KINDS or ANY in keys:
            return None
        for key in keys:
            if isinstance(key, Item) and (cell := m.read_present(thing, key)):
                found.setdefault(key.which, []).append(cell)
    return found or None


def tabulate(
    m: Machine, data: Operand, names: Operand, kind: str, site: Hashable
) -> Operand | None:
    """A table made from records, or from a dict of columns."""
    if not data.things or any(thing.kind not in containers.KINDS for thing in data.things):
        return None
    records = any_of([containers.any_item(m, thing) for thing in data.things])
    by_column = all(thing.kind == "dict" for thing in data.things) and not any(
        thing.kind == "dict" for thing in records.things
    )
    for _ in range(_MOST_AXES):
        # Lists of lists of records make an array whose last axis is the columns.
        if records.things and all(containers.item_keys(m, t) == [ANY] for t in records.things):
            records = any_of([containers.any_item(m, thing) for thing in records.things])
    columns = _entries(m, data if by_column else records)
    if columns is None:
        return None
    titles = dict[Hashable, str | None](
        enumerate(each.text for each in containers.items_of(m, names) or ())
    )
    table = m.pin(m.opaque_object(site, opaque(data.expr), kind))
    m.write(table.things[0], _TABLE, scalar())
    for key, entries in columns.items():
        column = m.opaque_object((site, key), opaque(*m.deep(*entries)), kind)
        m.write(table.things[0], _cell(titles.get(key) or key), column.tagged([ANSWER]))
    return table.tagged([ANSWER])


def is_table(m: Machine, value: Operand) -> bool:
    return bool(value.things) and all(m.heap.get(thing, _TABLE) for thing in value.things)


def _column(m: Machine, table: Operand, name: Hashable) -> Operand | None:
    cells = [cell for thing in table.things if (cell := m.read_present(thing, _cell(name)))]
    added = [expr for thing in table.things for expr in m.hidden_state(thing)]
    return any_of(cells).depending(table.expr, *added) if cells else None


def item(m: Machine, table: Operand, index: Operand, result: Operand) -> Operand:
    """One column, or else some rows, which are a table again."""
    if index.text is not None:
        if any(m.heap.get(thing, Item(index.text)) for thing in table.things):
            return result
        return _column(m, table, index.text) or table
    last = _column_in(m, index)
    column = _column(m, table, last.value) if last else None
    return (column or table).depending(*m.deep(index))


def _column_in(m: Machine, index: Operand) -> Known | None:
    """The column that an index such as `[row, 2]` states."""
    parts = containers.items_of(m, index) or []
    return parts[-1].known if len(parts) > 1 and index.things[0].kind == "tuple" else None


def filed(m: Machine, index: Operand, answer: Operand) -> Operand:
    """An answer that is stored at `[row, column]` is wrapped, so that its column can be told."""
    column = _column_in(m, index)
    if column is None or m.marked or any(t.kind != "opaque" for t in answer.things):
        return answer
    entry = m.make("opaque", (m.frame.span, "entry"), code=column)
    m.write(entry, STATE, scalar(opaque(*m.deep(answer))))
    return reference(entry).tagged(answer.tags)


def without_other_columns(m: Machine, index: Operand, found: Operand) -> Operand:
    entries = [thing for thing in found.things if isinstance(thing.code, Known)]
    column = _column_in(m, index) if entries else None
    others = {thing for thing in entries if column and thing.code != column}
    return Operand(found.value - others, found.expr)


def attribute(m: Machine, table: Operand, name: str, result: Operand) -> Operand:
    if name in _VIEWS:
        return table
    return _column(m, table, name) or result.depending(*m.deep(table))


def rank(m: Machine, ordered: Operand, by: Operand, site: Hashable) -> None:
    """Note what the items are sorted by. A sorted report picks nothing, until an end is taken."""
    keys = by
    if by.things and all(thing.kind in containers.KINDS for thing in by.things):
        keys = containers.nth(m, by, scalar(), site)
        # Tuples are ranked by their first item.
        if keys.things and all(thing.kind in ("tuple", "list") for thing in keys.things):
            keys = any_of((_entries(m, keys) or {}).get(0, [keys]))
    for thing in ordered.things:
        m.write(thing, _RANK, scalar(opaque(*m.deep(keys))), weak=len(ordered.things) > 1)


def rankings(m: Machine, value: Operand) -> list[Tag]:
    own = [Tag(None, RANKED, thing) for thing in value.things if m.heap.get(thing, _RANK)]
    return own or [tag for tag in value.tags if tag.part == RANKED]


def best_of(m: Machine, ranked: list[Tag], first: bool) -> Expr:
    direction = Const(-1 if first else 1)
    sources = sorted((t.made for t in ranked if isinstance(t.made, Thing)), key=lambda t: t.serial)
    cells = [cell.expr for thing in sources if (cell := m.read(thing, _RANK))]
    return m.pin(scalar(op("select", direction, *cells))).expr if cells else opaque()
