"""Write commands, and turn break, continue, return and raise into flags.

After anything that may have raised a flag, the rest of the block goes under `if not flag`.
That one rule gives every early exit its control dependence.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from flake8_adaptivity.effort import Effort
from flake8_adaptivity.language.nodes import (
    FALSE,
    TRUE,
    Assign,
    Block,
    Call,
    Command,
    Expr,
    If,
    Op,
    Origin,
    Procedure,
    Program,
    Query,
    Var,
    While,
    conjunction,
    op,
)
from flake8_adaptivity.lower.domain.escapes import Escapes
from flake8_adaptivity.lower.domain.heap import Cell, Heap
from flake8_adaptivity.lower.domain.objects import AbstractObject
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.emit.taint import ANSWERS, Taint, Vertex
from flake8_adaptivity.lower.emit.whole_numbers import Evidence

# A draft may hold other drafts, which are filled in later and spliced in at the end.
Draft = list["Command | Draft"]

_DEEPEST_GUARDS = 24


@dataclass(eq=False)
class AllocationScope:
    """The program, one loop iteration or a shared procedure, with the objects `made` in it.

    Their variables are initialised in `start`, so an iteration inherits nothing from the last.
    For an iteration, `since` is how many commands had been written when it began, and
    `passes_over` has the holdouts of which it takes one batch. All those of one program have the
    same `program`. An iteration that `is_trial` does not stand if it `has_unsettled_loop`.
    """

    program: object
    since: int | None = None
    start: Draft = field(default_factory=list)
    cells: dict[Cell, bool] = field(default_factory=dict)
    made: list[AbstractObject] = field(default_factory=list)
    passes_over: frozenset[Hashable] = frozenset()
    is_trial: bool = False
    has_unsettled_loop: bool = False


@dataclass(eq=False)
class Flag:
    """It has no name until it is first raised. `start` is where it is first lowered."""

    purpose: str
    start: Draft
    name: str = ""


class Remarks(NamedTuple):
    """What hooks have noted beside a program. No analysis of rounds sees it.

    `before` has the remarks by the `id` of a block and the place in it, and `about` by the `id` of
    the expression of their result. `kept` keeps those ids in use.
    """

    before: dict[int, dict[int, list[object]]]
    about: dict[int, object]
    kept: list[object]


class _Remark(list["Command | Draft"]):
    """An empty draft, which holds a remark's place."""

    __slots__ = ("content",)
    content: object


class Region:
    """A block under construction. `exits` may be up at its end; if it is `dead`, one is.

    `control` stands for the tests that its next command runs under, and `entry` for its first's.
    Objects refer to it by its `identity`, so that they do not keep a discarded draft in memory.
    """

    __slots__ = (
        "control",
        "dead",
        "draft",
        "entry",
        "exits",
        "guards",
        "identity",
        "is_open",
        "tip",
        "within",
    )

    def __init__(self, control: Vertex = ()) -> None:
        self.control = self.entry = control
        self.identity = object()
        self.draft: Draft = []
        self.tip = self.draft
        self.exits: dict[Flag, None] = {}
        self.dead = False
        self.guards = 0
        self.is_open = True
        # The region into which this one is spliced unconditionally, if it is.
        self.within: Region | None = None


def as_block(draft: Draft) -> Block:
    """A command may hold a draft for a block, because `finish` splices them all."""
    return cast(Block, draft)


def none_up(flags: dict[Flag, None]) -> list[Expr]:
    return [op("not", Var(flag.name)) for flag in flags]


