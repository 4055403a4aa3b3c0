"""Write temporaries and branches, and keep the heap in step with them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from flake8_adaptivity.language.nodes import Assign, Expr, If, reads_a_variable, var, variables
from flake8_adaptivity.lower.domain.lengths import Copy
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import Value, join
from flake8_adaptivity.lower.emit.builder import as_block
from flake8_adaptivity.lower.emit.cells import Cells


class Emitter(Cells):
    """The part of the interpreter that writes temporaries and branches."""

    def spend_on(self, operand: Operand) -> None:
        """Count the work of going over all that a value may be, which writes no command."""
        self.effort.spend(len(operand.objects) // 2)

    def to_temporary(self, operand: Operand) -> Operand:
        """Keep an operand's present value, whatever happens to the variables that it reads."""
        if not reads_a_variable(operand.expr):
            return operand
        return self.to_variable(operand, "<t>")

    def to_variable(self, operand: Operand, base: str) -> Operand:
        name = self.builder.fresh(base)
        self.assign(name, operand.expr)
        if (length := self.lengths.known(operand)) is not None:
            kept = self.builder.fresh("<t>")
            self.assign(kept, length)
            if self.recursion_scope is None:
                self.lengths.copies[name] = Copy(kept, operand.objects, self.builder.enclosing)
            else:
                self.lengths.of_variable[name] = var(kept)
                self.lengths.watch(operand.objects)
        return Operand(operand.value, var(name))

    def in_order(self, steps: Iterable[Callable[[], Operand]]) -> list[Operand]:
        """Evaluate operands from left to right. One is copied only if a later one overwrites it."""
        builder, results, places = self.builder, [], []
        for step in steps:
            results.append(step())
            tip = builder.region.tip
            places.append((builder.emitted, tip, len(tip)))
        if not places or places[0][0] == builder.emitted:
            return results
        for at in reversed(range(len(results) - 1)):
            emitted, draft, index = places[at]
            if emitted == builder.emitted:
                continue
            names = variables(results[at].expr)
            if names and any(builder.last_write.get(name, 0) > emitted for name in names):
                name = builder.fresh("<t>")
                draft.insert(index, Assign(name, results[at].expr, self.origin))
                builder.under(results[at].expr, name)
                results[at] = Operand(results[at].value, var(name))
        return results

    def branch(
        self, test: Expr, then: Callable[[], object], otherwise: Callable[[], object]
    ) -> None:
        origin, regions, ways = self.origin, [], []
        control = self.builder.under(test)
        for side in (then, otherwise):
            self.heap.begin()
            with self.builder.nested(control) as region:
                side()
            regions.append(region)
            ways.append(self.heap.rollback())
            self.effort.spend(len(ways[-1]) // 10)
        self.heap.merge(*ways)
        first, second = regions
        self.builder.emit(If(test, as_block(first.draft), as_block(second.draft), origin))
        self.builder.absorb(first.exits | second.exits, dead=first.dead and second.dead)

    def choose(self, test: Expr, options: Sequence[Callable[[], Operand]]) -> Operand:
        """The value of the first option if the test holds, else that of one of the others."""
        if len(options) == 1:
            return options[0]()
        name, values = self.builder.fresh("<t>"), list[Value]()
        self._take(test, name, values, options)
        return Operand(join(*values), var(name))

    def _take(
        self, test: Expr, name: str, values: list[Value], options: Sequence[Callable[[], Operand]]
    ) -> None:
        if len(options) > 1:
            half, take = len(options) // 2, partial(self._take, test, name, values)
            self.branch(test, lambda: take(options[:half]), lambda: take(options[half:]))
            return
        result = options[0]()
        if not self.builder.region.dead:
            values.append(result.value)
            self.assign(name, result.expr)
