"""`Holdout`, and the marks that the linter looks for."""

import os
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np

from flake8_adaptivity.runtime import scores
from flake8_adaptivity.runtime.inputs import as_table
from flake8_adaptivity.runtime.means import Question, mean_of, takes_label
from flake8_adaptivity.runtime.mechanism import Mechanism, Request
from flake8_adaptivity.runtime.reuse import Unprotected

Function = TypeVar("Function", bound=Callable[..., Any])

# The stack lives in the context, not in the holdout, which several threads may enter at once.
_entered: ContextVar[tuple["Holdout", ...]] = ContextVar("holdouts", default=())

# Keeps our noise apart from the stream of an analysis that seeds numpy with the same number.
_STREAM = 0xADA


class Holdout:
    """Held-out rows, read only through queries.

    `rows` is a sequence, an array, a sparse matrix or a data frame, and `labels` has an entry for
    each. With no `mechanism`, an answer is the plain mean of any finite values. With one, values
    must lie in [0, 1], or be put there by `clip`. With `vectorized`, a question gets all rows at
    once and returns a value for each. `ledger` is a folder that keeps every look, so that the
    budget holds across runs and processes.
    """

    def __init__(
        self,
        rows: Any,
        mechanism: Mechanism | None = None,
        *,
        labels: Any = None,
        ledger: str | os.PathLike[str] | None = None,
        seed: int | None = None,
        vectorized: bool = False,
        clip: bool = False,
    ) -> None:
        if mechanism is not None and not isinstance(mechanism, Mechanism):
            raise TypeError("mechanism must be an instance, such as Gaussian(queries=100), or None")
        if seed is not None and not (isinstance(seed, int | np.integer) and seed >= 0):
            raise ValueError("seed must be a whole number from 0 up, or None")
        if ledger is not None and not (isinstance(ledger, str | os.PathLike) and ledger):
            raise TypeError("ledger must be the path of a folder, or None")
        table = as_table(rows, "rows", labels)
        self._size = len(table)
        self._has_labels = labels is not None
        self._vectorized = vectorized
        self._clip = clip
        self._mechanism = Unprotected() if mechanism is None else mechanism
        random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
        if ledger is None:
            self._mechanism._attach(table, random, partial(random.permutation, len(table)), None)
            return
        # Without a ledger, numpy is the only library that is needed.
        from flake8_adaptivity.ledger.writing import Ledger
        from flake8_adaptivity.runtime import content

        hashes = content.row_hashes(table)
        opened = Ledger(ledger, content.key_of(hashes), len(table), self._mechanism._terms())
        self._mechanism._attach(table, random, partial(content.shuffled_order, hashes), opened)

    @property
    def width(self) -> float:
        """The mechanism's guaranteed error; `inf` if it promises nothing."""
        return self._mechanism.width

    @property
    def remaining(self) -> dict[str, int]:
        """What is left of each of the mechanism's budgets."""
        return self._mechanism.remaining

    def query(
        self, question: Question, *, guess: float | None = None, vectorized: bool | None = None
    ) -> float:
        """Estimate the question's mean. This spends one query and one round."""
        guesses = None if guess is None else [guess]
        return self.query_batch([question], guesses=guesses, vectorized=vectorized)[0]

    def query_batch(
        self,
        questions: Iterable[Question],
        *,
        guesses: Iterable[float] | None = None,
        vectorized: bool | None = None,
    ) -> list[float]:
        """Estimate several means. This spends a query for each, and one round in all."""
        if not isinstance(questions, Iterable):
            raise TypeError("query_batch takes a list of questions; use query for a single one")
        # Drawn before anything is answered, so that no question can depend on its own round.
        batch = list(questions)
        if not all(map(callable, batch)):
            raise TypeError("a question must be a function of a row, such as lambda row: row[0]")
        checked_guesses = None if guesses is None else _checked_guesses(guesses, len(batch))
        if not batch:
            return []
        if self._has_labels and guesses is None and any(map(takes_label, batch)):
            self._check_training_labels()
        measure = partial(
            mean_of,
            vectorized=self._vectorized if vectorized is None else vectorized,
            allowed=self._mechanism._allowed,
            clip=self._clip,
        )
        return self._mechanism._ask(Request(batch, measure, checked_guesses))

    def score(
        self, model: Any, scoring: scores.Scoring = None, *, guess: float | None = None
    ) -> float:
        """The model's accuracy, or another metric. This spends one query and one round.

        `scoring` is the name of a scikit-learn scorer, a `scorer(model, rows, labels)`, or a
        `metric(labels, predictions)`. Only accuracy has a width.
        """
        if not self._has_labels:
            raise TypeError("score compares a model with the labels: pass labels= to Holdout")
        metric = scores.metric_of(scoring, model)
        if not metric.is_mean and not self._mechanism._is_exact:
            raise ValueError(
                f"{metric.name} is no mean of values in [0, 1], which"
                f" {type(self._mechanism).__name__} needs; score accuracy, query a bounded value"
                " of each row and label, or use Plain"
            )
        if guess is None:
            self._check_training_labels()
        guesses = None if guess is None else _checked_guesses([guess], 1)
        request = Request([model], metric.measure, guesses, metric.name, metric.is_mean)
        return self._mechanism._ask(request)[0]

    def record(self, value: float, metric: str = scores.ACCURACY) -> float:
        """Count a score that was computed elsewhere as one query and one round, and return it."""
        number = scores.recorded(value, metric)
        if not self._mechanism._is_exact:
            raise ValueError(
                f"a score that was computed elsewhere has not passed through"
                f" {type(self._mechanism).__name__}; use score, or Plain"
            )
        request = Request([number], lambda given, _: given, None, metric, metric == scores.ACCURACY)
        return self._mechanism._ask(request)[0]

    def _check_training_labels(self) -> None:
        training = self._mechanism._training
        if training is not None and training.labels is None:
            name = type(self._mechanism).__name__
            raise TypeError(f"{name} needs a guess, or labels= for its training rows")

    def __enter__(self) -> Self:
        _entered.set((self, *_entered.get()))
        return self

    def __exit__(self, *exception: object) -> None:
        # Generators can leave their blocks out of order, so this need not be the innermost.
        entered = list(_entered.get())
        if self in entered:
            entered.remove(self)
            _entered.set(tuple(entered))

    def __len__(self) -> int:
        return self._size

    def __repr__(self) -> str:
        return f"<Holdout of {self._size} rows, {repr(self._mechanism)[1:-1]}>"

    def __getstate__(self) -> dict[str, Any]:
        self._mechanism._check_copy()
        return vars(self)


def query(
    question: Question, *, guess: float | None = None, vectorized: bool | None = None
) -> float:
    """Ask the holdout of the enclosing `with` block for the question's mean."""
    entered = _entered.get()
    if not entered:
        raise RuntimeError(
            "no holdout is active: call query inside `with Holdout(rows):`;"
            " in a new thread, enter the holdout again or call holdout.query"
        )
    return entered[0].query(question, guess=guess, vectorized=vectorized)


def query_function(function: Function) -> Function:
    """Tell the linter that each call of this function is one query. Nothing changes at run time."""
    return function


def _checked_guesses(guesses: Iterable[float], questions: int) -> list[float]:
    checked = [float(guess) for guess in guesses]
    if len(checked) != questions:
        raise ValueError(f"each question needs one guess, not {len(checked)} for {questions}")
    if not all(0 <= guess <= 1 for guess in checked):
        raise ValueError("a guess must be a number in [0, 1]")
    return checked
