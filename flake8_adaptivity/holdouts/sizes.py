"""Watch the user's calls, slices and bindings for what they do to the number of rows."""

from __future__ import annotations

from flake8_adaptivity.holdouts import (
    amounts,
    cuts,
    data_sets,
    extents,
    instances,
    names,
    split_sizes,
    tags,
)
from flake8_adaptivity.holdouts.extents import UNKNOWN, key_of
from flake8_adaptivity.holdouts.notes import Extent, notes_of
from flake8_adaptivity.language.nodes import reads_a_variable
from flake8_adaptivity.lower.domain.objects import Class, Function, Instance, Library, Range, Tuple
from flake8_adaptivity.lower.domain.operands import NONE, Arguments, Operand
from flake8_adaptivity.lower.domain.values import EMPTY, LENGTH
from flake8_adaptivity.lower.hooks import Binding, WrittenCall
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.operations import containers, members
from flake8_adaptivity.lower.subjects import Holdout
from flake8_adaptivity.models import measures


def _keep(m: Interpreter, data: Operand, result: Operand, extent: Extent) -> None:
    """The result has just these of the data's rows."""
    if tags.holdouts_in(m, [data]):
        extents.thin(m, result, extent.rows)
    if extents.of(m, data) != UNKNOWN:
        extents.note(m, result, extent)


def bound(m: Interpreter, name: str, before: Operand, value: Operand, binding: Binding) -> None:
    """`before` is the value as it was before its name, or a comment, gave it a role."""
    for tag in () if value is before else value.tags - before.tags:
        if tag.holdout and all(each.holdout is not tag.holdout for each in before.tags):
            extents.give_by_name(m, tag.holdout, extents.of(m, before), tag.part == "labels")
    if binding is Binding.LOOP_VARIABLE and m.builder.allocation_scope.passes_over:
        notes_of(m).loop_bodies.setdefault(m.builder.allocation_scope, m.builder.region)
    if binding is Binding.ATTRIBUTE and name in names.ROW_ATTRIBUTES:
        instances.replaced(m, value)
        for holdout in tags.holdouts_in(m, [value]):
            extents.replace_rows(m, holdout, value)


def of_slice(m: Interpreter, base: Operand, ends: list[Operand], result: Operand) -> None:
    if not result.objects or not m.project.relevance.learning:
        return
    start, stop, step = stated = [amounts.computed(m, each) for each in ends]
    whole = extents.of(m, base)
    is_batch = not ends[0].known and m.frame.users.loops and tags.holdouts_in(m, [base])
    if is_batch or (not start and stop is None and step in (None, 1, -1)):
        extents.pass_on(m, [base], result)
        if whole != UNKNOWN:
            extents.note(m, result, UNKNOWN if is_batch or step == -1 else whole)
    elif whole.rows and step != 0 and all(each is None or type(each) is int for each in stated):
        rows = range(whole.rows)[slice(*(each if type(each) is int else None for each in stated))]
        # It may have been shuffled first, so it has no known twin.
        _keep(m, base, result, Extent(len(rows) or None))
    else:
        _keep(m, base, result, UNKNOWN)


def of_item(
    m: Interpreter, base: Operand, index: Operand, result: Operand, iterating: bool
) -> None:
    slices, notes_of(m).slices = notes_of(m).slices, []
    if not result.objects or not (base.tags or extents.of(m, base) != UNKNOWN):
        return data_sets.of_part(m, base, result)
    extents.pass_on(m, [base], result)
    items = containers.items_of(m, index) or []
    is_columns = index.text is not None or (items and all(each.text for each in items))
    rows = items[0] if items and isinstance(index.obj, Tuple) else index
    sliced = sum(tags.SLICE in each.value for each in items or [index])
    if is_columns:
        extents.carry_over(m, base, result)
    elif tags.SLICE in rows.value and 0 < sliced <= len(slices):
        of_slice(m, base, [*slices[-sliced], NONE, NONE][:3], result)
    elif not iterating and (rows.objects or _may_be_a_mask(m, rows)):
        _keep(m, base, result, UNKNOWN)
    return None


def _may_be_a_mask(m: Interpreter, index: Operand) -> bool:
    """A comparison of arrays is lowered as a scalar, as a loop's counter is."""
    return not index.known and (not m.frame.users.loops or bool(tags.holdouts_in(m, [index])))


