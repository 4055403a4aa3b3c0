"""The abstract heap: what each cell may hold, with a journal for rolling a branch back."""

from collections.abc import Iterator
from contextlib import contextmanager

from flake8_adaptivity.lower.domain.objects import AbstractObject
from flake8_adaptivity.lower.domain.values import JUST_ABSENT, LIVE, Key, Value, join

Cell = tuple[AbstractObject, Key]
# None is a cell that does not exist.
Changes = dict[Cell, Value | None]


class ReadSet:
    """What a stretch of code found in the heap before it changed it."""

    def __init__(self) -> None:
        self.cells: Changes = {}
        self.keys: dict[AbstractObject, tuple[Key, ...]] = {}
        self.made: set[AbstractObject] = set()


class Heap:
    def __init__(self) -> None:
        self.cells: dict[AbstractObject, dict[Key, Value]] = {}
        self.read_sets: list[ReadSet] = []
        self._journal: list[Changes] = []

    def get(self, obj: AbstractObject, key: Key) -> Value | None:
        cells = self.cells.get(obj)
        value = cells.get(key) if cells else None
        if self.read_sets:
            for read_set in self.read_sets:
                if obj not in read_set.made:
                    read_set.cells.setdefault((obj, key), value)
        return value

    def keys(self, obj: AbstractObject) -> tuple[Key, ...]:
        cells = self.cells.get(obj)
        keys = tuple(cells) if cells else ()
        if self.read_sets:
            for read_set in self.read_sets:
                if obj not in read_set.made:
                    read_set.keys.setdefault(obj, keys)
        return keys

    def set(self, obj: AbstractObject, key: Key, value: Value | None) -> None:
        if self.read_sets:
            self.keys(obj)
            self.get(obj, key)
        cells = self.cells.get(obj)
        if cells is None:
            cells = self.cells[obj] = {}
        if self._journal:
            self._journal[-1].setdefault((obj, key), cells.get(key))
        if value is None:
            cells.pop(key, None)
        else:
            cells[key] = value

    def is_live(self, obj: AbstractObject) -> bool:
        return LIVE in self.cells.get(obj, ())

    def free(self, obj: AbstractObject) -> None:
        cells = self.cells.get(obj)
        if not cells:
            return
        if self.read_sets:
            for key in self.keys(obj):
                self.get(obj, key)
        if self._journal:
            for key, value in cells.items():
                self._journal[-1].setdefault((obj, key), value)
        cells.clear()

    def begin(self) -> None:
        self._journal.append({})

    def changed(self) -> list[Cell]:
        return list(self._journal[-1])

    def rollback(self) -> Changes:
        """Undo everything since `begin`, and return it."""
        changes: Changes = {}
        for cell, old in self._journal.pop().items():
            obj, key = cell
            cells = self.cells[obj]
            new = cells.get(key)
            if new is not old and new != old:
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
            obj, key = cell
            old = self.get(obj, key)
            one, other = first.get(cell, old), second.get(cell, old)
            if one is not other:
                life = obj if obj.parent is None else root_of(obj), LIVE
                # An object that only one of the ways made lacks nothing on the other.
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
            if new is not old and new != old:
                merged[cell] = new
        self.apply(merged)
        return bool(merged)

    def apply(self, changes: Changes) -> None:
        for (obj, key), value in changes.items():
            self.set(obj, key, value)

    @contextmanager
    def permanently(self) -> Iterator[None]:
        saved = self._journal, self.read_sets
        self._journal, self.read_sets = [], []
        try:
            yield
        finally:
            self._journal, self.read_sets = saved


def root_of(obj: AbstractObject) -> AbstractObject:
    while obj.parent is not None:
        obj = obj.parent
    return obj
