"""Take out of a program the arithmetic that holds only if a fractional input were whole.

The analysis counts in whole numbers. An input that may be fractional can still be the limit of a
counter, which reaches it when it reaches the next whole number. As a divisor, a factor or a step,
it gives an unknown number. A rounded formula of inputs alone, such as `ceil(1/rate)`, is whole
again, and becomes an input.
"""

from __future__ import annotations

from collections.abc import Iterator

from flake8_adaptivity.language.nodes import (
    FALSE,
    NOTHING,
    Assign,
    Const,
    Expr,
    If,
    Input,
    Op,
    Program,
    Var,
    While,
    also,
    either,
    op,
    opaque,
    walk,
)
from flake8_adaptivity.lower.emit.whole_numbers import (
    ARITHMETIC,
    TAKE_WHOLE_NUMBERS,
    Evidence,
    WholeNumbers,
)

_BINDING = {"+": 1, "*": 2, "/": 2, "//": 2, "**": 3}
_TIGHTEST = 4
_DEEPEST_FORMULA = 6
# Whether `whole < x` keeps its meaning with x rounded up, or down. `x < whole` has the other.
_ROUNDS_UP = {"<": True, ">=": True, "<=": False, ">": False}
_KEPT = frozenset(["opaque", "select", "whole", "count"])


def allow_for_fractions(program: Program, evidence: Evidence, stated: dict[str, int]) -> bool:
    """Change the program, and return whether there was need. `stated` are whole defaults."""
    # Parameters are in the evidence. Their names may have other defaults in other functions.
    numbers = WholeNumbers(program, evidence, lambda t: t in stated and not t.isidentifier())
    repeated: set[object] = set()
    for command in program.commands:
        if isinstance(command, While) and command not in repeated:
            repeated.update(walk(command.body))
    rewriter, has_changed = _Rewriter(numbers, evidence), False
    for command in program.commands:
        if isinstance(command, Assign):
            old = command.value
            if type(old) is Var or old is NOTHING:
                continue
            new = command.value = rewriter.rewritten(old, command.target * (command in repeated))
        elif isinstance(command, (If, While)):
            old = command.test
            new = command.test = rewriter.rewritten(old, "", isinstance(command, While))
        else:
            continue
        has_changed = has_changed or new != old
    return has_changed


