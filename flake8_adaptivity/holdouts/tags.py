"""How belonging to a holdout passes from value to value.

A tag's part is `features`, `labels`, `both`, `prediction`, `size` (the number of rows) or `shape`.
A prediction on data of no known holdout, an answer, and a text that names a role have tags too.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from operator import attrgetter

from flake8_adaptivity.holdouts import names
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Container,
    Instance,
    List,
    Opaque,
    Zip,
)
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import ANY, NO_TAGS, STATE, Known, Tag, classify
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.operations import members
from flake8_adaptivity.lower.subjects import Holdout

DATA = ("features", "labels", "both")
ROWS = (*DATA, "prediction")
_SAYS = "says "
ANSWER = Tag(None, "answer")
PARAMETERS = Tag(None, "parameters")
# Only some rows of a test set, which may have been set aside for validation.
PORTION = Tag(None, "portion")
# One row, at a position that does not run over them all.
ONE_ROW, EVERY_ROW = Tag(None, "one row"), Tag(None, "every row")
SLICE = Tag(None, "slice")
# Computed from predictions, and named a loss.
LOSS = Tag(None, "loss")
# An answer that no known label went into, which may yet turn out to be a prediction.
ERROR = "error"
# What unknown code made of held-out rows, which is a prediction if it is checked against labels.
OUTPUT = "output"
# The rows that a mask or some positions pick out.
GROUP = "group"
# The positions that sort some predictions, and the points of a curve over all thresholds.
SORTING, CURVE = "sorting", "curve"
# A text that spells out predictions. What it is `made` by is their holdout.
WRITTEN = "written"
PASSED_TO_PARTS = frozenset(
    [*ROWS, ANSWER.part, ONE_ROW.part, LOSS.part, ERROR, OUTPUT, GROUP, SORTING, CURVE]
)
_INHERITED = PASSED_TO_PARTS - {SORTING} | {PORTION.part}
_OF_SOME_ROWS = (ONE_ROW.part, GROUP)
_FILLED_IN = ("prediction", "labels", ERROR)
_HOLDERS = (Container, Instance, Zip)
_SERIAL = attrgetter("serial")


def order(tag: Tag) -> tuple[int, str, int]:
    return (
        -1 if tag.holdout is None else tag.holdout.serial,
        tag.part,
        getattr(tag.made, "serial", 0),
    )


def holds_data(m: Interpreter, obj: AbstractObject) -> bool:
    if isinstance(obj, Instance):
        return (
            names.is_data_class(obj.dotted)
            or members.has_method(m, obj, "__getitem__")
            or members.has_method(m, obj, "__iter__")
            or members.has_method(m, obj, "__next__")
        )
    return isinstance(obj, (Container, Zip))


def _collected_labels(m: Interpreter, collection: List, own: frozenset[Tag]) -> frozenset[Tag]:
    """The test labels in a list, which beat the name `val_labels` that it got while still empty."""
    if not all(t.holdout and t.holdout.by_name and t.holdout.role == "validation" for t in own):
        return NO_TAGS
    if any(tag.part != "labels" for tag in own):
        return NO_TAGS
    cells = (m.heap.get(collection, key) for key in m.heap.keys(collection) if key != STATE)
    items = {tag for cell in cells if cell for tag in Operand(cell).tags}
    roles = {tag.holdout.role for tag in items if tag.holdout and tag.part in DATA}
    return frozenset(items) if roles == {"test"} else NO_TAGS


def carried(m: Interpreter, operand: Operand) -> frozenset[Tag]:
    """A value's own tags or, for a container without any, those of its items."""
    found, obj = operand.tags, operand.obj
    if isinstance(obj, Opaque):
        if not found and (items := m.heap.get(obj, ANY)):
            # An array that is filled in, batch by batch.
            return frozenset([tag for tag in Operand(items).tags if tag.part in _FILLED_IN])
        if len(found) < 2:  # One tag cannot be in doubt.
            return found
    elif not found and not operand.objects:
        return found
    elif found and isinstance(obj, List):
        found = _collected_labels(m, obj, found) or found
    roles = [tag.holdout.role for tag in found if tag.holdout] if found else ()
    if "validation" in roles and "test" in roles and not m.project.run.takes_the_worst:
        # A value that may be either set gets the benefit of the doubt.
        found = frozenset(tag for tag in found if not tag.holdout or tag.holdout.role != "test")
    if not roles and m.project.relevance.learning and (inside := _of_items(m, operand)):
        found = found.union(inside)
    if found and isinstance(obj, Instance):
        # A data set that was filled row by row is no single row, and no group.
        return frozenset(t for t in found if t in operand.tags or t.part not in _OF_SOME_ROWS)
    return found


def _of_items(m: Interpreter, operand: Operand) -> list[Tag]:
    """The tags of what a value holds, down to the first items that belong to a holdout."""
    found: list[Tag] = []
    seen: set[AbstractObject] = set()
    pending = list(operand.objects)
    while pending:
        obj = pending.pop()
        if obj in seen or not isinstance(obj, _HOLDERS):
            continue
        seen.add(obj)
        for key in m.heap.keys(obj) if holds_data(m, obj) else ():
            if key != STATE and (value := m.heap.get(obj, key)):
                objects, own = classify(value)[1:3]
                for tag in own:
                    if tag.part != "size":
                        found.append(tag)
                        objects = () if tag.holdout else objects
                pending += objects
    return found


