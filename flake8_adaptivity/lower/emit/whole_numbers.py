"""Tell which numbers of a lowered program the code shows to be whole."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from flake8_adaptivity.language.nodes import (
    NOTHING,
    Assign,
    Expr,
    Input,
    Op,
    Program,
    Query,
    Var,
    expression_of,
    plain_value,
)
from flake8_adaptivity.lower.domain.objects import AbstractObject

# The result of these is an `int` only if their operands are.
ARITHMETIC = frozenset(["+", "-", "*", "//", "%", "**", "max", "min", "either"])
# Python takes only whole numbers for the operands of these.
TAKE_WHOLE_NUMBERS = ("span", "slice")


@dataclass
class Evidence:
    """What lowering saw, and the program does not say.

    `declared` tells of an input whether its annotation or default is whole. `measured` has the
    objects that went into `len`. `roundings` has, for each `number`, whether it rounds upward (None
    for either way), and what it rounds.
    """

    declared: dict[str, bool] = field(default_factory=dict)
    indices: list[Expr] = field(default_factory=list)
    measured: set[AbstractObject] = field(default_factory=set)
    roundings: dict[Expr, tuple[bool | None, Expr]] = field(default_factory=dict)


def terms(expr: Expr) -> list[Var | Input]:
    """The variables and inputs that would make an expression fractional."""
    found: list[Var | Input] = []
    pending = [expr]
    for each in pending:
        if type(each) is Var or type(each) is Input:
            found.append(each)
        elif type(each) is Op and each.operator == "also":
            pending.append(each.operands[0])
        elif type(each) is Op and each.operator in ARITHMETIC:
            pending += each.operands
    return found


def _taken_whole(expr: Expr) -> Iterator[Expr]:
    if type(expr) is Op and expr.operator != "opaque":
        for operand in expr.operands:
            if expr.operator in TAKE_WHOLE_NUMBERS:
                yield operand
            elif type(operand) is Op:
                yield from _taken_whole(operand)


class WholeNumbers:
    """The order of commands is ignored."""

    def __init__(
        self, program: Program, evidence: Evidence, is_stated: Callable[[str], bool]
    ) -> None:
        self._declared, self._is_stated = evidence.declared, is_stated
        self._values: dict[str, list[Expr]] = defaultdict(list)
        self._readers: dict[str, list[str]] = defaultdict(list)
        self._shown: set[str] = set()
        shown, seeds = list(evidence.indices), []
        for command in program.commands:
            if type(expr := expression_of(command)) is Op:
                shown += _taken_whole(expr)
            if isinstance(command, Query):
                self._values[command.target].append(Op("opaque", ()))
            elif isinstance(command, Assign) and command.value != NOTHING:
                self._values[command.target].append(plain_value(command.value))
                for term in terms(command.value):
                    if isinstance(term, Var):
                        self._readers[term.name].append(command.target)
                    else:
                        seeds.append((term, command.target))
        self._follow_back(shown)
        self._doubtful = self.fed_by(name for term, name in seeds if self.is_doubtful(term))

    def _follow_back(self, pending: list[Expr]) -> None:
        seen: set[str] = set()
        while pending:
            for term in terms(pending.pop()):
                if isinstance(term, Input):
                    self._shown.add(term.text)
                elif term.name not in seen:
                    seen.add(term.name)
                    # After `rate = int(1 / rate)`, its use says nothing of what it held before.
                    values = self._values[term.name]
                    if all(type(v) is not Op or v.operator in ARITHMETIC for v in values):
                        pending += values

    def fed_by(self, variables: Iterable[str]) -> set[str]:
        """These variables, and all that are computed from them without rounding."""
        found, pending = set(), list(variables)
        while pending:
            name = pending.pop()
            if name not in found:
                found.add(name)
                pending += self._readers[name]
        return found

    def is_doubtful(self, expr: Expr) -> bool:
        """Whether it may be fractional because an input may."""
        if not isinstance(expr, Input):
            return any(
                term.name in self._doubtful if isinstance(term, Var) else self.is_doubtful(term)
                for term in terms(expr)
            )
        text = expr.text
        is_whole = text in self._shown or text.startswith("len(")
        return not (is_whole or self._declared.get(text, self._is_stated(text)))

    def is_float(self, expr: Expr) -> bool:
        """Whether it is an input that is declared as a `float`, and never used as an `int`."""
        is_declared = isinstance(expr, Input) and self._declared.get(expr.text) is False
        return is_declared and self.is_doubtful(expr)

    def resolved(self, expr: Expr) -> Expr:
        """The expression, or what it stands for if it is a variable with a single value."""
        seen = set()
        while True:
            expr = plain_value(expr)
            if isinstance(expr, Op) and expr.operator == "either":
                ways = [each for each in expr.operands if each != NOTHING]
            else:
                ways = self._values[expr.name] if isinstance(expr, Var) and expr not in seen else []
            if len(ways) != 1:
                return expr
            seen.add(expr)
            expr = ways[0]
