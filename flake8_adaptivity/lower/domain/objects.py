"""Abstract objects: one class for each kind of Python object that lowering tells apart."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

from flake8_adaptivity.lower.subjects import Holdout, Mechanism
from flake8_adaptivity.models.loader import Model
from flake8_adaptivity.resolve.units import Unit
from flake8_adaptivity.syntax import tree

if TYPE_CHECKING:
    from flake8_adaptivity.lower.domain.operands import Arguments, Operand
    from flake8_adaptivity.lower.domain.values import Key
    from flake8_adaptivity.lower.emit.builder import AllocationScope
    from flake8_adaptivity.lower.interpreter import Interpreter
    from flake8_adaptivity.lower.run import OptionTable


PrimitiveFunction = Callable[["Interpreter", "Arguments", Hashable], "Operand"]


class Scope(NamedTuple):
    """The code of a frame, a function or a class. A library's script has a model and no module."""

    definition: tree.Function | tree.Class
    module: Module | None
    model: Model | None = None
    is_query: bool = False


class AbstractObject:
    """The objects made at one place in one chain of calls. Its cells are in the heap."""

    __slots__ = (
        "allocation_scope",
        "children",
        "defaults",
        "dotted",
        "is_given",
        "is_open",
        "key",
        "name",
        "parent",
        "reference",
        "region",
        "serial",
        "site_representative",
        "summary",
    )

    # Its name in listings and in model files, as in `is_a(x, "list")` and `builtins.list.append`.
    kind: ClassVar[str]

    def __init__(self) -> None:
        self.serial = 0
        # The name of a library's function, or the type of a library's object.
        self.dotted = ""
        # Whether it has attributes that the code does not show.
        self.is_open = False
        # Whether it comes from a caller that we do not see.
        self.is_given = False
        # A summary stands for many objects at once, so a write to it may leave the old value.
        self.summary = False
        self.name = ""
        # An open object grows children as its attributes and items are read.
        self.children: dict[Key, AbstractObject] = {}
        self.parent: AbstractObject | None = None
        self.key: Key = ""
        self.defaults: OptionTable | None = None
        self.allocation_scope: AllocationScope | None = None
        self.region: object = None
        # The first object made at the same place. They are all folded into one summary.
        self.site_representative: AbstractObject | None = None
        # The operand that is this object and depends on nothing, once it has been needed.
        self.reference: Operand | None = None

    def constructor_arguments(self) -> tuple[Hashable, ...]:
        """What its class needs to make another like it, such as a copy or a summary."""
        return ()

    def take_notes_from(self, original: Self) -> None:
        """Take over what was noted on the original after it was made."""
        self.defaults, self.is_given = original.defaults, original.is_given

    def unlink(self) -> None:
        """Drop the references that may lead back to it. It is of no more use."""
        self.parent = self.allocation_scope = None
        self.site_representative = self.reference = None


class World(AbstractObject):
    """What lies outside every module: files, and the state of libraries."""

    __slots__ = ()
    kind = "world"


class Module(AbstractObject):
    """A first-party module. A folder without `__init__.py` has no unit."""

    __slots__ = ("body", "is_unreadable", "loaded", "path", "stars", "unit")
    kind = "module"

    def __init__(self, path: str) -> None:
        AbstractObject.__init__(self)
        self.path = path
        self.unit: Unit | None = None
        self.body = tree.Body()
        self.loaded = self.is_unreadable = False
        self.stars: list[Module | Library] = []


class Frame(AbstractObject):
    """The variables of one call or, without a scope, some that lowering needs for itself."""

    __slots__ = ("scope",)
    kind = "frame"

    def __init__(self, scope: Scope | None) -> None:
        AbstractObject.__init__(self)
        self.scope = scope

    def constructor_arguments(self) -> tuple[Hashable, ...]:
        return (self.scope,)


class _OfFunction(AbstractObject):
    __slots__ = ("definition", "scope")

    def __init__(self, scope: Scope) -> None:
        AbstractObject.__init__(self)
        assert isinstance(scope.definition, tree.Function)
        self.scope = scope
        self.definition: tree.Function = scope.definition

    def constructor_arguments(self) -> tuple[Hashable, ...]:
        return (self.scope,)


class Function(_OfFunction):
    """A def, a lambda, a comprehension's body or a model's script."""

    __slots__ = ()
    kind = "function"


