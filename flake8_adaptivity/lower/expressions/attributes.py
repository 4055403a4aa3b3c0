"""Read and write attributes."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

from flake8_adaptivity.language.nodes import also, either, opaque
from flake8_adaptivity.lower.calls import computed, library, modules, shaping
from flake8_adaptivity.lower.domain.heap import root_of
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Class,
    Computed,
    Container,
    Generator,
    Instance,
    Library,
    Module,
    Opaque,
    Super,
)
from flake8_adaptivity.lower.domain.operands import (
    Arguments,
    Operand,
    any_of,
    constant,
    reference,
    scalar,
)
from flake8_adaptivity.lower.domain.values import ABSENT, ANY
from flake8_adaptivity.lower.emit.storage import is_librarys
from flake8_adaptivity.lower.hooks import Binding
from flake8_adaptivity.lower.operations import containers, members, options, shapes, subscripts

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter

_SPECIAL = frozenset(["__dict__", "__name__", "modules"])


def load(m: Interpreter, base: Operand, name: str, site: Hashable) -> Operand:
    return shaping.attribute(m, base, name, lambda: _load(m, base, name, site), site)


def _load(m: Interpreter, base: Operand, name: str, site: Hashable) -> Operand:
    m.spend_on(base)
    found = [_of(m, base.narrowed(t), t, name, site) for t in base.objects]
    if base.has_scalars and not base.is_none and not (found and m.policy.types_are_as_they_seem):
        found.append(scalar(opaque(base.expr)))
    result = any_of(found).depending(base.expr)
    if m.lengths.carried and (counter := m.lengths.known(base, name)) is not None:
        result = Operand(result.value, also(counter, result.expr))
    return m.hooks.on_attribute(m, base, name, result)


def _of(m: Interpreter, base: Operand, obj: AbstractObject, name: str, site: Hashable) -> Operand:
    if name in _SPECIAL and m.policy.names_fit_their_patterns:
        special = computed.special_attribute(m, obj, name, site)
        if special is not None:
            return special
    if isinstance(obj, Module):
        return modules.member(m, obj, name)
    if isinstance(obj, Super):
        return members.inherited(m, obj, name, site)
    if name in ("__name__", "__doc__", "__qualname__"):
        return scalar()
    if isinstance(obj, Class):
        if name == "__subclasses__" and not m.policy.special_methods_only_compute:
            return members.method_object(m, base, name, site)
        return members.bound_member(m, base, obj, name, site) or _of_library_base(m, obj, name)
    own = m.read(obj, name)
    found = [] if own is None else [own.present()]
    if own is not None and (inner := found[0].obj) and _can_be_named(m, inner):
        inner.name = m.path(obj, name)
    if own is None or ABSENT in own.value:
        found += _unset(m, base, obj, name, site, touched=own is not None)
    if not obj.is_open:
        return any_of(found)
    shared = [] if own is None else m.seen_with(obj, name, is_set=True)
    return any_of(found).depending(*m.hidden_state(obj), *shared)


def _of_library_base(m: Interpreter, kind: Class, name: str) -> Operand:
    """What a class inherits from a library, such as a class method that has a model."""
    for base in members.mro(m, kind):
        if isinstance(base, Library) and m.models.is_listed(f"{base.dotted}.{name}"):
            return library.member(m, base, name)
    return reference(m.child(kind, name))


def _can_be_named(m: Interpreter, obj: AbstractObject) -> bool:
    """An input that an earlier run of `__init__` stored is known by its attribute."""
    earlier = m.builder.predates_program(root_of(obj))
    return earlier and isinstance(obj, (Opaque, Instance, Container)) and not m.path(obj)


def _unset(
    m: Interpreter, base: Operand, obj: AbstractObject, name: str, site: Hashable, touched: bool
) -> list[Operand]:
    if isinstance(obj, Library):
        return [library.member(m, obj, name)]
    if type(obj) is Computed and (fitting := computed.attribute(m, obj, name, site)):
        return [fitting]
    if obj.defaults is not None and (stated := options.default(m, obj, name, site)):
        return [stated]
    if name == "__dict__":
        m.gap("it reaches attributes through __dict__")
        if m.policy.computed_names_mean_data:
            return [base]
        return [base, m.opaque_object(site, opaque(*m.reachable_variables(base)))]
    if isinstance(obj, Instance):
        member = members.bound_member(m, base, obj, name, site)
        if member is not None:
            return [member]
        if name == "__getitem__" and subscripts.may_make_items(m, base):
            return [members.method_object(m, base, name, site)]
        if not touched and members.has_method(m, obj, "__getattr__"):
            return [m.call_method(base, "__getattr__", Arguments([constant(name)]), site)]
        if touched and not obj.is_open:
            return []
    modelled_method = isinstance(obj, Opaque) and m.models.is_listed(f"{obj.dotted}.{name}")
    if isinstance(obj, (Container, Generator)) or (modelled_method and not touched):
        return [members.method_object(m, base, name, site)]
    modelled = None if touched or m.frame.model else library.attribute(m, base, obj, name, site)
    if modelled is not None:
        return [modelled]
    if m.frame.model is not None and touched:
        return []
    child = reference(m.child(obj, name), either() if touched else m.input(obj, name))
    child = child if touched else child.depending(*m.seen_with(obj, name))
    stored = m.read_present(obj, ANY) if isinstance(obj, Instance) else None
    return [child, stored] if stored else [child]


def store(m: Interpreter, base: Operand, name: str, value: Operand, site: Hashable) -> None:
    if m.frame.model is None:
        value = m.hooks.on_bind(m, name, value, Binding.ATTRIBUTE)
    if shapes.any_shaped(m, base):
        shapes.forget(m, base, *m.reachable_variables(value))
    for obj in base.objects:
        one = reference(obj, base.expr)
        if isinstance(obj, Module):
            modules.load(m, obj)
        if not m.policy.no_views and is_librarys(obj) and containers.item_keys(m, obj):
            containers.add_dependencies(m, one, [])  # As `columns` does, it may rename the items.
        if not isinstance(obj, Instance) or not members.set_property(
            m, one, obj, name, value, site
        ):
            m.write(obj, name, value.depending(base.expr), weak=len(base.objects) > 1)