def of_comprehension(m: Interpreter, sources: list[Operand], result: Operand) -> None:
    """It has a second source, its length, if it gives one item for each."""
    if len(sources) > 1:
        extents.pass_on(m, sources[:1], result)
        if not sources[1].is_none:  # A loop over a table gives its columns.
            extents.carry_over(m, sources[0], result)
    else:
        _keep(m, sources[0], result, UNKNOWN)


def after_call(m: Interpreter, call: WrittenCall, result: Operand) -> None:
    head = call.head
    given = call.given
    if call.is_method and not any(isinstance(obj, Library) for obj in head.objects):
        given = given.after(head)
    suffix = f".{call.name}" if call.is_method else ""
    classes = _classes_called(m, call)
    if classes:
        _of_own_class(m, classes, call.given, result)
    elif head.objects and not _is_users(m, call):
        callees = [m.models.canonical(obj.dotted + suffix) for obj in head.objects]
        _of_library_call(m, call, callees, given, result)
    notes_of(m).new_sides.clear()


def _classes_called(m: Interpreter, call: WrittenCall) -> list[Class]:
    called = call.head.objects
    if call.is_method:
        cells = (m.heap.get(obj, call.name) or EMPTY for obj in called)
        called = tuple(obj for cell in cells for obj in Operand(cell).objects)
    return [obj for obj in called if isinstance(obj, Class)]


def _is_users(m: Interpreter, call: WrittenCall) -> bool:
    """Its body has been watched."""
    if not call.is_method:
        return any(isinstance(obj, Function) for obj in call.head.objects)
    return any(
        obj.kind in ("module", "class")
        or (isinstance(obj, Instance) and members.class_member(m, obj, call.name) is not None)
        for obj in call.head.objects
    )


def _of_own_class(m: Interpreter, classes: list[Class], given: Arguments, result: Operand) -> None:
    made = [obj for obj in result.objects if isinstance(obj, Instance)]
    if not made or not tags.holdouts_in(m, [result]):
        return
    for each in made:
        data_sets.of_subclass(m, each)
    for cls in classes:
        data_sets.of_own_loader(m, cls, given)
    if any(tags.holds_data(m, each) for each in made):
        extents.pass_on(m, given.all, result)
    for cls in classes:
        instances.limit_to_length(m, cls, made, result)
    instances.made(m, made, given, result)


def _of_library_call(
    m: Interpreter, call: WrittenCall, callees: list[str], given: Arguments, result: Operand
) -> None:
    entries = [measures.call_named(each) for each in callees]
    entry, dotted, data = entries[0], callees[0], given.get(0, "dataset")
    kind = entry.kind if entry and all(e and e.kind == entry.kind for e in entries) else ""
    if kind == "loader":
        return data_sets.loaded(m, callees, given, result)
    if entry and kind == "generator":
        return data_sets.generated(m, entry, dotted, given, result)
    if entry and kind == "reader":
        return data_sets.read(m, entry, given, result)
    if entry and kind == "splitter":
        return split_sizes.divide(m, entry, given)
    if measures.is_listed(dotted, "calls", "seeds") and result.obj:
        notes_of(m).seeds[key_of(result.obj)] = amounts.count(m, given.get(1))
    instances.note_positions(m, dotted, given, result)
    if dotted == "builtins.len":
        return _note_length(m, data, result)
    if call.is_method and call.name in ("append", "extend"):
        return _collect(m, call.head, call.given.get(0))
    extents.pass_on(m, given.all, result)
    if entry and kind == "sampler":
        return _note_sampler(m, entry, given, result)
    if entry and kind == "subset" and not cuts.is_new(m, result):
        named = amounts.arguments(entry, given)
        _keep(m, data, result, Extent(_taken(m, named, extents.of(m, data).rows)))
    elif entry and kind == "batcher" and amounts.stated(m, given.keywords.get("drop_last")):
        rows = extents.of(m, data).rows
        size = amounts.count(m, amounts.arguments(entry, given).get("batch_size"))
        _keep(m, data, result, Extent(rows - rows % size if rows and size else None))
    elif _keeps_rows(m, dotted, given):
        extents.carry_over(m, given.get(1 if dotted.endswith("transform") else 0), result)
    elif not kind and measures.is_listed(dotted, "calls", "drops_rows"):
        _drop_rows(m, given, result)
    if _is_limited(m, given):
        _keep(m, data, result, UNKNOWN)
        for query in m.builder.queries[call.queries_before :]:
            for holdout in (each for each in m.holdouts.values() if each is query.holdout):
                extents.shrink(m, holdout, None)
                holdout.query_rows.pop(query, None)
    return None


