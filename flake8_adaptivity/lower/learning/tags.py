"""How belonging to a holdout passes from value to value.

A tag's part is `features`, `labels`, `both`, `prediction`, `size` (the number of rows) or `shape`.
A prediction on data of no known holdout, an answer, and a text that names a role have tags too.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from flake8_adaptivity.language.nodes import opaque
from flake8_adaptivity.lower.calls import dispatch
from flake8_adaptivity.lower.data import containers
from flake8_adaptivity.lower.learning import holdouts, scoring, tables, words
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import Operand
from flake8_adaptivity.lower.state.values import (
    ANSWER,
    EMPTY,
    SCALAR,
    STATE,
    Item,
    Tag,
    Thing,
    things,
)
from flake8_adaptivity.lower.subjects import Holdout

DATA = ("features", "labels", "both")
ROWS = (*DATA, "prediction")
_SAYS = "says "
PARAMETERS = Tag(None, "parameters")
# Only some rows of a test set, which may have been set aside for validation.
PORTION = Tag(None, "portion")
# One row, at a position that does not run over them all.
ONE_ROW, _EVERY_ROW = Tag(None, "one row"), Tag(None, "every row")
_SLICE = Tag(None, "slice")
_METADATA = frozenset(
    [
        "columns",
        "dtype",
        "dtypes",
        "device",
        "ndim",
        "classes",
        "class_names",
        "class_to_idx",
        "class_indices",
        "batch_size",
        "num_features",
        "num_classes",
        "num_node_features",
        "name",
        "names",
        "feature_names",
        "column_names",
        "features",
        "vocab",
        "transform",
        "tokenizer",
        "collate_fn",
    ]
)


def order(tag: Tag) -> tuple[int, str, int]:
    return (
        -1 if tag.holdout is None else tag.holdout.serial,
        tag.part,
        getattr(tag.made, "serial", 0),
    )


def _holds_data(m: Machine, thing: Thing) -> bool:
    if thing.kind == "instance":
        return "ata" in thing.dotted or any(
            dispatch.has_method(m, thing, name) for name in ("__getitem__", "__iter__", "__next__")
        )
    return thing.kind in (*containers.KINDS, "lockstep")


def carried(m: Machine, operand: Operand) -> frozenset[Tag]:
    """A value's own tags or, for a container without any, those of its items."""
    if not operand.tags and not (m.learning and operand.things):
        return operand.tags
    found = set(operand.tags)
    roles = [tag.holdout.role for tag in found if tag.holdout]
    if "validation" in roles:
        # A value that may be either set gets the benefit of the doubt.
        found = {tag for tag in found if not tag.holdout or tag.holdout.role != "test"}
    seen: set[Thing] = set()
    pending = [] if roles or not m.learning else [t for t in operand.things if t.kind != "opaque"]
    while pending:
        thing = pending.pop()
        if thing not in seen and _holds_data(m, thing):
            seen.add(thing)
            for key in m.heap.keys(thing):
                value = EMPTY if key == STATE else m.heap.get(thing, key) or EMPTY
                own = [atom for atom in value if isinstance(atom, Tag) and atom.part != "size"]
                found.update(own)
                pending += [] if any(tag.holdout for tag in own) else things(value)
    return frozenset(found)


def holdouts_in(m: Machine, operands: Iterable[Operand]) -> list[Holdout]:
    found = {t.holdout for o in operands for t in carried(m, o) if t.holdout and t.part in ROWS}
    return sorted(found, key=lambda holdout: holdout.serial)


def held_in(m: Machine, operands: Iterable[Operand]) -> list[Holdout]:
    """The test and validation sets among the operands. Provenance beats a name of the same role."""
    found = [holdout for holdout in holdouts_in(m, operands) if holdout.role != "train"]
    traced = {holdout.role for holdout in found if not holdout.by_name}
    return [holdout for holdout in found if not (holdout.by_name and holdout.role in traced)]


def inherited(m: Machine, operands: list[Operand]) -> frozenset[Tag]:
    """The tags of what is made from the operands. Training statistics do not dilute them."""
    kept = (*ROWS, ANSWER.part, PORTION.part, ONE_ROW.part)
    found = {tag for operand in operands for tag in carried(m, operand) if tag.part in kept}
    if any(tag.holdout and tag.holdout.role != "train" for tag in found):
        found = {tag for tag in found if tag.holdout is None or tag.holdout.role != "train"}
    return frozenset(found)


