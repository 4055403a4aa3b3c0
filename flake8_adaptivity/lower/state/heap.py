"""What each cell of each thing may hold, with a journal so that a branch can be taken back."""

from collections.abc import Iterator
from contextlib import contextmanager

from flake8_adaptivity.lower.state.values import JUST_ABSENT, LIVE, Key, Thing, Value, join

Cell = tuple[Thing, Key]
# None is a cell that does not exist.
Changes = dict[Cell, Value | None]


class Reading:
    """What a stretch of code found in the heap before it changed it."""

    def __init__(self) -> None:
        self.cells: Changes = {}
        self.keys: dict[Thing, tuple[Key, ...]] = {}
        self.made: set[Thing] = set()


class Heap:
    def __init__(self) -> None:
        self.cells: dict[Thing, dict[Key, Value]] = {}
        self.readings: list[Reading] = []
        self._journal: list[Changes] = []

    def get(self, thing: Thing, key: Key) -> Value | None:
        cells = self.cells.get(thing)
        value = cells.get(key) if cells else None
        for reading in self.readings:
            if thing not in reading.made:
                reading.cells.setdefault((thing, key), value)
        return value

    def keys(self, thing: Thing) -> tuple[Key, ...]:
        keys = tuple(self.cells.get(thing, ()))
        for reading in self.readings:
            if thing not in reading.made:
                reading.keys.setdefault(thing, keys)
        return keys

    def set(self, thing: Thing, key: Key, value: Value | None) -> None:
        if self.readings:
            self.keys(thing)
            self.get(thing, key)
        cells = self.cells.get(thing)
        if cells is None:
            cells = self.cells[thing] = {}
        if self._journal:
            self._journal[-1].setdefault((thing, key), cells.get(key))
        if value is None:
            cells.pop(key, None)
        else:
            cells[key] = value

    def is_live(self, thing: Thing) -> bool:
        return LIVE in self.cells.get(thing, ())

    def free(self, thing: Thing) -> None:
        for key in tuple(self.cells.get(thing, ())):
            self.set(thing, key, None)

    def begin(self) -> None:
        self._journal.append({})

    def changed(self) -> list[Cell]:
        return list(self._journal[-1])

    def take_back(self) -> Changes:
        """Undo everything since `begin`, and return it."""
        changes: Changes = {}
        for cell, old in self._journal.pop().items():
            thing, key = cell
            cells = self.cells[thing]
            new = cells.get(key)
            if new != old:
                changes[cell] = new
                if old is None:
                    del cells[key]
                else:
                    cells[key] = old
        return changes

    def merge(self, first: Changes, second: Changes) -> bool:
        """Make the heap what it may be after either way. Return whether that changed it."""
        merged: Changes = {}
        for cell in first | second:
            thing, key = cell
            old = self.get(thing, key)
            one, other = first.get(cell, old), second.get(cell, old)
            life = root_of(thing), LIVE
            # A thing that only one of the ways made lacks nothing on the other.
            if life not in second and first.get(life) is not None:
                other = one
            elif life not in first and second.get(life) is not None:
                one = other
            if one is None and other is None:
                new = None
            else:
                new = join(
                    JUST_ABSENT if one is None else one, JUST_ABSENT if other is None else other
                )
            if new != old:
                merged[cell] = new
        self.apply(merged)
        return bool(merged)

    def apply(self, changes: Changes) -> None:
        for (thing, key), value in changes.items():
            self.set(thing, key, value)

    @contextmanager
    def permanently(self) -> Iterator[None]:
        saved = self._journal, self.readings
        self._journal, self.readings = [], []
        try:
            yield
        finally:
            self._journal, self.readings = saved


def root_of(thing: Thing) -> Thing:
    while thing.parent is not None:
        thing = thing.parent
    return thing
