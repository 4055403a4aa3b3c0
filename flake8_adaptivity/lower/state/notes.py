"""What single parts of lowering note down while one program is written."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from flake8_adaptivity.language.nodes import Procedure, Query
from flake8_adaptivity.lower.state.builder import Flag, Home, Region
from flake8_adaptivity.lower.state.frames import Catcher, Context
from flake8_adaptivity.lower.state.heap import Changes, Reading
from flake8_adaptivity.lower.state.operands import Operand
from flake8_adaptivity.lower.state.values import Thing


class SharedLowering(NamedTuple):
    """It holds wherever the heap is as `reading` found it, and then makes the `changes`."""

    procedure: Procedure
    reading: Reading
    changes: Changes
    exits: dict[Flag, None]
    catcher: Catcher | None
    asks: list[Query]


@dataclass
class Sharing:
    """`inlined` has the places where each function was, and the most commands that it took."""

    lowerings: dict[Thing, list[SharedLowering]] = field(default_factory=dict)
    inlined: dict[Thing, tuple[set[Context], int]] = field(default_factory=dict)
    context: Context = field(default_factory=Context)


@dataclass
class Asking:
    """Marked queries. Those `inside` a query function are no queries, but have `targets`."""

    inside: bool = False
    targets: list[Operand] = field(default_factory=list)
    # Whether the code looks at what is left of a budget, or expects it to run out.
    minds_budget: bool = False


@dataclass
class Scoring:
    """Unmarked queries. `scored` is by holdout and prediction, and says where it was asked."""

    scored: dict[tuple[Hashable, Hashable], tuple[Query, Region, Home]] = field(
        default_factory=dict
    )
    scaling_a_plot: bool = False
