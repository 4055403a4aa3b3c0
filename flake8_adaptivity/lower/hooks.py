"""The events through which a later stage watches lowering, and adds what it knows of names.

Lowering knows Python, model files and marked queries. It carries tags along without reading them.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING

from flake8_adaptivity.language.nodes import Expr, opaque
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Function,
    Instance,
    PrimitiveFunction,
)
from flake8_adaptivity.lower.domain.operands import Arguments, Operand
from flake8_adaptivity.lower.domain.values import Key
from flake8_adaptivity.syntax import tree

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter
    from flake8_adaptivity.summaries.effects import Reach


class Binding(Enum):
    """What a name is the name of."""

    VARIABLE = auto()
    LOOP_VARIABLE = auto()
    ATTRIBUTE = auto()


class Derivation(Enum):
    """How a value is made from others, and what those are."""

    LENGTH = auto()  # the iterable
    RANGE = auto()  # its end
    TEXT = auto()  # the pieces of an f-string
    SLICE = auto()  # what is sliced
    WRITTEN_SLICE = auto()  # what `a[i:j:k]` slices, and those three
    SLICE_INDEX = auto()  # its ends
    COMPREHENSION = auto()  # the first iterable, and the length if each of its items gives one
    NUMBER = auto()  # the arguments of a model's `opaque`
    OBJECT = auto()  # the arguments of a model's `derive`


@dataclass(slots=True)
class WrittenCall:
    """A call in the user's code. `head` is the receiver if it `is_method`, or else the callee."""

    node: tree.Call
    name: str
    head: Operand
    is_method: bool
    given: Arguments
    # Whether it goes to a library, whose hidden effects the policy does not rule out.
    may_hide_effects: bool
    queries_before: int


class Hooks:
    """These do nothing. One that is given a value returns it, perhaps with other tags."""

    def primitives(self) -> Mapping[str, PrimitiveFunction]:
        """More words for the scripts of models."""
        return {}

    def on_program(self) -> None:
        """A new program begins. The heap is kept."""

    def on_bind(self, m: Interpreter, name: str, value: Operand, binding: Binding) -> Operand:
        return value

    def on_parameters(
        self, m: Interpreter, function: Function, values: dict[str, Operand]
    ) -> dict[str, Operand]:
        return values

    def on_return(self, m: Interpreter, function: Function, value: Operand) -> None:
        """A function returns to a library, or to a caller that we do not see."""

    def before_call(self, m: Interpreter, call: WrittenCall) -> None:
        """Its arguments have been evaluated."""

    def after_call(self, m: Interpreter, call: WrittenCall, result: Operand) -> Operand:
        return result

    def after_named_call(
        self, m: Interpreter, name: str, callee: Operand, given: Arguments, result: Operand
    ) -> Operand:
        """A call that a configuration describes, and that the code does not write."""
        return result

    def modelled_kind(self, m: Interpreter, name: str, given: Arguments) -> str | None:
        """The modelled class that a library's class without a model seems to stand for."""
        return None

    def instead_of_unknown_call(
        self, m: Interpreter, given: Arguments, site: Hashable
    ) -> Operand | None:
        """The result of a call that has no model, if the hook has lowered it."""
        return None

    def after_unknown_call(
        self,
        m: Interpreter,
        callee: Operand,
        receiver: Operand | None,
        name: str,
        operands: list[Operand],
        result: Operand,
        site: Hashable,
    ) -> Operand:
        return result

    def on_operator(
        self,
        m: Interpreter,
        operator: str,
        operands: list[Operand],
        result: Operand,
        site: Hashable,
    ) -> Operand:
        return result

    def on_attribute(self, m: Interpreter, base: Operand, name: str, result: Operand) -> Operand:
        return result

    def on_item(
        self, m: Interpreter, base: Operand, index: Operand, result: Operand, iterating: bool
    ) -> Operand:
        return result

    def on_bind_item(self, m: Interpreter, index: Operand, value: Operand) -> Operand:
        """The code stores a value under an index, by an assignment or in a dict display."""
        return value

    def on_derive(
        self, m: Interpreter, how: Derivation, sources: list[Operand], result: Operand
    ) -> Operand:
        return result

    def on_store(self, m: Interpreter, base: Operand, key: Operand | str, value: Operand) -> None:
        """The code assigns to or deletes an item or, if the key is a name, sets an attribute."""

    def on_learn(self, m: Interpreter, model: Operand, data: list[Operand], afresh: bool) -> None:
        """A model's script lets an object learn."""

    def on_predict(
        self, m: Interpreter, model: Operand | None, data: list[Operand], result: Operand
    ) -> Operand:
        return result

    def on_score(self, m: Interpreter, models: list[Operand], data: Operand) -> None:
        """A library scores on the data."""

    def must_execute(self, m: Interpreter, reach: Reach) -> bool:
        """Whether a function matters although no holdout or answer goes into it."""
        return False

    def choice(self, m: Interpreter, among: list[Expr]) -> Expr:
        """The expression for the best of some values."""
        return opaque(*among)

    def passes_over(self, m: Interpreter, *iterables: Operand) -> frozenset[Hashable]:
        """The holdouts whose rows a loop over this goes through."""
        return frozenset()

    def roles_in(self, value: Operand) -> set[str]:
        """The roles of the data that a value is from, or might name. Only `train` is harmless."""
        return set()

    def only_reads(self, receiver: Operand, result: Operand) -> bool:
        """Whether a method without a model seems to leave its receiver as it is."""
        return False

    def only_computes(self, m: Interpreter, instance: Instance) -> bool:
        """Whether an instance seems to be a network that neither trains nor scores itself."""
        return False

    def unread_attributes(self, m: Interpreter, obj: AbstractObject) -> set[Key]:
        """What seems to be merely hung on a library's object, so that no prediction reads it."""
        return set()

    def has_outputs(self, m: Interpreter, name: str, keywords: list[str]) -> bool:
        """Whether a library call whose arguments are spelled so may write to one of them."""
        return False

    def is_view(self, attribute: Key) -> bool:
        """Whether an attribute of an unknown object seems to give that object's own items."""
        return False
