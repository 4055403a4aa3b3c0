"""The key by which a ledger knows a holdout."""

import dataclasses
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

from flake8_adaptivity.runtime.content import key_of, row_hashes
from flake8_adaptivity.runtime.inputs import as_table
from tests.runtime.containers import COLUMNS, CONTAINERS, named

RANDOM = np.random.default_rng(0)
X = RANDOM.integers(-2, 3, (12_000, 4)).astype(float)
Y = RANDOM.integers(0, 3, len(X))
MIXED = {
    "age": [30, None, 41, 30],
    "town": ["Łódź", "", None, "Oslo"],
    "ill": [True, False, True, True],
    "seen": [datetime(2020, 1, 2, 3), None, datetime(1960, 5, 6), datetime(2020, 1, 2)],
    "born": [date(1990, 1, 1), date(1991, 1, 1), date(1979, 1, 1), date(1990, 1, 1)],
    "sent": [datetime(2020, 1, day, tzinfo=UTC) for day in (1, 2, 3, 4)],
    "wait": [timedelta(hours=each) for each in range(4)],
}


def key(rows, labels=None):
    return key_of(row_hashes(as_table(rows, "rows", labels)))


@pytest.mark.parametrize("container", CONTAINERS)
def test_the_order_and_the_container_of_rows_do_not_matter(container):
    order = RANDOM.permutation(len(X))
    assert key(CONTAINERS[container](X[order]), Y[order]) == key(X, Y)


@pytest.mark.parametrize("column", COLUMNS)
def test_the_container_of_labels_does_not_matter(column):
    names = np.array(["a", "b", "c"])[Y]
    assert key(X, COLUMNS[column](Y)) == key(X, Y)
    assert key(X, COLUMNS[column](names)) == key(X, names) != key(X, Y)


def test_the_type_of_a_number_does_not_matter():
    few = X[:50]
    point = dataclasses.make_dataclass("Point", "abcd")
    spellings = [
        *(few.astype(kind) for kind in ("int8", "int64", "float32", object)),
        np.where(few == 0, -0.0, few),
        few.reshape(50, 2, 2),
        np.rec.fromarrays(few.T),
        pd.DataFrame(named(few)).to_dict("records"),
        [(row[:3], row[3]) for row in few],
        [point(*row) for row in few],
        # Each value is stored as two halves.
        scipy.sparse.csr_array((np.repeat(few / 2, 2), np.arange(400) // 2 % 4, range(0, 401, 8))),
    ]
    assert {key(each) for each in spellings} == {key(few)}


@pytest.mark.parametrize("nested", [{}, {"words": [[1, 2], [], [3], [1, 2, 0]]}])
def test_texts_times_and_missing_values_are_the_same_in_each_frame(nested):
    columns = MIXED | nested
    frames = [
        pd.DataFrame(columns),
        pd.DataFrame(columns).convert_dtypes().iloc[::-1],
        pd.DataFrame(columns).astype({"town": "category"}),
        pl.DataFrame(columns),
        pa.table(columns),
        pa.table(columns).to_pylist(),
        list(zip(*columns.values(), strict=True)),
    ]
    assert len({key(each) for each in frames}) == 1


def test_other_rows_get_another_key():
    def changed(row, column, value):
        rows = X.copy()
        rows[row, column] = value
        return rows

    crossed = X.copy()
    crossed[:, 0] = np.roll(X[:, 0], 1)
    keys = [
        key(X),
        key(X, Y),
        key(X, np.roll(Y, 1)),
        key(X[1:]),
        key(X[:, ::-1]),
        key(-X),
        key(crossed),
        key(np.hstack([X, np.zeros((len(X), 1))])),
        key(np.vstack([X, X])),
        *(key(changed(-1, 3, value)) for value in (np.nan, np.inf, 1e-300, 7, -7)),
        *(key(rows) for rows in (["ab", "c"], ["a", "bc"], [[1], [1, 0]], [[1], [1]], ["1"], [1])),
    ]
    assert len(set(keys)) == len(keys)


def test_keys_are_those_that_ledgers_hold():
    assert [key([[1, 0.5], [0, -2]], ["a", "b"]), key(pd.DataFrame(MIXED))] == [
        "8c0656040a62b969",
        "c2ad6765fde30c1b",
    ]


def test_rows_that_cannot_be_read_are_refused():
    with pytest.raises(TypeError, match="cannot read a range_iterator"):
        key([iter(range(2)), iter(range(3))])


def test_a_text_is_the_same_among_texts_and_among_other_values():
    texts = ["a", "é", "long " * 100]
    alone = row_hashes(as_table(texts, "rows"))
    for other in (None, b"bytes", "\ud800"):
        assert list(row_hashes(as_table([*texts, other], "rows"))[:3]) == list(alone)
