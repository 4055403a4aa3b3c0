"""Lower operators, and the truth of values."""

from __future__ import annotations

import operator as python
from collections.abc import Callable, Hashable
from functools import partial
from typing import TYPE_CHECKING, Any

from flake8_adaptivity.language.nodes import FALSE, Const, Expr, Op, also, op, opaque
from flake8_adaptivity.lower.calls import shaping
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Container,
    Dict,
    Instance,
    Library,
    List,
    Opaque,
)
from flake8_adaptivity.lower.domain.operands import (
    Arguments,
    Operand,
    any_of,
    constant,
    reference,
    scalar,
)
from flake8_adaptivity.lower.domain.values import ABSENT, LENGTH, SCALAR, Item, Known, Pattern, Tag
from flake8_adaptivity.lower.emit.storage import is_librarys
from flake8_adaptivity.lower.expressions import overloads
from flake8_adaptivity.lower.expressions.overloads import COMPARISONS, METHODS
from flake8_adaptivity.lower.operations import (
    containers,
    members,
    options,
    raising,
    shapes,
    special,
    texts,
)
from flake8_adaptivity.syntax import tree

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter


_FOLDED = ("+", "-", "*", "/", "//", "%", "negative", *COMPARISONS)
_DEEPEST_EXPRESSION = 40


def truth(m: Interpreter, operand: Operand) -> Operand:
    """Whether the operand is true: a constant if that is so in every run."""
    operand = options.settled(m, operand)
    if shapes.any_shaped(m, operand):  # An array of one item is as true as that item.
        return scalar(opaque(*m.reachable_variables(operand)))
    outcomes: set[bool | None] = set()
    sized = False
    for atom in operand.value:
        if isinstance(atom, Known):
            outcomes.add(bool(atom.value))
        elif isinstance(atom, AbstractObject):
            if isinstance(atom, Instance) and members.has_method(m, atom, "__bool__"):
                result = m.call_method(operand, "__bool__", Arguments(), atom)
                return scalar(opaque(result.expr, operand.expr))
            has_length = m.heap.get(atom, LENGTH) is not None or (
                isinstance(atom, Instance) and members.has_method(m, atom, "__len__")
            )
            sized |= has_length
            outcomes.add(None if has_length or isinstance(atom, Opaque) or atom.dotted else True)
        elif not isinstance(atom, Tag):
            outcomes.add(None)
    if len(outcomes) == 1 and None not in outcomes:
        return constant(outcomes.pop())
    if sized and not operand.has_scalars:
        length = containers.length(m, operand)
        known = length.integer
        return scalar(op(">", length.expr, FALSE)) if known is None else constant(known > 0)
    lengths = [containers.length(m, operand).expr] if sized else []
    hidden = [
        expr
        for obj in operand.objects
        if obj.is_open
        for expr in m.reachable_variables(reference(obj))
    ]
    return scalar(opaque(operand.expr, *lengths, *hidden) if sized else also(operand.expr, *hidden))


def test(m: Interpreter, node: tree.Expression) -> Operand:
    if not isinstance(node, tree.Operation) or node.operator not in ("and", "or", "not"):
        return truth(m, m.eval(node))
    first = test(m, node.operands[0])
    if node.operator == "not":
        return constant(not first.known.value) if first.known else scalar(op("not", first.expr))
    decisive = node.operator == "or"
    if first.known:
        return first if bool(first.known.value) == decisive else test(m, node.operands[1])
    if _is_plain(node.operands[1]):
        first, second = m.in_order([lambda: first, lambda: test(m, node.operands[1])])
        if second.known:
            return second if bool(second.known.value) == decisive else first
        return scalar(op(node.operator, first.expr, second.expr))
    ways: list[Callable[[], Operand]] = [
        lambda: test(m, node.operands[1]),
        lambda: constant(decisive),
    ]
    result = m.choose(first.expr, ways[::-1] if decisive else ways)
    return result if result.known else scalar(result.expr)


def _is_plain(node: tree.Expression | None) -> bool:
    """Whether an expression can be evaluated even where Python would skip it."""
    if isinstance(node, tree.Operation):
        if node.operator in ("/", "//", "%") and not isinstance(node.operands[1], tree.Literal):
            return False
        plain = node.operator in METHODS or node.operator in ("and", "or", "not", "is", "is not")
        return plain and all(map(_is_plain, node.operands))
    if isinstance(node, tree.Call):
        is_length = isinstance(node.callee, tree.Name) and node.callee.id == "len"
        return is_length and all(_is_plain(argument.value) for argument in node.arguments)
    return isinstance(node, tree.Name | tree.Literal)