class _Rewriter:
    def __init__(self, numbers: WholeNumbers, evidence: Evidence) -> None:
        self.numbers = numbers
        self.roundings = evidence.roundings

    def rewritten(self, expr: Expr, target: str = "", guards_loop: bool = False) -> Expr:
        """`target` is the variable that gets the value, if that is in a loop."""
        if not isinstance(expr, Op):
            return opaque() if self.numbers.is_float(expr) else expr
        operator, operands = expr
        if operator in _KEPT:
            return expr
        if operator == "also":
            return op("also", self.rewritten(operands[0], target, guards_loop), *operands[1:])
        if operator == "number" or operator in TAKE_WHOLE_NUMBERS:
            return self._whole(expr)
        if operator in _ROUNDS_UP and (compared := self._compared(expr, guards_loop)):
            return compared
        if self._strains(expr) or (target and self._accumulates(expr, target)):
            quotient = operator == "//" and self._rounded(op("/", *operands), upward=False)
            return also(quotient, expr) if quotient else opaque(expr)
        is_test = guards_loop and operator == "and"
        return op(operator, *(self.rewritten(each, target, is_test) for each in operands))

    def _whole(self, expr: Expr) -> Expr:
        """A number that is whole however it is computed, so only its roundings are in doubt."""
        if not isinstance(expr, Op) or expr.operator in _KEPT:
            return expr
        upward, value = self.roundings.get(expr, (None, FALSE))
        if self._is_strained(value):
            return also(self._rounded(value, upward) or op("whole"), expr)
        return op(expr.operator, *map(self._whole, expr.operands))

    def _strains(self, expr: Expr) -> bool:
        """Whether this very operation would be far off if its operands were rounded."""
        numbers = self.numbers
        if not isinstance(expr, Op):
            return numbers.is_float(expr)
        operator, operands = expr
        if operator in ("/", "//", "%"):
            return numbers.is_doubtful(operands[1])
        if operator == "**":
            return numbers.is_doubtful(operands[0])
        return (
            operator == "*"
            and numbers.is_doubtful(expr)
            and not any(isinstance(numbers.resolved(each), Const) for each in operands)
        )

    def _parts(self, expr: Expr, depth: int = _DEEPEST_FORMULA) -> Iterator[Expr]:
        """All that a number is computed from, through the variables that have a single value."""
        expr = self.numbers.resolved(expr)
        yield expr
        if depth and isinstance(expr, Op) and (expr.operator in ARITHMETIC or expr.operator == "/"):
            for operand in expr.operands:
                yield from self._parts(operand, depth - 1)

    def _is_strained(self, expr: Expr) -> bool:
        return any(map(self._strains, self._parts(expr)))

    def _accumulates(self, expr: Op, target: str) -> bool:
        """Whether each turn adds a doubtful step to the target, or scales its doubtful start."""
        numbers = self.numbers
        if expr.operator not in ("+", "-", "*") or not numbers.is_doubtful(expr):
            return False
        fed = numbers.fed_by([target])
        sides = [
            [part for part in self._parts(each) if isinstance(part, Var | Input)]
            for each in expr.operands
        ]
        moving = [[p for p in side if isinstance(p, Var) and p.name in fed] for side in sides]
        if expr.operator == "*":
            return any(moving)
        return any(
            moving[1 - at] and part not in moving[at] and numbers.is_doubtful(part)
            for at in (0, 1)
            for part in sides[at]
        )

    def _compared(self, test: Op, guards_loop: bool) -> Expr | None:
        """The test with a rounded formula for one side. It counts only if the other is whole."""
        for at in (1, 0):
            limit, sides = test.operands[at], list(test.operands)
            if not self._is_strained(limit):
                continue
            # A product of sizes only grows when they are rounded up, and so do the loop's turns.
            is_upper = guards_loop and test.operator[0] == "><"[at]
            if is_upper and all(map(self._only_grows, self._parts(limit))):
                sides[at] = also(self._inlined(limit), limit)
            elif rounded := self._rounded(limit, _ROUNDS_UP[test.operator] == bool(at)):
                sides[at] = also(rounded, limit)
            else:
                continue
            sides[1 - at] = self.rewritten(sides[1 - at])
            return op(test.operator, *sides)
        return None

    def _only_grows(self, part: Expr) -> bool:
        if isinstance(part, Op):
            return part.operator in ("+", "*", "**")
        return not isinstance(part, Var) and not self.numbers.is_float(part)

    def _inlined(self, expr: Expr, depth: int = _DEEPEST_FORMULA) -> Expr:
        value = self.numbers.resolved(expr)
        if not isinstance(value, Op):
            return value
        if not depth:
            return opaque()
        return op(value.operator, *(self._inlined(each, depth - 1) for each in value.operands))

    def _rounded(self, value: Expr, upward: bool | None) -> Expr | None:
        text = _formula(self._inlined(value))
        if text is None:
            return None
        rounded = Input(f"{'floor' if upward is False else 'ceil'}({text})")
        return either(FALSE, rounded) if upward is None else rounded


def _formula(expr: Expr, binding: int = 0) -> str | None:
    """The text of an expression of inputs alone, if it cannot be negative unless they are."""
    if isinstance(expr, Input):
        return expr.text
    if isinstance(expr, Const):
        return str(expr.value) if expr.value >= 0 else None
    if not isinstance(expr, Op) or expr.operator not in _BINDING:
        return None
    own = _BINDING[expr.operator]
    left = _formula(expr.operands[0], _TIGHTEST if expr.operator == "**" else own)
    right = _formula(expr.operands[1], own + 1)
    if left is None or right is None:
        return None
    text = f"{left}{' + ' if expr.operator == '+' else expr.operator}{right}"
    return f"({text})" if own < binding else text
