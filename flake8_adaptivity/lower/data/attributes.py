"""Read and write attributes."""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.language.nodes import either, opaque
from flake8_adaptivity.lower.calls import classes, dispatch, library, marked, modules
from flake8_adaptivity.lower.data import containers
from flake8_adaptivity.lower.learning import naming, parts
from flake8_adaptivity.lower.state.heap import root_of
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import (
    Arguments,
    Operand,
    any_of,
    constant,
    reference,
    scalar,
)
from flake8_adaptivity.lower.state.values import ABSENT, ANY, EMPTY, JUST_ABSENT, Thing


def load(m: Machine, base: Operand, name: str, site: Hashable) -> Operand:
    m.spend_on(base)
    found = [_of(m, reference(t, base.expr).tagged(base.tags), t, name, site) for t in base.things]
    if base.has_scalars and not base.is_none and (not found or m.marked):
        found.append(scalar(opaque(base.expr)))
    result = any_of(found).depending(base.expr)
    return parts.of_attribute(m, base, name, result, site) if m.learning else result


def _of(m: Machine, base: Operand, thing: Thing, name: str, site: Hashable) -> Operand:
    if thing.kind == "module":
        return modules.member(m, thing, name)
    if thing.kind == "super":
        return classes.inherited(m, thing, name, site)
    if name in ("__name__", "__doc__", "__qualname__"):
        return scalar()
    if thing.kind == "class":
        return classes.bound_member(m, base, thing, name, site) or reference(m.child(thing, name))
    own = m.read(thing, name)
    found = [] if own is None else [Operand(own.value - JUST_ABSENT, own.expr)]
    if own is not None and (inner := found[0].thing) and _can_be_named(m, inner):
        inner.name = m.path(thing, name)
    if own is None or ABSENT in own.value:
        found += _unset(m, base, thing, name, site, touched=own is not None)
    return any_of(found).depending(*(m.hidden_state(thing) if thing.is_open else ()))


def _can_be_named(m: Machine, thing: Thing) -> bool:
    """An input that an earlier run of `__init__` stored is known by its attribute."""
    earlier = root_of(thing).home not in m.builder.homes
    return earlier and thing.kind in ("opaque", "instance", *containers.KINDS) and not m.path(thing)


def _unset(
    m: Machine, base: Operand, thing: Thing, name: str, site: Hashable, touched: bool
) -> list[Operand]:
    if thing.kind == "library":
        return [library.member(m, thing, name)]
    m.asking.minds_budget |= name == "remaining" and thing.dotted == marked.HOLDOUT
    if name == "__dict__":
        m.gap("it reaches attributes through __dict__")
        return [base, m.opaque_object(site, opaque(*m.deep(base)))] if m.marked else [base]
    if thing.kind == "instance":
        member = classes.bound_member(m, base, thing, name, site)
        if member is not None:
            return [member]
        if not touched and dispatch.has_method(m, thing, "__getattr__"):
            return [dispatch.call_method(m, base, "__getattr__", Arguments([constant(name)]), site)]
        if touched and not thing.is_open:
            return []
    modelled_method = thing.kind == "opaque" and m.models.is_listed(f"{thing.dotted}.{name}")
    if (
        thing.kind in containers.KINDS
        or thing.kind == "generator"
        or (modelled_method and not touched)
    ):
        return [dispatch.method_object(m, base, name, site)]
    modelled = None if touched or m.frame.model else library.attribute(m, base, thing, name, site)
    if modelled is not None:
        return [modelled]
    if m.frame.model is not None and touched:
        return []
    child = reference(m.child(thing, name), either() if touched else m.input(thing, name))
    stored = m.read_present(thing, ANY) if thing.kind == "instance" else None
    return [child, stored] if stored else [child]


def any_field(m: Machine, thing: Thing) -> Operand:
    keys = [key for key in m.heap.keys(thing) if not (isinstance(key, str) and key[0] == "<")]
    cells = [cell for key in [*keys, ANY] if (cell := m.read_present(thing, key))]
    return any_of(cells) if cells else Operand(EMPTY)


def store(m: Machine, base: Operand, name: str, value: Operand, site: Hashable) -> None:
    if m.learning and m.frame.model is None:
        value = naming.bound_to(m, name, value)
    for thing in base.things:
        one = reference(thing, base.expr)
        if thing.kind == "module":
            modules.load(m, thing)
        if thing.kind != "instance" or not classes.set_property(m, one, thing, name, value, site):
            m.write(thing, name, value.depending(base.expr), weak=len(base.things) > 1)
