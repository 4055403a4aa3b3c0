"""Mechanisms that confirm a guess cheaply, and pay only when it is wrong."""

import math
from typing import Any

from flake8_adaptivity.advice import BETA, format_width, widths
from flake8_adaptivity.runtime.inputs import as_table
from flake8_adaptivity.runtime.mechanism import Mechanism, State, clipped, optional, required


class Thresholdout(Mechanism):
    """The mean over `training`, unless the holdout disagrees by more than a noisy threshold.

    Then the answer is the holdout's mean plus noise. It stops after `budget` such answers.
    """

    _needs_guess = True

    def __init__(
        self,
        training: Any,
        queries: int,
        budget: int,
        *,
        labels: Any = None,
        sigma: float | None = None,
        threshold: float | None = None,
        beta: float = BETA,
    ) -> None:
        super().__init__(
            beta, queries=required("queries", queries), budget=required("budget", budget)
        )
        self._training = as_table(training, "training", labels)
        self._settings = {
            "sigma": optional("sigma", sigma),
            "threshold": optional("threshold", threshold),
        }

    def _prepare(self, rows: int) -> float:
        width, self._sigma, self._threshold = widths.thresholdout(
            rows,
            self._limits["queries"],
            self._limits["budget"],
            self._beta,
            self._settings["sigma"],
            self._settings["threshold"],
        )
        self._bar = self._threshold + self._noise(2)
        return width

    def _respond(self, mean: float, guess: float) -> tuple[float, State]:
        is_overruled = bool(abs(mean - guess) > self._bar + self._noise(4))
        answer = clipped(mean + self._overrule()) if is_overruled else guess
        return answer, {"overruled": is_overruled, "threshold": self._bar}

    def _recall(self, state: State) -> None:
        # The same numbers are drawn as for that answer, so that a seed never repeats its noise.
        self._noise(4)
        if state["overruled"]:
            self._overrule()
        self._bar = float(state["threshold"])

    def _overrule(self) -> float:
        """Pay for an answer from the holdout, and give its noise."""
        self._spent["budget"] += 1
        self._bar = self._threshold + self._noise(2)
        return self._noise(1)

    def _why_stopped(self) -> str | None:
        budget = self._limits["budget"]
        if self._spent["budget"] < budget:
            return None
        return f"the holdout has overruled the training rows as often as budget={budget} allows"

    def _noise(self, multiple: int) -> float:
        return self._random.laplace(0.0, multiple * self._sigma)


class GuessAndCheck(Mechanism):
    """The query's guess if the holdout confirms it within `width`, otherwise a rounded mean.

    A query with no guess takes its mean over `training`. The mechanism stops for good when it can
    no longer keep `width`; wrong guesses bring that much closer than right ones.
    """

    _needs_guess = True

    def __init__(
        self,
        width: float,
        training: Any = None,
        *,
        labels: Any = None,
        queries: int | None = None,
        beta: float = BETA,
    ) -> None:
        super().__init__(beta, queries=queries)
        self._target: float = required("width", width)
        self._settings = {"width": self._target}
        if training is None and labels is not None:
            raise TypeError("labels are those of the training rows, so pass those too")
        self._training = None if training is None else as_table(training, "training", labels)
        self._answered = self._misses = 0
        self._log_grids = 0.0

    def _left(self) -> dict[str, int]:
        """`wrong_guesses` is how many more queries it would answer if every guess were wrong."""
        if self._width is None:
            return super()._left()
        more, log_grids = 0, self._log_grids
        while (slack := self._slack_after(more, log_grids)) > 0:
            more, log_grids = more + 1, log_grids + _log_grid(slack)
        return {**super()._left(), "wrong_guesses": more}

    def _prepare(self, rows: int) -> float:
        self._slack = self._slack_after(0, 0.0)
        if self._slack <= 0:
            raise ValueError(
                f"GuessAndCheck(width={self._target}) could answer nothing: on {rows} rows"
                f" the width must exceed {format_width(self._target - self._slack)}"
            )
        return self._target

    def _respond(self, mean: float, guess: float) -> tuple[float, State]:
        state = {"missed": bool(abs(guess - mean) > self._slack)}
        answer = clipped(round(mean / self._slack) * self._slack) if state["missed"] else guess
        self._recall(state)
        return answer, state

    def _recall(self, state: State) -> None:
        if state["missed"]:
            self._misses += 1
            self._log_grids += _log_grid(self._slack)
        self._answered += 1
        self._slack = self._slack_after(0, self._log_grids)

    def _why_stopped(self) -> str | None:
        if self._slack > 0:
            return None
        return f"it cannot keep width={self._target} for another query on these rows"

    def _slack_after(self, more_misses: int, log_grids: float) -> float:
        """What sampling error leaves of the width."""
        answered, misses = self._answered + more_misses, self._misses + more_misses
        rows = len(self._table)
        return self._target - widths.guess_and_check(rows, answered, misses, log_grids, self._beta)


def _log_grid(step: float) -> float:
    return math.log(math.ceil(1 / step) + 1)
