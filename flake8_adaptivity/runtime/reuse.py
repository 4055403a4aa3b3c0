"""Mechanisms that answer every query from all the rows."""

import math

from flake8_adaptivity.advice import BETA, widths
from flake8_adaptivity.runtime.mechanism import Mechanism, State, clipped, optional, required


class Plain(Mechanism):
    """The exact mean.

    It has a width only with a budget of `queries`, and then only for one round or for questions
    that give 0 or 1, which `binary=True` enforces.
    """

    _is_exact = True

    def __init__(
        self,
        queries: int | None = None,
        *,
        rounds: int | None = None,
        binary: bool = False,
        beta: float = BETA,
    ) -> None:
        super().__init__(beta, queries=queries, rounds=rounds)
        self._allowed = "binary" if binary else "unit"
        self._settings = {"binary": True} if binary else {}

    def _prepare(self, rows: int) -> float:
        if "queries" not in self._limits:
            return math.inf
        queries, rounds = self._limits["queries"], self._limits.get("rounds")
        return widths.plain(rows, queries, rounds, self._beta, binary=self._allowed == "binary")


class Unprotected(Plain):
    """Stands in where a holdout has no mechanism: it promises nothing, so any range will do."""

    def __init__(self) -> None:
        super().__init__()
        self._allowed = "finite"

    def _terms(self) -> None:
        return None


class Rounding(Mechanism):
    """The mean, rounded to a multiple of 1 / `grid`. The default grid gives the least width."""

    def __init__(
        self,
        queries: int,
        *,
        rounds: int | None = None,
        grid: int | None = None,
        beta: float = BETA,
    ) -> None:
        super().__init__(beta, queries=required("queries", queries), rounds=rounds)
        self._settings = {"grid": optional("grid", grid)}

    def _prepare(self, rows: int) -> float:
        queries, rounds = self._limits["queries"], self._limits.get("rounds")
        width, self._grid = widths.rounding(
            rows, queries, rounds, self._beta, self._settings["grid"]
        )
        return width

    def _respond(self, mean: float, guess: float) -> tuple[float, State]:
        return round(mean * self._grid) / self._grid, {}


class Gaussian(Mechanism):
    """The mean plus fresh Gaussian noise. Its width holds for any number of rounds."""

    def __init__(self, queries: int, *, sigma: float | None = None, beta: float = BETA) -> None:
        super().__init__(beta, queries=required("queries", queries))
        self._settings = {"sigma": optional("sigma", sigma)}

    def _prepare(self, rows: int) -> float:
        queries = self._limits["queries"]
        width, self._sigma = widths.gaussian(rows, queries, self._beta, self._settings["sigma"])
        return width

    def _respond(self, mean: float, guess: float) -> tuple[float, State]:
        return clipped(mean + self._random.normal(0.0, self._sigma)), {}

    def _recall(self, state: State) -> None:
        # Otherwise a seed would give each run the same noise, which cancels between runs.
        self._random.normal()


class Ladder(Mechanism):
    """The lowest loss so far, which moves only when a query beats it by more than 1 / `grid`.

    The width covers that lowest loss, not the loss of each question.
    """

    _takes_losses = True

    def __init__(self, queries: int, *, grid: int | None = None, beta: float = BETA) -> None:
        super().__init__(beta, queries=required("queries", queries))
        self._settings = {"grid": optional("grid", grid)}
        self._rung = math.inf

    def _prepare(self, rows: int) -> float:
        queries = self._limits["queries"]
        width, self._grid = widths.ladder(rows, queries, self._beta, self._settings["grid"])
        return width

    def _respond(self, mean: float, guess: float) -> tuple[float, State]:
        if mean * self._grid < self._rung - 1:
            self._rung = round(mean * self._grid)
        return self._rung / self._grid, {"loss": self._rung / self._grid}

    def _recall(self, state: State) -> None:
        self._rung = min(self._rung, round(state["loss"] * self._grid))
