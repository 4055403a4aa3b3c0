"""Follow which rows a value has, beside lowering and without changing it.

Data of no holdout keeps its extent only through what is known to keep all rows. Data of a holdout
has that holdout's, unless it has been thinned.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable

from flake8_adaptivity.holdouts import names, tags
from flake8_adaptivity.holdouts.notes import Extent, Position, Stretch, notes_of
from flake8_adaptivity.lower.domain.objects import AbstractObject, Container, Library, Opaque
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import ANY, EMPTY, Item
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.subjects import Holdout, Provenance

UNKNOWN = Extent()
_ELEMENTWISE = ("+", "-", "*", "/", "//", "**", "%", "<", "<=", ">", ">=", "==", "!=")


def key_of(obj: AbstractObject) -> Hashable:
    return obj.site_representative or obj


def fewest(counts: Iterable[int | None]) -> int | None:
    return min([each or 0 for each in counts], default=0) or None


def any_of(found: Collection[Extent]) -> Extent:
    """What holds for data that may be any of these."""
    if len(set(found)) == 1:
        return next(iter(found))
    sources = {each.source for each in found}
    return Extent(fewest(each.rows for each in found), sources.pop() if len(sources) == 1 else "")


def _of_object(m: Interpreter, obj: AbstractObject) -> Extent:
    """A column or a view has the rows of its table."""
    notes = notes_of(m)
    if key_of(obj) in notes.extents or obj.parent is None:
        return notes.extents.get(key_of(obj), UNKNOWN)
    name = obj.key.which if isinstance(obj.key, Item) else obj.key
    is_column = isinstance(name, str) and name not in (ANY, *names.NO_COLUMNS)
    return (
        _of_object(m, obj.parent) if is_column or key_of(obj.parent) in notes.bundles else UNKNOWN
    )


def of(m: Interpreter, value: Operand) -> Extent:
    known = notes_of(m).extents
    if not known or not value.objects:
        return UNKNOWN
    held = {t.holdout for t in tags.carried(m, value) if t.holdout and t.part in tags.DATA}
    if not held or not any(each in known for each in held):
        return any_of([_of_object(m, obj) for obj in value.objects])
    whole = any_of([known.get(each, UNKNOWN) for each in held])
    found = limits(m, [value])
    return Extent(fewest([whole.rows, *found])) if found else whole


def note(m: Interpreter, value: Operand, extent: Extent) -> None:
    """The objects of one place may be made more than once, with other rows each time."""
    known = notes_of(m).extents
    for key in (key_of(obj) for obj in value.objects if not isinstance(obj, Library)):
        known[key] = any_of([known.get(key, extent), extent])


def carry_over(m: Interpreter, source: Operand, result: Operand) -> None:
    """The result has all the rows of the source."""
    if notes_of(m).extents and not source.tags:
        note(m, result, of(m, source))


def give(m: Interpreter, holdout: Holdout, extent: Extent) -> None:
    notes = notes_of(m)
    earlier = notes.extents.get(holdout)
    extent = notes.extents[holdout] = any_of([earlier or extent, extent])
    if extent != earlier:
        holdout.source = extent.source
        if holdout not in notes.stated_sizes:
            holdout.rows = fewest([extent.rows, holdout.rows]) if earlier else extent.rows
            holdout.positives = extent.positives


def give_by_name(m: Interpreter, holdout: Holdout, extent: Extent, is_labels: bool = False) -> None:
    """Names make one holdout of several values. Its labels may come from a file of their own."""
    known = notes_of(m).extents.get(holdout)
    if not holdout.by_name and holdout.provenance is not Provenance.COMMENT:
        return
    if known is None or not is_labels:
        give(m, holdout, extent)
    elif extent.rows and known.rows:
        give(m, holdout, any_of([known, extent._replace(source=known.source)]))


def replace_rows(m: Interpreter, holdout: Holdout, value: Operand) -> None:
    """A data set is given these rows of its own to hold from now on."""
    if limits(m, [value]):
        give(m, holdout, of(m, value))


def state(m: Interpreter, holdout: Holdout, rows: int | None, positives: int | None) -> None:
    """What a comment says wins. Of several comments on one holdout, the smallest size does."""
    notes = notes_of(m)
    if rows is not None:
        is_first = holdout not in notes.stated_sizes
        if not is_first and holdout.rows and holdout.rows < rows:
            return
        if rows != holdout.rows:
            holdout.rows, holdout.positives = rows, None
        notes.stated_sizes.add(holdout)
    if positives is not None and positives < (holdout.rows or math.inf):
        holdout.positives = positives
    if rows or positives:
        notes.extents[holdout] = Extent(holdout.rows, holdout.source, holdout.positives)


def shrink(m: Interpreter, holdout: Holdout, rows: int | None) -> None:
    rows = fewest([holdout.rows, rows])
    if holdout not in notes_of(m).stated_sizes and rows != holdout.rows:
        holdout.rows, holdout.positives = rows, None


def thin(m: Interpreter, value: Operand, rows: int | None = None) -> None:
    thinned = notes_of(m).thinned
    for key in (key_of(obj) for obj in value.objects if not isinstance(obj, Library)):
        thinned[key] = fewest([rows, thinned.get(key, rows)])


def limits(m: Interpreter, values: Iterable[Operand]) -> list[int | None]:
    thinned = notes_of(m).thinned
    if not thinned:
        return []
    objects = [obj for each in values for obj in each.objects]
    seen = set(objects)
    for obj in objects:
        if obj.parent is None and not isinstance(obj, Container):
            continue
        related = [obj.parent] if obj.parent else []
        for key in m.heap.keys(obj) if isinstance(obj, Container) else ():
            cell = Operand(m.heap.get(obj, key) or EMPTY)
            is_training = cell.tags and not tags.held_in(m, [cell])
            related += () if is_training else cell.objects
        objects += [each for each in related if each not in seen]
        seen.update(related)
    return [thinned[key] for key in map(key_of, objects) if key in thinned]


def _traced_rows(m: Interpreter, values: list[Operand]) -> int | None:
    """The rows of the instances that these come from. See `instances`."""
    traced = notes_of(m).traced_rows
    return fewest(traced.get(key_of(obj)) for each in values for obj in each.objects)


def _with_data(m: Interpreter, values: list[Operand]) -> list[Operand]:
    return [
        each
        for each in values
        if any(t.holdout and t.part in tags.DATA for t in tags.carried(m, each))
    ]


def pass_on(m: Interpreter, sources: list[Operand], result: Operand) -> None:
    """What is made of some rows of a holdout has no more of them."""
    traced, thinned = notes_of(m).traced_rows, notes_of(m).thinned
    if not result.objects or not (traced or thinned):
        return
    data, rows_of_any, held = [], [], []
    for each in sources:
        if carried := tags.carried(m, each):
            parts = {(t.part, t.holdout.role) for t in carried if t.holdout and t.part in tags.ROWS}
            data += [each] * any(part in tags.DATA for part, _ in parts)
            rows_of_any += [each] * bool(parts)
            held += [each] * any(role != "train" for _, role in parts)
    # What is taken out of a tuple, a list or a dict stays what it was.
    if traced and data and not all(isinstance(each.obj, Container) for each in data):
        rows = _traced_rows(m, data)
        for key in map(key_of, result.objects):
            traced[key] = fewest([rows, traced.get(key, rows)])
    if rows_of_any and (found := limits(m, held or rows_of_any)):
        thin(m, result, fewest(found))


def after_operator(m: Interpreter, operator: str, operands: list[Operand], result: Operand) -> None:
    pass_on(m, operands, result)
    if notes_of(m).extents and operator in _ELEMENTWISE and isinstance(result.obj, Opaque):
        found = (of(m, each) for each in operands if not each.tags)
        extent = next((each for each in found if each != UNKNOWN), UNKNOWN)
        note(m, result, extent._replace(positives=None))


def skips_rows(m: Interpreter, holdout: Holdout) -> bool:
    """Whether the present loop over its rows has been seen to `break` or to `continue`."""
    if holdout not in m.builder.allocation_scope.passes_over:
        return False
    frame = m.frame
    while not frame.loops and frame.caller is not None:
        frame = frame.caller
    return any(flag and flag.name for exits in frame.loops[-1:] for flag in exits)


def note_scored(m: Interpreter, holdout: Holdout, asked: list[Holdout], on: list[Operand]) -> None:
    """Of several sets that one variable may hold, one speaks for all, with the smallest size."""
    if found := limits(m, [each for each in on if holdout in tags.holdouts_in(m, [each])]):
        shrink(m, holdout, fewest(found))
    if skips_rows(m, holdout):
        shrink(m, holdout, None)
    shrink(m, holdout, fewest(each.rows for each in asked if each.role == holdout.role))


def rows_scored(m: Interpreter, holdout: Holdout, on: list[Operand]) -> int | None:
    """How many rows one query scores, where they are traced back to an instance."""
    if not notes_of(m).traced_rows or skips_rows(m, holdout):
        return None
    return fewest([_traced_rows(m, _with_data(m, on)), *limits(m, on)])


def _row_at(position: Position | None, rows: int) -> float | None:
    if position is None:
        return None
    unit, amount = position
    if unit in ("rows", "rows from the end"):
        return min(amount, rows) if amount >= 0 else max(rows + amount, 0)
    shares = "100" if unit == "%" else unit.removeprefix("one in ")
    return rows * amount / int(shares) if shares.isdigit() and int(shares) else None


def of_stretch(whole: Extent, stretch: Stretch) -> Extent:
    """Libraries round an end that falls within a row in either direction."""
    start, stop = (_row_at(each, whole.rows) if whole.rows else None for each in stretch)
    if start is None or stop is None:
        return UNKNOWN
    first, last = math.ceil(start), math.floor(stop)
    if last - first == whole.rows:
        return whole
    return Extent(max(last - first, 0) or None, whole.source and f"{whole.source}[{first}:{last}]")