class Generator(_OfFunction):
    __slots__ = ("open_loops",)
    kind = "generator"

    def __init__(self, scope: Scope) -> None:
        _OfFunction.__init__(self, scope)
        # How many loops over it are in the middle of a turn.
        self.open_loops = 0


class Coroutine(_OfFunction):
    __slots__ = ()
    kind = "coroutine"


class Class(AbstractObject):
    """A class whose code we have."""

    __slots__ = ("definition", "scope")
    kind = "class"

    def __init__(self, scope: Scope) -> None:
        AbstractObject.__init__(self)
        assert isinstance(scope.definition, tree.Class)
        self.scope = scope
        self.definition: tree.Class = scope.definition

    def constructor_arguments(self) -> tuple[Hashable, ...]:
        return (self.scope,)


class Instance(AbstractObject):
    """An instance of a `Class`. `dotted` names its base in a library, if it has one."""

    __slots__ = ("scope",)
    kind = "instance"

    def __init__(self, dotted: str, scope: Scope) -> None:
        AbstractObject.__init__(self)
        self.dotted, self.is_open, self.scope = dotted, bool(dotted), scope

    def constructor_arguments(self) -> tuple[Hashable, ...]:
        return self.dotted, self.scope


class Method(AbstractObject):
    """A bound method."""

    __slots__ = ()
    kind = "method"


class Super(AbstractObject):
    """What `super()` returns."""

    __slots__ = ()
    kind = "super"


class Primitive(AbstractObject):
    """A word of the models' vocabulary, which `run` lowers."""

    __slots__ = ("run",)
    kind = "primitive"

    def __init__(self, run: PrimitiveFunction) -> None:
        AbstractObject.__init__(self)
        self.run = run

    def constructor_arguments(self) -> tuple[Hashable, ...]:
        return (self.run,)


class _Foreign(AbstractObject):
    __slots__ = ()

    def __init__(self, dotted: str) -> None:
        AbstractObject.__init__(self)
        self.dotted, self.is_open = dotted, True

    def constructor_arguments(self) -> tuple[Hashable, ...]:
        return (self.dotted,)


class Library(_Foreign):
    """A module, a class or a function of a library, known by its dotted name alone."""

    __slots__ = ()
    kind = "library"


class Opaque(_Foreign):
    """An object whose making we did not see: an input, or what a library returned."""

    __slots__ = ()
    kind = "opaque"


class Computed(Opaque):
    """A member whose name fits one of the `patterns` or, with none, one of several modules."""

    __slots__ = ("patterns",)

    def __init__(self, patterns: tuple[str, ...]) -> None:
        super().__init__("")
        self.patterns = patterns

    def constructor_arguments(self) -> tuple[Hashable, ...]:
        return (self.patterns,)


class HoldoutObject(Opaque):
    """A `Holdout` of our runtime."""

    __slots__ = ("holdout",)

    def __init__(self, dotted: str, holdout: Holdout) -> None:
        super().__init__(dotted)
        self.holdout = holdout

    def constructor_arguments(self) -> tuple[Hashable, ...]:
        return self.dotted, self.holdout


class MechanismObject(Opaque):
    """A mechanism of our runtime. Each pass over a loop may know less of its arguments."""

    __slots__ = ("mechanism",)
    mechanism: Mechanism

    def take_notes_from(self, original: Self) -> None:
        super().take_notes_from(original)
        self.mechanism = original.mechanism


class Container(AbstractObject):
    """A list, a tuple, a set or a dict."""

    __slots__ = ()


class List(Container):
    __slots__ = ()
    kind = "list"


class Tuple(Container):
    __slots__ = ()
    kind = "tuple"


class Set(Container):
    __slots__ = ()
    kind = "set"


class Dict(Container):
    __slots__ = ()
    kind = "dict"


class Range(AbstractObject):
    """`written` is the user's call that made it. One that a model made may stand for an array."""

    __slots__ = ("may_be_array", "written")
    kind = "range"

    def __init__(self) -> None:
        AbstractObject.__init__(self)
        self.may_be_array = False
        self.written: tree.Call | None = None

    def take_notes_from(self, original: Self) -> None:
        super().take_notes_from(original)
        self.may_be_array = original.may_be_array


class Zip(AbstractObject):
    """What `zip` returns. Its items are the iterables."""

    __slots__ = ()
    kind = "lockstep"


# By the `kind` of a display or a comprehension.
CONTAINER_TYPES: dict[str, type[Container]] = {each.kind: each for each in (List, Tuple, Set, Dict)}
