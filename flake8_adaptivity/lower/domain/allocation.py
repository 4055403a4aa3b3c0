"""Make abstract objects, one for each place and chain of calls, and name them as the user would."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, TypeVar, cast

from flake8_adaptivity.effort import Effort
from flake8_adaptivity.language.nodes import UNKNOWN, Expr, Input, op
from flake8_adaptivity.lower.domain.frames import Context
from flake8_adaptivity.lower.domain.heap import Heap
from flake8_adaptivity.lower.domain.lengths import Lengths
from flake8_adaptivity.lower.domain.objects import AbstractObject, Frame, Library, Module, Opaque
from flake8_adaptivity.lower.domain.operands import Operand, reference
from flake8_adaptivity.lower.domain.values import ANY, EMPTY, LENGTH, LIVE, Item, Key

if TYPE_CHECKING:
    from flake8_adaptivity.lower.emit.builder import AllocationScope, Builder


_DEEPEST_CHILD = 6
_T = TypeVar("_T", bound=AbstractObject)


class Allocator:
    """The part of the interpreter that makes objects. The interpreter sets these attributes."""

    heap: Heap
    effort: Effort
    builder: Builder
    context: Context
    lengths: Lengths
    # Within a recursion, the scope of all objects, as they outlive the call that makes them.
    recursion_scope: AllocationScope | None
    # The values that the code states for inputs, and the names that inputs have taken.
    defaults: dict[str, int]
    input_names: dict[str, AbstractObject]
    objects: list[AbstractObject]

    def register(self, obj: _T) -> _T:
        """Number an object. Numbers, and not addresses, decide every order."""
        self.objects.append(obj)
        obj.serial = len(self.objects)
        return obj

    def make(self, cls: type[_T], site: Hashable, *arguments: Hashable) -> _T:
        """`cls(*arguments)`. The same place gives the same object again once the last is gone."""
        self.effort.spend()
        shared = self.recursion_scope is not None and cls is not Frame
        made, count = cast("dict[object, _T]", self.context.objects), 0
        if shared and self.builder.escapes.since is not None:
            shared = made.get((site, cls, arguments, 0, False)) in self.builder.escapes.shared
        while True:
            key = site, cls, arguments, count, shared
            obj = made.get(key)
            if obj is None:
                obj = made[key] = self.register(cls(*arguments))
                obj.site_representative = made[site, cls, arguments, 0, shared]
            if not self.heap.is_live(obj):
                break
            if shared:
                return obj
            count += 1
        obj.summary = shared
        self.lengths.note_allocation(obj)
        if self.recursion_scope is not None and not shared:
            self.builder.escapes.note_allocation(obj)
        self.allocate(obj, self.recursion_scope if shared else None)
        return obj

    def allocate(self, obj: AbstractObject, scope: AllocationScope | None = None) -> None:
        obj.allocation_scope = scope or self.builder.allocation_scope
        obj.region = self.builder.region.identity
        obj.allocation_scope.made.append(obj)
        for read_set in self.heap.read_sets:
            read_set.made.add(obj)
        self.heap.set(obj, LIVE, EMPTY)

    def opaque_object(self, site: Hashable, expr: Expr = UNKNOWN, library: str = "") -> Operand:
        return reference(self.make(Opaque, site, library), expr)

    def child(self, parent: AbstractObject, key: Key) -> AbstractObject:
        """What an opaque object's attribute or item is until the code sets it."""
        if key not in parent.children:
            depth, above = 0, parent.parent
            while above is not None:
                depth, above = depth + 1, above.parent
            if depth >= _DEEPEST_CHILD + 4 * (isinstance(parent, Library)):
                parent.summary = True
                return parent
            child = self.register(Opaque(""))
            child.parent, child.key, child.summary = parent, key, parent.summary or key == ANY
            parent.children[key] = child
        return parent.children[key]

    def path(self, obj: AbstractObject, key: Key | None = None) -> str:
        """How the user would write an object or its cell, if it is the same throughout a run."""
        if obj.summary or key == ANY:
            return ""
        if key is None:
            return obj.name or (self.path(obj.parent, obj.key) if obj.parent else "")
        if obj.defaults is not None and obj.defaults.is_spread:
            return str(key)
        base = self.path(obj)
        if isinstance(obj, Module) or not base:
            return key if isinstance(obj, Module) and isinstance(key, str) else ""
        if isinstance(key, Item):
            return f"{base}[{key.which!r}]"
        return f"len({base})" if key == LENGTH else "" if key[0] == "<" else f"{base}.{key}"

    def input(self, obj: AbstractObject, key: Key | None = None) -> Expr:
        text = self.path(obj, key)
        if not text:
            return op("count") if key == LENGTH else UNKNOWN
        named = obj
        while not named.name and named.parent is not None:
            named = named.parent
        self.input_names[named.name or text] = named
        name = key.which if isinstance(key, Item) else key
        default = obj.defaults.values.get(str(name)) if obj.defaults else None
        if isinstance(default, int) and 0 <= default < 10**30:
            self.defaults[text] = int(default)
        return Input(text)
