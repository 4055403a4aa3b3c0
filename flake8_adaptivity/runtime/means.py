"""Apply a question to rows, check what it gives, and take the mean.

No error raised here holds a value, a position or a count that came from the rows, nor is it
chained to an exception that does.
"""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from flake8_adaptivity.runtime.tables import Table

Question = Callable[..., Any]
Allowed = Literal["finite", "unit", "binary"]

# Values are checked and added a block at a time, so that memory is read only once.
_BLOCK = 1 << 16
_BITS_OF_ONE: dict[np.dtype[Any], np.unsignedinteger[Any]] = {
    np.dtype(np.float64): np.float64(1).view(np.uint64),
    np.dtype(np.float32): np.float32(1).view(np.uint32),
    np.dtype(np.int64): np.uint64(1),
}

_NOT_A_NUMBER = "the question gave NaN or a missing value; decide in the question how to score it"
_OUT_OF_RANGE = "the question gave a value outside [0, 1]; scale it, or pass clip=True to Holdout"


def mean_of(
    question: Question, table: Table, *, vectorized: bool, allowed: Allowed, clip: bool
) -> float:
    """The question's mean over the table. Its own exceptions pass through."""
    take = _values(question, table, vectorized)

    def checked(count: int) -> NDArray[Any]:
        values = take(count)
        return np.clip(values, 0, 1) if clip and values.dtype.kind != "b" else values

    # Row by row, only a block of values is held at a time.
    rows, most = len(table), len(table) if vectorized else _BLOCK
    if allowed == "finite":
        return _finite(_finite_sum(checked, rows, most) / rows)
    total = 0.0
    for start in range(0, rows, most):
        total += _unit_sum(checked(min(most, rows - start)), allowed)
    return total / rows


def takes_label(question: Question) -> bool:
    return len(required_parameters(question)) == 2


def required_parameters(function: Callable[..., Any]) -> list[str]:
    """The positional ones, as far as they can be told."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    positional = (each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD)
    return [each.name for each in positional if each.default is each.empty]


def _values(question: Question, table: Table, vectorized: bool) -> Callable[[int], NDArray[Any]]:
    """A function that gives the values of the next so many rows."""
    labels = [table.labels] if table.labels is not None and takes_label(question) else []
    if vectorized:
        return lambda count: _one_number_a_row(question(table.whole(), *labels), count, True)
    rows = iter(table.each())
    if not labels:
        return lambda count: _one_number_a_row(
            [question(row) for row in islice(rows, count)], count
        )
    pairs = zip(rows, *labels, strict=True)
    return lambda count: _one_number_a_row([question(*two) for two in islice(pairs, count)], count)


def _one_number_a_row(given: Any, rows: int, vectorized: bool = False) -> NDArray[Any]:
    values = None
    with suppress(TypeError, ValueError):
        values = np.asarray(given)
    if values is None or values.shape not in ((rows,), (rows, 1)):
        raise ValueError(
            "a vectorized question must return one value for each row that it is given;"
            " for a metric of all rows, pass labels= to Holdout and use score"
            if vectorized
            else "a question must return one number for a row; use query_batch for several"
        )
    if hasattr(given, "filled") and np.ma.is_masked(given):
        raise ValueError(_NOT_A_NUMBER)
    values = values.reshape(rows)
    if values.dtype.kind in "biuf":
        return values
    # Decimals and fractions arrive as objects. Text is refused, though numpy would parse it.
    if values.dtype.kind == "O" and not any(isinstance(value, str | bytes) for value in values):
        with suppress(TypeError, ValueError, OverflowError):
            return values.astype(np.float64)
    raise TypeError("the question gave something that is not a real number or a bool")


def _finite_sum(take: Callable[[int], NDArray[Any]], rows: int, most: int) -> Any:
    """Halved as numpy halves an array, so that the sum does not depend on `most`."""
    if rows > most:
        half = rows // 16 * 8
        first, second = _finite_sum(take, half, most), _finite_sum(take, rows - half, most)
        with np.errstate(over="ignore", invalid="ignore"):
            return first + second
    values = take(rows)
    if values.dtype.kind == "b":
        return np.count_nonzero(values)
    with np.errstate(over="ignore", invalid="ignore"):
        total = values.sum(dtype=None if values.dtype == np.float32 else np.float64)
    if math.isnan(total) and np.isnan(values).any():
        raise ValueError(_NOT_A_NUMBER)
    return total


def _finite(mean: Any) -> float:
    if not math.isfinite(mean):
        raise ValueError("the question gave infinite values, or ones too large to add up")
    return float(mean)


def _unit_sum(values: NDArray[Any], allowed: Allowed) -> float:
    if values.dtype.kind == "b":
        return float(np.count_nonzero(values))
    kind = values.dtype if values.dtype in _BITS_OF_ONE else np.dtype(np.float64)
    one = _BITS_OF_ONE[kind]
    total = 0.0
    for start in range(0, len(values), _BLOCK):
        block = np.ascontiguousarray(values[start : start + _BLOCK], dtype=kind)
        # Read as unsigned integers, negatives and NaN lie above 1, so one pass finds all three
        # faults. It also finds -0.0, which the second look lets through.
        if block.view(one.dtype).max() > one and not (block.min() >= 0 and block.max() <= 1):
            raise ValueError(_NOT_A_NUMBER if np.isnan(values).any() else _OUT_OF_RANGE)
        # einsum is about twice as quick, but float32 needs the pairwise order of `sum`.
        total += float(block.sum() if kind == np.float32 else np.einsum("i->", block))
    if allowed == "binary" and not np.all((values == 0) | (values == 1)):
        raise ValueError("the question gave a value other than 0 or 1, but binary=True was set")
    return total
