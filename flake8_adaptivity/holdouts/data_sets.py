"""The extent of what a call loads: a well-known data set, generated rows, or a file."""

from __future__ import annotations

import posixpath
import re

from flake8_adaptivity.holdouts import amounts, cuts, extents, instances, names, tags
from flake8_adaptivity.holdouts.extents import UNKNOWN, key_of
from flake8_adaptivity.holdouts.notes import Extent, notes_of
from flake8_adaptivity.lower.domain.objects import Class, Instance
from flake8_adaptivity.lower.domain.operands import Arguments, Operand, constant
from flake8_adaptivity.lower.domain.values import Known
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.operations import containers, members
from flake8_adaptivity.lower.subjects import Holdout, Provenance
from flake8_adaptivity.models import measures
from flake8_adaptivity.models.measures import Call

_WHOLE = "all"
_FLAGS = {True: "train", False: "test"}


def of_split(name: str, split: str) -> Extent:
    known = measures.data_sets().get(name.lower())
    if not name or known is None:
        return Extent(None, name and f"{name} {split}")
    split = split if split in known.rows or split not in names.SPLIT_NAMES else _role(split)
    source = known.name if split == _WHOLE else f"{known.name} {split}"
    return Extent(known.rows.get(split), source, known.positives.get(split))


def _role(split: str) -> str:
    return names.role_in(split) or split


def _names(m: Interpreter, entry: Call, dotted: str, given: dict[str, Operand]) -> list[str]:
    """The data sets that may be meant. One that is not known has an empty name."""
    if any(amounts.stated(m, given.get(each)) is not None for each in entry.unless):
        return [""]
    matched = re.search(entry.data, dotted) if entry.data else None
    found = [matched[1] if matched else ""]
    for value in (given[each] for each in entry.named_by if each in given):
        texts = [a.value for a in value.value if isinstance(a, Known) and a.type is str]
        if amounts.stated(m, value) is None:
            continue
        if len(texts) < len(value.value - value.tags):
            return [""]
        found = [f"{start}/{text}" if start else text for start in found for text in texts]
    return [each if not entry.only or each.lower() in entry.only else "" for each in found]


def _of_text(name: str, split: Operand) -> Extent:
    if split.known and split.known.type is bool:
        return of_split(name, _FLAGS[split.known.value])
    terms = cuts.terms_of(split)
    parts = [
        of_split(name, term.split)
        if term.stretch == cuts.EVERYTHING
        else extents.of_stretch(of_split(name, term.split), term.stretch)
        for term in terms
    ]
    if len(parts) == 1:
        return parts[0]
    # Stretches of one split may overlap.
    is_known = len({term.split for term in terms}) == len(terms) and all(p.source for p in parts)
    if not parts or not is_known:
        return UNKNOWN
    return Extent(sum(each.rows or 0 for each in parts) or None, "+".join(p.source for p in parts))


def _own_holdouts(m: Interpreter) -> list[Holdout]:
    """Those that the present call makes."""
    made = (each for each in m.holdouts.values() if each.origin and not each.by_name)
    return [each for each in made if each.origin and each.origin.span == m.frame.span]


def _give(m: Interpreter, value: Operand, extent: Extent) -> None:
    extents.note(m, value, extent)
    for holdout in tags.holdouts_in(m, [value]):
        extents.give(m, holdout, extent)
        instances.loaded(m, holdout, extent.rows)


def loaded(m: Interpreter, callees: list[str], given: Arguments, result: Operand) -> None:
    """Each of the callees is a loader."""
    meant: list[tuple[str, Operand | None]] = []
    for dotted in callees:
        entry = measures.call_named(dotted)
        assert entry is not None
        named = amounts.arguments(entry, given)
        found = [""] if given.more or given.rest else _names(m, entry, dotted, named)
        meant += [(name, named.get(entry.split)) for name in found]
        if (flag := named.get(entry.paired)) is not None:
            if not flag.known:
                return  # It is not known which part of the result is the data.
            pair = containers.items_of(m, result) if flag.known.value else None
            result = pair[0] if pair else result
    splits = [split for _, split in meant if split and not split.is_none]
    if len(splits) < len(meant):
        for holdout in _own_holdouts(m):
            parts = [of_split(name, holdout.role) for name, _ in meant]
            extents.give(m, holdout, extents.any_of(parts))
        notes_of(m).data_sets.update({key_of(obj): [n for n, _ in meant] for obj in result.objects})
        return
    listed, results = containers.items_of(m, splits[0]), containers.items_of(m, result)
    if listed and results and len(listed) == len(results):
        for split, part in zip(listed, results, strict=True):
            _give(m, part, extents.any_of([_of_text(name, split) for name, _ in meant]))
        return
    extent = extents.any_of([_of_text(n, s) for (n, _), s in zip(meant, splits, strict=True)])
    _give(m, result, extent)
    if all(split.text == _WHOLE for split in splits):
        notes_of(m).bundles.update(map(key_of, result.objects))


