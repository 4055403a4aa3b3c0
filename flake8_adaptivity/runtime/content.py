"""Know a holdout by its values, whatever the order or the container of its rows.

Each value becomes a word of 64 bits, each row a weighted sum of its words, and the holdout the sum
of its scrambled rows. That is quick in numpy, and a zero adds nothing, so sparse equals dense. It
guards against accidents, and not against someone who looks for a collision.

Keys are stored in ledgers, so nothing here may change the key of a holdout.
"""

import dataclasses
import hashlib
import math
import os
import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from enum import Enum
from numbers import Number
from typing import Any
from uuid import UUID

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_64_intdigest

from flake8_adaptivity.runtime.inputs import is_absent
from flake8_adaptivity.runtime.tables import Table, as_array

Words = NDArray[np.uint64]

# So many words are worked on at a time, which keeps them in the processor's cache.
_BLOCK = 1 << 15
# The labels' columns are numbered from here.
_LABELS = 1 << 40
_HALF = np.uint64(32)
_NAN = 0x7FF8 << 48
_EPOCH = datetime(1970, 1, 1)


class _Nested(Exception):
    """A cell holds several values, so rows may differ in length."""


def row_hashes(table: Table) -> Words:
    hashes = np.zeros(len(table), np.uint64)
    try:
        _add_columns(hashes, table.parts(), 0)
    except _Nested:
        hashes[:] = _nested_rows(table.parts(), 0)
    if table.labels is not None:
        try:
            _add_columns(hashes, [table.labels], _LABELS)
        except _Nested:
            hashes += _nested_rows([table.labels], _LABELS)
    for start in range(0, len(hashes), _BLOCK):
        _scramble(hashes[start : start + _BLOCK])
    return hashes


def key_of(hashes: Words) -> str:
    return hashlib.sha256(struct.pack("<QQ", len(hashes), int(hashes.sum()))).hexdigest()[:16]


def shuffled_order(hashes: Words) -> NDArray[np.intp]:
    """A shuffle that is the same for the same rows, in every run and on every branch."""
    # Unlike `Generator`, `RandomState` promises the same numbers in each release of numpy.
    random = np.random.RandomState(list(bytes.fromhex(key_of(hashes))))
    order: NDArray[np.intp] = np.argsort(hashes)[random.permutation(len(hashes))]
    return order


def _add_columns(hashes: Words, parts: Sequence[Any], first: int) -> None:
    """Raises _Nested before it has added anything."""
    parts = [each if _is_sparse(each) else _coded(each.reshape(len(each), -1)) for each in parts]
    for part in parts:
        if _is_sparse(part):
            _add_sparse(hashes, part, first)
        else:
            _add_dense(hashes, part, first)
        first += part.shape[1]
    hashes += _weights(np.array([first]))[0]