def is_mixed(m: Machine, operands: list[Operand]) -> bool:
    """Whether rows of a holdout are put together with rows of other data."""
    roles = {holdout.role for holdout in holdouts_in(m, operands)}
    return "train" in roles and len(roles) > 1


def passed_over(m: Machine, source: Operand) -> frozenset[Hashable]:
    return frozenset(
        tag.holdout for tag in source.tags if tag.holdout and tag.part in (*ROWS, "size")
    )


def sizes(operand: Operand) -> list[Tag]:
    return [tag for tag in operand.tags if tag.part == "size"]


def size_of(m: Machine, source: Operand) -> list[Tag]:
    return [
        Tag(holdout, "size") for holdout in passed_over(m, source) if isinstance(holdout, Holdout)
    ]


def sliced_by(result: Operand, ends: list[Operand]) -> Operand:
    return result.tagged([_SLICE, *(tag for end in ends for tag in end.tags if tag == ANSWER)])


def role_said_by(text: Operand) -> str | None:
    roles = {tag.part.removeprefix(_SAYS) for tag in text.tags if tag.part.startswith(_SAYS)}
    roles |= {tag.holdout.role for tag in text.tags if tag.holdout and tag.holdout.by_name}
    said = words.role_of_path(text.text) if text.text else None
    return said or (roles.pop() if len(roles) == 1 else None)


def of_text(m: Machine, parts: list[Operand]) -> list[Tag]:
    """A path that is pieced together keeps the role that its last telling piece names."""
    if not m.learning:
        return []
    pieces = [
        part for part in parts if part.text or any(t.part.startswith(_SAYS) for t in part.tags)
    ]
    role = next((said for part in reversed(pieces) if (said := role_said_by(part))), None)
    return [Tag(None, _SAYS + role)] if role else []


def of_comprehension(m: Machine, source: Operand, result: Operand) -> frozenset[Tag]:
    over = passed_over(m, source)
    return frozenset(tag for tag in carried(m, result) if over and tag.part in ROWS)


def as_portion(value: Operand) -> Operand:
    is_test = any(t.holdout and t.holdout.role == "test" and t.part in DATA for t in value.tags)
    return value.tagged([PORTION]) if is_test else value


def passed_down(base: Operand, result: Operand) -> Operand:
    """The tags of a slice."""
    ranked = [tag for tag in base.tags if tag.part == tables.RANKED]
    return as_portion(_part_of(base, result)).tagged(ranked)


def _part_of(base: Operand, result: Operand) -> Operand:
    if any(tag.holdout for tag in result.tags):
        return result
    return result.tagged(tag for tag in base.tags if tag.part in ROWS or tag in (ANSWER, ONE_ROW))


def of_item(m: Machine, base: Operand, index: Operand, result: Operand, iterating: bool) -> Operand:
    if index.text in words.BARE:
        holdouts.note_validation(m, result)
    ranked = [] if iterating else tables.rankings(m, base)
    if tables.is_table(m, base):
        result = tables.item(m, base, index, result)
    else:
        result = _of_item(m, base, index, tables.without_other_columns(m, index, result), iterating)
    if ranked and index.integer in (0, -1):
        return result.depending(tables.best_of(m, ranked, index.integer == 0))
    return result if index.text is None else result.tagged(ranked)