class Builder:
    def __init__(self, heap: Heap, effort: Effort, follows_taint: bool = False) -> None:
        self.heap = heap
        self.effort = effort
        self.prologue = AllocationScope(object())
        self.allocation_scope = self.prologue
        self.region = self.outermost = Region()
        # The bodies of imported modules, which run before the program's own.
        self.imports: Draft = []
        self.emitted = 0
        self.taint = Taint(follows_taint)
        self.evidence = Evidence()
        self.queries: list[Query] = []
        self.last_write: dict[str, int] = {}
        self.names: dict[Cell, str] = {}
        self.lengths: set[str] = set()
        self.escapes = Escapes()
        # Each is called with the interpreter, a cell, its new value and whether the write is weak.
        self.watchers: list[Callable[..., None]] = []
        self.remarks = Remarks({}, {}, [])
        self._taken: dict[str, int] = {}
        self._flags: set[str] = set()

    @property
    def enclosing(self) -> Region:
        """The innermost branch or loop body. What it holds so far has run, while it is open."""
        region = self.region
        while region.within is not None:
            region = region.within
        return region

    def new_allocation_scope(self, is_iteration: bool) -> AllocationScope:
        since = self.emitted if is_iteration else None
        self.allocation_scope = AllocationScope(self.prologue.program, since)
        return self.allocation_scope

    def predates_program(self, obj: AbstractObject) -> bool:
        scope = obj.allocation_scope
        return scope is None or scope.program is not self.prologue.program

    def predates_iteration(self, variable: str) -> bool:
        since = self.allocation_scope.since
        return since is not None and self.last_write.get(variable, 0) <= since

    def fresh(self, base: str) -> str:
        self._taken[base] = count = self._taken.get(base, 0) + 1
        return base if count == 1 else f"{base}#{count}"

    def emit(self, command: Command) -> None:
        self.effort.spend()
        self.emitted += 1
        self.region.tip.append(command)
        if type(command) is Assign or type(command) is Query:
            self.last_write[command.target] = self.emitted
            control = self.region.control if type(command) is Assign else ANSWERS
            self.taint.noted.append((command.target, command.value, control))

    def under(self, test: Expr, control: Vertex = None) -> Vertex:
        """What stands for this test and for those around it: a new vertex, unless one is given."""
        control = control or object()
        self.taint.noted.append((control, test, self.region.control))
        return control

    def remark(self, content: object, result: Operand) -> Operand:
        """Note something at this place. The result gets an equal expression that is its alone."""
        place = _Remark()
        place.content = content
        self.region.tip.append(place)
        if result.known is not None:
            return result
        return Operand(result.value, self.marked(result.expr, content))

    def marked(self, expr: Expr, content: object) -> Expr:
        """An equal expression, which is the result of a remark or stands for another expression."""
        if type(expr) is Op and expr.operator == "also":
            return op("also", self.marked(expr.operands[0], content), *expr.operands[1:])
        copy: Expr = tuple.__new__(type(expr), expr)
        self.remarks.about[id(copy)] = content
        self.remarks.kept.append(copy)
        return copy

    def slot(self) -> Draft:
        draft: Draft = []
        self.region.tip.append(draft)
        return draft

    def flag(self, purpose: str) -> Flag:
        return Flag(purpose, self.slot())

    def name_of(self, flag: Flag) -> str:
        if not flag.name:
            flag.name = self.fresh(flag.purpose)
            flag.start.append(Assign(flag.name, FALSE))
            self._flags.add(flag.name)
        return flag.name

    def leave(self, flag: Flag, origin: Origin) -> None:
        self.emit(Assign(self.name_of(flag), TRUE, origin))
        self.absorb({flag: None}, dead=True)

    def lower_flag(self, flag: Flag) -> None:
        if flag.name:
            self.emit(Assign(flag.name, FALSE))

    def absorb(self, exits: dict[Flag, None], dead: bool = False) -> None:
        """Note that these flags may be up, and put what follows under a test of them."""
        region = self.region
        region.dead |= dead
        if not exits:
            return
        region.exits.update(exits)
        if region.guards == _DEEPEST_GUARDS:
            self.close_guards(region)
            exits = region.exits
        guarded: Draft = []
        test = conjunction(*none_up(exits))
        region.tip.append(If(test, as_block(guarded), []))
        region.tip, region.control = guarded, self.under(test)
        region.guards += 1
        self.heap.begin()

    def close_guards(self, region: Region) -> None:
        if not region.guards:
            return
        for _ in range(region.guards):
            changes = self.heap.rollback()
            self.effort.spend(len(changes) // 10)
            self.heap.merge(changes, {})
        region.guards, region.tip, region.control = 0, region.draft, region.entry

    def nested(self, control: Vertex = None) -> Nesting:
        """Write into a region of its own. The caller decides where its draft goes."""
        return Nesting(self, control)

    def catching(self, *flags: Flag, lower: bool = True) -> Nesting:
        """Write in place, and end here the exits that these flags stand for."""
        return _Catching(self, flags, lower)

    def finish(self) -> Program:
        self.close_guards(self.outermost)
        drafts: Draft = [self.prologue.start, self.imports, self.outermost.draft]
        body = _spliced(drafts, set(), self.remarks)
        return Program(body, frozenset(self._flags), frozenset(self.lengths))


# These are classes because `contextmanager` is several times slower, and every call enters one.
class Nesting:
    def __init__(self, builder: Builder, control: Vertex = None) -> None:
        self.builder = builder
        self.outer = builder.region
        self.region = Region(control or self.outer.control)

    def __enter__(self) -> Region:
        self.builder.region = self.region
        return self.region

    def __exit__(self, failure: object, *_: object) -> None:
        if failure is None:
            self.close()

    def close(self) -> None:
        self.builder.close_guards(self.region)
        self.region.is_open = False
        self.builder.region = self.outer


class _Catching(Nesting):
    def __init__(self, builder: Builder, flags: tuple[Flag, ...], lower: bool) -> None:
        super().__init__(builder)
        self.region.within = self.outer
        self.flags = flags
        self.lower = lower

    def close(self) -> None:
        super().close()
        builder, region = self.builder, self.region
        self.outer.tip.append(region.draft)
        for flag in self.flags if self.lower else ():
            builder.lower_flag(flag)
        if region.exits or region.dead:
            others = {flag: None for flag in region.exits if flag not in self.flags}
            builder.absorb(others, dead=region.dead and len(others) == len(region.exits))


def _spliced(draft: Draft, done: set[Procedure], remarks: Remarks) -> Block:
    block: Block = []
    pending = draft[::-1]
    while pending:
        entry = pending.pop()
        if isinstance(entry, list):
            if type(entry) is _Remark:
                if id(block) not in remarks.before:
                    remarks.before[id(block)] = {}
                    remarks.kept.append(block)
                remarks.before[id(block)].setdefault(len(block), []).append(entry.content)
            pending += entry[::-1]
            continue
        if isinstance(entry, If):
            entry.then = _spliced(list(entry.then), done, remarks)
            entry.otherwise = _spliced(list(entry.otherwise), done, remarks)
            if not entry.then and not entry.otherwise and entry.origin is None:
                continue
        elif isinstance(entry, While):
            entry.body = _spliced(list(entry.body), done, remarks)
        elif isinstance(entry, Call) and entry.procedure not in done:
            done.add(entry.procedure)
            entry.procedure.body = _spliced(list(entry.procedure.body), done, remarks)
        block.append(entry)
    return block
