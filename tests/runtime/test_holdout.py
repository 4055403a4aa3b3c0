import copy
import math
import pickle
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import flake8_adaptivity
from flake8_adaptivity import Holdout, query, query_function
from flake8_adaptivity.runtime import DataSplit, Gaussian, Plain

PAIRS = [(0.0, 1), (0.25, 0), (0.5, 1), (0.75, 1)]
FRAME = pd.DataFrame(PAIRS, columns=["x", "label"], index=[9, 3, 3, 1])


@pytest.mark.parametrize("mechanism", [lambda: None, lambda: DataSplit(rounds=1, queries=1)])
@pytest.mark.parametrize(
    ("rows", "by_row", "at_once"),
    [
        (PAIRS, lambda row: row[0], lambda rows: rows[:, 0]),
        (range(4), lambda row: row / 4, lambda rows: rows / 4),
        (np.array(PAIRS), lambda row: row[0], lambda rows: rows[:, :1]),
        (FRAME.to_records(), lambda row: row.x, lambda rows: rows.x),
        (FRAME.to_dict("records"), lambda row: row["x"], lambda rows: [r["x"] for r in rows]),
        (FRAME, lambda row: row["x"], lambda rows: rows["x"]),
        (FRAME, lambda row: row.x, lambda rows: rows.x.astype("Float64")),
        (FRAME.x, lambda row: row, lambda rows: rows),
        (["", "a", "bb", "ccc"], lambda row: len(row) / 4, lambda rows: np.char.str_len(rows) / 4),
    ],
)
def test_every_kind_of_rows(rows, by_row, at_once, mechanism):
    answers = [
        Holdout(rows, mechanism()).query(by_row),
        Holdout(rows, mechanism(), vectorized=True).query(at_once),
        Holdout(rows, mechanism()).query(at_once, vectorized=True),
    ]
    assert answers == [0.375] * 3
    assert {type(answer) for answer in answers} == {float}


def test_a_polars_frame():
    frame = pytest.importorskip("polars").DataFrame(FRAME.to_dict("list"))
    holdout = Holdout(frame, DataSplit(rounds=1, queries=2))
    assert holdout.query_batch([lambda row: row["x"], lambda row: row.label]) == [0.375, 0.75]
    assert Holdout(frame, vectorized=True).query(lambda rows: rows["x"] > 0.1) == 0.75


def test_a_row_of_a_frame_keeps_types_and_iterates_over_values():
    seen = []
    Holdout(FRAME).query(lambda row: seen.append(row) or 0)
    assert dict(seen[0]) == {"x": 0.0, "label": 1}
    assert type(seen[0].label) is int
    assert list(seen[1]) == [0.25, 0]
    assert not hasattr(seen[0], "age")


@pytest.mark.parametrize(
    "rows",
    [None, 5, "abc", {"x": [1]}, {1, 2}, iter([1]), np.array(1.0)],
)
def test_other_things_are_not_rows(rows):
    with pytest.raises(TypeError, match="rows must be a sequence, an array, a sparse matrix or a"):
        Holdout(rows)


@pytest.mark.parametrize("rows", [[], np.zeros((0, 3)), FRAME.iloc[:0]])
def test_no_rows(rows):
    with pytest.raises(ValueError, match="at least one row"):
        Holdout(rows)


def test_with_no_mechanism_any_finite_values_will_do():
    holdout = Holdout([1, 2, 6])
    assert holdout.query_batch([lambda row: -row, lambda row: Decimal(row)]) == [-3, 3]
    assert (holdout.width, holdout.remaining) == (math.inf, {})
    with pytest.raises(ValueError, match="infinite"):
        holdout.query(lambda row: math.inf * (row - 1.5))


@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", ">f8", "g", "i8", "i4", "u1", "?"])
def test_every_type_of_number_over_several_blocks(dtype):
    values = (np.arange(200_000) % 4 == 0).astype(dtype)
    assert Holdout(values, Plain(), vectorized=True).query(lambda rows: rows) == 0.25


@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", ">f8", "i8", "i1"])
@pytest.mark.parametrize("bad", [-1, 2])
@pytest.mark.parametrize("place", [0, 65_536, -1])
def test_one_value_out_of_range_is_found_anywhere(dtype, bad, place):
    values = np.zeros(150_000, dtype)
    values[place] = bad
    with pytest.raises(ValueError, match="outside"):
        Holdout(values, Plain(), vectorized=True).query(lambda rows: rows)


def test_the_edges_of_the_range():
    assert Holdout([-0.0, 1.0], Plain()).query(float) == 0.5
    for just_outside in -5e-324, math.nextafter(1, 2):
        with pytest.raises(ValueError, match="outside"):
            Holdout([just_outside], Plain()).query(float)