def short_circuit(m: Interpreter, node: tree.Operation) -> Operand:
    if all(_is_condition(part) for part in node.operands):
        return test(m, node)
    first = m.eval(node.operands[0])
    outcome, decisive = truth(m, first), node.operator == "or"
    second = partial(m.eval, node.operands[1])
    if outcome.known:
        return first if bool(outcome.known.value) == decisive else second()
    kept = frozenset(
        a for a in first.value if not isinstance(a, Known) or bool(a.value) == decisive
    )
    ways: list[Callable[[], Operand]] = [second, lambda: Operand(kept, first.expr)]
    return m.choose(outcome.expr, ways[::-1] if decisive else ways)


def _is_condition(node: tree.Expression) -> bool:
    if not isinstance(node, tree.Operation):
        return False
    if node.operator in ("and", "or"):
        return all(map(_is_condition, node.operands))
    return node.operator in (*COMPARISONS, "not", "is", "is not", "in", "not in")


def apply(m: Interpreter, operator: str, operands: list[Operand], site: Hashable) -> Operand:
    if operator not in METHODS or not shapes.any_shaped(m, *operands):
        return _apply(m, operator, operands, site)
    name = "compare" if operator in COMPARISONS else "operator"
    name = METHODS[operator] if len(operands) == 1 or operator in ("*", "@") else name
    return shaping.special(
        m, f"__{name}__", operands, partial(_apply, m, operator, operands, site), site
    )


def _apply(m: Interpreter, operator: str, operands: list[Operand], site: Hashable) -> Operand:
    if operator in ("is", "is not", "in", "not in"):
        result = (_identity if operator[1] == "s" else _membership)(
            m, operands[0], operands[1], site
        )
        if operator[1] != "s" and not result.known:
            result = m.hooks.on_operator(m, "in", operands, result, site)
        if "not" not in operator:
            return result
        return constant(not result.known.value) if result.known else scalar(op("not", result.expr))
    if operator in COMPARISONS:
        operands = options.settled_for_comparing(m, operands)
    folded = _fold(operator, operands)
    if folded is not None:
        return folded
    overloaded = overloads.overloaded(m, operator, operands, site)
    if overloaded is not None:
        return overloaded
    if special.matter(m, *operands):
        used = overloads.used_inside(m, operator, operands, site)
        operands = [operand.depending(used) for operand in operands]
    if operator in ("/", "//", "%", "**"):
        raising.may_fail(m, *(o.expr for o in operands[operator != "**" :]))
    objects = [obj for operand in operands for obj in operand.objects]
    results = []
    if operator not in COMPARISONS and any(isinstance(each, Container) for each in objects):
        results.append(containers.combine(m, operator, operands, site))
        if operator in ("&", "-"):  # The items of one set are looked for in the other.
            results[0] = m.hooks.on_operator(m, "in", operands, results[0], site)
        numeric = [o.has_scalars or any(isinstance(t, Opaque) for t in o.objects) for o in operands]
        if operator == "%":
            results[0] = texts.after_operator(m, operator, operands, results[0])
        if not all(numeric):
            return results[0]
    expr = _arithmetic(operator, list(map(_spelled, operands)))
    if _depth(expr) > _DEEPEST_EXPRESSION:
        expr = m.to_temporary(scalar(expr)).expr
    if objects:
        hidden = m.reachable_variables(*operands)[len(operands) :]
        if operator in ("<", "<=", ">", ">=") and hidden:
            sides = [also(o.expr, *_first_compared(m, o)) for o in operands]
            expr = op(operator, *sides)
        expr = also(expr, *hidden)
    # Arithmetic on an unknown object may give an array, which the code can then change.
    is_mask = not m.policy.no_views and any(each.is_open or is_librarys(each) for each in objects)
    mutable = objects and (operator not in COMPARISONS or is_mask)
    result = m.opaque_object(site, expr) if mutable else scalar(expr)
    if result.obj is not None:
        result.obj.is_given = not any(map(is_librarys, objects))
    result = m.hooks.on_operator(m, operator, operands, result, site)
    if operator in ("+", "%", "/"):
        result = texts.after_operator(m, operator, operands, result)
    return any_of([*results, result])


def _spelled(operand: Operand) -> Expr:
    """A float that is known is written out, so that a rounding can tell which share it takes."""
    if operand.known is None or operand.known.type is not float:
        return operand.expr
    return also(constant(operand.known.value).expr, operand.expr)


def _first_compared(m: Interpreter, operand: Operand) -> list[Expr]:
    items = containers.items_of(m, operand)
    return m.reachable_variables(items[0] if items else operand)


