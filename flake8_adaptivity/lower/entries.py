"""Lower a module's body, and each of its functions, to a program of its own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from flake8_adaptivity.effort import Effort, TooMuchWork
from flake8_adaptivity.language.nodes import Program, Span
from flake8_adaptivity.lower.calls import modules, outside
from flake8_adaptivity.lower.calls.recursion import RecursionFound
from flake8_adaptivity.lower.calls.reuse.callees import Callees, Summariser
from flake8_adaptivity.lower.domain.frames import Context
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.emit.builder import Remarks
from flake8_adaptivity.lower.emit.fractional import allow_for_fractions
from flake8_adaptivity.lower.emit.notes import Asking
from flake8_adaptivity.lower.hooks import Hooks
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.project import Project
from flake8_adaptivity.lower.ruled_out import lines_ruled_out
from flake8_adaptivity.lower.statements.replaced import replaced_definitions
from flake8_adaptivity.lower.subjects import Holdout
from flake8_adaptivity.sources.source import SourceError
from flake8_adaptivity.syntax import tree

FILE_STEPS = 1_500_000


@dataclass
class Entry:
    """`refusal` says why there is no program. `defaults` are the values that the code states
    for inputs, and `constants` the module's own numbers. `globals` has the name of each of the
    module's variables that no function changes and no parameter hides, by its lowered name.
    """

    name: str
    span: Span
    program: Program | None = None
    defaults: dict[str, int] = field(default_factory=dict)
    constants: dict[str, int] = field(default_factory=dict)
    globals: dict[str, str] = field(default_factory=dict)
    holdouts: list[Holdout] = field(default_factory=list)
    is_called: bool = False
    asking: Asking = field(default_factory=Asking)
    refusal: str = ""
    remarks: Remarks = field(default_factory=lambda: Remarks({}, {}, []))


class Lowerer:
    """Each interpreter gets `hooks` of its own. With no `summariser`, every call is inlined."""

    def __init__(
        self, project: Project, hooks: type[Hooks] = Hooks, summariser: Summariser | None = None
    ) -> None:
        self.project = project
        self._hooks = hooks
        self._summariser = summariser
        self.budget = Effort(FILE_STEPS, "following the calls of all its functions")
        self.called: set[object] = set()
        self._interpreter: Interpreter | None = None
        self._settled = False

    def entries(self, wanted: Callable[[int, bool], bool]) -> Iterator[Entry]:
        """`wanted` is told each function's line, and whether it was called or replaced."""
        span = Span(self.project.unit.source.path, 1, 0, None)
        yield self._lower(Entry(modules.MODULE, span), None)
        if self._interpreter is not None:
            self.called |= replaced_definitions(self._interpreter)
            yield from self._functions(wanted)
        self._close()

    def _functions(self, wanted: Callable[[int, bool], bool]) -> Iterator[Entry]:
        pending = _functions_in(self.project.parsed(self.project.path)[1].statements)
        # Callers mostly follow what they call, so this order meets the roots first.
        pending.sort(key=lambda found: (found[0].name != "main", -found[0].span.line))
        if not self.project.relevance.marked:
            # What is called from here is not judged alone, so its callers go first.
            named = _named_by_others(self.project)
            pending.sort(key=lambda found: found[0].span.line in named)
        ruled_out = lines_ruled_out(self.project)
        for definition, is_nested in pending:
            called = definition in self.called or is_nested or definition.span.line in ruled_out
            if not wanted(definition.span.line, called):
                continue
            entry = self._lower(
                Entry(definition.name, definition.span, is_called=called), definition
            )
            yield entry
            if self.budget.left < 0:
                return
            with suppress(SourceError):
                pending += [(inner, True) for inner, _ in _functions_in(definition.body.statements)]

    def _lower(self, entry: Entry, definition: tree.Function | None) -> Entry:
        while True:
            try:
                if self._interpreter is None or definition is None:
                    self._start(entry if definition is None else Entry("", entry.span))
                if definition is not None:
                    self._function(entry, definition)
                return entry
            except RecursionFound as found:
                self._close()
                if found.definition in self.project.recursive:
                    entry.refusal = (
                        f"{found.definition.name} is recursive in a way that is not followed"
                    )
                    return entry
                self.project.recursive.add(found.definition)
            except (TooMuchWork, SourceError) as error:
                self._close()
                entry.program, entry.refusal = None, str(error)
                return entry

    def _close(self) -> None:
        if self._interpreter is not None:
            self._interpreter.close()
        self._interpreter = None

    def _spend(self, m: Interpreter) -> None:
        spent, m.effort.left = m.effort.spent, m.effort.limit
        self.called |= m.called
        self.project.run.steps += spent
        self.budget.spend(spent)

    def _start(self, entry: Entry) -> None:
        self._close()
        m = self._interpreter = Interpreter(self.project, self._hooks())
        m.start_program(whole_module=True)
        module = m.checked_module = modules.module_at(m, self.project.path)
        module.unit, module.body = self.project.parsed(self.project.path)
        module.loaded = True
        try:
            with m.builder.nested() as region:
                modules.run_module(m, module)
            m.builder.region.tip.append(region.draft)
            _finish(m, entry)
        finally:
            self._spend(m)
        m.start_program(whole_module=False)  # This frees the builder before the program is judged.
        self._settled = False

    def _function(self, entry: Entry, definition: tree.Function) -> None:
        m = self._interpreter
        assert m is not None
        if not self._settled:
            for module in list(m.modules.values()):
                if module.unit is not None:
                    modules.forget_changing(m, module, self.project.changing(module.path))
            m.callees, self._settled = Callees(self._summariser), True
        m.callees.summarise_pending(m)
        m.start_program(whole_module=False)
        m.input_names, m.holdouts = {}, {k: h for k, h in m.holdouts.items() if not h.by_name}
        m.heap.begin()
        try:
            with m.running(modules.module_frame(m, m.checked_module), Context()):
                outside.call_from_outside(m, definition)
            _finish(m, entry, {parameter.name for parameter in definition.parameters})
            stands = entry.program is None or m.callees.accepts(m, entry.program)
        finally:
            self._spend(m)
        m.heap.rollback()
        if not stands:
            if m.builder.imports:  # A module runs once in each interpreter.
                self._start(Entry("", entry.span))
            self._function(entry, definition)


