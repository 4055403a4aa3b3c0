"""What all mechanisms share: budgets, locks, and the path from a question to its answer."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flake8_adaptivity.advice import guarantee, is_vacuous
from flake8_adaptivity.advice.constructors import check_argument
from flake8_adaptivity.ledger.entries import QUERY, LedgerError
from flake8_adaptivity.runtime.means import Allowed
from flake8_adaptivity.runtime.tables import Table
from flake8_adaptivity.runtime.warning import warn
from flake8_adaptivity.runtime.workers import Owner

if TYPE_CHECKING:
    from flake8_adaptivity.ledger.reading import History
    from flake8_adaptivity.ledger.writing import Ledger

State = dict[str, Any]
Shuffle = Callable[[], NDArray[np.intp]]


class BudgetExceeded(RuntimeError):
    """The mechanism can answer no more. `answers` holds what a batch got before it stopped."""

    answers: tuple[float, ...] = ()


class Request(NamedTuple):
    """One call. `measure` gives the exact answer to one of the `questions` on a table.

    That answer is `bounded` if it is a mean of values in [0, 1].
    """

    questions: Sequence[Any]
    measure: Callable[[Any, Table], float]
    guesses: Sequence[float] | None = None
    metric: str = QUERY
    bounded: bool = True


class Mechanism(ABC):
    """The type of all mechanisms. Each serves one holdout, once; its hooks are not public."""

    _allowed: Allowed = "unit"
    # Whether it gives every answer as it is, so that any metric can pass.
    _is_exact = False
    _needs_guess = False
    _takes_losses = False
    _training: Table | None = None

    def __init__(self, beta: float, **budgets: int | None) -> None:
        self._beta: float = check_argument("beta", beta)
        self._limits: dict[str, int] = {
            name: check_argument(name, limit)
            for name, limit in budgets.items()
            if limit is not None
        }
        # The other arguments that bear on the answers, under the constructor's names.
        self._settings: dict[str, Any] = {}
        self._spent = {"queries": 0, "rounds": 0, "budget": 0}
        self._lock = threading.RLock()
        self._ledger: Ledger | None = None
        self._owner: Owner | None = None
        self._width: float | None = None

    @property
    def width(self) -> float:
        """With probability 1 - beta, every answer is this close to its true value."""
        with self._turn():
            if self._width is None:
                raise RuntimeError("the width depends on the rows: give the mechanism to a Holdout")
            return self._width

    @property
    def remaining(self) -> dict[str, int]:
        """What is left of each budget."""
        with self._turn():
            return self._left()

    def __repr__(self) -> str:
        left = self.remaining
        facts = [] if self._width is None else [guarantee(self._width)]
        facts += [f"{name} left: {count}" for name, count in left.items()]
        return f"<{type(self).__name__}: {', '.join(facts) or 'no budget'}>"

    def __getstate__(self) -> State:
        self._check_copy()
        # The copy catches up from the ledger, so what it has read must agree with its state.
        with self._lock:
            shared = {name: each for name, each in vars(self).items() if isinstance(each, Table)}
            own = {name: each for name, each in vars(self).items() if name not in shared}
            return {**shared, **deepcopy({**own, "_lock": None})}

    def __setstate__(self, state: State) -> None:
        vars(self).update(state, _lock=threading.RLock())

    def _check_copy(self) -> None:
        if self._ledger is None:
            raise TypeError(
                "a holdout or its mechanism cannot be copied or pickled: that would double its"
                " budget; pass ledger= to Holdout, and all copies share one"
            )

    @abstractmethod
    def _prepare(self, rows: int) -> float:
        """Tune the parameters to this many rows, and return the width."""

    def _respond(self, mean: float, guess: float) -> tuple[float, State]:
        """The answer to give for this mean, and what `_recall` needs. Runs under the lock."""
        return mean, {}

    def _recall(self, state: State) -> None:  # noqa: B027
        """Go on as if an answer that the ledger holds had been given here."""

    def _arranged(self, table: Table, shuffle: Shuffle) -> Table:
        return table

    def _table_for(self, round_index: int, query_index: int) -> Table:
        return self._table

    def _why_stopped(self) -> str | None:
        """A reason to answer no more that depends on earlier answers. Runs under the lock."""
        return None

    def _left(self) -> dict[str, int]:
        return {name: max(0, limit - self._spent[name]) for name, limit in self._limits.items()}

    def _terms(self) -> State | None:
        """What a ledger holds a later run to."""
        given = {name: each for name, each in self._settings.items() if each is not None}
        return {"name": type(self).__name__, **self._limits, **given, "beta": self._beta}

    def _attach(
        self, table: Table, random: np.random.Generator, shuffle: Shuffle, ledger: "Ledger | None"
    ) -> None:
        with self._lock:
            if self._width is not None:
                raise ValueError(f"this {type(self).__name__} already serves a holdout")
            if self._training is not None and self._training.source is table.source:
                raise ValueError("the training rows must be separate from the holdout's")
            self._table, self._random = table, random
            self._width = self._prepare(len(table))
            self._table, self._ledger = self._arranged(table, shuffle), ledger
            if ledger is None and (self._limits or self._needs_guess):
                self._owner = Owner()
        with self._turn():
            pass

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """No other thread or process spends meanwhile, and all that they have spent is known."""
        with self._lock:
            if self._ledger is None:
                yield
                return
            with self._ledger.locked() as news:
                self._catch_up(news, self._ledger)
                yield

    def _catch_up(self, news: "History", ledger: "Ledger") -> None:
        self._spent["rounds"] += len(news.calls)
        self._spent["queries"] += news.queries
        # Two branches may each have spent the same part of a budget.
        holds = all(self._spent[name] <= limit for name, limit in self._limits.items())
        holds = holds and not ledger.reader.is_mixed
        for look in news.looks:
            is_late = self._why_stopped() is not None
            holds = holds and look.bounded and not is_late
            try:
                if not is_late:
                    self._recall(look.state)
            except (KeyError, TypeError, ValueError):
                self._width = math.inf
                if not ledger.reader.is_mixed:
                    raise LedgerError(
                        f"{ledger.reader.folder}: the look {look.look} has a damaged state;"
                        " restore its file from version control"
                    ) from None
        if not holds:
            self._width = math.inf

    def _ask(self, request: Request) -> list[float]:
        name = type(self).__name__
        if self._needs_guess and request.guesses is None and self._training is None:
            raise TypeError(f"{name} needs a guess for each query, or training rows")
        call, round_index, first_query = self._charge(len(request.questions))
        # A score is better when it is higher, so its complement is the loss.
        is_flipped = self._takes_losses and request.metric != QUERY
        answers: list[float] = []
        for index, question in enumerate(request.questions):
            with self._lock:
                self._refuse_if_stopped(answers)
            # Questions run outside the locks, so that threads and processes can work side by side.
            guess = 0.0
            if request.guesses is not None:
                guess = request.guesses[index]
            elif self._training is not None:
                guess = request.measure(question, self._training)
            mean = request.measure(question, self._table_for(round_index, first_query + index))
            with self._turn():
                self._refuse_if_stopped(answers)
                answer, state = self._respond(1 - mean if is_flipped else mean, guess)
                answer = float(round(1 - answer, 15) if is_flipped else answer)
                if self._ledger is not None:
                    look = f"{call}.{index}"
                    self._ledger.add_look(look, request.metric, answer, request.bounded, state)
                answers.append(answer)
        if not request.bounded:
            self._give_up_width(request.metric)
        return answers

    def _give_up_width(self, metric: str) -> None:
        with self._lock:
            width, self._width = self._width, math.inf
        if width is not None and not is_vacuous(width):
            warn(
                f"{metric} is no mean of values in [0, 1], so it has no width;"
                " later answers may depend on it, and have none either"
            )

    def _charge(self, queries: int) -> tuple[str, int, int]:
        """Pay for a call before it runs. Gives its id, and the indices of its round and query."""
        if self._owner is not None:
            self._owner.check()
        with self._turn():
            self._refuse_if_stopped([])
            for name, cost in (("queries", queries), ("rounds", 1)):
                if name in self._limits and self._spent[name] + cost > self._limits[name]:
                    raise BudgetExceeded(self._shortfall(name, cost))
            call = "" if self._ledger is None else self._ledger.add_call(queries)
            before = self._spent["rounds"], self._spent["queries"]
            self._spent["rounds"] += 1
            self._spent["queries"] += queries
            return call, *before

    def _shortfall(self, name: str, cost: int) -> str:
        budget = f"{type(self).__name__}({name}={self._limits[name]})"
        if self._ledger is not None:
            budget += ", with the looks in its ledger,"
        if left := self._left()[name]:
            return f"a batch of {cost} does not fit: {budget} has {left} left"
        if name == "rounds":
            return (
                f"{budget} has no round left; every call takes one,"
                " so ask independent questions together with query_batch"
            )
        return f"{budget} has no query left; further answers need fresh rows"

    def _refuse_if_stopped(self, answers: Sequence[float]) -> None:
        if reason := self._why_stopped():
            error = BudgetExceeded(f"{type(self).__name__} has stopped: {reason}")
            error.answers = tuple(answers)
            raise error


def required(name: str, value: object) -> Any:
    """The checked value of an argument for which None will not do."""
    return check_argument(name, value)


def optional(name: str, value: object) -> Any:
    """The checked value of an argument that may be None."""
    return None if value is None else check_argument(name, value)


def clipped(value: float) -> float:
    return min(1.0, max(0.0, value))