def of_part(m: Interpreter, base: Operand, result: Operand) -> None:
    """A split that is an attribute of its data set, or of the one graph in it."""
    known = notes_of(m).data_sets
    for holdout in tags.holdouts_in(m, [result]) if known and not base.tags else ():
        owners = [key_of(each) for obj in base.objects for each in (obj, obj.parent) if each]
        if found := [name for owner in owners for name in known.get(owner, ())]:
            extents.give(m, holdout, extents.any_of([of_split(n, holdout.role) for n in found]))


def generated(m: Interpreter, entry: Call, dotted: str, given: Arguments, result: Operand) -> None:
    named = amounts.arguments(entry, given)
    is_seeded = amounts.count(m, named.get(entry.seed)) is not None
    spelled = amounts.spelled(m, named) if is_seeded and len(given.positional) < 2 else None
    source = f"{dotted.rpartition('.')[2]}({spelled})" if spelled else ""
    rows = amounts.count(m, named[entry.takes[0]])
    extents.note(m, result, UNKNOWN if given.more or given.rest else Extent(rows, source))
    notes_of(m).bundles.update(map(key_of, result.objects))


def read(m: Interpreter, entry: Call, given: Arguments, result: Operand) -> None:
    named = {k: v for k, v in amounts.arguments(entry, given).items() if k not in entry.ignores}
    path = named.pop(next(iter(named)) if "path" not in named else "path").text if named else None
    how = None if given.more or given.rest else amounts.spelled(m, named)
    is_known = path and how is not None
    source = f"{posixpath.normpath(path or '')}{how and f' ({how})'}" if is_known else ""
    extents.note(m, result, Extent(None, source))
    for holdout in tags.holdouts_in(m, [result]):
        extents.give_by_name(m, holdout, Extent(None, source))


def of_subclass(m: Interpreter, made: Instance) -> None:
    """A subclass of a loader has the rows of its base, unless it replaces them."""
    entry = measures.call_named(made.dotted)
    if entry is None or entry.kind != "loader":
        return
    classes = members.mro(m, members.classes_of(m, made)[0])
    owners = [made, *(each for each in classes if isinstance(each, Class))]
    is_changed = any(key in names.ROW_ATTRIBUTES for each in owners for key in m.heap.keys(each))
    if is_changed or entry.named_by:
        return
    (name,) = _names(m, entry, made.dotted, {})
    for holdout in _own_holdouts(m):
        split = "test" if holdout.provenance is Provenance.TRAIN_FLAG else holdout.role
        extents.give(m, holdout, _of_text(name, constant(split)))


def of_own_loader(m: Interpreter, callee: Class, given: Arguments) -> None:
    """A project's class gives the same rows for the same texts, flags and numbers."""
    named = {str(at): each for at, each in enumerate(given.positional)} | given.keywords
    telling = {k: v for k, v in named.items() if not _only_prepares(k, v)}
    spelled = None if given.more or given.rest else amounts.spelled(m, telling)
    definition = callee.definition
    source = f"{definition.name}({spelled}) of {definition.span.path}" if spelled else ""
    for holdout in _own_holdouts(m):
        if notes_of(m).extents.get(holdout, UNKNOWN).rows is None:
            extents.give(m, holdout, Extent(None, source))


def _only_prepares(keyword: str, value: Operand) -> bool:
    kinds = " ".join([keyword, *(obj.dotted for obj in value.objects)])
    return bool(names.PREPROCESSOR.search(kinds))
