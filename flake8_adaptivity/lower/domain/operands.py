"""A value together with its expression in the while language, and the arguments of a call."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from flake8_adaptivity.language.nodes import UNKNOWN, Const, Expr, Op, also, either, op
from flake8_adaptivity.lower.domain.objects import AbstractObject
from flake8_adaptivity.lower.domain.values import (
    ABSENT,
    JUST_ABSENT,
    JUST_SCALAR,
    Known,
    Tag,
    Value,
    classify,
    join,
)


class Operand:
    """`expr` is the number, or the identity of the object. What an object holds is in its cells.

    `only` is the one atom that is no tag. It is also `known` or `obj`, as its type may be.
    """

    __slots__ = ("expr", "has_scalars", "known", "obj", "objects", "only", "tags", "value")

    def __init__(self, value: Value, expr: Expr = UNKNOWN) -> None:
        self.expr = expr
        self.value, self.objects, self.tags, self.only, self.known, self.obj, self.has_scalars = (
            classify(value)
        )

    @property
    def integer(self) -> int | None:
        known = self.known
        return int(known.value) if known and known.type in (int, bool) else None

    @property
    def text(self) -> str | None:
        known = self.known
        return str(known.value) if known and known.type is str else None

    @property
    def is_none(self) -> bool:
        return self.known is not None and self.known.value is None

    def depending(self, *others: Expr) -> Operand:
        if not others or (len(others) == 1 and others[0] is UNKNOWN):
            return self
        expr = self.expr
        own = expr.operands if type(expr) is Op and expr.operator == "also" else (expr,)
        return Operand(self.value, also(*own, *others))

    def tagged(self, tags: Iterable[Tag]) -> Operand:
        if not tags:
            return self
        value = self.value.union(tags)
        return self if len(value) == len(self.value) else Operand(value, self.expr)

    def narrowed(self, obj: AbstractObject) -> Operand:
        """This operand, in the runs in which it is that object."""
        return self if obj is self.obj else reference(obj, self.expr).tagged(self.tags)

    def present(self) -> Operand:
        """This operand, in the runs in which it has a value."""
        return Operand(self.value - JUST_ABSENT, self.expr) if ABSENT in self.value else self

    def untagged(self) -> Operand:
        return Operand(self.value - self.tags, self.expr) if self.tags else self


@lru_cache(maxsize=1024, typed=True)
def constant(value: object) -> Operand:
    whole = isinstance(value, int) and abs(value) < 10**30
    if isinstance(value, int) and not whole:
        return Operand(JUST_SCALAR)
    known = frozenset([Known(value, type(value))])
    if isinstance(value, float) and math.isfinite(value):
        return Operand(known, op("/", *map(Const, Fraction(repr(value)).as_integer_ratio())))
    return Operand(known, Const(int(value)) if isinstance(value, int) else UNKNOWN)


def scalar(expr: Expr = UNKNOWN) -> Operand:
    return Operand(JUST_SCALAR, expr)


def reference(obj: AbstractObject, expr: Expr = UNKNOWN) -> Operand:
    plain = obj.reference
    if plain is None:
        plain = obj.reference = Operand(frozenset([obj]))
    return plain if expr is UNKNOWN else Operand(plain.value, expr)


def any_of(operands: list[Operand]) -> Operand:
    if len(operands) == 1:
        return operands[0]
    return Operand(join(*[o.value for o in operands]), either(*[o.expr for o in operands]))


NONE = constant(None)


@dataclass(slots=True)
class Arguments:
    """`rest` and `more` stand for positional and keyword arguments of unknown number."""

    positional: list[Operand] = field(default_factory=list)
    keywords: dict[str, Operand] = field(default_factory=dict)
    rest: Operand | None = None
    more: Operand | None = None
    rest_count: Expr = UNKNOWN

    @property
    def all(self) -> list[Operand]:
        named = [*self.positional, *self.keywords.values()]
        return [*named, *filter(None, (self.rest, self.more))] if self.rest or self.more else named

    def after(self, *first: Operand) -> Arguments:
        positional = [*first, *self.positional]
        return Arguments(positional, self.keywords, self.rest, self.more, self.rest_count)

    def get(self, at: int, name: str = "", default: Operand = NONE) -> Operand:
        if at < len(self.positional):
            return self.positional[at]
        return self.keywords.get(name) or self.rest or default
