"""What the queries of a lowered program are asked of."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from flake8_adaptivity.language.nodes import Origin

# The gauge of how often the code calls a Holdout.
CALLS = "calls"


@dataclass(eq=False)
class Holdout:
    """One body of data. Training data is one too, so that a split of it can be told apart."""

    serial: int
    role: str
    reason: str
    origin: Origin | None
    name: str = ""
    # Whether names may still change the role, and whether only names suggested it.
    undecided: bool = False
    by_name: bool = False
    # Whether it was divided further, so that its parts stand for it.
    is_split: bool = False
    rows: int | None = None
    mechanism: Mechanism | None = None
    bounded_mean: bool = True

    def __str__(self) -> str:
        return self.name or ("holdout" if self.role == "marked" else f"{self.role} set")


class Mechanism(NamedTuple):
    """A class of our runtime, with its arguments. One that is not constant is None."""

    name: str
    arguments: dict[str, float | None]
    origin: Origin


class Gauge(NamedTuple):
    """A made-up holdout whose queries count something else: calls, or a mechanism's budget."""

    holdout: Holdout
    what: str

    def __str__(self) -> str:
        return f"the {self.what} of {self.holdout}"