def _of_item(
    m: Machine, base: Operand, index: Operand, result: Operand, iterating: bool
) -> Operand:
    if any(thing.kind == "range" for thing in base.things):
        return result.tagged([_EVERY_ROW] if sizes(base) else [])
    if shapes := [tag for tag in base.tags if tag.part == "shape"]:
        return result.tagged(Tag(tag.holdout, "size") for tag in shapes if index.integer == 0)
    result = _part_of(base, result)
    held = [tag for tag in result.tags if tag.holdout and tag.holdout.role != "train"]
    if index.text is not None:
        if "loss" in index.text and any(tag.part == "prediction" for tag in held):
            return scoring.loss_of(m, result)
        is_own = held and not _is_other_mask(index.text)
        return result if is_own else _named_part(m, base, index.text, result)
    if ANSWER in index.value and held:
        # Rows that an answer picks out are being looked at, not scored again.
        return Operand(
            result.value - {t for t in held if t.part in ("labels", "prediction")}, result.expr
        )
    if held and _is_one_column(m, index):
        # One column of an array may be its labels.
        return result.untagged().tagged(
            Tag(tag.holdout, "both") if tag.part == "features" else tag for tag in result.tags
        )
    if not iterating and index.only is SCALAR and not index.tags:
        result = result.tagged([ONE_ROW] if any(t.part in ROWS for t in base.tags) else [])
    if held and not iterating and index.things and not m.marked:
        if all(thing.kind == "list" for thing in index.things):
            result = _without_answers(m, base, index, result)
        else:
            result = as_portion(result)
    picks = [t for t in carried(m, index) if t.holdout and t.part in ROWS]
    if picks and all(t.holdout and t.holdout.by_name for t in held) and not iterating:
        # A loader that is named for testing may hold a whole graph, which masks then divide.
        held = [tag for tag in held if any(tag.holdout is pick.holdout for pick in picks)]
    # A tally that a label indexes is not that label.
    is_tally = not result.things and any(thing.kind == "dict" for thing in base.things)
    if held or not picks or iterating or is_tally:
        return result.tagged({ANSWER} & carried(m, index))
    made = next((tag for tag in sorted(result.tags, key=order) if tag.part == "prediction"), None)
    return result.untagged().tagged(
        Tag(tag.holdout, "prediction", made.made) if made else tag for tag in picks
    )


def _without_answers(m: Machine, frame: Operand, names: Operand, result: Operand) -> Operand:
    """The columns that a list names are inputs, and not the errors that were noted beside them."""
    cells = [m.read(thing, key) for thing in frame.things for key in m.heap.keys(thing)]
    if not any(cell and ANSWER in cell.value for cell in cells):
        return result
    inputs = m.deep(names, *(cell for cell in cells if cell and ANSWER not in cell.value))
    return m.opaque_object((frame.things[0], "columns"), opaque(frame.expr, *inputs)).tagged(
        frame.tags
    )


def _is_other_mask(name: str) -> bool:
    return "mask" in name and words.role_in(name) in ("train", "validation")


def _is_one_column(m: Machine, index: Operand) -> bool:
    parts = containers.items_of(m, index) or []
    return len(parts) == 2 and _SLICE in parts[0].value and _SLICE not in parts[1].value


def _named_part(m: Machine, base: Operand, name: str, result: Operand) -> Operand:
    """`dataset["test"]` and `data.test_mask`, on an object whose making we did not see."""
    named = words.data_named(name) or (
        words.data_named(name + "_data") if name in words.BARE else None
    )
    unseen = all(thing.parent is not None for thing in result.things)
    unseen = unseen and any(thing.key in (name, Item(name)) for thing in result.things)
    if named is None or not unseen or ANSWER in result.value or m.frame.model is not None:
        return result
    role, part = named
    source = next((t for t in base.things if t.dotted), None)
    if role == "test" and any(tag.holdout for tag in base.tags):
        role = "validation"
    if source is not None and words.DATA_SOURCE.search(source.dotted):
        holdout = holdouts.of_dataset(m, source.dotted, role, name)
    else:
        holdout = holdouts.by_name(m, role)
    holdout.name = holdout.name or (m.path(result.things[0]) or name if holdout.by_name else "")
    return result.untagged().tagged([Tag(holdout, part)])


def of_attribute(m: Machine, base: Operand, name: str, result: Operand, site: Hashable) -> Operand:
    own = [tag for tag in base.tags if tag.holdout and tag.part in ROWS]
    if name in _METADATA and all(thing.parent is not None for thing in result.things):
        return result
    if own and name in ("shape", "size", "num_examples", "samples", "num_rows", "n"):
        return result.tagged(
            Tag(tag.holdout, "shape" if name == "shape" else "size") for tag in own
        )
    if any(thing.kind in ("method", "function") for thing in result.things):
        return result
    result = _part_of(base, result).tagged(tables.rankings(m, base))
    if tables.is_table(m, base):
        return tables.attribute(m, base, name, result)
    if any(tag.holdout and tag.holdout.role != "train" for tag in result.tags):
        if name == "loss" and any(tag.part == "prediction" for tag in own):
            return scoring.loss_of(m, result)
        if not _is_other_mask(name):
            return result
    return _named_part(m, base, name, result)
