"""Abstract values. What an expression may evaluate to is a set of atoms."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from flake8_adaptivity.lower.domain.objects import AbstractObject, Module
from flake8_adaptivity.lower.subjects import Holdout

if TYPE_CHECKING:
    pass


_MOST_STRINGS = 8
_MOST_PATTERNS = 3
_REMEMBERED = 4096
_SERIAL = attrgetter("serial")


class Mark(Enum):
    SCALAR = "an immutable value that is not known"
    ABSENT = "no value, on some paths"

    __hash__ = object.__hash__  # Enum's own is written in Python, and slow.


SCALAR, ABSENT = Mark.SCALAR, Mark.ABSENT


class Known(NamedTuple):
    """A constant. The type keeps 1, 1.0 and True apart."""

    value: Any
    type: type


@dataclass(frozen=True, slots=True)
class Pattern:
    """A text of which these stretches are known. Anything may lie between two of them."""

    stretches: tuple[str, ...]


class Tag(NamedTuple):
    """Says that a value is a part of a holdout. `made` tells one prediction from another."""

    holdout: Holdout | None
    part: str
    made: Hashable = None


class Item(NamedTuple):
    """The key of the cell for a constant index or dict key. Other keys are strings."""

    which: Hashable


Key = str | Item
ANY, LENGTH, KEYS, STATE, FITTED = "<any>", "<len>", "<keys>", "<state>", "<fitted>"
# What a library's object was built from, and what an array is a view of.
HELD, VIEWED = "<held>", "<viewed>"
LIVE, ENVIRONMENT, CLASS = "<live>", "<environment>", "<class>"
# The length past which a deque drops an item for each that it gains.
CAPACITY = "<capacity>"
# The most members that an enumeration has.
MEMBERS = "<members>"
# What is known of the text or the path that an object stands for.
TEXT = "<text>"
# The kind of array or frame that an object is, if its shape is followed.
SHAPE = "<shape>"
# The mapping that a list is a view of.
VALUES_OF, ITEMS_OF = "<view of values>", "<view of items>"


@lru_cache(maxsize=_REMEMBERED)
def length_of(variable: str) -> str:
    return f"<length of {variable}>"


class Imported(NamedTuple):
    """A module's member, looked up when it is first used."""

    module: Module
    member: str


Atom = Mark | Known | Pattern | Tag | AbstractObject | Imported
Value = frozenset[Atom]

EMPTY: Value = frozenset()
NO_TAGS: frozenset[Tag] = frozenset()
JUST_SCALAR: Value = frozenset([SCALAR])
JUST_ABSENT: Value = frozenset([ABSENT])


@lru_cache(maxsize=_REMEMBERED)
def join(*values: Value) -> Value:
    """The union, with constants given up where there are too many for a loop to settle."""
    union = values[0].union(*values[1:]) if values else EMPTY
    constants = [atom for atom in union if type(atom) is Known]
    patterns = [atom for atom in union if type(atom) is Pattern]
    if not constants and not patterns:
        return union
    numbers = [each for each in constants if each.type in (int, float, complex)]
    texts = [each for each in constants if each.type in (str, bytes)]
    vague = SCALAR in union
    if patterns and (
        vague or len(numbers) > 1 or len(texts) > _MOST_STRINGS or len(patterns) > _MOST_PATTERNS
    ):
        return join(union.difference(patterns), JUST_SCALAR)
    dropped = (numbers if vague or len(numbers) > 1 else []) + (
        texts if vague or len(texts) > _MOST_STRINGS else []
    )
    return union.difference(dropped) | JUST_SCALAR if dropped else union


@lru_cache(maxsize=_REMEMBERED)
def objects_in(value: Value) -> tuple[AbstractObject, ...]:
    found = [atom for atom in value if isinstance(atom, AbstractObject)]
    return tuple(sorted(found, key=_SERIAL))


@lru_cache(maxsize=_REMEMBERED)
def imports_in(value: Value) -> tuple[Imported, ...]:
    found = [atom for atom in value if type(atom) is Imported]
    return tuple(sorted(found, key=lambda atom: (atom.module.serial, atom.member)))


@lru_cache(maxsize=_REMEMBERED)
def classify(
    value: Value,
) -> tuple[
    Value,
    tuple[AbstractObject, ...],
    frozenset[Tag],
    Atom | None,
    Known | None,
    AbstractObject | None,
    bool,
]:
    """What an `Operand` tells of its value, after the one copy of it that all equal ones share."""
    tags, others, has_scalars = [], list[Atom](), False
    for atom in value:
        if type(atom) is Tag:
            tags.append(atom)
        elif type(atom) is Pattern:
            others.append(SCALAR)
            has_scalars = True
        else:
            others.append(atom)
            has_scalars = has_scalars or atom is SCALAR or type(atom) is Known
    only = others[0] if len(others) == 1 else None
    known = only if isinstance(only, Known) else None
    obj = only if isinstance(only, AbstractObject) else None
    objects = (obj,) if obj else objects_in(value)
    return value, objects, frozenset(tags) if tags else NO_TAGS, only, known, obj, has_scalars


def forget_values() -> None:
    """A remembered object would keep all of its program in memory."""
    for remembering in (join, objects_in, imports_in, classify):
        remembering.cache_clear()
