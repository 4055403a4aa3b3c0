"""Which run of the code is lowered: the defaults of its options, and those that are left open."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from flake8_adaptivity.syntax import tree


@dataclass(frozen=True, eq=False)
class OptionTable:
    """The defaults of an object's attributes, which are its items too.

    A value is plain data, `UNSTATED`, a `OneOf`, or an abstract value. `prefix` and `file` make
    the name by which the user knows an option. `choices` are all the values that some may have.
    """

    values: Mapping[str, object]
    prefix: str = "--"
    file: str = ""
    choices: Mapping[str, object] = field(default_factory=dict)
    # Whether the options reach the code as parameters, so that it has no name for the object.
    is_spread: bool = False

    def label(self, key: str) -> str:
        return f"{self.prefix}{key} in {self.file}" if self.file else f"{self.prefix}{key}"

    def inner(self, key: str, values: Mapping[str, object]) -> OptionTable:
        return OptionTable(values, f"{self.prefix}{key}.", self.file)


@dataclass
class DeclaredOptions:
    """What the code has told a parser of command lines."""

    values: dict[str, object] = field(default_factory=dict)
    choices: dict[str, object] = field(default_factory=dict)
    subcommands: list[DeclaredOptions] = field(default_factory=list)
    # False once something that we cannot see may have set any default.
    is_trusted: bool = True


@dataclass
class Run:
    """Every option has its default but the `open_options`, which may have any value.

    With `takes_the_worst`, data that may be a validation set or a test set is the test set.
    """

    open_options: set[str] = field(default_factory=set)
    takes_the_worst: bool = False
    # By name, the options that a parameter holds when a function is judged without its callers.
    parameters: dict[str, OptionTable] = field(default_factory=dict)
    # The options whose defaults were used, once for each use.
    consulted: list[str] = field(default_factory=list)
    # The attributes of unknown objects on which a test turned. They may be options.
    tested: set[str] = field(default_factory=set)
    # The branches of the checked file that a constant test ruled out, by their first statements.
    ruled_out: dict[tree.Statement, list[tree.Statement]] = field(default_factory=dict)
    # The statements of any file that a default ruled out, each with the options that were tested.
    hidden_by: dict[tree.Statement, list[str]] = field(default_factory=dict)
    # How many steps its lowering has taken.
    steps: int = 0
