"""What is remembered of holdouts from one hook to the next."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple
from weakref import WeakKeyDictionary

from flake8_adaptivity.language.nodes import Expr, Origin, Query, Span
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import Tag
from flake8_adaptivity.lower.emit.builder import AllocationScope, Draft, Region
from flake8_adaptivity.lower.hooks import Hooks
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.subjects import Holdout


class Scored(NamedTuple):
    """A query, and where it was written."""

    query: Query
    draft: Draft
    region: Region
    scope: AllocationScope


class Curve(NamedTuple):
    """What a curve was drawn from, and how many points it has at most."""

    holdouts: list[Holdout]
    scores: Expr
    points: Expr


class Position(NamedTuple):
    """A place among the rows of a data set. Only those of one unit can be compared."""

    unit: str
    amount: float


# From where to where. An end that is not known is None.
Stretch = tuple[Position | None, Position | None]


@dataclass(eq=False)
class Cut:
    """Some rows of a test set, `whole`, with the role that their first telling name gives them."""

    holdout: Holdout
    whole: Hashable
    stretches: list[Stretch]
    span: Span
    called: str | None = None


@dataclass(eq=False)
class Division:
    """A random split of the `parents`, with those of its sides that the code has taken."""

    origin: Origin
    parents: tuple[Holdout, ...]
    largest: int
    sides: dict[int, Holdout] = field(default_factory=dict)


class Extent(NamedTuple):
    """Which rows some data has. `rows` is a lower bound. Data with equal sources has equal rows."""

    rows: int | None = None
    source: str = ""
    positives: int | None = None


class Notes(Hooks):
    """The state of one interpreter's hooks."""

    def __init__(self) -> None:
        # By the place of a split, the holdouts that it divides.
        self.split_parents: dict[Hashable, tuple[Holdout, ...]] = {}
        # The sides of splits that are bound to `_`.
        self.discarded: set[Holdout] = set()
        # The splits into any number of shares, and their sides that no name has told apart yet.
        self.divisions: dict[Hashable, Division] = {}
        self.unnamed_shares: dict[Holdout, Division] = {}
        self.cuts: dict[Holdout, Cut] = {}
        # By the object that pools them with training rows, the tags of held-out rows.
        self.pools: dict[Hashable, set[Tag]] = {}
        # The call that loaded each object, and the holdout that each such call gives.
        self.loads: dict[Hashable, Hashable] = {}
        self.loaded_holdouts: dict[Hashable, Holdout] = {}
        # The holdout that was last loaded a second time, and on which line.
        self.loaded_again: tuple[Holdout, int] | None = None
        # What is the test set for as long as there is no other, each with its reason until then.
        self.only_holdouts: dict[Holdout, str] = {}
        # The validation sets that a function named for validating has been given.
        self.validated: set[Holdout] = set()
        # Holdouts that only `record["val"]` or `valid_mask` suggests: values, or usable rows.
        self.doubtful: set[Holdout] = set()
        # The names of validation data without their role, each with the scope that binds it.
        self.validation_names: set[Hashable] = set()
        # The scopes in which a parameter or a loop variable names the validation split.
        self.on_validation_split: set[Hashable] = set()
        # By file, the holdouts whose predictions were last written to it.
        self.prediction_files: dict[str, list[Holdout]] = {}
        # By holdout and predictions, the query that scored them in this program.
        self.scored: dict[tuple[Hashable, frozenset[Hashable]], Scored] = {}
        # The queries that met no known label, and by error the holdouts and the queries behind it.
        self.tentative: set[Query] = set()
        self.errors: dict[Hashable, tuple[list[Holdout], list[Scored]]] = {}
        self.curves: dict[Hashable, Curve] = {}
        # The attributes that the user's code sets, and by class those that its forward pass reads.
        self.stored_attributes: set[str] = set()
        self.read_by_forward: dict[Hashable, set[str] | None] = {}
        # The rows of holdouts as they were made, and of the objects that belong to none yet.
        self.extents: dict[Hashable, Extent] = {}
        # The objects that have only some rows of their holdout, and how many at least.
        self.thinned: dict[Hashable, int | None] = {}
        # The rows that the running constructor has loaded, and those of what comes of an instance.
        self.being_loaded: dict[Holdout, int | None] = {}
        self.traced_rows: dict[Hashable, int | None] = {}
        # How many positions each range has, and each list or array of one.
        self.positions: dict[Hashable, int | None] = {}
        # The samplers that give every row of their data.
        self.whole_samplers: dict[Hashable, bool] = {}
        # The holdouts whose size a comment states.
        self.stated_sizes: set[Holdout] = set()
        # The sides that the present call has split off, each with its place among them.
        self.new_sides: dict[Holdout, int] = {}
        # The data sets that each object may be, whose parts are its splits.
        self.data_sets: dict[Hashable, list[str]] = {}
        # The objects whose parts, such as features and labels, each have all of its rows.
        self.bundles: set[Hashable] = set()
        # The expressions that are the length of data whose rows are known exactly.
        self.lengths: dict[Expr, int | None] = {}
        # Where the body of each loop over a holdout's rows begins, outside of any branch.
        # The keys are weak, so that a pass which is thrown away is freed.
        self.loop_bodies: WeakKeyDictionary[AllocationScope, Region] = WeakKeyDictionary()
        # The seed of each random generator, and the ends of the slices in the present index.
        self.seeds: dict[Hashable, int | None] = {}
        self.slices: list[list[Operand]] = []
        # What each library object has been told to report, and each query been used for.
        self.reports: dict[Hashable, set[str]] = {}
        self.counted_by: dict[Query, str | None] = {}
        self.classifiers: set[Hashable] = set()
        # The latest call, if its arguments make another metric of the one that it names.
        self.variant: Hashable = None

    def on_program(self) -> None:
        self.scored, self.tentative, self.errors, self.curves = {}, set(), {}, {}
        self.counted_by, self.loop_bodies = {}, WeakKeyDictionary()


notes_of: Callable[[Interpreter], Notes] = attrgetter("hooks")
