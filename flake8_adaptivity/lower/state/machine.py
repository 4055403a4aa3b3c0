"""The state of an abstract run, and the commands that all of lowering writes through it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

from flake8_adaptivity.effort import Effort
from flake8_adaptivity.language.nodes import (
    UNKNOWN,
    Activation,
    Assign,
    Expr,
    Gap,
    GapScope,
    If,
    Query,
    Span,
    Var,
    variables,
)
from flake8_adaptivity.lower.state.builder import Builder, as_block
from flake8_adaptivity.lower.state.cells import Cells
from flake8_adaptivity.lower.state.frames import Context, Frame
from flake8_adaptivity.lower.state.heap import Heap
from flake8_adaptivity.lower.state.lengths import Lengths
from flake8_adaptivity.lower.state.notes import Asking, Scoring, Sharing
from flake8_adaptivity.lower.state.operands import Operand
from flake8_adaptivity.lower.state.values import EMPTY, Thing, join
from flake8_adaptivity.lower.subjects import Holdout

if TYPE_CHECKING:
    from flake8_adaptivity.lower.project import Project

LOWERING_STEPS = 600_000
# Unmarked code that has asked no holdout by this many steps is taken not to ask one at all.
SEARCHING_STEPS = 100_000


class Machine(Cells):
    """One file's abstract run. The heap and what is named here outlast each program.

    Where the code is `marked`, lowering is sound: it assumes the worst of what it cannot see. If it
    is only `learning`, it assumes what is usual, because a false alarm is worse than a miss.
    """

    def __init__(self, project: Project) -> None:
        self.project = project
        self.models = project.models
        self.marked, self.learning = project.relevance
        self.heap = Heap()
        self.effort = Effort(LOWERING_STEPS, "following its calls")
        self.context = Context()
        self.world = self.new_thing("world")
        nowhere = Span(project.unit.source.path, 1, 0, None)
        self.frame = Frame(self.world, Activation("", nowhere, None), nowhere)
        self.checked_module: Thing

        # The one thing for each name, path, model or definition.
        self.libraries: dict[str, Thing] = {}
        self.modules: dict[str, Thing] = {}
        self.scripts: dict[object, Thing] = {}
        self.defined: dict[object, Thing] = {}

        self.holdouts: dict[Hashable, Holdout] = {}
        self.split_parents: dict[Hashable, tuple[Holdout, ...]] = {}
        self.called: set[object] = set()
        # The dotted name of the library call that the user's code made last.
        self.last_library_call = ""
        self.class_attributes = set()
        self.defaults = {}
        self.input_names = {}
        self.start_program(whole_module=False)

    def start_program(self, whole_module: bool) -> None:
        self.whole_module = whole_module
        self.builder = Builder(self.heap, self.effort)
        self.effort.allow(LOWERING_STEPS if self.marked else min(SEARCHING_STEPS, LOWERING_STEPS))
        self.lengths = Lengths()
        self.sharing, self.asking, self.scoring = Sharing(), Asking(), Scoring()
        self.closures = 0

        # What encloses the code that is being lowered: calls, unrolled turns and callbacks.
        self.depth = 0
        self.unrolled = 1
        self.calling_back: list[set[object]] = []
        self.recursion_home = None

    def spend_on(self, operand: Operand) -> None:
        """Count the work of going over all that a value may be, which writes no command."""
        self.effort.spend(len(operand.things) // 2)

    def pin(self, operand: Operand) -> Operand:
        """Keep an operand's present value, whatever happens to the variables that it reads."""
        if not variables(operand.expr):
            return operand
        name = self.builder.fresh("<t>")
        self.assign(name, operand.expr)
        length = self.lengths.known(operand)
        if length is not None:
            self.lengths.of_variable[name] = self.pin(Operand(EMPTY, length)).expr
        return Operand(operand.value, Var(name))

    def in_order(self, steps: Iterable[Callable[[], Operand]]) -> list[Operand]:
        """Evaluate operands from left to right. One is pinned only if a later one overwrites it."""
        builder, results, places = self.builder, [], []
        for step in steps:
            results.append(step())
            places.append((builder.emitted, builder.region.tip, len(builder.region.tip)))
        if not places or places[0][0] == builder.emitted:
            return results
        for at in reversed(range(len(results) - 1)):
            emitted, draft, index = places[at]
            if emitted == builder.emitted:
                continue
            names = variables(results[at].expr)
            if any(builder.last_write.get(name, 0) > emitted for name in names):
                name = builder.fresh("<t>")
                draft.insert(index, Assign(name, results[at].expr, self.origin))
                results[at] = Operand(results[at].value, Var(name))
        return results

    def ask(self, holdout: Hashable, expr: Expr) -> Query:
        query = Query(self.builder.fresh("answer"), expr, holdout, self.origin)
        self.effort.allow(LOWERING_STEPS)
        self.project.has_queries = True
        self.builder.emit(query)
        self.builder.queries.append(query)
        return query

    def gap(self, reason: str, expr: Expr = UNKNOWN, scope: GapScope = "between") -> None:
        # Unmarked code is full of reflection. There it counts only if a result goes into it.
        scope = scope if self.marked else "answers"
        self.builder.emit(Gap(expr, reason, self.origin, scope))

    def branch(
        self, test: Expr, then: Callable[[], object], otherwise: Callable[[], object]
    ) -> None:
        origin, regions, ways = self.origin, [], []
        for side in (then, otherwise):
            self.heap.begin()
            with self.builder.nested() as region:
                side()
            regions.append(region)
            ways.append(self.heap.take_back())
            self.effort.spend(len(ways[-1]) // 10)
        self.heap.merge(*ways)
        first, second = regions
        self.builder.emit(If(test, as_block(first.draft), as_block(second.draft), origin))
        self.builder.absorb(first.exits | second.exits, dead=first.dead and second.dead)

    def choose(self, test: Expr, options: Sequence[Callable[[], Operand]]) -> Operand:
        """The value of the first option if the test holds, else that of one of the others."""
        if len(options) == 1:
            return options[0]()
        name, values = self.builder.fresh("<t>"), []

        def take(some: Sequence[Callable[[], Operand]]) -> None:
            if len(some) > 1:
                half = len(some) // 2
                self.branch(test, lambda: take(some[:half]), lambda: take(some[half:]))
                return
            result = some[0]()
            if not self.builder.region.dead:
                values.append(result.value)
                self.assign(name, result.expr)

        take(options)
        return Operand(join(*values), Var(name))

    def running(self, frame: Frame, context: Context) -> _Running:
        return _Running(self, frame, context)


class _Running:
    """`contextmanager` is several times slower, and every call enters one of these."""

    __slots__ = ("context", "frame", "machine")

    def __init__(self, machine: Machine, frame: Frame, context: Context) -> None:
        self.machine = machine
        self.frame = frame
        self.context = context

    def __enter__(self, *_: object) -> None:
        machine = self.machine
        machine.frame, self.frame = self.frame, machine.frame
        machine.context, self.context = self.context, machine.context

    __exit__ = __enter__
