"""Look up the members of classes and instances: method order, descriptors and record fields."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Class,
    Function,
    Generator,
    Instance,
    Library,
    Method,
)
from flake8_adaptivity.lower.domain.operands import (
    NONE,
    Arguments,
    Operand,
    any_of,
    constant,
    reference,
)
from flake8_adaptivity.lower.domain.values import ABSENT, ANY, CLASS, EMPTY, objects_in
from flake8_adaptivity.resolve.mro import linearise
from flake8_adaptivity.syntax import tree

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter

# Set on a dataclass or a named tuple. It holds "dataclass" or "tuple".
RECORD = "<record>"
METACLASS = "<metaclass>"
# The cells of a bound method.
RECEIVER, TARGET = "<receiver>", "<target>"
# The class in whose body a function was defined.
OWNER = "<owner>"


def mro(m: Interpreter, obj: AbstractObject) -> list[AbstractObject]:
    """The method resolution order."""

    def bases_of(each: AbstractObject) -> list[AbstractObject]:
        found = []
        for at in range(len(each.definition.bases)) if isinstance(each, Class) else ():
            for base in objects_in(m.heap.get(each, f"<base {at}>") or EMPTY):
                if base.dotted != "builtins.object":
                    found.append(base)
        return found

    return linearise(obj, bases_of)


def classes_of(m: Interpreter, obj: AbstractObject) -> tuple[AbstractObject, ...]:
    return (obj,) if isinstance(obj, Class) else objects_in(m.heap.get(obj, CLASS) or EMPTY)


def _first_with(m: Interpreter, order: list[AbstractObject], name: str) -> Operand | None:
    for each in order:
        if isinstance(each, Class) and (member := m.read_present(each, name)) is not None:
            return member
    return None


def class_member(m: Interpreter, obj: AbstractObject, name: str) -> Operand | None:
    if name not in m.class_attributes and not m.heap.read_sets:
        return None
    found = [_first_with(m, mro(m, kind), name) for kind in classes_of(m, obj)]
    members = [member for member in found if member is not None]
    return any_of(members) if members else None


def bound_member(
    m: Interpreter, base: Operand, obj: AbstractObject, name: str, site: Hashable
) -> Operand | None:
    if name == "__class__":
        return Operand(frozenset(classes_of(m, obj)), base.expr)
    member = class_member(m, obj, name)
    return member and _bound(m, member, base, obj, site)


def _bound(
    m: Interpreter, member: Operand, base: Operand, obj: AbstractObject, site: Hashable
) -> Operand:
    """Apply Python's descriptors: methods, static and class methods, and properties."""
    on_instance = not isinstance(obj, Class)
    found = []
    for each in member.objects:
        one = reference(each, member.expr)
        wrapped = m.read_present(each, "function") or NONE
        if each.dotted == "builtins.staticmethod":
            found.append(wrapped)
        elif each.dotted == "builtins.classmethod":
            owner = Operand(frozenset(classes_of(m, obj)), base.expr)
            found.append(method_object(m, owner, wrapped, site))
        elif on_instance and isinstance(each, Function):
            found.append(method_object(m, base, one, site))
        elif on_instance and has_method(m, each, "__get__"):
            found.append(m.call_method(one, "__get__", Arguments([base, NONE]), site))
        else:
            found.append(one.tagged(member.tags))
    rest = Operand(member.value.difference(member.objects), member.expr)
    return any_of([*found, rest] if rest.has_scalars or not found else found)


def keep_if_cached(m: Interpreter, base: Operand, name: str, value: Operand) -> None:
    """A cached property leaves its value in the instance, where the next read finds it."""
    for obj in base.objects if name in m.class_attributes else ():
        own = m.heap.get(obj, name)
        if not isinstance(obj, Instance) or (own is not None and ABSENT not in own):
            continue
        for kind in classes_of(m, obj):
            found = (m.heap.get(each, name) for each in mro(m, kind) if isinstance(each, Class))
            descriptors = objects_in(next(filter(None, found), EMPTY))
            if any(m.heap.get(each, "_keeps_its_value") for each in descriptors):
                m.write(obj, name, value, weak=len(base.objects) > 1)


