"""What the queries of a lowered program are asked of: holdouts, and gauges of their budgets."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from flake8_adaptivity.language.nodes import Origin, Query, Span
from flake8_adaptivity.results import Metric

if TYPE_CHECKING:
    pass


# The budgets of a mechanism that the code alone spends. Others go by what the rows hold.
BUDGETS = ("queries", "rounds")


class Provenance(Enum):
    """How a holdout came to be known. Its `reason` says so in words, for messages alone."""

    MARK = auto()  # marked queries
    COMMENT = auto()
    MODEL = auto()  # a model's `holdout()`
    SPLIT = auto()  # one side of a split
    SPLIT_OF_HOLDOUT = auto()  # one side of a split of held-out data
    NAMED_SPLIT = auto()  # split="test"
    TRAIN_FLAG = auto()  # train=False
    ARGUMENT = auto()  # any other argument of a loader
    PART_OF_DATASET = auto()  # dataset["test"]
    NAME = auto()
    NAMED_FOLD = auto()
    NAMED_PART_OF_HOLDOUT = auto()
    NAMED_PART_OF_TRAINING = auto()


class Way(Enum):
    """How the code has hold of a holdout."""

    VARIABLE = auto()
    ATTRIBUTE = auto()
    PARAMETER = auto()
    INPUT = auto()  # a parameter of a function with no known caller
    ITEM = auto()
    ROW = auto()  # a variable for one row or batch
    KEYWORD = auto()  # of a call that is given it
    UNSEEN = auto()  # with a model, into the named call, of which nothing is known
    LENT = auto()  # by a framework to the user's hooks, batch by batch
    RETURN = auto()  # from the named function, to a library or to no known caller


class Mention(NamedTuple):
    way: Way
    name: str
    span: Span
    is_labels: bool


@dataclass(eq=False)
class Holdout:
    """One body of data. Training data is one too, so that a split of it can be told apart."""

    serial: int
    role: str
    provenance: Provenance
    reason: str
    origin: Origin | None
    name: str = ""
    # Whether names may still change the role, and whether only names suggested it.
    undecided: bool = False
    by_name: bool = False
    # Whether it was divided further, so that its parts stand for it.
    is_split: bool = False
    # Whether it is a side of held-out data that the code calls its training data.
    is_for_training: bool = False
    # Whether a `Holdout` of our runtime is made of its rows.
    is_wrapped: bool = False
    rows: int | None = None
    # Whether its rows reach training or preprocessing, so that no margin holds.
    is_leaked: bool = False
    mechanism: Mechanism | None = None
    # Whether its mechanism may be none at all, or one that was made out of sight.
    mechanism_in_doubt: bool = False
    is_made_in_sight: bool = False
    # Whether a marked one is asked for a score that no mechanism's width covers.
    has_no_width: bool = False
    # The queries that `record` a score which was computed elsewhere.
    records: set[Query] = field(default_factory=set)
    # See `results.Analysis`.
    metric: Metric | None = None
    positives: int | None = None
    source: str = ""
    # The queries whose answers are shares of its rows, and nothing finer.
    counting_queries: set[Query] = field(default_factory=set)
    # The rows that single queries are known to score, which may be more than `rows`.
    query_rows: dict[Query, int] = field(default_factory=dict)
    # In the order in which they were met. They serve messages alone.
    mentions: dict[Mention, Origin] = field(default_factory=dict)

    @property
    def bounded_mean(self) -> bool:
        """Whether what is reported is a mean of values between 0 and 1."""
        if self.role == "marked":
            return not self.has_no_width
        return self.metric in ("accuracy", "mean")

    @property
    def answers_exactly(self) -> bool:
        """Whether no mechanism that is known changes its answers."""
        mechanism = self.mechanism
        return mechanism is None or (mechanism.name == "Plain" and not mechanism.has_rivals)

    def __str__(self) -> str:
        return self.name or ("holdout" if self.role == "marked" else f"{self.role} set")


class Mechanism(NamedTuple):
    """A class of our runtime, with its arguments. One that is not constant is None.

    With `has_rivals`, it stands for several of which the holdout gets one.
    """

    name: str
    arguments: dict[str, float | None]
    origin: Origin
    has_rivals: bool = False


class Act(Enum):
    """What a gauge's query stands for, and what its value is."""

    LIMIT = "limit"  # the size of a budget
    MAKE = "making"  # no value
    SPEND = "spending"  # the holdout that pays


class Gauge(NamedTuple):
    """A made-up holdout whose queries mark what happens to a mechanism's budget.

    With `is_of_many`, it happens to any of the holdouts that earlier turns of a loop made.
    """

    holdout: Holdout
    act: Act
    budget: str = ""
    is_of_many: bool = False

    def __str__(self) -> str:
        return f"the {self.act.value} of {self.budget and f'the {self.budget} of '}{self.holdout}"


def left_of(holdout: Holdout, budget: str) -> str:
    """The variable that each reading of `remaining` sets."""
    return f"<{budget} left of {holdout.serial}>"
