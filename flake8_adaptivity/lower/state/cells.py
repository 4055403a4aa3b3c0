"""Read and write cells. Each is one variable of the while language."""

from __future__ import annotations

from collections.abc import Iterable

from flake8_adaptivity.language.nodes import NOTHING, Assign, Const, Expr, Origin, Var, either
from flake8_adaptivity.lower.learning import words
from flake8_adaptivity.lower.state.frames import Frame
from flake8_adaptivity.lower.state.heap import root_of
from flake8_adaptivity.lower.state.operands import Operand
from flake8_adaptivity.lower.state.things import ThingMaker
from flake8_adaptivity.lower.state.values import (
    ABSENT,
    ANY,
    CLASS,
    EMPTY,
    ENVIRONMENT,
    FITTED,
    ITEMS_OF,
    JUST_ABSENT,
    LENGTH,
    LIVE,
    STATE,
    VALUES_OF,
    Item,
    Key,
    Thing,
    join,
    things,
)

_NOT_CONTENT = frozenset([LIVE, ENVIRONMENT, CLASS, VALUES_OF, ITEMS_OF])
_NOT_DATA = ("module", "class", "frame", "function")


class Cells(ThingMaker):
    """The middle layer of the machine, which sets these attributes."""

    frame: Frame
    marked: bool
    # All that any class has ever had. Most methods that are looked for, no class has.
    class_attributes: set[Key]

    @property
    def origin(self) -> Origin:
        return self.frame.origin

    def assign(self, name: str, expr: Expr) -> None:
        self.lengths.of_variable.pop(name, None)
        self.builder.emit(Assign(name, expr, self.frame.origin))

    def variable(self, thing: Thing, key: Key, about_to_set: bool = False) -> str:
        builder, cell = self.builder, (thing, key)
        name = builder.names.get(cell)
        if name is None:
            label = f"[{key.which!r}]" if isinstance(key, Item) else key
            owner = (
                "" if thing.kind in ("frame", "module") else f"{self.path(thing) or thing.kind}."
            )
            # Names in angle brackets are lowering's own, which a listing may leave out.
            of_ours = thing.kind == "frame" and getattr(thing.code, "model", True)
            hidden = of_ours or thing.kind in ("tuple", "range", "generator", "method", "function")
            text = f"<{(owner + label).strip('<>')}>" if hidden else owner + label
            name = builder.names[cell] = builder.fresh(text)
        home = thing.home if thing.parent is None else root_of(thing).home
        earlier = home is None or home not in builder.homes
        home = builder.prologue if earlier or home is None else home
        if cell not in home.cells:
            home.cells[cell] = not (about_to_set and thing.region is builder.region)
            if home.cells[cell]:
                home.start.append(Assign(name, self._first_value(thing, key, earlier)))
        return name

    def _first_value(self, thing: Thing, key: Key, earlier: bool) -> Expr:
        held = self.heap.cells.get(thing, {}).get(key) if earlier else None
        if held is None:
            lazy = thing.is_open and key not in (ANY, STATE, FITTED) and not thing.summary
            return self.input(thing, key) if lazy or (thing.is_open and key == LENGTH) else NOTHING
        operand = Operand(held)
        if operand.integer is not None:
            return Const(operand.integer)
        if operand.thing and operand.thing.kind == "opaque" and self.path(operand.thing):
            return self.input(operand.thing)
        return self.input(thing, key)

    def read(self, thing: Thing, key: Key) -> Operand | None:
        """None if the cell was never set. Its value holds ABSENT if it may not have been."""
        value = self.heap.get(thing, key)
        return None if value is None else Operand(value, Var(self.variable(thing, key)))

    def read_present(self, thing: Thing, key: Key) -> Operand | None:
        found = self.read(thing, key)
        if found is not None and ABSENT in found.value:
            return Operand(found.value - JUST_ABSENT, found.expr)
        return found

    def write(
        self, thing: Thing, key: Key, operand: Operand, weak: bool = False, fresh: bool = False
    ) -> None:
        """A weak write may leave the old value, as when it is not sure which object it hits.

        `fresh` says that the object is being made, so that nothing can have seen it yet.
        """
        lasting = self.recursion_home is not None and thing.home is not self.builder.home
        weak = weak or thing.summary or (lasting and not self._is_local(thing))
        name, value, expr = self.variable(thing, key, not weak), operand.value, operand.expr
        if thing.kind == "class":
            self.class_attributes.add(key)
        if key == LENGTH and not fresh:
            self.lengths.note_resize(thing)
        if weak:
            old = self.heap.get(thing, key)
            unset = EMPTY if thing.summary and not thing.is_open else JUST_ABSENT
            value, expr = join(unset if old is None else old, value), either(Var(name), expr)
        self.heap.set(thing, key, value)
        self.assign(name, expr)

    def _is_local(self, thing: Thing) -> bool:
        """Whether this is a frame of the recursion's current call, or of one that it made."""
        frame: Frame | None = self.frame
        while frame is not None and frame.thing is not thing and frame.recursion is None:
            frame = frame.caller
        return frame is not None and frame.thing is thing

    def _without_records(self, thing: Thing, keys: Iterable[Key]) -> list[Key]:
        """Scores that unmarked code notes on a model do not change what the model predicts."""
        kept = [key for key in keys if key not in _NOT_CONTENT]
        if kept and thing.dotted and not self.marked and thing.kind in ("opaque", "instance"):
            return [key for key in kept if not (isinstance(key, str) and words.is_record(key))]
        return kept

    def reachable(self, operands: Iterable[Operand]) -> dict[Thing, list[Key]]:
        """The data that the operands hold, however deep, each with the keys of its content."""
        found: dict[Thing, list[Key]] = {}
        pending = [thing for operand in operands for thing in operand.things][::-1]
        while pending:
            thing = pending.pop()
            if thing in found or thing.kind in _NOT_DATA:
                continue
            found[thing] = content = self._without_records(thing, self.heap.keys(thing))
            if thing.children and thing.kind != "library":
                pending += map(
                    thing.children.__getitem__, self._without_records(thing, thing.children)
                )
            for key in content:
                pending += things(self.heap.get(thing, key) or EMPTY)
        self.effort.spend(len(found))
        return found

    def deep(self, *operands: Operand) -> list[Expr]:
        """Everything that the operands hold, however deep."""
        found = [operand.expr for operand in operands]
        above: set[Thing] = set()
        for thing, content in self.reachable(operands).items():
            above.add(thing)
            for key in content:
                found.append(Var(self.variable(thing, key)))
            if thing.parent is not None and thing.parent not in above:
                above.add(thing.parent)
                found += self.hidden_state(thing.parent)
        return found

    def hidden_state(self, thing: Thing | None) -> list[Expr]:
        """What unknown code may have put into an opaque thing, or into those that hold it."""
        found: list[Expr] = []
        while thing is not None:
            for key in self.heap.keys(thing):
                if key in (STATE, FITTED, ANY):
                    found.append(Var(self.variable(thing, key)))
            thing = thing.parent
        return found