def _collect(m: Interpreter, collection: Operand, item: Operand) -> None:
    """A list that a loop fills has all rows only if each turn adds to it."""
    scope = m.builder.allocation_scope
    body = notes_of(m).loop_bodies.get(scope, m.builder.region)
    is_in_a_branch = body.control is not m.builder.region.control
    extents.pass_on(m, [item], collection)
    for holdout in scope.passes_over.intersection(tags.holdouts_in(m, [item])):
        if is_in_a_branch or (isinstance(holdout, Holdout) and extents.skips_rows(m, holdout)):
            extents.thin(m, collection)


def _note_length(m: Interpreter, data: Operand, length: Operand) -> None:
    entries = (measures.call_named(obj.dotted) for obj in data.objects)
    is_batched = any(each and each.kind == "batcher" for each in entries)
    extent, lengths = extents.of(m, data), notes_of(m).lengths
    rows = extent.rows if extent.source and not is_batched else None
    if reads_a_variable(length.expr) and (rows or length.expr in lengths):
        lengths[length.expr] = rows if lengths.get(length.expr, rows) == rows else None


def _drop_rows(m: Interpreter, given: Arguments, result: Operand) -> None:
    data = given.get(0)
    for each in given.positional:
        _keep(m, each, data if "inplace" in given.keywords else result, UNKNOWN)
    for obj in (obj for obj in data.objects if key_of(obj) in notes_of(m).data_sets):
        splits = [Operand(m.heap.get(obj, key) or EMPTY) for key in m.heap.keys(obj)]
        for holdout in tags.holdouts_in(m, splits):
            extents.give(m, holdout, UNKNOWN)


def _taken(m: Interpreter, named: dict[str, Operand], whole: int | None) -> int | None:
    if "positions" not in named:
        # A count may be one of batches, which have at least as many rows.
        return extents.fewest([amounts.count(m, named.get("count")), whole])
    positions = named["positions"].obj
    length = m.heap.get(positions, LENGTH) if isinstance(positions, Range) else None
    return Operand(length or EMPTY).integer


def _keeps_rows(m: Interpreter, dotted: str, given: Arguments) -> bool:
    if not measures.is_listed(dotted, "calls", "keeps_rows_by_axis"):
        return measures.is_listed(dotted, "calls", "keeps_rows")
    if "axis" in given.keywords or "columns" in given.keywords:
        axis = amounts.stated(m, given.keywords.get("axis"))
        return "index" not in given.keywords and axis in (None, 1, "columns")
    first = (containers.items_of(m, given.get(1)) or [given.get(1)])[0]
    is_sized = first.integer is not None and first.integer == extents.of(m, given.get(0)).rows
    return is_sized or (first.integer == -1 and len(given.positional) > 2)


def _note_sampler(m: Interpreter, entry: measures.Call, given: Arguments, result: Operand) -> None:
    named, known = amounts.arguments(entry, given), notes_of(m).whole_samplers
    is_whole = (
        not (given.more or given.rest)
        and not any(amounts.stated(m, named.get(each)) for each in entry.unless)
        and (
            _is_whole_sampler(m, named["sampler"])
            if "sampler" in named
            else bool(tags.holdouts_in(m, [named.get("data_source", NONE)]))
        )
    )
    for key in map(key_of, result.objects):
        known[key] = is_whole and known.get(key, True)


def _is_whole_sampler(m: Interpreter, value: Operand) -> bool:
    known = notes_of(m).whole_samplers
    return bool(value.objects) and all(known.get(key_of(obj)) for obj in value.objects)


def _is_limited(m: Interpreter, given: Arguments) -> bool:
    return bool(given.keywords) and any(
        amounts.stated(m, each) not in (None, False) and not _is_whole_sampler(m, each)
        for key, each in given.keywords.items()
        if key in measures.table("calls")["limits"]
    )
