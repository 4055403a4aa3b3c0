"""What the code does to data and to models, as noted beside the commands of its program."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from flake8_adaptivity.language.nodes import Origin
from flake8_adaptivity.lower.domain.objects import Module, Opaque
from flake8_adaptivity.lower.domain.operands import NONE, Operand
from flake8_adaptivity.lower.domain.values import Key


class Action(Enum):
    """The comments name an event's inputs."""

    CALL = auto()  # the positional arguments
    OPERATOR = auto()  # the operands
    ATTRIBUTE = auto()  # the object
    ITEM = auto()  # the object and the index
    ENTRY = auto()  # what a list or a dict holds, and the key
    TURN = auto()  # what a loop goes over
    COMPONENT = auto()  # what is unpacked
    STRETCH = auto()  # what is sliced, unless it has several indices, and the three ends
    RETURN = auto()  # what a callback returns to a library
    STORE = auto()  # the object, the index and the value
    NAME = auto()  # what has become a holdout by the name that it is bound to
    UPDATE = auto()  # a dict, and the data that it has just been given
    LOOK_UP = auto()  # a dict, a key that may be data, and the number that is found
    ADD = auto()  # a list from before the loop, and the item that it has just got
    REMOVE = auto()  # a list, and the text that it has just lost
    FIT = auto()  # the model, and the data that it starts afresh with
    LEARN = auto()  # the model, and more data
    PREDICT = auto()  # the model and the data
    SCORE = auto()  # the model and the data


class Input(NamedTuple):
    """An operand. A container has the `items` that it held at the time, each under its key.

    `keys` stands for those keys of a dict that are not known.
    """

    operand: Operand
    items: tuple[tuple[Key, Input], ...] = ()
    keys: Operand | None = None

    @property
    def leaves(self) -> Iterator[Input]:
        if not self.items:
            yield self
        for _, item in self.items:
            yield from item.leaves


NOTHING = Input(NONE)


def is_unbound(operand: Operand) -> bool:
    """Whether it is what a name stands for that the code does not bind."""
    return type(operand.obj) is Opaque and isinstance(operand.obj.parent, Module)


@dataclass(eq=False, slots=True)
class Event:
    """`name` is a call's dotted name, an operator or an attribute.

    `result` is what lowering made of it. `inner` are the events that a library's model, or a
    callback, gave rise to meanwhile. A call `is_followed` if its result may be known from within.
    """

    action: Action
    origin: Origin
    name: str
    inputs: list[Input]
    result: Input = NOTHING
    receiver: Input | None = None
    keywords: dict[str, Input] = field(default_factory=dict)
    inner: list[Event] = field(default_factory=list)
    is_followed: bool = False
    # Whether it is also given `*` or `**` of something unknown.
    has_more_arguments: bool = False
    # The attributes of the object that it has made, if the class is the user's.
    fields: list[Input] = field(default_factory=list)
    # The holdouts that a library asked in it.
    asked: tuple[Hashable, ...] = ()

    @property
    def word(self) -> str:
        """The last part of its name."""
        return self.name.rpartition(".")[2]

    @property
    def given(self) -> list[Input]:
        arguments = [*self.inputs, *self.keywords.values()]
        return [self.receiver, *arguments] if self.receiver else arguments

    def flag(self, keyword: str) -> bool | None:
        """None unless the call states it."""
        stated = self.keywords.get(keyword, NOTHING).operand.integer
        return None if stated is None else bool(stated)
