"""The built-ins whose results must stay exact numbers or exact objects."""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.language.nodes import FALSE, TRUE, Expr, Op, also, op, opaque, plain_value
from flake8_adaptivity.lower.calls import classes, dispatch, library
from flake8_adaptivity.lower.data import attributes, containers, operators
from flake8_adaptivity.lower.flow import exceptions, iteration
from flake8_adaptivity.lower.learning import scoring, tags
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import (
    NONE,
    Arguments,
    Operand,
    any_of,
    constant,
    scalar,
)
from flake8_adaptivity.lower.state.values import ANY, JUST_SCALAR, join


def length(m: Machine, given: Arguments, site: Hashable) -> Operand:
    source = given.get(0)
    result = containers.length(m, source)
    return result.tagged(tags.size_of(m, source)) if m.learning else result


def make_range(m: Machine, given: Arguments, site: Hashable) -> Operand:
    if given.rest is not None:
        return containers.make_range(
            m, scalar(), scalar(opaque(*m.deep(*given.all))), scalar(), site
        )
    ends = given.positional if len(given.positional) > 1 else [constant(0), given.get(0)]
    return containers.make_range(m, ends[0], ends[1], given.get(2, default=constant(1)), site)


def _rounded(m: Machine, given: Arguments, upward: bool | None) -> Operand:
    """`upward` is None for a rounding that may go either way."""
    value = given.get(0, default=constant(0))
    exceptions.may_fail(m, value.expr)
    if value.integer is not None:
        return constant(value.integer)
    if value.known and value.known.type is float and abs(value.known.value) < 1e15 and not upward:
        return constant(int(value.known.value) + (upward is None and value.known.value % 1 >= 0.5))
    expr = plain_value(value.expr)
    if isinstance(expr, Op) and expr.operator == "/":
        top, bottom = expr.operands
        down, up = op("//", top, bottom), op("+", op("//", op("-", top, TRUE), bottom), TRUE)
        # Towards zero is upward for a negative number.
        truncated = op("max", down, op("min", up, FALSE))
        expr = op("either", down, up) if upward is None else up if upward else truncated
    return scalar(also(op("number", expr), *m.deep(value))).tagged(value.tags)


def whole(m: Machine, given: Arguments, site: Hashable) -> Operand:
    return _rounded(m, given, upward=False)


def ceiling(m: Machine, given: Arguments, site: Hashable) -> Operand:
    return _rounded(m, given, upward=True)


def nearest(m: Machine, given: Arguments, site: Hashable) -> Operand:
    if len(given.all) > 1 or not m.marked:
        value = given.get(0)
        return scalar(also(value.expr, *m.deep(*given.all))).tagged(value.tags)
    return _rounded(m, given, upward=None)


def truth(m: Machine, given: Arguments, site: Hashable) -> Operand:
    outcome = operators.truth(m, given.get(0, default=constant(False)))
    return outcome if outcome.known else scalar(op("!=", outcome.expr, FALSE))


def choose(m: Machine, given: Arguments, site: Hashable) -> Operand:
    """The `max` or `min` of several values."""
    operator, items = given.get(0).text or "max", given.get(1)
    listed = containers.items_of(m, items) or []
    numbers = [each.integer for each in listed if each.integer is not None]
    if listed and len(numbers) == len(listed):
        return constant((max if operator == "max" else min)(numbers))
    item = any_of(listed) if listed else containers.nth(m, items, scalar(), site)
    ranked = [expr for each in listed or [item] for expr in _ranked_by(m, each, site)]
    # Clipping one value to a limit picks nothing, but the best of a collection does.
    choice = scoring.choice(m, ranked)
    expr = op(operator, *(each.expr for each in listed)) if len(listed) > 1 else item.expr
    value = join(item.value, JUST_SCALAR) if item.has_scalars else item.value
    extra = [] if listed else [containers.length(m, items).expr]
    return Operand(value, also(expr, choice, *m.deep(item) if m.marked else (), *extra))


def _ranked_by(m: Machine, item: Operand, site: Hashable) -> list[Expr]:
    """Tuples are ranked by their first item. The others only break ties."""
    if item.things and all(thing.kind in ("tuple", "list") for thing in item.things):
        return m.deep(containers.nth(m, Operand(item.value), constant(0), site))
    return m.deep(item)


def _attribute_name(m: Machine, name: Operand) -> str:
    """Empty if it is not known, or is spelled like lowering's own keys, which are for models."""
    text = name.text or ""
    return "" if text.startswith("<") and m.frame.model is None else text


def get_attribute(m: Machine, given: Arguments, site: Hashable) -> Operand:
    base, name = given.get(0), given.get(1)
    if stated := _attribute_name(m, name):
        found = attributes.load(m, base, stated, site)
        return any_of([found, *given.positional[2:]])
    options = [attributes.any_field(m, thing) for thing in base.things if thing.kind != "module"]
    for thing in base.things if m.marked else ():
        for owner in [thing] if thing.kind == "module" else classes.classes_of(m, thing):
            names = [
                k for c in classes.lineage(m, owner) for k in m.heap.keys(c) if isinstance(k, str)
            ]
            names = [k for k in dict.fromkeys(names) if k[0] != "<" and not k.startswith("__")]
            running = m.frame.function and m.frame.function.code.definition.name.rpartition(".")[2]
            options += [attributes.load(m, base, k, (site, k)) for k in names if k != running]
    unknown = m.opaque_object(site, opaque(*m.deep(base)))
    return any_of([*options, unknown, *given.positional[2:]]).depending(name.expr).tagged(base.tags)


def set_attribute(m: Machine, given: Arguments, site: Hashable) -> Operand:
    base, name, value = given.get(0), given.get(1), given.get(2)
    if stated := _attribute_name(m, name):
        attributes.store(m, base, stated, value, site)
        return NONE
    value = value.depending(name.expr, base.expr)
    for thing in base.things:
        keys = [key for key in m.heap.keys(thing) if isinstance(key, str) and key[0] != "<"]
        for key in [*keys, ANY] if m.marked else [ANY]:
            m.write(thing, key, value, weak=True)
    m.gap("it calls setattr with a computed name", opaque(*m.deep(value)))
    return NONE


def type_of(m: Machine, given: Arguments, site: Hashable) -> Operand:
    subject = given.get(0)
    kinds = [
        kind for t in subject.things if t.kind == "instance" for kind in classes.classes_of(m, t)
    ]
    return Operand(frozenset(kinds), subject.expr) if kinds else scalar(opaque(subject.expr))


def iterator(m: Machine, given: Arguments, site: Hashable) -> Operand:
    source = given.get(0)
    if len(given.positional) == 2:
        return library.run_model(m, "builtins.__until__", given, site)
    if source.things and all(thing.kind == "generator" for thing in source.things):
        return source
    if any(iteration.is_lazy(m, thing) for thing in source.things):
        return dispatch.call_method(m, source, "__iter__", Arguments(), site).tagged(source.tags)
    return library.run_model(m, "builtins.__iterate__", given, site).tagged(source.tags)


def collect(kind: str, m: Machine, given: Arguments, site: Hashable) -> Operand:
    if not given.all:
        return containers.build(m, kind, [], site)
    source = given.get(0)
    return containers.collect(m, kind, source, site).tagged(source.tags)