def test_clipping_mends_the_range_but_not_nan():
    assert Holdout([-3, 0.5, 7, math.inf], Plain(), clip=True).query(float) == 0.625
    with pytest.raises(ValueError, match="NaN"):
        Holdout([math.nan], Plain(), clip=True).query(float)


@pytest.mark.parametrize(
    ("question", "vectorized", "message"),
    [
        (lambda row: row, False, "outside"),
        (lambda row: math.nan, False, "NaN"),
        (lambda row: None, False, "NaN or a missing value"),
        (lambda row: pd.NA, False, "not a real number"),
        (lambda row: f"{row}", False, "not a real number"),
        (lambda row: f"id {row}" if row else None, False, "not a real number"),
        (lambda row: 1j * row, False, "not a real number"),
        (lambda row: [0, 1], False, "query_batch"),
        (lambda row: [0] * (row % 5), False, "query_batch"),
        (lambda rows: rows.mean(), True, "one value for each row"),
        (lambda rows: rows[rows > 0] * 0, True, "one value for each row"),
        (lambda rows: np.ma.masked_greater(rows, 1), True, "missing value"),
    ],
)
def test_a_bad_value_is_charged_and_reveals_nothing(question, vectorized, message):
    holdout = Holdout([0, *[777] * 77], Gaussian(3))
    with pytest.raises((TypeError, ValueError), match=message) as caught:
        holdout.query(question, vectorized=vectorized)
    assert "7" not in str(caught.value)
    assert caught.value.__context__ is None
    assert holdout.remaining == {"queries": 2}


def test_a_mistaken_call_costs_nothing():
    holdout = Holdout([0.5], Gaussian(3))
    with pytest.raises(TypeError, match="must be a function"):
        holdout.query(0.5)
    with pytest.raises(TypeError, match="list of questions"):
        holdout.query_batch(float)
    assert holdout.query_batch([]) == []
    assert holdout.remaining == {"queries": 3}


def test_mistaken_arguments():
    with pytest.raises(TypeError, match="must be an instance"):
        Holdout([0.5], Gaussian)
    with pytest.raises(ValueError, match="seed must be"):
        Holdout([0.5], seed=-1)


def test_a_question_cannot_change_the_rows():
    array = np.zeros(3)
    with pytest.raises(ValueError, match="read-only"):
        Holdout(array, vectorized=True).query(lambda rows: np.add(rows, 1, out=rows))
    assert array.flags.writeable
    frame = Holdout(FRAME, vectorized=True)
    assert [frame.query(lambda rows: rows.pop("x")) for _ in range(2)] == [0.375] * 2


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_a_budget_cannot_be_copied(duplicate):
    mechanism = Gaussian(3)
    for original in mechanism, Holdout([0.5], mechanism):
        with pytest.raises(TypeError, match="double its budget"):
            duplicate(original)


def test_a_mechanism_serves_one_holdout():
    mechanism = Gaussian(3)
    with pytest.raises(RuntimeError, match="give the mechanism to a Holdout"):
        _ = mechanism.width
    assert Holdout([0.5], mechanism).width == mechanism.width
    with pytest.raises(ValueError, match="already serves a holdout"):
        Holdout([0.5], mechanism)


def test_the_repr_shows_width_and_budget():
    holdout = Holdout(np.zeros(10_000), DataSplit(rounds=2, queries=101))
    holdout.query(float)
    assert repr(holdout) == (
        "<Holdout of 10000 rows, DataSplit: guaranteed within 0.0288,"
        " queries left: 100, rounds left: 1>"
    )


def test_query_asks_the_innermost_holdout():
    with Holdout([1]):
        with pytest.raises(ZeroDivisionError), Holdout([2]):
            assert query(float) == 2
            query(lambda row: row / 0)
        assert query(float) == 1
    with pytest.raises(RuntimeError, match="no holdout is active"):
        query(float)


def test_query_function_changes_nothing():
    assert query_function(len) is len


def test_the_package_has_only_its_public_names():
    assert set(flake8_adaptivity.__all__) <= set(dir(flake8_adaptivity))
    assert not hasattr(flake8_adaptivity, "Gaussian")


def imported_by(code):
    script = f"import sys; old = set(sys.modules); {code}; print(*set(sys.modules) - old)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(run.stdout.split())


def test_imports_stay_light():
    assert imported_by("import flake8_adaptivity") == {"flake8_adaptivity"}
    assert "numpy" not in imported_by("import flake8_adaptivity.advice")
    used = imported_by("from flake8_adaptivity import Holdout; Holdout([1]).query(float)")
    assert "numpy" in used
    assert not used & {"astroid", "flake8", "libcst", "networkx", "sympy", "pandas"}
    assert not used & {"filelock", "xxhash"}