def _depth(expr: Expr) -> int:
    if type(expr) is not Op:
        return 0
    deepest = 0
    for operand in expr.operands:
        if type(operand) is Op:
            deepest = max(deepest, _depth(operand))
    return 1 + deepest


def _fold(operator: str, operands: list[Operand]) -> Operand | None:
    values = [operand.known.value for operand in operands if operand.known]
    if operator in ("==", "!=") and len(values) < 2:
        ways = [{a for a in operand.value if not isinstance(a, Tag)} for operand in operands]
        if all(side and all(isinstance(atom, Known) for atom in side) for side in ways):
            left, right = ([a.value for a in side if isinstance(a, Known)] for side in ways)
            return None if any(a == b for a in left for b in right) else constant(operator == "!=")
    if len(values) < len(operands):
        return None
    small = (
        operator in ("**", "<<", ">>")
        and isinstance(values[1], int | float)
        and abs(values[1]) <= 64
    )
    strings = [value for value in values if isinstance(value, str | bytes)]
    if not (small or operator in _FOLDED) or (strings and operator in ("*", "%")):
        return None
    function: Callable[..., Any] = getattr(python, f"__{METHODS[operator]}__")
    try:
        result = function(*values)
    except (ArithmeticError, TypeError, ValueError):
        return None
    if isinstance(result, str | bytes) and len(result) > texts.LONGEST_TEXT:
        return None
    return constant(result).tagged(tag for operand in operands for tag in operand.tags)


def _arithmetic(operator: str, exprs: list[Expr]) -> Expr:
    if operator == "negative":
        return op("-", FALSE, *exprs)
    if operator == "positive":
        return exprs[0]
    right = exprs[-1]
    if operator in ("<<", ">>"):
        return op("*" if operator == "<<" else "//", exprs[0], op("**", Const(2), right))
    if operator == "&" and isinstance(right, Const) and right.value & (right.value + 1) == 0:
        return op("%", exprs[0], Const(right.value + 1)) if right.value >= 0 else exprs[0]
    if operator == "^" and isinstance(right, Const) and right.value == 1:
        return op("-", op("+", exprs[0], right), op("*", Const(2), op("%", exprs[0], Const(2))))
    return op(operator, *exprs) if operator in (*_FOLDED, "**") else opaque(*exprs)


def _identity(m: Interpreter, left: Operand, right: Operand, site: Hashable) -> Operand:
    def is_vague(atom: object) -> bool:
        # A model asks `is None` to see whether an argument was given at all.
        if m.frame.model is not None and (left.is_none or right.is_none):
            return isinstance(atom, Opaque) and atom.parent is not None
        return atom in (SCALAR, ABSENT) or isinstance(atom, (Opaque, Library, Pattern))

    if right.known:
        left = options.settled(m, left)
    sides = [{atom for atom in side.value if not isinstance(atom, Tag)} for side in (left, right)]
    if left.known and left.known == right.known and left.known.type in (bool, type(None)):
        return constant(True)
    apart = all(sides) and sides[0].isdisjoint(sides[1])
    if apart and not any(map(is_vague, sides[0] | sides[1])):
        return constant(False)
    return scalar(opaque(left.expr, right.expr))


def _membership(m: Interpreter, item: Operand, container: Operand, site: Hashable) -> Operand:
    obj = container.obj
    if item.text is not None and container.text is not None:
        return constant(item.text in container.text)
    if obj and obj.defaults and item.text and (found := options.has(m, obj, item.text)) is not None:
        return constant(found)
    instances = [each for each in container.objects if isinstance(each, (Instance, Opaque))]
    if any(members.has_method(m, each, "__contains__") for each in instances):
        result = m.call_method(container, "__contains__", Arguments([item]), site)
        return scalar(opaque(result.expr))
    if any(members.is_lazy(m, each) for each in container.objects):
        container = containers.collect(m, List, container, site)
    if special.matter(m, item, container):
        sought = special.EQUATE.names | special.HASH.names
        item = item.depending(special.any_number(m, [item, container], site, sought))
        return scalar(opaque(*m.reachable_variables(item, container)))
    listed = containers.items_of(m, container)
    if item.known and listed is not None and all(each.known for each in listed):
        return constant(any(each.known and each.known.value == item.known.value for each in listed))
    if isinstance(obj, Dict):
        cell = m.read(obj, Item(item.known.value)) if item.known else None
        if cell is not None and ABSENT not in cell.value and not obj.summary:
            return constant(True)
        keys = containers.nth(m, container, scalar(), site)
        return scalar(
            opaque(*m.reachable_variables(item, keys), containers.length(m, container).expr)
        )
    return scalar(opaque(*m.reachable_variables(item, container)))
