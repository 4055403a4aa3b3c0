"""Lengths that travel with a variable rather than with its list.

A loop such as `items = items[1:]` makes a new list on each turn, and all of them share one
summary, whose length says little. So the variable remembers the length of the list it was given.
That holds for as long as no list that it may hold is resized.
"""

from collections.abc import Iterable

from flake8_adaptivity.language.nodes import Expr, Var
from flake8_adaptivity.lower.state.operands import Operand
from flake8_adaptivity.lower.state.values import Thing


class Lengths:
    def __init__(self) -> None:
        self.of_variable: dict[str, Expr] = {}
        self._watched: set[Thing] = set()
        self._resized: set[Thing] = set()
        # It grows when a length that was relied on turns out to change. A loop must then go again.
        self.surprises = 0
        self._seen: set[Thing] = set()

    def watch(self, things: Iterable[Thing]) -> None:
        for thing in things:
            self._watched.add(thing)
            if thing.summary and thing not in self._seen:
                self._seen.add(thing)
                self.surprises += 1

    def note_birth(self, thing: Thing) -> None:
        self._watched.discard(thing)

    def note_resize(self, thing: Thing) -> None:
        if thing in self._watched and thing not in self._resized:
            self._resized.add(thing)
            self.surprises += 1

    def note_ageing(self, thing: Thing, summary: Thing) -> None:
        if thing in self._resized:
            self._watched.add(summary)
            self.note_resize(summary)

    def known(self, source: Operand) -> Expr | None:
        length = self.of_variable.get(source.expr.name) if isinstance(source.expr, Var) else None
        return length if length is not None and self._resized.isdisjoint(source.things) else None
