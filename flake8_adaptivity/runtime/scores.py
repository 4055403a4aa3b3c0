"""What `Holdout.score` and `Holdout.record` measure."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flake8_adaptivity.runtime.inputs import as_labels
from flake8_adaptivity.runtime.means import required_parameters
from flake8_adaptivity.runtime.tables import Table

ACCURACY = "accuracy"
Scoring = str | Callable[..., Any] | None

# What scikit-learn's metrics call a parameter for which `predict` would be the wrong input.
_SOFT_PREDICTIONS = ("y_score", "y_prob", "y_proba", "pred_decision")


class Metric(NamedTuple):
    """`measure` takes a model, and a table with labels."""

    name: str
    measure: Callable[[Any, Table], float]
    is_mean: bool = False


def metric_of(scoring: Scoring, model: object) -> Metric:
    """Raises before a query is paid for, if the call is mistaken."""
    if scoring is None or scoring == ACCURACY or _is_accuracy(scoring):
        _check_predicts(model)
        return Metric(ACCURACY, _accuracy, is_mean=True)
    if isinstance(scoring, str):
        return _scorer(scoring, _named_scorer(scoring))
    if not callable(scoring):
        raise TypeError('scoring must be a name such as "roc_auc", a callable, or None')
    name, parameters = _name_of(scoring), required_parameters(scoring)
    if len(parameters) != 2 or hasattr(scoring, "_score_func") or parameters[1] == "X":
        return _scorer(name, scoring)
    if parameters[1] in _SOFT_PREDICTIONS:
        raise TypeError(
            f"{name} takes probabilities or decision values, and not predictions;"
            ' pass a scorer, or the name of one, such as "roc_auc"'
        )
    _check_predicts(model)
    return _scorer(name, lambda model, rows, labels: scoring(labels, model.predict(rows)))


def recorded(value: object, metric: object) -> float:
    if not isinstance(metric, str) or not metric.strip():
        raise TypeError('record takes a score and the name of its metric: record(0.91, "accuracy")')
    number = _one_number(value, "the score")
    if metric == ACCURACY and not 0 <= number <= 1:
        raise ValueError("an accuracy lies in [0, 1]; divide a percentage by 100")
    return number


def _scorer(name: str, scorer: Callable[..., Any]) -> Metric:
    def measure(model: Any, table: Table) -> float:
        return _one_number(scorer(model, table.whole(), table.labels), f"the result of {name}")

    return Metric(name, measure)


def _named_scorer(name: str) -> Callable[..., Any]:
    try:
        from sklearn.metrics import get_scorer
    except ImportError:
        raise ImportError(
            f"scoring={name!r} needs scikit-learn; install it, or pass a callable"
        ) from None
    scorer: Callable[..., Any] = get_scorer(name)
    return scorer


def _name_of(scoring: Any) -> str:
    """Not its repr, which may show arguments that have an entry for each row."""
    function = getattr(scoring, "_score_func", scoring)
    function = getattr(function, "func", function)
    name = getattr(function, "__name__", type(function).__name__)
    return f"neg_{name}" if getattr(scoring, "_sign", 1) == -1 else str(name)


def _is_accuracy(scoring: Any) -> bool:
    function = getattr(scoring, "_score_func", scoring)
    is_theirs = str(getattr(function, "__module__", "")).startswith("sklearn.metrics")
    is_plain = not getattr(scoring, "_kwargs", None)
    return is_theirs and is_plain and _name_of(scoring) == "accuracy_score"


def _check_predicts(model: object) -> None:
    if not callable(getattr(model, "predict", None)):
        raise TypeError(
            f"score takes a model with a predict method, not {type(model).__name__};"
            " use record for a score that you have computed"
        )


def _one_number(value: Any, what: str) -> float:
    if not isinstance(value, Real) and getattr(value, "shape", None) != ():
        raise TypeError(f"{what} must be one number, not {type(value).__name__}")
    if not math.isfinite(number := float(value)):
        raise ValueError(f"{what} is NaN or infinite")
    return number


def _accuracy(model: Any, table: Table) -> float:
    """With several labels a row, all must be right."""
    labels, predicted = table.labels, as_labels(model.predict(table.whole()))
    assert labels is not None
    if predicted.shape != labels.shape:
        raise ValueError("for accuracy, predict must give one class for each label")
    if _is_continuous(predicted) or _is_continuous(labels):
        raise ValueError(
            "accuracy compares classes, and the predictions or the labels are fractions;"
            ' turn probabilities into classes, or pass another scoring, such as "r2"'
        )
    if _is_text(predicted) != _is_text(labels):
        raise ValueError("of the predictions and the labels, one is text and the other is not")
    right = np.asarray(predicted == labels).reshape(len(labels), -1).all(axis=1)
    return float(np.count_nonzero(right) / len(labels))


def _is_continuous(values: NDArray[Any]) -> bool:
    return values.dtype.kind == "f" and bool((values != np.floor(values)).any())


def _is_text(values: NDArray[Any]) -> bool:
    return isinstance(values.flat[0], str)