def holdouts_in(m: Interpreter, operands: Iterable[Operand]) -> list[Holdout]:
    found = set()
    for operand in operands:
        for tag in carried(m, operand):
            if tag.holdout and tag.part in ROWS:
                found.add(tag.holdout)
    return sorted(found, key=_SERIAL) if len(found) > 1 else list(found)


def held_in(m: Interpreter, operands: Iterable[Operand]) -> list[Holdout]:
    """The test and validation sets among the operands. Provenance beats a name of the same role."""
    found = [holdout for holdout in holdouts_in(m, operands) if holdout.role != "train"]
    if len(found) < 2:
        return found
    traced = {holdout.role for holdout in found if not holdout.by_name}
    return [holdout for holdout in found if not (holdout.by_name and holdout.role in traced)]


def inherited(m: Interpreter, operands: list[Operand]) -> frozenset[Tag]:
    """The tags of what is made from the operands. Training statistics do not dilute them."""
    found = {tag for operand in operands for tag in carried(m, operand) if tag.part in _INHERITED}
    if found and any(tag.holdout and tag.holdout.role != "train" for tag in found):
        found = {tag for tag in found if tag.holdout is None or tag.holdout.role != "train"}
    return frozenset(found)


def is_rows(value: Operand) -> bool:
    return any(tag.holdout and tag.part in DATA for tag in value.tags)


def is_mixed(m: Interpreter, operands: list[Operand]) -> bool:
    """Whether rows of a holdout are put together with rows of other data."""
    roles = {holdout.role for holdout in holdouts_in(m, operands)}
    return "train" in roles and len(roles) > 1


def passed_over(m: Interpreter, source: Operand) -> frozenset[Hashable]:
    return frozenset(
        tag.holdout for tag in source.tags if tag.holdout and tag.part in (*ROWS, "size")
    )


def are_lists_of_sets(m: Interpreter, in_step: Iterable[Operand]) -> bool:
    """Lists that pair training data with held-out data hold a whole set for each task."""
    return is_mixed(m, [each for each in in_step if isinstance(each.obj, List)])


def sizes(operand: Operand) -> list[Tag]:
    return [tag for tag in operand.tags if tag.part == "size"]


def size_of(m: Interpreter, source: Operand) -> list[Tag]:
    return [
        Tag(holdout, "size") for holdout in passed_over(m, source) if isinstance(holdout, Holdout)
    ]


def sliced_by(result: Operand, ends: list[Operand]) -> Operand:
    return result.tagged([SLICE, *(tag for end in ends for tag in end.tags if tag == ANSWER)])


def roles_said(text: Operand) -> set[str]:
    return {tag.part.removeprefix(_SAYS) for tag in text.tags if tag.part.startswith(_SAYS)}


def text_of(value: Operand, takes_the_worst: bool = False) -> str | None:
    """The text of a value or, of several that all name one role, the first."""
    if value.known or not value.has_scalars or value.objects:
        return value.text
    stated = [atom.value for atom in value.value if isinstance(atom, Known)]
    if len(stated) < len(value.value - value.tags):
        return None
    texts = sorted(each for each in stated if isinstance(each, str))
    tests = [each for each in texts if names.role_of_path(each) == "test"]
    if takes_the_worst and tests:
        return tests[0]
    return texts[0] if len(set(map(names.role_of_path, texts))) == 1 else None


def role_of_place(value: Operand) -> str | None:
    """The role that the end of a path names. Folders further up may be named for anything."""
    text = text_of(value)
    if text is None:
        return role_said_by(value) if roles_said(value) else None
    return names.role_of_ending(text)


def role_said_by(text: Operand, takes_the_worst: bool = False) -> str | None:
    roles = roles_said(text)
    roles |= {tag.holdout.role for tag in text.tags if tag.holdout and tag.holdout.by_name}
    stated = text_of(text, takes_the_worst)
    said = names.role_of_path(stated) if stated else None
    return said or (roles.pop() if len(roles) == 1 else None)


def of_text(m: Interpreter, parts: list[Operand], is_text: bool = False) -> list[Tag]:
    """A path that is pieced together keeps the role that its last telling piece names."""
    if not m.project.relevance.learning or not any(part.tags or part.text for part in parts):
        return []
    pieces = [
        part for part in parts if part.text or any(t.part.startswith(_SAYS) for t in part.tags)
    ]
    role = next((said for part in reversed(pieces) if (said := role_said_by(part))), None)
    held = predicted_in(
        tag for part in parts for tag in part.tags if is_text or tag.part == WRITTEN
    )
    written = [Tag(None, WRITTEN, holdout) for holdout in held]
    if is_text and any("/" in (part.text or "") for part in pieces):
        # A path that is made of a row, such as a listed file's name, leads to that example.
        written += [t for part in parts for t in part.tags if t.part in ("features", "both")]
    return [Tag(None, _SAYS + role), *written] if role else written


def predicted_in(found: Iterable[Tag]) -> list[Holdout]:
    """The test and validation sets whose predictions a value holds, as they are or as text."""
    sources = {tag.holdout or tag.made for tag in found if tag.part in ("prediction", WRITTEN)}
    held = [each for each in sources if isinstance(each, Holdout) and each.role != "train"]
    return sorted(held, key=lambda holdout: holdout.serial)


def of_comprehension(m: Interpreter, source: Operand, result: Operand) -> frozenset[Tag]:
    over = passed_over(m, source)
    return frozenset(tag for tag in carried(m, result) if over and tag.part in (*ROWS, OUTPUT))


def as_portion(value: Operand) -> Operand:
    is_test = any(t.holdout and t.holdout.role == "test" and t.part in DATA for t in value.tags)
    return value.tagged([PORTION]) if is_test else value