def _finish(m: Interpreter, entry: Entry, hidden: Collection[str] = ()) -> None:
    m.builder.imports += m.standing_gaps
    m.standing_gaps = []
    entry.program, entry.asking = m.builder.finish(), m.asking
    entry.remarks = m.builder.remarks
    if not m.policy.sizes_may_be_rough:
        allow_for_fractions(entry.program, m.builder.evidence, m.defaults)
    entry.defaults, entry.holdouts = dict(m.defaults), list(m.holdouts.values())
    if any(holdout.mechanism for holdout in entry.holdouts):
        changing = m.project.changing(m.project.path).union(hidden)
        for (obj, key), name in m.builder.names.items():
            if obj is m.checked_module and key not in changing:
                entry.globals[name] = str(key)
    if m.project.unit.directives:
        cells = m.heap.cells.get(m.checked_module, {}).items()
        numbers = {str(name): Operand(value).integer for name, value in cells if name not in hidden}
        entry.constants = {name: number for name, number in numbers.items() if number is not None}


def _named_by_others(project: Project) -> set[int]:
    """The lines of the checked file's functions whose names another of its functions mentions."""
    module = project.calls.module(project.path)
    functions = [each for each in module.nodes if not each.column and not module.is_class(each)]
    users: dict[str, set[int]] = defaultdict(set)
    for region in functions:
        mentions = module.mentions(region)
        for name in mentions.reads | mentions.methods:
            users[name].add(region.line)
    return {each.line for each in functions if users[module.name(each)] - {each.line}}


def _functions_in(block: list[tree.Statement]) -> list[tuple[tree.Function, bool]]:
    found: list[tuple[tree.Function, bool]] = []
    for statement in block:
        if isinstance(statement, tree.Define):
            definition = statement.definition
            if isinstance(definition, tree.Class):
                found += _functions_in(definition.body.statements)
            else:
                found.append((definition, False))
        for name in ("then", "body", "otherwise", "final"):
            found += _functions_in(getattr(statement, name, []))
        for handler in getattr(statement, "handlers", []):
            found += _functions_in(handler.body)
    return found
