"""Make things, and name them as the user would."""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.effort import Effort
from flake8_adaptivity.language.nodes import UNKNOWN, Expr, Input, op
from flake8_adaptivity.lower.state.builder import Builder, Home
from flake8_adaptivity.lower.state.frames import Context
from flake8_adaptivity.lower.state.heap import Heap
from flake8_adaptivity.lower.state.lengths import Lengths
from flake8_adaptivity.lower.state.operands import Operand, reference
from flake8_adaptivity.lower.state.values import ANY, EMPTY, LENGTH, LIVE, Item, Key, Thing

_DEEPEST_CHILD = 6


class ThingMaker:
    """The lowest layer of the machine, which sets these attributes."""

    heap: Heap
    effort: Effort
    builder: Builder
    context: Context
    lengths: Lengths
    # Within a recursion, the home of all things: they outlive the call that makes them.
    recursion_home: Home | None
    # The values that the code states for inputs, and the names that inputs have taken.
    defaults: dict[str, int]
    input_names: dict[str, Thing]
    _serial = 0

    def new_thing(self, kind: str, library: str = "", code: object = None) -> Thing:
        self._serial += 1
        return Thing(self._serial, kind, library, code)

    def make(self, kind: str, site: Hashable, library: str = "", code: object = None) -> Thing:
        """A new object. The same place gives the same thing again once the last one is gone."""
        self.effort.spend()
        shared = self.recursion_home is not None and kind != "frame"
        turn = 0
        while True:
            key = site, kind, library, code, turn, shared
            thing = self.context.things.get(key)
            if thing is None:
                thing = self.context.things[key] = self.new_thing(kind, library, code)
                thing.eldest = self.context.things[site, kind, library, code, 0, shared]
            if not self.heap.is_live(thing):
                break
            if shared:
                return thing
            turn += 1
        thing.summary = shared
        self.lengths.note_birth(thing)
        self.bring_to_life(thing, self.recursion_home if shared else None)
        return thing

    def bring_to_life(self, thing: Thing, home: Home | None = None) -> None:
        thing.home, thing.region = home or self.builder.home, self.builder.region
        thing.home.made.append(thing)
        for reading in self.heap.readings:
            reading.made.add(thing)
        self.heap.set(thing, LIVE, EMPTY)

    def opaque_object(self, site: Hashable, expr: Expr = UNKNOWN, library: str = "") -> Operand:
        return reference(self.make("opaque", site, library), expr)

    def child(self, parent: Thing, key: Key) -> Thing:
        """What an opaque thing's attribute or item is until the code sets it."""
        if key not in parent.children:
            depth, above = 0, parent.parent
            while above is not None:
                depth, above = depth + 1, above.parent
            if depth >= _DEEPEST_CHILD + 4 * (parent.kind == "library"):
                parent.summary = True
                return parent
            child = self.new_thing("opaque")
            child.parent, child.key, child.summary = parent, key, parent.summary or key == ANY
            parent.children[key] = child
        return parent.children[key]

    def path(self, thing: Thing, key: Key | None = None) -> str:
        """How the user would write a thing or its cell, if it is the same throughout a run."""
        if thing.summary or key == ANY:
            return ""
        if key is None:
            return thing.name or (self.path(thing.parent, thing.key) if thing.parent else "")
        base = self.path(thing)
        if thing.kind == "module" or not base:
            return key if thing.kind == "module" and isinstance(key, str) else ""
        if isinstance(key, Item):
            return f"{base}[{key.which!r}]"
        return f"len({base})" if key == LENGTH else "" if key[0] == "<" else f"{base}.{key}"

    def input(self, thing: Thing, key: Key | None = None) -> Expr:
        text = self.path(thing, key)
        if not text:
            return op("count") if key == LENGTH else UNKNOWN
        named = thing
        while not named.name and named.parent is not None:
            named = named.parent
        self.input_names[named.name or text] = named
        default = Operand((thing.defaults or {}).get(key or "", EMPTY)).integer
        if default is not None and default >= 0:
            self.defaults[text] = default
        return Input(text)
