"""The call stack: each running function, class body or module, and the calls that led to it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from flake8_adaptivity.language.nodes import Activation, Origin, Span
from flake8_adaptivity.lower.domain.heap import Changes
from flake8_adaptivity.lower.domain.objects import AbstractObject, Function, Module, Scope
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.models.loader import Model
from flake8_adaptivity.syntax import tree

if TYPE_CHECKING:
    from flake8_adaptivity.lower.emit.builder import AllocationScope, Flag


class LoopHead(NamedTuple):
    """How the heap had grown at the head of a loop. The `shared` objects outlive a recursion.

    `prologue` tells in which program that was.
    """

    prologue: AllocationScope
    grown: Changes
    shared: set[AbstractObject]


class Context:
    """A chain of call sites. Equal chains are one object, so each pass makes the same objects."""

    __slots__ = ("_children", "head", "objects")

    def __init__(self) -> None:
        self._children: dict[Hashable, Context] = {}
        self.objects: dict[Hashable, AbstractObject] = {}
        # Of a loop here, from the last time that it was lowered.
        self.head: LoopHead | None = None

    def at(self, site: Hashable) -> Context:
        if site not in self._children:
            self._children[site] = Context()
        return self._children[site]


class LoopExits(NamedTuple):
    leave: Flag
    skip: Flag | None


@dataclass(eq=False)
class Catcher:
    """Where a raise goes. `obj` holds the exception; `is_try` if some handler may get it.

    Within `__next__` it `ends_iteration`: a raise is how the loop around it ends.
    """

    flag: Flag
    obj: AbstractObject
    is_try: bool
    ends_iteration: bool


@dataclass(eq=False, slots=True)
class StackFrame:
    """`obj` holds its variables."""

    obj: AbstractObject
    activation: Activation
    span: Span
    caller: StackFrame | None = None
    scope: Scope | None = None
    catcher: Catcher | None = None
    says: str = ""
    # The name by which the latest call was written.
    calling: str = ""
    call: tree.Call | None = None
    # What the `for` goes over whose next item is being fetched.
    iterable: tree.Expression | None = None
    # The expression of the latest statement that does not use its value.
    discarded: tree.Expression | None = None
    returned: Flag | None = None
    loops: list[LoopExits] = field(default_factory=list)
    on_yield: Callable[[Operand, tree.Yield | None], None] | None = None
    sent: Operand | None = None
    handling: Operand | None = None
    # The function's own object, and the frame that holds its arguments if it is recursive.
    function: Function | None = None
    recursion: AbstractObject | None = None
    captured: bool = False
    # Of a script that has no frame in the heap.
    parameters: dict[str, Operand] | None = None
    model: Model | None = field(init=False)
    _origin: Origin | None = None

    def __post_init__(self) -> None:
        self.model = self.scope.model if self.scope else None

    @property
    def module(self) -> Module | None:
        """The module that the running code is in. A model's script is in none."""
        if self.scope is not None:
            return self.scope.module
        return self.obj if isinstance(self.obj, Module) else None

    @property
    def users(self) -> StackFrame:
        """This frame or, for a model's script, the frame of the user's code that called it."""
        frame = self
        while frame.model is not None and frame.caller is not None:
            frame = frame.caller
        return frame

    @property
    def origin(self) -> Origin:
        last = self._origin
        is_here = last is not None and last.span is self.span and last.frame is self.activation
        if last and is_here and last.says == self.says:
            return last
        self._origin = Origin(self.span, self.activation, self.says)
        return self._origin
