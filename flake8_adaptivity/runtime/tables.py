"""Sequences, arrays, sparse matrices and frames behind one interface. Only numpy is imported."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, repeat
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from flake8_adaptivity.runtime.records import Record

Positions = slice | NDArray[np.intp]

# So many values of a frame or a sparse matrix are unpacked at a time.
_CELLS = 1 << 17


class Table(ABC):
    """Rows that a question can be given one by one or all at once, and perhaps their labels."""

    def __init__(self, data: Any, labels: NDArray[Any] | None = None) -> None:
        self._data = data
        self._labels = labels
        self.source: Any = None  # the very object that the user passed

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._data, self._labels)

    def __len__(self) -> int:
        return len(self._data)

    @property
    def labels(self) -> NDArray[Any] | None:
        labels: NDArray[Any] | None = _read_only(self._labels)
        return labels

    def labelled(self, labels: NDArray[Any] | None) -> Self:
        return type(self)(self._data, labels)

    def take(self, positions: Positions) -> Self:
        labels = None if self._labels is None else self._labels[positions]
        return type(self)(self._rows_at(positions), labels)

    @abstractmethod
    def each(self) -> Iterable[Any]:
        """What an ordinary question is given, row by row."""

    @abstractmethod
    def whole(self) -> Any:
        """What a vectorized question or a model is given."""

    @abstractmethod
    def parts(self) -> Sequence[Any]:
        """The columns from left to right, in arrays or sparse matrices of one or several."""

    def _rows_at(self, positions: Positions) -> Any:
        return self._data[positions]


def _read_only(data: Any) -> Any:
    """A question such as `rows -= mean` must not change what later questions see."""
    if isinstance(data, np.ndarray):
        data = data.view()
        data.flags.writeable = False
    return data


class Array(Table):
    def each(self) -> Iterable[Any]:
        rows: Iterable[Any] = self.whole()
        return rows

    def whole(self) -> Any:
        return _read_only(self._data)

    def parts(self) -> Sequence[Any]:
        array = as_array(self._data)
        return [array[name] for name in array.dtype.names] if array.dtype.names else [array]


class ArrowColumn(Array):
    def _rows_at(self, positions: Positions) -> Any:
        return _from_arrow(self._data, positions)


class Items(Table):
    def each(self) -> Iterable[Any]:
        rows: Iterable[Any] = self._data
        return rows

    def whole(self) -> Any:
        return list(self._data) if self._numbers is None else _read_only(self._numbers)

    def parts(self) -> Sequence[Any]:
        if self._numbers is not None:
            return [self._numbers]
        return [np.fromiter(self._data, object, len(self))]

    def _rows_at(self, positions: Positions) -> Any:
        if isinstance(positions, slice):
            return self._data[positions]
        return [self._data[index] for index in positions.tolist()]

    @cached_property
    def _numbers(self) -> NDArray[Any] | None:
        # numpy would pad each text to the length of the longest.
        if not isinstance(self._data[0], str | bytes):
            with suppress(TypeError, ValueError):
                array = np.asarray(self._data)
                if array.dtype.kind in "biuf":
                    return array
        return None


class _Chunked(Table):
    """Its rows have to be unpacked, which takes many times the memory that they have."""

    def __len__(self) -> int:
        return int(self._data.shape[0])

    def each(self) -> Iterable[Any]:
        step = max(1, _CELLS // max(1, *self._data.shape[1:], 1))
        if len(self) <= step:
            return self._few_rows
        starts = range(0, len(self), step)
        return chain.from_iterable(self._unpack(self._rows_at(slice(n, n + step))) for n in starts)

    @cached_property
    def _few_rows(self) -> list[Any]:
        return list(self._unpack(self._data))

    @abstractmethod
    def _unpack(self, chunk: Any) -> Iterable[Any]: ...


class Sparse(_Chunked):
    """In the format CSR."""

    def whole(self) -> Any:
        return self._data.copy()

    def parts(self) -> Sequence[Any]:
        return [self._data]

    def _unpack(self, chunk: Any) -> Iterable[Any]:
        rows: Iterable[Any] = _read_only(chunk.toarray())
        return rows


class Pandas(_Chunked):
    def whole(self) -> Any:
        return self._data.copy(deep=False)

    def parts(self) -> Sequence[Any]:
        if self._data.ndim == 1:
            return [as_array(self._data)]
        return [as_array(column) for _, column in self._data.items()]

    def _rows_at(self, positions: Positions) -> Any:
        return self._data.iloc[positions]

    def _unpack(self, chunk: Any) -> Iterable[Any]:
        if chunk.ndim == 1:
            return list(chunk)
        return _records(chunk.columns, chunk.itertuples(index=False, name=None))


class Polars(_Chunked):
    def whole(self) -> Any:
        return self._data.clone()

    def parts(self) -> Sequence[Any]:
        return [as_array(column) for column in self._data.get_columns()]

    def _unpack(self, chunk: Any) -> Iterable[Any]:
        return _records(chunk.columns, chunk.iter_rows())


class Arrow(_Chunked):
    def whole(self) -> Any:
        return self._data

    def parts(self) -> Sequence[Any]:
        return [as_array(column) for column in self._data.columns]

    def _rows_at(self, positions: Positions) -> Any:
        return _from_arrow(self._data, positions)

    def _unpack(self, chunk: Any) -> Iterable[Any]:
        columns = (column.to_pylist() for column in chunk.columns)
        return _records(chunk.column_names, zip(*columns, strict=True))


def as_array(values: Any) -> NDArray[Any]:
    """A column or a tensor in numpy, where what is masked is missing."""
    if isinstance(values, np.ndarray):
        if type(values) is not np.ndarray and np.ma.is_masked(values):
            return np.where(np.ma.getmaskarray(values), np.array(None), np.asarray(values))
    elif hasattr(values, "detach"):
        values = values.detach().cpu()
    elif hasattr(values, "toarray"):
        values = values.toarray()
    elif hasattr(values, "to_pylist") and not hasattr(values, "columns"):
        values = values.to_numpy(zero_copy_only=False)
    return np.asarray(values)


def _from_arrow(data: Any, positions: Positions) -> Any:
    return data[positions] if isinstance(positions, slice) else data.take(positions)


def _records(columns: Iterable[Any], rows: Iterable[tuple[Any, ...]]) -> Iterator[Record]:
    return map(Record, repeat({column: index for index, column in enumerate(columns)}), rows)
