"""What the engine hands to reports: plain data that crosses process boundaries."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, is_dataclass, replace
from typing import Any, Literal, cast

Role = Literal["marked", "test", "validation"]
# What is reported of a holdout: a share of its rows, another mean of values from 0 to 1, and so on.
Metric = Literal["accuracy", "mean", "auc", "f1"]
StepKind = Literal["holdout", "query", "feedback", "next query", "selection", "leak", "fit"]


@dataclass(frozen=True)
class Location:
    """A span within one line. All counts start at 1, in characters; `end_column` is exclusive.

    In a notebook, `cell` counts code cells and `line` counts within the cell.
    """

    path: str
    line: int
    column: int
    end_column: int
    text: str
    cell: int | None = None


@dataclass(frozen=True)
class Step:
    """One link of a witness. It may lie in an imported file."""

    kind: StepKind
    location: Location
    note: str


@dataclass(frozen=True)
class LoopBound:
    """How often a loop around a query can turn each time it is entered."""

    location: Location
    description: str
    bound: str


@dataclass(frozen=True)
class Vertex:
    """A statement between queries. `weight` bounds how often it runs."""

    label: int
    location: Location
    text: str
    weight: str
    is_query: bool
    on_walk: bool


@dataclass(frozen=True)
class Edge:
    """`target` depends on `source`."""

    source: int
    target: int
    kind: Literal["data", "control"]
    on_walk: bool


@dataclass(frozen=True)
class Graph:
    """The slice of the dependency graph that lies between queries, a vertex to a source line."""

    vertices: tuple[Vertex, ...] = ()
    edges: tuple[Edge, ...] = ()


@dataclass(frozen=True)
class Analysis:
    """The bounds of one function, method or module body on one holdout.

    `values` holds the inputs whose values the code or the options state, and `rounds_value` and
    `queries_value` are the bounds at those values. `bits` is log2 of the `candidates` there, and
    `decisions` is their witness. `source` is the same in all scripts that load the same rows, and
    `origin` is where this one does. `positives` counts the rows of one of two classes.
    `margin` is the most by which the reported score can be too high, unless it `is_leaked`.
    `graph`, `program` and `is_twin`, which says that another tells the same, need `detail=True`.
    """

    function: str
    location: Location
    end: Location
    holdout: str
    role: Role
    reason: str
    rounds: str
    queries: str
    values: tuple[tuple[str, int], ...] = ()
    rounds_value: int | None = None
    queries_value: int | None = None
    rows: int | None = None
    mechanism: str | None = None
    bounded_mean: bool = True
    chain: tuple[Step, ...] = ()
    loops: tuple[LoopBound, ...] = ()
    graph: Graph = Graph()
    program: str = ""
    candidates: str = "inf"
    bits: float | None = None
    decisions: tuple[Step, ...] = ()
    metric: Metric | None = None
    positives: int | None = None
    source: str = ""
    origin: Location | None = None
    margin: float | None = None
    is_twin: bool = False
    is_leaked: bool = False


@dataclass(frozen=True)
class Usage:
    """What one entry point does with one test set, at the inputs' values. See also `Analysis`.

    `ordinal` tells apart the test sets that it makes at one `origin`, and `doubt` says why it was
    not judged. The way to its queries `starts` at some places and `passes` others, so one whose
    starts another passes is a part of that one.
    """

    function: str
    holdout: str
    origin: Location
    source: str = ""
    by_name: bool = False
    ordinal: int = 0
    rows: int | None = None
    metric: Metric | None = None
    positives: int | None = None
    is_reused: bool = False
    doubt: str = ""
    queries: int | None = 0
    bits: float | None = None
    starts: tuple[str, ...] = ()
    passes: tuple[str, ...] = ()
    # The code of the rule by which its rows reach training, if they do.
    leak: str = ""
    # Whether a mechanism changes its answers, and so has a guarantee of its own.
    is_protected: bool = False


@dataclass(frozen=True)
class Cause:
    """How another release may have reported a finding, for `# noqa` and baselines to go on holding.

    `places` has each code with a line for it, `names` all that its holdout may have been called,
    `values` the inputs' values, and `numbers` the whole numbers that are written in its file.
    """

    places: tuple[tuple[str, Location], ...] = ()
    names: tuple[str, ...] = ()
    values: tuple[tuple[str, int], ...] = ()
    numbers: tuple[int, ...] = ()


@dataclass(frozen=True)
class Score:
    """A query, with the `calls` that lead to it, outermost first and ending with itself.

    It `steers` if any finding is about its answer, `is_cause` if this one is, and `is_steered` if
    it depends on one that steers.
    """

    calls: tuple[Location, ...]
    steers: bool
    is_cause: bool
    is_steered: bool


@dataclass(frozen=True)
class Steering:
    """All the `scores` on a finding's holdout, and the variables that hold it, for a fix.

    The cause's answers are acted on along its `path`, and the best of them is taken at `picks`.
    Each of those places is given as a score's `calls` are.
    """

    scores: tuple[Score, ...] = ()
    path: tuple[tuple[Location, ...], ...] = ()
    picks: tuple[tuple[Location, ...], ...] = ()
    variables: tuple[str, ...] = ()


@dataclass(frozen=True)
class Edit:
    """`text` replaces a span of the file as it is stored, which for a notebook is its JSON.

    Counts are as in `Location`, and leave out a byte order mark.
    """

    line: int
    column: int
    end_line: int
    end_column: int
    text: str


@dataclass(frozen=True)
class Fix:
    """The edits are in order, and each counts in the unchanged file."""

    title: str
    edits: tuple[Edit, ...]


@dataclass(frozen=True)
class Revision:
    """A file before and after all its fixes, which have `mended` so many findings.

    `applied` has the code and title of each fix, and `failures` the internal errors of rewrites.
    """

    old: bytes
    new: bytes
    applied: tuple[tuple[str, str], ...]
    mended: int
    failures: tuple[str, ...]


@dataclass(frozen=True)
class Finding:
    """One cause to mend. `rounds` is empty where a rule states no bound.

    `queries` is set where the message states their number, and not that of the rounds.

    The `chain` of ADA401 and ADA402 has these kinds of step, in this order: `leak`, the call that
    learns from test rows or repeats rows; `holdout`, the split or else where the test set is made;
    `fit`, the model's training, if it was seen; and `query`, where the model is scored or run on
    the test set. Where the model itself is trained on test rows, `leak` and `fit` are one call.
    """

    code: str
    location: Location
    problem: str
    help: str
    function: str = "<module>"
    holdout: str = ""
    rounds: str = ""
    chain: tuple[Step, ...] = ()
    queries: str = ""
    cause: Cause = Cause()
    steering: Steering = Steering()
    # Only `check` looks for one.
    fix: Fix | None = None

    @property
    def message(self) -> str:
        return f"{self.problem}; {self.help}"


@dataclass(frozen=True)
class FileResult:
    """All that is known of one file. `error` says why it could not be read or parsed at all."""

    path: str
    findings: tuple[Finding, ...] = ()
    analyses: tuple[Analysis, ...] = ()
    error: str | None = None
    holdouts: int = 0
    query_sites: int = 0
    # Under strict settings: the codes and places of the findings that others give too, if known.
    usual: tuple[tuple[str, Location], ...] | None = None
    usages: tuple[Usage, ...] = ()
    # The command line keeps the ADA901 findings here too, where nothing silences them.
    gaps: tuple[Finding, ...] = ()
    # Whether strict settings would go on to try other values of its options.
    has_untried_options: bool = False
    # The other files that its analysis read, and a glob for each that it looked for in vain.
    consulted: tuple[str, ...] | None = None
    # The cells and lines that are not Python or are not run, each with its kind.
    omitted: tuple[tuple[Location, str], ...] = ()

    def with_findings(self, findings: Sequence[Finding]) -> "FileResult":
        """In the order of the text, with the first alone of those that share a place and a code."""
        distinct = {(each.location, each.code): each for each in reversed(findings)}
        order = sorted(distinct, key=lambda k: (k[0].cell or 0, k[0].line, k[0].column, k[1]))
        return replace(self, findings=tuple(distinct[key] for key in order))

    def moved_to(self, path: str) -> "FileResult":
        """The same result, for another spelling of the file's path."""
        moved = self.respelled(lambda each: path if each == self.path else each)
        return replace(moved, path=path)

    def respelled(self, spell: Callable[[str], str]) -> "FileResult":
        """With the path of every location put through `spell`."""
        return cast(FileResult, _respelled(self, spell))


def _respelled(value: object, spell: Callable[[str], str]) -> object:
    if isinstance(value, Location):
        return replace(value, path=spell(value.path))
    if isinstance(value, tuple):
        return tuple(_respelled(each, spell) for each in value)
    if is_dataclass(value) and not isinstance(value, type):
        return type(value)(*(cast(Any, _respelled(each, spell)) for each in vars(value).values()))
    return value
