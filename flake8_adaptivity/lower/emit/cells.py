"""Read and write cells. Each is one variable of the while language."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import filterfalse

from flake8_adaptivity.language.nodes import (
    NOTHING,
    Assign,
    Expr,
    Origin,
    Var,
    either,
    opaque,
    var,
)
from flake8_adaptivity.lower.domain.allocation import Allocator
from flake8_adaptivity.lower.domain.frames import StackFrame
from flake8_adaptivity.lower.domain.heap import Cell, root_of
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Class,
    Container,
    Frame,
    Function,
    Generator,
    Instance,
    Library,
    Method,
    Module,
    Opaque,
    Range,
    Tuple,
)
from flake8_adaptivity.lower.domain.operands import Operand, constant
from flake8_adaptivity.lower.domain.values import (
    ABSENT,
    ANY,
    CLASS,
    EMPTY,
    ENVIRONMENT,
    FITTED,
    HELD,
    ITEMS_OF,
    JUST_ABSENT,
    LENGTH,
    LIVE,
    SCALAR,
    STATE,
    TEXT,
    VALUES_OF,
    VIEWED,
    Item,
    Key,
    join,
    objects_in,
)
from flake8_adaptivity.lower.emit import storage
from flake8_adaptivity.lower.policy import Policy

_NOT_CONTENT: frozenset[Key] = frozenset([LIVE, ENVIRONMENT, CLASS, VALUES_OF, ITEMS_OF, TEXT])
_HIDDEN = frozenset([STATE, FITTED, ANY])
_UNNAMED = (Tuple, Range, Generator, Method, Function)
_NOT_DATA = (Module, Class, Frame, Function)
# A program reads the same cells over and over, and its expressions can share one node for each.
_var = lru_cache(maxsize=8192)(var)


class Cells(Allocator):
    """The part of the interpreter that reads and writes cells. It sets these attributes."""

    frame: StackFrame
    policy: Policy
    # All that any class has ever had. Most methods that are looked for, no class has.
    class_attributes: set[Key]
    # The objects that have been seen to predict.
    predictors: set[AbstractObject]

    @property
    def origin(self) -> Origin:
        return self.frame.origin

    def assign(self, name: str, expr: Expr) -> None:
        self.lengths.of_variable.pop(name, None)
        self.builder.emit(Assign(name, expr, self.frame.origin))

    def variable(self, obj: AbstractObject, key: Key, about_to_set: bool = False) -> str:
        builder, cell = self.builder, (obj, key)
        name = builder.names.get(cell)
        if name is None:
            name = builder.names[cell] = builder.fresh(self._spelled(obj, key))
        scope = obj.allocation_scope if obj.parent is None else root_of(obj).allocation_scope
        earlier = scope is None or scope.program is not builder.prologue.program
        scope = builder.prologue if earlier or scope is None else scope
        if cell not in scope.cells:
            scope.cells[cell] = not (about_to_set and obj.region is builder.region.identity)
            if scope.cells[cell]:
                scope.start.append(Assign(name, self._first_value(obj, key, earlier)))
        return name

    def _spelled(self, obj: AbstractObject, key: Key) -> str:
        """Names in angle brackets are lowering's own, which a listing may leave out."""
        text = f"[{key.which!r}]" if isinstance(key, Item) else key
        if isinstance(obj, Frame):
            hidden = obj.scope is None or obj.scope.model is not None
        else:
            hidden = isinstance(obj, _UNNAMED)
            text = text if isinstance(obj, Module) else f"{self.path(obj) or obj.kind}.{text}"
        return f"<{text.strip('<>')}>" if hidden else text

    def _first_value(self, obj: AbstractObject, key: Key, earlier: bool) -> Expr:
        held = self.heap.cells.get(obj, {}).get(key) if earlier else None
        if held is None:
            lazy = obj.is_open and key not in (ANY, STATE, FITTED) and not obj.summary
            return self.input(obj, key) if lazy or (obj.is_open and key == LENGTH) else NOTHING
        operand = Operand(held)
        if operand.known and operand.known.type in (int, bool, float):
            return constant(operand.known.value).expr
        if operand.obj and isinstance(operand.obj, Opaque) and self.path(operand.obj):
            return self.input(operand.obj)
        return self.input(obj, key)

    def read(self, obj: AbstractObject, key: Key) -> Operand | None:
        """None if the cell was never set. Its value holds ABSENT if it may not have been."""
        value = self.heap.get(obj, key)
        return None if value is None else Operand(value, _var(self.variable(obj, key)))

    def read_present(self, obj: AbstractObject, key: Key) -> Operand | None:
        value = self.heap.get(obj, key)
        if value is None:
            return None
        present = value - JUST_ABSENT if ABSENT in value else value
        return Operand(present, _var(self.variable(obj, key)))

    def write(
        self,
        obj: AbstractObject,
        key: Key,
        operand: Operand,
        weak: bool = False,
        fresh: bool = False,
    ) -> None:
        """A weak write may leave the old value, as when it is not sure which object it hits.

        `fresh` says that the object is being made, so that nothing can have seen it yet.
        """
        lasting = (
            self.recursion_scope is not None
            and obj.allocation_scope is not self.builder.allocation_scope
            and not self.builder.escapes.is_own(obj)
        )
        weak = weak or obj.summary or (lasting and not self._is_local(obj))
        for watcher in () if fresh and key == LENGTH else self.builder.watchers:
            watcher(self, obj, key, operand, weak)
        name, value, expr = self.variable(obj, key, not weak), operand.value, operand.expr
        if isinstance(obj, Class):
            self.class_attributes.add(key)
        if key == LENGTH and not fresh:
            self.lengths.note_resize(obj)
        if weak:
            old = self.heap.get(obj, key)
            unset = EMPTY if obj.summary and not obj.is_open else JUST_ABSENT
            value, expr = join(unset if old is None else old, value), either(Var(name), expr)
        self.heap.set(obj, key, value)
        self.assign(name, expr)
        if obj.is_open and not (fresh or self.policy.no_views or key in (HELD, VIEWED)):
            self._write_through(obj, Operand(operand.value, var(name)))

    def _write_through(self, view: AbstractObject, stored: Operand) -> None:
        """To change a view is to change what lies behind it, at a place that is not known."""
        for base in storage.bases(self, view):
            key = ANY if isinstance(base, (Container, Range)) else STATE
            kept = stored.objects if key == STATE else [SCALAR]
            expr = (
                opaque(stored.expr) if key == STATE else opaque(*self.reachable_variables(stored))
            )
            # `fresh`, because the bases of this one are on the list too.
            self.write(base, key, Operand(frozenset(kept), expr), weak=True, fresh=True)

    def _is_local(self, obj: AbstractObject) -> bool:
        """Whether this is a frame of the recursion's current call, or of one that it made."""
        frame: StackFrame | None = self.frame
        while frame is not None and frame.obj is not obj and frame.recursion is None:
            frame = frame.caller
        return frame is not None and frame.obj is obj

    def unread_attributes(self, obj: AbstractObject) -> set[Key]:
        """What is hung on a library's object, and changes none of its predictions."""
        raise NotImplementedError

    def is_view(self, attribute: Key) -> bool:
        raise NotImplementedError

    def reachable(
        self, operands: Iterable[Operand], known: Collection[AbstractObject] = ()
    ) -> dict[AbstractObject, list[Key]]:
        """The data that the operands hold, however deep, each with the keys of its content."""
        found: dict[AbstractObject, list[Key]] = {}
        records_change_nothing = self.policy.records_change_nothing
        pending: list[AbstractObject] = []
        for operand in operands:
            pending += operand.objects
        pending.reverse()
        visits = 0
        while pending:
            obj = pending.pop()
            visits += 1
            if obj in found or obj in known or isinstance(obj, _NOT_DATA):
                continue
            left_out = _NOT_CONTENT
            is_foreign = obj.dotted or obj in self.predictors
            if is_foreign and records_change_nothing and isinstance(obj, (Opaque, Instance)):
                left_out = left_out.union(self.unread_attributes(obj))
            found[obj] = content = [*filterfalse(left_out.__contains__, self.heap.keys(obj))]
            if obj.children and not isinstance(obj, Library):
                pending += [child for key, child in obj.children.items() if key not in left_out]
            for key in content:
                pending += objects_in(self.heap.get(obj, key) or EMPTY)
        self.effort.spend(len(found) + visits // 20)
        return found

    def reachable_variables(self, *operands: Operand) -> list[Expr]:
        """Everything that the operands hold, however deep."""
        if len(operands) == 1 and not operands[0].objects:
            return [operands[0].expr]
        found = [operand.expr for operand in operands]
        above: set[AbstractObject] = set()
        known: set[AbstractObject] = set()
        parts: set[AbstractObject] = set()
        cells: dict[Cell, None] = {}
        while operands:
            shared: list[Cell] = []
            for obj, content in self.reachable(operands, known).items():
                above.add(obj)
                known.add(obj)
                for key in content:
                    found.append(_var(self.variable(obj, key)))
                if obj.parent is not None and obj.parent not in above:
                    above.add(obj.parent)
                    found += self.hidden_state(obj.parent)
                if obj.parent is not None and not self.policy.no_views:
                    shared += storage.around(self, obj, parts)
            if not shared:
                break
            fresh = [cell for cell in dict.fromkeys(shared) if cell not in cells]
            cells.update(dict.fromkeys(fresh))
            operands = tuple(each for cell in fresh if (each := self.read(*cell)))
            found += [operand.expr for operand in operands]
        self.effort.spend(len(found) // 10)
        return found

    def seen_with(self, obj: AbstractObject, key: Key, is_set: bool = False) -> list[Expr]:
        """What else a read of an open object's cell may see, because they share their storage."""
        if self.policy.no_views:
            return []
        cells = [*storage.overlapping(self, obj, key, is_set), *storage.around(self, obj, set())]
        held = [each for cell in dict.fromkeys(cells) if (each := self.read(*cell))]
        return self.reachable_variables(*held)

    def hidden_state(self, obj: AbstractObject | None) -> list[Expr]:
        """What unknown code may have put into an opaque object, or into those that hold it."""
        found: list[Expr] = []
        while obj is not None:
            for key in self.heap.keys(obj):
                if key in _HIDDEN:
                    found.append(_var(self.variable(obj, key)))
            obj = obj.parent
        return found
