"""What an expression may evaluate to: a set of atoms."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import Enum
from functools import lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from flake8_adaptivity.lower.subjects import Holdout

if TYPE_CHECKING:
    from flake8_adaptivity.lower.state.builder import Home, Region

_MOST_STRINGS = 8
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
# The mapping that a list is a view of.
VALUES_OF, ITEMS_OF = "<view of values>", "<view of items>"


def length_of(variable: str) -> str:
    return f"<length of {variable}>"


@dataclass(eq=False, slots=True, repr=False)
class Thing:
    """The objects made at one place in one chain of calls. Its cells are in the heap.

    A `summary` stands for many objects at once, so a write to it may leave the old value.
    `dotted` is the name of a library's function, or the kind of a library's object.
    An opaque thing grows `children` as its attributes and items are read.
    """

    serial: int
    kind: str
    dotted: str = ""
    code: Any = None
    summary: bool = False
    name: str = ""
    parent: Thing | None = None
    key: Key = ""
    children: dict[Key, Thing] = field(default_factory=dict)
    defaults: dict[Key, Value] | None = None
    home: Home | None = None
    region: Region | None = None
    # The first thing made at the same place. They all age into one summary.
    eldest: Thing | None = None

    @property
    def is_open(self) -> bool:
        """Whether it has attributes that the code does not show."""
        return self.kind in ("opaque", "library") or bool(self.dotted)


class Imported(NamedTuple):
    """A module's member, looked up when it is first used."""

    module: Thing
    member: str


Atom = Mark | Known | Tag | Thing | Imported
Value = frozenset[Atom]

EMPTY: Value = frozenset()
JUST_SCALAR: Value = frozenset([SCALAR])
JUST_ABSENT: Value = frozenset([ABSENT])
ANSWER = Tag(None, "answer")


def join(*values: Value) -> Value:
    """The union, with constants given up where there are too many for a loop to settle."""
    return _settled(values[0].union(*values[1:])) if values else EMPTY


@lru_cache(maxsize=_REMEMBERED)
def _settled(union: Value) -> Value:
    constants = [atom for atom in union if isinstance(atom, Known)]
    numbers = [each for each in constants if each.type in (int, float, complex)]
    texts = [each for each in constants if each.type in (str, bytes)]
    vague = SCALAR in union
    dropped = (numbers if vague or len(numbers) > 1 else []) + (
        texts if vague or len(texts) > _MOST_STRINGS else []
    )
    return union.difference(dropped) | JUST_SCALAR if dropped else union


@lru_cache(maxsize=_REMEMBERED)
def things(value: Value) -> tuple[Thing, ...]:
    found = [atom for atom in value if isinstance(atom, Thing)]
    return tuple(sorted(found, key=_SERIAL))


@lru_cache(maxsize=_REMEMBERED)
def parts(
    value: Value,
) -> tuple[tuple[Thing, ...], frozenset[Tag], Atom | None, Known | None, Thing | None, bool]:
    """What an `Operand` tells of its value. Lowering meets the same few values all the time."""
    tags, others, has_scalars = [], [], False
    for atom in value:
        if isinstance(atom, Tag):
            tags.append(atom)
        else:
            others.append(atom)
            has_scalars = has_scalars or atom is SCALAR or isinstance(atom, Known)
    only = others[0] if len(others) == 1 else None
    known = only if isinstance(only, Known) else None
    thing = only if isinstance(only, Thing) else None
    return (thing,) if thing else things(value), frozenset(tags), only, known, thing, has_scalars


def forget_values() -> None:
    """A remembered thing would keep all of its program in memory."""
    for remembering in (_settled, things, parts):
        remembering.cache_clear()
