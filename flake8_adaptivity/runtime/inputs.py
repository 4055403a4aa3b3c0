"""Check the rows and the labels that a user passes, and make a table of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flake8_adaptivity.runtime import tables
from flake8_adaptivity.runtime.tables import Table, as_array
from flake8_adaptivity.runtime.warning import warn

# Features, labels, and perhaps predictions or weights. No holdout has so few rows.
_FEW_COLUMNS = 3
# Plain lists that are no longer than this may well be rows.
_SHORT = 10


def as_table(rows: Any, name: str, labels: Any = None) -> Table:
    """`name` is the argument's, for errors."""
    table = _wrapped(rows, name)
    if len(table) == 0:
        raise ValueError(f"{name} must hold at least one row")
    if labels is not None:
        table = table.labelled(_checked_labels(labels, len(table), name))
    table.source = rows
    return table


def as_labels(values: Any) -> NDArray[Any]:
    """Labels or predictions as an array that has no axis for a lone column."""
    array = as_array(values)
    if array.dtype.kind == "O" and array.size and not isinstance(array.flat[0], str | bytes):
        # Nullable and categorical columns come as objects, which scikit-learn does not take.
        items = array.tolist()
        if all(isinstance(each, int | float | np.number | np.bool_) for each in array.flat):
            array = np.array(items)
    return array[:, 0] if array.ndim == 2 and array.shape[1] == 1 else array


def _wrapped(rows: Any, name: str) -> Table:
    kind = type(rows)
    if hasattr(kind, "iloc"):
        return tables.Pandas(rows)
    if hasattr(kind, "iter_rows"):
        return tables.Polars(rows)
    if hasattr(kind, "tocsr") and rows.ndim == 2:
        return tables.Sparse(rows.tocsr())
    if hasattr(kind, "to_pylist"):
        return tables.Arrow(rows) if hasattr(kind, "columns") else tables.ArrowColumn(rows)
    is_sequence = _length(rows) is not None and not hasattr(kind, "columns")
    if not is_sequence or hasattr(kind, "tocsr"):
        raise TypeError(
            f"{name} must be a sequence, an array, a sparse matrix or a data frame,"
            f" not {kind.__name__}"
        )
    if hasattr(kind, "__array__"):
        return tables.Array(rows)
    if isinstance(rows, tuple | list):
        _refuse_columns(rows, name)
        return tables.Items(list(rows))
    return tables.Items([rows[index] for index in range(len(rows))])


def _length(rows: Any) -> int | None:
    if isinstance(rows, str | bytes | Mapping) or not hasattr(rows, "__getitem__"):
        return None
    try:
        return int(rows.shape[0]) if hasattr(rows, "tocsr") else len(rows)
    except TypeError:
        return None


def _refuse_columns(items: tuple[Any, ...] | list[Any], name: str) -> None:
    """`(predictions, labels)` would be two long rows. Where they may be rows, only warn."""
    is_tuple, is_few = isinstance(items, tuple), len(items) <= _FEW_COLUMNS
    length = _length(items[0]) if items else None
    if not length or not (is_tuple or is_few) or any(_length(each) != length for each in items):
        return
    has_arrays = any(not isinstance(each, tuple | list) for each in items)
    is_long = length > max(len(items), 0 if is_tuple else _SHORT)
    if not (is_long or (is_tuple and is_few and has_arrays)):
        return
    cause = (
        f"{name} is a {type(items).__name__} of {len(items)} sequences of {length} values, which"
        f" look like whole columns and would be taken for {len(items)} rows; pass the features"
        " alone, and the labels as labels=, or zip the columns into rows"
    )
    if is_tuple and is_few and len(items) > 1 and (has_arrays or length > _SHORT):
        raise TypeError(cause)
    warn(f"{cause}; if they are rows, pass an array")


def _checked_labels(labels: Any, rows: int, name: str) -> NDArray[Any]:
    if _length(labels) is None:
        raise TypeError(
            f"labels must be a sequence, an array or a column, not {type(labels).__name__}"
        )
    array = as_labels(labels)
    if len(array) != rows:
        raise ValueError(f"labels has {len(array)} entries, and {name} has {rows}")
    if array.dtype.kind == "O":
        is_missing = any(map(is_absent, array.flat))
    else:
        is_missing = array.dtype.kind == "f" and bool(np.isnan(array).any())
    if is_missing:
        raise ValueError("labels holds NaN or a missing value; leave those rows out")
    return array


def is_absent(value: object) -> bool:
    """None, NaN, or one of the two marks that pandas has."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, float | np.floating) and value != value