def set_property(
    m: Interpreter, base: Operand, obj: AbstractObject, name: str, value: Operand, site: Hashable
) -> bool:
    member = class_member(m, obj, name)
    if member is not None and any(has_method(m, each, "__set__") for each in member.objects):
        m.call_method(member, "__set__", Arguments([base, value]), site)
        return True
    if class_member(m, obj, "__setattr__") is not None:
        m.gap("a class defines __setattr__")
    return False


def inherited(m: Interpreter, proxy: AbstractObject, name: str, site: Hashable) -> Operand:
    receiver = m.read_present(proxy, RECEIVER) or NONE
    owners, found = classes_of(m, proxy), []
    for obj in receiver.objects:
        one = receiver.narrowed(obj)
        for kind in classes_of(m, obj):
            order = mro(m, kind)
            start = next((at + 1 for at, each in enumerate(order) if each in owners), len(order))
            member = _first_with(m, order[start:], name)
            found.append(
                _bound(m, member, one, obj, site) if member else method_object(m, one, name, site)
            )
    return any_of(found)


def record_fields(m: Interpreter, obj: AbstractObject) -> list[tree.Parameter]:
    order = [kind for each in classes_of(m, obj) for kind in mro(m, each)]
    records = [
        kind for kind in reversed(order) if isinstance(kind, Class) and m.heap.get(kind, RECORD)
    ]
    fields = {field.name: field for kind in records for field in kind.definition.fields}
    return [field for field in fields.values() if "ClassVar" not in _head_name(field.annotation)]


def _head_name(node: tree.Expression | None) -> str:
    node = node.base if isinstance(node, tree.Subscript) else node
    return getattr(node, "id", None) or getattr(node, "name", "")


def tuple_fields(m: Interpreter, obj: AbstractObject) -> list[str]:
    if not isinstance(obj, Instance):
        return []
    marks = [m.heap.get(k, RECORD) for each in classes_of(m, obj) for k in mro(m, each)]
    return (
        [field.name for field in record_fields(m, obj)] if constant("tuple").value in marks else []
    )


def method_object(
    m: Interpreter, receiver: Operand, target: Operand | str, site: Hashable
) -> Operand:
    """A bound method. A library's is known by its name."""
    obj = m.make(Method, site)
    m.write(obj, RECEIVER, receiver)
    m.write(obj, TARGET, constant(target) if isinstance(target, str) else target)
    return reference(obj)


def has_method(m: Interpreter, obj: AbstractObject, name: str) -> bool:
    """Whether the user's class, or a model of this very kind of object, defines the method."""
    if isinstance(obj, Instance) and class_member(m, obj, name) is not None:
        return True
    if isinstance(obj, Library):
        return False
    # A model of `library.*` does not say that all its objects have every special method.
    return m.models.is_listed(f"{obj.dotted or 'builtins.' + obj.kind}.{name}")


def any_field(m: Interpreter, obj: AbstractObject) -> Operand:
    keys = [key for key in m.heap.keys(obj) if not (isinstance(key, str) and key[0] == "<")]
    cells = [cell for key in [*keys, ANY] if (cell := m.read_present(obj, key))]
    return any_of(cells) if cells else Operand(EMPTY)


def is_lazy(m: Interpreter, obj: AbstractObject) -> bool:
    return isinstance(obj, Generator) or (
        isinstance(obj, Instance) and (_is_iterable(m, obj) or is_sequence(m, obj))
    )


def _is_iterable(m: Interpreter, obj: AbstractObject) -> bool:
    return any(has_method(m, obj, name) for name in ("__iter__", "__next__", "__aiter__"))


def is_sequence(m: Interpreter, obj: AbstractObject) -> bool:
    """Whether to iterate over it is to call the user's `__getitem__` for each position."""
    if m.policy.special_methods_only_compute or not isinstance(obj, Instance):
        return False
    return class_member(m, obj, "__getitem__") is not None and not _is_iterable(m, obj)


def is_callable(m: Interpreter, obj: AbstractObject) -> bool:
    if isinstance(obj, Instance):
        return class_member(m, obj, "__call__") is not None
    if isinstance(obj, Library):
        return (
            obj.dotted == "flake8_adaptivity.query"
            or obj.dotted in m.project.settings.query_functions
        )
    return isinstance(obj, (Function, Method))
