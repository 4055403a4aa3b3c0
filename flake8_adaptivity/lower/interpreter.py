"""The abstract interpreter: the state of one file's run, and the ways into each syntax family.

The functions of operations/, calls/, expressions/ and statements/ take it as their first argument,
`m`. Where one needs a family that lies above its own, it calls back through a method of `m`.
"""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.effort import Effort
from flake8_adaptivity.language.nodes import UNKNOWN, Activation, Expr, Gap, GapScope, Query, Span
from flake8_adaptivity.lower.calls import dispatch, modules, registries, shaping
from flake8_adaptivity.lower.calls.reuse.callees import Callees
from flake8_adaptivity.lower.domain.frames import Context, StackFrame
from flake8_adaptivity.lower.domain.heap import Heap
from flake8_adaptivity.lower.domain.lengths import Lengths
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Class,
    Container,
    Function,
    Library,
    Module,
    Primitive,
    World,
)
from flake8_adaptivity.lower.domain.snapshots import Snapshot
from flake8_adaptivity.lower.domain.values import Key
from flake8_adaptivity.lower.emit.builder import Builder
from flake8_adaptivity.lower.emit.emitter import Emitter
from flake8_adaptivity.lower.emit.notes import Asking, Sharing
from flake8_adaptivity.lower.expressions import attributes, evaluation
from flake8_adaptivity.lower.hooks import Hooks
from flake8_adaptivity.lower.operations import containers, subscripts
from flake8_adaptivity.lower.policy import policy_for
from flake8_adaptivity.lower.primitives import table
from flake8_adaptivity.lower.project import Project
from flake8_adaptivity.lower.run import DeclaredOptions
from flake8_adaptivity.lower.statements import assignments, blocks, iterables
from flake8_adaptivity.lower.subjects import Holdout
from flake8_adaptivity.models.loader import Model

LOWERING_STEPS = 600_000


class Interpreter(Emitter):
    """The heap, and what `__init__` sets, outlast each program."""

    # Bound directly, these cost no more than a call of the function itself.
    eval = evaluation.evaluate
    eval_all = evaluation.evaluate_all
    exec_block = blocks.block
    assign_target = assignments.assign
    call = dispatch.call
    call_method = dispatch.call_method
    iterate = iterables.iterate
    load_module = modules.loaded
    fill_registry = registries.fill
    load_attribute = attributes.load
    load_item = shaping.item
    before_store = shaping.before_store
    iterated = shaping.iterated
    store_item = subscripts.store
    length = containers.length

    def __init__(self, project: Project, hooks: Hooks) -> None:
        self.project = project
        self.models = project.models
        self.policy = policy_for(project.relevance)
        self.hooks = hooks
        self.follows_rows = project.relevance.learning and not project.relevance.marked
        self.primitives = {**table.PRIMITIVES, **hooks.primitives()}
        self.natives = table.NATIVES
        self.heap = Heap()
        self.effort = Effort(LOWERING_STEPS, "following its calls")
        self.context = Context()
        self.objects = []
        self.world = self.register(World())
        nowhere = Span(project.unit.source.path, 1, 0, None)
        self.frame = StackFrame(self.world, Activation("", nowhere, None), nowhere)
        self.checked_module: Module

        # The one object for each name, path, model or definition.
        self.libraries: dict[str, Library] = {}
        self.modules: dict[str, Module] = {}
        self.scripts: dict[Model, Function] = {}
        self.primitive_objects: dict[str, Primitive] = {}
        self.empty_containers: dict[type[Container], Container] = {}
        self.named_tuples: dict[Hashable, Class] = {}
        self.defined: dict[object, Function | Class] = {}
        # Instances of some classes as `__init__` leaves them, for the methods that are entries.
        self.initialised: dict[tuple[Class, ...], tuple[list[AbstractObject], Snapshot]] = {}

        # The mappings that other modules hold, each with its file and whether it is meant to grow.
        self.mappings: dict[AbstractObject, tuple[str, bool]] = {}
        self.importing = 0
        self.handed_to_decorators: list[AbstractObject] = []
        self.holdouts: dict[Hashable, Holdout] = {}
        self.declared_options: dict[AbstractObject, DeclaredOptions] = {}
        self.callees = Callees()
        self.called: set[object] = set()
        # The dotted name of the library call that the user's code made last.
        self.last_library_call = ""
        # Why each module that has not been reported yet cannot be read, and the reports.
        self.unread: dict[str, str] = {}
        self.standing_gaps: list[Gap] = []
        self.class_attributes = set()
        self.predictors = set()
        self.defaults = {}
        self.input_names = {}
        self.start_program(whole_module=False)

    def start_program(self, whole_module: bool) -> None:
        self.whole_module = whole_module
        self.builder = Builder(self.heap, self.effort, self.policy.summaries_stand_for_calls)
        self.lengths = Lengths(self.heap)
        self.sharing, self.asking = Sharing(), Asking()
        self.closures = 0
        self.hooks.on_program()

        # What encloses the code that is being lowered: calls, unrolled iterations and callbacks.
        self.depth = 0
        self.unrolled = 1
        self.calling_back: list[set[object]] = []
        self.recursion_scope = None
        # The written names of the calls whose arguments are being evaluated.
        self.pending_calls: list[str] = []

    def close(self) -> None:
        """Break its cycles. Reference counts free it several times faster than the collector."""
        for obj in self.objects:
            obj.unlink()
        vars(self).clear()

    def ask(self, holdout: Hashable, expr: Expr) -> Query:
        query = Query(self.builder.fresh("answer"), expr, holdout, self.origin)
        self.builder.emit(query)
        self.builder.queries.append(query)
        return query

    def unread_attributes(self, obj: AbstractObject) -> set[Key]:
        return self.hooks.unread_attributes(self, obj)

    def is_view(self, attribute: Key) -> bool:
        return self.hooks.is_view(attribute)

    def gap(self, reason: str, expr: Expr = UNKNOWN, scope: GapScope = "between") -> None:
        scope = "answers" if self.policy.blind_spots_need_an_answer else scope
        self.builder.emit(Gap(expr, reason, self.origin, scope))

    def running(self, frame: StackFrame, context: Context) -> _Running:
        return _Running(self, frame, context)


class _Running:
    """`contextmanager` is several times slower, and every call enters one of these."""

    __slots__ = ("context", "frame", "interpreter")

    def __init__(self, interpreter: Interpreter, frame: StackFrame, context: Context) -> None:
        self.interpreter = interpreter
        self.frame = frame
        self.context = context

    def __enter__(self, *_: object) -> None:
        m = self.interpreter
        m.frame, self.frame = self.frame, m.frame
        m.context, self.context = self.context, m.context

    __exit__ = __enter__