def _add_dense(hashes: Words, part: NDArray[Any], first: int) -> None:
    width = part.shape[1]
    weights, step = _weights(np.arange(first, first + width)), max(1, _BLOCK // max(1, width))
    for start in range(0, len(part), step):
        words = _words(part[start : start + step])
        if width == 1:
            words *= weights
            hashes[start : start + step] += words[:, 0]
        else:
            hashes[start : start + step] += np.einsum("ij,j->i", words, weights)


def _add_sparse(hashes: Words, matrix: Any, first: int) -> None:
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    step = max(1, _BLOCK * len(hashes) // max(1, matrix.nnz))
    is_narrow = matrix.shape[1] <= matrix.nnz
    weights = _weights(np.arange(first, first + matrix.shape[1])) if is_narrow else None
    for start in range(0, len(hashes), step):
        ends = matrix.indptr[start : start + step + 1]
        columns = matrix.indices[ends[0] : ends[-1]]
        words = _words(_coded(matrix.data[ends[0] : ends[-1]]))
        words *= _weights(columns.astype(np.int64) + first) if weights is None else weights[columns]
        sums = np.zeros(len(words) + 1, np.uint64)
        np.cumsum(words, out=sums[1:])
        hashes[start : start + step] += np.diff(sums[ends - ends[0]])


def _nested_rows(parts: Sequence[Any], first: int) -> Words:
    """Gives what `_add_columns` would add if each row's values were columns."""
    hashes = np.empty(len(parts[0]), np.uint64)
    weights = np.empty(0, np.uint64)
    for at, row in enumerate(zip(*parts, strict=True)):
        leaves = [_words(_coded(leaf)) for leaf in _leaves(row)]
        words = np.concatenate([*leaves, np.ones(1, np.uint64)])
        if len(words) > len(weights):
            weights = _weights(np.arange(first, first + 2 * len(words)))
        hashes[at] = np.dot(words, weights[: len(words)])
    return hashes


def _leaves(value: Any) -> Iterator[NDArray[Any]]:
    """Its values in order, as flat arrays that hold no container."""
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    elif isinstance(value, Mapping):
        value = list(value.values())
    elif isinstance(value, np.void):
        value = value.tolist()
    elif _is_container(value) and not isinstance(value, tuple | list):
        array = as_array(value).ravel()
        if array.dtype.kind not in "OV":
            yield array
            return
        value = list(array)
    values = value if isinstance(value, tuple | list) else [value]
    if any(map(_is_container, values)):
        for each in values:
            yield from _leaves(each)
    else:
        yield np.fromiter(values, object, len(values))


def _is_container(value: object) -> bool:
    if isinstance(value, np.generic):
        return isinstance(value, np.void)
    if isinstance(value, tuple | list | Mapping) or dataclasses.is_dataclass(value):
        return True
    return _is_sparse(value) or hasattr(value, "__array__") or hasattr(value, "__array_interface__")


def _is_sparse(part: Any) -> bool:
    return hasattr(part, "tocsr")


def _coded(values: NDArray[Any]) -> NDArray[Any]:
    """As numbers. A time counts microseconds, and a text is a number made from its hash."""
    if values.dtype.kind in "biuf":
        return values
    if values.dtype.kind in "Mm":
        counts = values.astype(f"{values.dtype.kind}8[us]").astype(np.int64)
        return np.where(np.isnat(values), np.nan, counts)
    items = values.ravel().tolist()
    with suppress(TypeError, UnicodeError):  # Not all are texts, or one has a lone surrogate.
        digests = map(xxh3_64_intdigest, map(str.encode, items))
        return np.reshape(_of_digest(np.fromiter(digests, np.uint64, len(items))), values.shape)
    try:
        numbers = np.fromiter(map(_Numbers().__getitem__, items), np.float64, len(items))
    except TypeError:  # A value cannot be hashed, or is of an unknown kind.
        numbers = np.fromiter(map(_number, items), np.float64, len(items))
    return numbers.reshape(values.shape)


class _Numbers(dict[Any, float]):
    """Works each distinct value out once."""

    def __missing__(self, value: Any) -> float:
        number = self[value] = _number(value)
        return number


def _number(value: Any) -> float:
    if isinstance(value, str | bytes):
        text = value.encode("utf-8", "surrogatepass") if isinstance(value, str) else value
        return float(_of_digest(xxh3_64_intdigest(text)))
    if is_absent(value):
        return math.nan
    if isinstance(value, np.datetime64 | np.timedelta64):
        return float(_coded(np.array([value]))[0])
    if isinstance(value, Number | np.bool_) and not isinstance(value, complex):
        return float(value)  # type: ignore[arg-type]
    if isinstance(value, datetime):
        value = value.replace(tzinfo=None) - (value.utcoffset() or timedelta()) - _EPOCH
    elif isinstance(value, date):
        value = value - _EPOCH.date()
    if isinstance(value, timedelta):
        return float(value // timedelta(microseconds=1))
    if isinstance(value, Enum):
        return _number(value.value)
    # The last two are pandas's.
    is_text = type(value).__name__ in ("Interval", "Period")
    if is_text or isinstance(value, os.PathLike | UUID | time | complex):
        return _number(str(value))
    if _is_container(value):
        raise _Nested
    raise TypeError(
        f"a ledger knows a holdout by its values, and cannot read a {type(value).__name__};"
        " give rows of numbers, texts, times, or lists, arrays and dataclasses of those"
    )


def _of_digest(digest: Any) -> Any:
    """48 of its bits, as a number far smaller than any in real data."""
    return ((digest >> 16) + 0.5) * 2.0**-500


def _words(numbers: NDArray[Any]) -> Words:
    """Equal for equal numbers of any type, and zero for zero."""
    if numbers.dtype.kind == "f":
        # Adding zero turns -0.0 into 0.0.
        floats = np.add(numbers, 0.0, dtype=np.float64, order="C")
        if floats.size and math.isnan(floats.max()):
            floats.view(np.uint64)[np.isnan(floats)] = _NAN
    else:
        floats = numbers.astype(np.float64, order="C")
    words: Words = floats.view(np.uint64)
    # A product carries bits only upwards, and small whole numbers differ in the highest alone.
    words ^= words >> _HALF
    return words


def _weights(columns: NDArray[Any]) -> Words:
    weights = (columns.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    _scramble(weights)
    return weights | np.uint64(1)


def _scramble(words: Words) -> None:
    """In place, with the shifts and factors of the generator SplitMix64."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        words ^= words >> np.uint64(shift)
        words *= np.uint64(factor)
    words ^= words >> np.uint64(31)
