"""The row that a question gets from a data frame."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np


class Record:
    """`row["age"]`, `row.age`, `"age" in row`, `dict(row)`, and iteration over values.

    A pandas Series would cost far more to make, and would cast all columns to one type.
    """

    __slots__ = ("_columns", "_values")

    def __init__(self, columns: Mapping[Any, int], values: tuple[Any, ...]) -> None:
        self._columns = columns
        self._values = values

    def __getitem__(self, column: Any) -> Any:
        return self._values[self._columns[column]]

    def __getattr__(self, column: str) -> Any:
        if column in Record.__slots__ or column not in self._columns:
            raise AttributeError(f"the data frame has no column {column!r}")
        return self[column]

    def __contains__(self, item: object) -> bool:
        """A column's name, or one of the values."""
        if isinstance(item, Hashable) and item in self._columns:
            return True
        # A missing value of pandas, or an array, is neither equal nor unequal.
        answers = (each is item or each == item for each in self._values)
        return any(each is True or each is np.True_ for each in answers)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def keys(self) -> Iterable[Any]:
        return self._columns.keys()
