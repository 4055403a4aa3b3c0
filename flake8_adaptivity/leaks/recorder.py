"""The hooks that note events while a file is lowered. They change no command and no value."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from flake8_adaptivity.holdouts.finder import HoldoutFinder
from flake8_adaptivity.language.nodes import UNKNOWN, var
from flake8_adaptivity.leaks.events import NOTHING, Action, Event, Input, is_unbound
from flake8_adaptivity.lower.domain.frames import StackFrame
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Class,
    Container,
    Dict,
    Function,
    Instance,
    Library,
    List,
    Method,
    Module,
    Opaque,
)
from flake8_adaptivity.lower.domain.operands import Operand, constant
from flake8_adaptivity.lower.domain.values import ANY, KEYS, Item, Key, Value
from flake8_adaptivity.lower.hooks import Binding, Derivation, WrittenCall
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.summaries.effects import Reach
from flake8_adaptivity.summaries.library import Trait

# Enough for a pipeline's steps, which are pairs in a list among the arguments.
_DEEPEST_ITEMS = 3
# Lowering takes a comparison of arrays for a truth value.
_OF_MASKS = ("&", "|", "invert")
# So many calls of a file are executed for the sake of leaks alone. docs/assumptions.md states it.
_MOST_FOLLOWED = 40


@dataclass(slots=True)
class _Running:
    """A written call that has not returned, and how many events there were when it began."""

    frame: StackFrame
    call: WrittenCall
    since: int
    enters_code: bool = False


def _input(m: Interpreter, operand: Operand, depth: int = _DEEPEST_ITEMS) -> Input:
    """It looks past `m.read`, which would add variables to the program."""
    items, keys = [], None
    for obj in operand.objects if depth else ():
        if isinstance(obj, Container):
            for key, value in m.heap.cells.get(obj, {}).items():
                if type(key) is Item or key == ANY:
                    items.append((key, _input(m, _content(m, obj, key, value), depth - 1)))
                elif key == KEYS:
                    keys = _content(m, obj, key, value)
    return Input(operand, tuple(items), keys)


def _content(m: Interpreter, obj: AbstractObject, key: Key, value: Value) -> Operand:
    name = m.builder.names.get((obj, key))
    return Operand(value, var(name) if name else UNKNOWN)


def _all_of(m: Interpreter, operands: list[Operand]) -> Input:
    items = tuple((Item(at), _input(m, each)) for at, each in enumerate(operands))
    return Input(NOTHING.operand, items)


def _may_be_data(operand: Operand) -> bool:
    return any(isinstance(obj, Opaque) and obj.defaults is None for obj in operand.objects)


def _dotted(call: WrittenCall) -> str:
    owner = next((obj.dotted for obj in call.head.objects if obj.dotted), "")
    if call.is_method:
        return f"{owner}.{call.name}"
    return owner if isinstance(call.head.obj, Library) else f"{owner}.__call__"


def _unbound_class(m: Interpreter, call: WrittenCall) -> str:
    """The library's class behind a name that a star import, or a cell that is gone, has bound."""
    obj = call.head.obj
    is_free = not call.is_method and is_unbound(call.head)
    return m.models.class_named(obj.name) if obj and is_free else ""


def _outlives_loops(m: Interpreter, collection: Operand) -> bool:
    """Whether it is a list from outside of all loops, and is now used in one."""
    obj = collection.obj
    if not isinstance(obj, List) or m.builder.allocation_scope.since is None:
        return False
    return obj.allocation_scope is None or obj.allocation_scope.since is None


def _is_numbered(table: Operand, key: Operand, found: Operand) -> bool:
    return isinstance(table.obj, Dict) and _may_be_data(key) and not found.objects


