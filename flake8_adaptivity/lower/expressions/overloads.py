"""Call the special methods that stand behind an operator."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING

from flake8_adaptivity.language.nodes import Expr, opaque
from flake8_adaptivity.lower.domain.objects import (
    Instance,
    Opaque,
)
from flake8_adaptivity.lower.domain.operands import (
    Arguments,
    Operand,
    any_of,
    scalar,
)
from flake8_adaptivity.lower.operations import (
    members,
    special,
)

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter


METHODS = {
    **{"+": "add", "-": "sub", "*": "mul", "/": "truediv", "//": "floordiv", "%": "mod"},
    **{"**": "pow", "@": "matmul", "<<": "lshift", ">>": "rshift", "|": "or", "&": "and"},
    **{"^": "xor", "negative": "neg", "positive": "pos", "invert": "invert"},
    **{"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"},
}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_MIRRORED = {"<": "gt", "<=": "ge", ">": "lt", ">=": "le", "==": "eq", "!=": "ne"}


def overloaded(
    m: Interpreter, operator: str, operands: list[Operand], site: Hashable
) -> Operand | None:
    """None if neither operand has a method for the operator."""
    if not operands[0].objects and not operands[-1].objects:
        return None
    name = METHODS[operator]
    methods = [f"__{each}__" for each in (name, _MIRRORED.get(operator, "r" + name))]
    owners = [
        frozenset(
            obj
            for obj in operand.objects
            if isinstance(obj, (Instance, Opaque)) and members.has_method(m, obj, method)
        )
        for operand, method in zip(operands, methods, strict=False)
    ]
    if not any(owners):
        return None

    def call(at: int, others: list[Operand]) -> Operand:
        receiver = Operand(owners[at], operands[at].expr)
        return m.call_method(receiver, methods[at], Arguments(others), site)

    def in_turn() -> Operand:
        result = call(0, operands[1:])
        if all(obj.dotted != "builtins.NotImplemented" for obj in result.objects):
            return result
        result = m.to_temporary(result)
        return m.choose(opaque(result.expr), [partial(call, 1, operands[:1]), lambda: result])

    at = 0 if owners[0] else 1
    if at and any(isinstance(obj, Opaque) for obj in operands[0].objects):
        # An array turns to the right operand for each of its items.
        used = special.any_number(m, operands, site, methods)
        operands = [operand.depending(used) for operand in operands]
    rest = Operand(operands[0].value - owners[0], operands[0].expr)
    if len(owners) < 2 or not all(owners) or m.policy.special_methods_only_compute:
        result = call(at, operands[:at] + operands[at + 1 :])
    else:
        # The right operand's method serves where the left has none, or where that declines.
        reflected = [partial(call, 1, [rest])] if rest.objects or rest.has_scalars else []
        result = m.choose(opaque(rest.expr), [in_turn, *reflected])
        if len(owners[1]) == len(operands[1].value):
            return result
    if operands[at].only is None:
        return any_of([result, scalar(opaque(*m.reachable_variables(*operands)))])
    return result


def used_inside(m: Interpreter, operator: str, operands: list[Operand], site: Hashable) -> Expr:
    """The special methods that an operator of a container, a text or a library's object calls."""
    left, right = operands[0], operands[-1]
    if any(isinstance(obj, Opaque) for operand in operands for obj in operand.objects):
        return special.any_number(m, operands, site)
    if operator == "%":
        return special.once(m, special.INTERPOLATE, right, site)
    if operator not in COMPARISONS:
        return opaque()
    protocol = special.EQUATE if operator in ("==", "!=") else special.COMPARE
    if not special.matter(m, left):
        left, right = right, left
    return special.once(m, protocol, left, site, right)