class Recorder(HoldoutFinder):
    """Idle unless the file's `relevance` says that it does machine learning."""

    def __init__(self) -> None:
        super().__init__()
        self._events: list[Event] = []
        self._running: list[_Running] = []
        self._followed = 0

    def on_program(self) -> None:
        super().on_program()
        self._events, self._running = [], []

    def _note(self, m: Interpreter, event: Event) -> Operand:
        self._events.append(event)
        return m.builder.remark(event, event.result.operand)

    def _simple(
        self, m: Interpreter, action: Action, name: str, inputs: list[Operand], result: Operand
    ) -> Operand:
        if not m.project.relevance.learning:
            return result
        given = [_input(m, each) for each in inputs]
        return self._note(m, Event(action, m.origin, name, given, Input(result)))

    def on_bind(self, m: Interpreter, name: str, value: Operand, binding: Binding) -> Operand:
        bound = super().on_bind(m, name, value, binding)
        if bound.tags != value.tags and binding is Binding.VARIABLE and _may_be_data(bound):
            self._simple(m, Action.NAME, name, [bound], NOTHING.operand)
        return bound

    def before_call(self, m: Interpreter, call: WrittenCall) -> None:
        super().before_call(m, call)
        self._running.append(_Running(m.frame, call, len(self._events)))

    def on_parameters(
        self, m: Interpreter, function: Function, values: dict[str, Operand]
    ) -> dict[str, Operand]:
        if self._running and (running := self._running[-1]).frame is m.frame:
            is_callback = any(function in each.objects for each in running.call.given.all)
            running.enters_code |= not is_callback
        return super().on_parameters(m, function, values)

    def after_call(self, m: Interpreter, call: WrittenCall, result: Operand) -> Operand:
        result, running = super().after_call(m, call, result), self._running.pop()
        head = call.head
        if not m.project.relevance.learning:
            return result
        if call.is_method and isinstance(head.obj, Container):
            return self._after_method_of_container(m, call, result)
        is_own = running.enters_code or isinstance(head.obj, Class)
        unbound = _unbound_class(m, call)
        name = call.name if is_own else unbound or _dotted(call)
        event = Event(Action.CALL, m.origin, name, [_input(m, a) for a in call.given.positional])
        event.keywords = {key: _input(m, value) for key, value in call.given.keywords.items()}
        if not (unbound or isinstance(head.obj, (Library, Module, Function, Class, Method))):
            event.receiver = Input(head)
        event.result = _input(m, result, 2)
        event.has_more_arguments = bool(call.given.rest or call.given.more)
        event.is_followed = is_own or name.startswith("builtins.")
        if isinstance(head.obj, Class) and isinstance(made := result.obj, Instance):
            held = (_content(m, made, *each) for each in m.heap.cells.get(made, {}).items())
            event.fields = [Input(each) for each in held if _may_be_data(each)]
        event.inner = [] if is_own else self._events[running.since :]
        if not is_own:
            event.asked = tuple(each.holdout for each in m.builder.queries[call.queries_before :])
        return self._note(m, event)

    def _after_method_of_container(
        self, m: Interpreter, call: WrittenCall, result: Operand
    ) -> Operand:
        head, given = call.head, call.given.get(0)
        if call.name in ("remove", "discard") and given.text is not None:
            self._simple(m, Action.REMOVE, "", [head, given], NOTHING.operand)
        if not _may_be_data(given):
            return result
        if call.name == "append" and _outlives_loops(m, head):
            self._simple(m, Action.ADD, "", [head, given], NOTHING.operand)
        elif call.name == "update" and isinstance(head.obj, Dict):
            self._simple(m, Action.UPDATE, "", [head, given], NOTHING.operand)
        elif call.name == "get" and _is_numbered(head, given, result):
            return self._simple(m, Action.LOOK_UP, "", [head, given, result], result)
        return result

    def on_operator(
        self,
        m: Interpreter,
        operator: str,
        operands: list[Operand],
        result: Operand,
        site: Hashable,
    ) -> Operand:
        since = len(self._events)
        result = super().on_operator(m, operator, operands, result, site)
        is_of_data = operator in _OF_MASKS or any(map(_may_be_data, operands))
        if not m.project.relevance.learning or m.frame.model is not None or not is_of_data:
            return result
        given = [_input(m, each) for each in operands]
        event = Event(Action.OPERATOR, m.origin, operator, given, Input(result))
        event.inner = self._events[since:]
        return self._note(m, event)

    def on_attribute(self, m: Interpreter, base: Operand, name: str, result: Operand) -> Operand:
        result = super().on_attribute(m, base, name, result)
        if m.frame.model is not None or not _may_be_data(base):
            return result
        return self._simple(m, Action.ATTRIBUTE, name, [base], result)

    def on_item(
        self, m: Interpreter, base: Operand, index: Operand, result: Operand, iterating: bool
    ) -> Operand:
        result = super().on_item(m, base, index, result, iterating)
        if isinstance(base.obj, Library) and m.frame.model is None and not iterating:
            # As in `np.c_[a, b]`, a library's object is called with square brackets.
            return self._simple(m, Action.CALL, base.obj.dotted, [index], result)
        if not _may_be_data(base):
            is_entry = isinstance(base.obj, Container) and not iterating and m.frame.model is None
            if is_entry and _is_numbered(base, index, result):
                return self._simple(m, Action.LOOK_UP, "", [base, index, result], result)
            is_row = _may_be_data(result) or isinstance(result.obj, Container)
            if is_entry and is_row and index.known is None:
                return self._simple(m, Action.ENTRY, "", [result, index], result)
            return result
        if iterating:
            action = Action.COMPONENT if index.known else Action.TURN
            return self._simple(m, action, "", [base], result)
        is_written = m.frame.model is None
        return self._simple(m, Action.ITEM, "", [base, index], result) if is_written else result

    def on_derive(
        self, m: Interpreter, how: Derivation, sources: list[Operand], result: Operand
    ) -> Operand:
        result = super().on_derive(m, how, sources, result)
        if how is Derivation.WRITTEN_SLICE and m.frame.model is None:
            return self._simple(m, Action.STRETCH, "", sources, result)
        if how is Derivation.SLICE_INDEX and not all(end.is_none for end in sources):
            return self._simple(m, Action.STRETCH, "", sources, result)
        return result

    def on_return(self, m: Interpreter, function: Function, value: Operand) -> None:
        super().on_return(m, function, value)
        self._simple(m, Action.RETURN, "", [value], NOTHING.operand)

    def on_store(self, m: Interpreter, base: Operand, key: Operand | str, value: Operand) -> None:
        if m.frame.model is None and _may_be_data(base):
            index = constant(key) if isinstance(key, str) else key
            self._simple(m, Action.STORE, "", [base, index, value], NOTHING.operand)

    def on_learn(self, m: Interpreter, model: Operand, data: list[Operand], afresh: bool) -> None:
        action = Action.FIT if afresh else Action.LEARN
        self._simple(m, action, self._calling(), [model, *data[:2]], NOTHING.operand)

    def on_predict(
        self, m: Interpreter, model: Operand | None, data: list[Operand], result: Operand
    ) -> Operand:
        if not m.project.relevance.learning:
            return result
        # A layer is trained with the network that holds it.
        heads = [each.call.head for each in self._running[-1:] if model]
        networks = [h for h in heads if h.obj and m.models.has_trait(h.obj.dotted, "network")]
        inputs = [_all_of(m, [model, *networks] if model else []), *(_input(m, d) for d in data)]
        return self._note(m, Event(Action.PREDICT, m.origin, "", inputs, Input(result)))

    def on_score(self, m: Interpreter, models: list[Operand], data: Operand) -> None:
        if m.project.relevance.learning:
            inputs = [_all_of(m, models), _input(m, data)]
            self._note(m, Event(Action.SCORE, m.origin, "", inputs))

    def _calling(self) -> str:
        return _dotted(self._running[-1].call) if self._running else ""

    def must_execute(self, m: Interpreter, reach: Reach) -> bool:
        """Data is prepared once, so a helper in a loop is left to its summary."""
        if not m.project.relevance.learning or self._followed >= _MOST_FOLLOWED:
            return False
        is_needed = self._may_leak(m, reach)
        self._followed += is_needed
        return is_needed

    def _may_leak(self, m: Interpreter, reach: Reach) -> bool:
        names = ["." + name for name in reach.methods]
        if any(m.models.has_trait(name, "_backpropagates") for name in names):
            return bool(self.pools)
        if m.builder.allocation_scope.since is not None or Trait.PREDICTS in reach.traits:
            return False
        return any(m.models.has_trait(name, "_prepares_data") for name in names)
