"""`labels=`, `score` and `record`, on real models."""

import math
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics
from sklearn.datasets import make_classification
from sklearn.linear_model import LinearRegression, LogisticRegression

from flake8_adaptivity import BudgetExceeded, Holdout
from flake8_adaptivity.runtime import (
    DataSplit,
    Gaussian,
    GuessAndCheck,
    Ladder,
    Plain,
    Rounding,
    Thresholdout,
)
from tests.runtime.containers import COLUMNS, CONTAINERS

pytestmark = pytest.mark.filterwarnings("ignore:X has feature names")

ALL_X, ALL_Y = make_classification(3000, 5, random_state=0)
X_TRAIN, Y_TRAIN, X, Y = ALL_X[:1000], ALL_Y[:1000], ALL_X[1000:], ALL_Y[1000:]
MODEL = LogisticRegression().fit(X_TRAIN, Y_TRAIN)
ACCURACY = MODEL.score(X, Y)
AUC = metrics.roc_auc_score(Y, MODEL.decision_function(X))
PROTECTIVE = {
    "DataSplit": lambda: DataSplit(queries=2),
    "Gaussian": lambda: Gaussian(2),
    "GuessAndCheck": lambda: GuessAndCheck(0.1, X_TRAIN, labels=Y_TRAIN, queries=2),
    "Ladder": lambda: Ladder(2),
    "Rounding": lambda: Rounding(2),
    "Thresholdout": lambda: Thresholdout(X_TRAIN, 2, 2, labels=Y_TRAIN, sigma=0.005),
}


class Fixed:
    def __init__(self, predictions):
        self.predictions = predictions

    def predict(self, rows):
        return self.predictions


@pytest.mark.parametrize("container", CONTAINERS)
def test_scores_of_every_kind_of_rows(container):
    rows = CONTAINERS[container](X)
    holdout = Holdout(rows, labels=Y)
    assert (len(holdout), holdout.score(MODEL)) == (2000, ACCURACY)
    assert holdout.score(MODEL, scoring="roc_auc") == pytest.approx(AUC)
    agreeing = holdout.query(lambda row, label: (next(iter(row)) > 0) == label)
    assert agreeing == np.mean((X[:, 0] > 0) == Y)
    # The labels are shuffled with the rows.
    assert Holdout(rows, DataSplit(queries=1), labels=Y).score(MODEL) == ACCURACY


@pytest.mark.parametrize("column", COLUMNS)
@pytest.mark.parametrize("classes", [np.array([0, 1]), np.array(["no", "yes"])], ids=["int", "str"])
def test_every_kind_of_labels(column, classes):
    model = LogisticRegression().fit(X_TRAIN, classes[Y_TRAIN])
    holdout = Holdout(X, labels=COLUMNS[column](classes[Y]))
    assert holdout.score(model) == ACCURACY
    assert holdout.score(model, "roc_auc") == pytest.approx(AUC)


@pytest.mark.parametrize(
    "scoring",
    [
        "f1",
        metrics.f1_score,
        metrics.make_scorer(metrics.f1_score),
        lambda model, rows, labels: metrics.f1_score(labels, model.predict(rows)),
        lambda truth, predicted: metrics.f1_score(truth, predicted),
    ],
)
def test_a_metric_that_is_no_mean_is_counted_and_has_no_width(scoring):
    holdout = Holdout(X, Plain(2, rounds=2, binary=True), labels=Y)
    assert holdout.width < 0.1
    with pytest.warns(RuntimeWarning, match="has no width") as warned:
        assert holdout.score(MODEL, scoring) == metrics.f1_score(Y, MODEL.predict(X))
    assert warned[0].filename == __file__
    assert (holdout.width, holdout.remaining) == (math.inf, {"queries": 1, "rounds": 1})


@pytest.mark.parametrize(
    "scoring", [None, "accuracy", metrics.accuracy_score, metrics.get_scorer("accuracy")]
)
def test_accuracy_keeps_the_width_however_it_is_spelled(scoring):
    holdout = Holdout(X, Plain(1, binary=True), labels=Y)
    width = holdout.width
    assert (holdout.score(MODEL, scoring), holdout.width) == (ACCURACY, width)
    with pytest.raises(BudgetExceeded):
        holdout.score(MODEL)


@pytest.mark.parametrize("name", PROTECTIVE)
def test_a_mechanism_answers_accuracy_and_refuses_what_it_cannot_protect(name):
    holdout = Holdout(X, PROTECTIVE[name](), labels=Y, seed=0)
    with pytest.raises(ValueError, match=f"roc_auc is no mean .* which {name} needs"):
        holdout.score(MODEL, "roc_auc")
    with pytest.raises(ValueError, match=f"has not passed through {name}"):
        holdout.record(0.9)
    assert holdout.remaining["queries"] == 2
    assert holdout.score(MODEL) == pytest.approx(ACCURACY, abs=min(holdout.width, 0.1))


def test_the_ladder_gives_the_best_accuracy_so_far():
    holdout = Holdout(X, Ladder(3, grid=100), labels=Y)
    scores = [holdout.score(each) for each in (MODEL, Fixed(1 - Y), Fixed(Y))]
    assert scores == [round(ACCURACY, 2), round(ACCURACY, 2), 1]


def test_a_recorded_score_is_counted():
    holdout = Holdout(X, Plain(2, binary=True))
    assert (holdout.record(np.float32(0.5), "accuracy"), holdout.width < 0.1) == (0.5, True)
    with pytest.warns(RuntimeWarning, match="rmse is no mean"):
        assert holdout.record(17, "rmse") == 17
    with pytest.raises(BudgetExceeded):
        holdout.record(0.9, "accuracy")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda holdout: holdout.score(0.9), "use record"),
        (lambda holdout: holdout.score(MODEL, "auc_roc"), "not a valid scoring"),
        (lambda holdout: holdout.score(MODEL, metrics.roc_auc_score), "takes probabilities"),
        (lambda holdout: holdout.score(MODEL, 3), "scoring must be"),
        (lambda holdout: holdout.record(91, "accuracy"), "percentage"),
        (lambda holdout: holdout.record(math.nan, "f1"), "NaN"),
        (lambda holdout: holdout.record("accuracy", 0.9), "name of its metric"),
        (lambda holdout: Holdout(X).score(MODEL), "pass labels="),
        (lambda holdout: Holdout(X, labels=Y[1:]), "1999 entries"),
        (lambda holdout: Holdout(X, labels="y"), "labels must be"),
        (lambda holdout: Holdout(X[:2], labels=["a", None]), "missing"),
        (lambda holdout: Holdout(X[:2], labels=pd.array([1, None])), "missing"),
        (lambda holdout: Holdout(X, Thresholdout(X_TRAIN, 2, 2), labels=Y).score(MODEL), "labels="),
    ],
)
def test_a_mistaken_call_costs_nothing(call, message):
    holdout = Holdout(X, Plain(1), labels=Y)
    with pytest.raises((TypeError, ValueError), match=message):
        call(holdout)
    assert holdout.remaining == {"queries": 1}


@pytest.mark.parametrize(
    "model",
    [
        LinearRegression().fit(X_TRAIN, Y_TRAIN),
        Fixed(MODEL.predict_proba(X)),
        Fixed(Y.astype(str)),
        Fixed(Y[1:]),
    ],
)
def test_predictions_that_are_no_classes_get_no_accuracy_of_zero(model):
    with pytest.raises(ValueError, match="predict"):
        Holdout(X, labels=Y).score(model)


@pytest.mark.parametrize(
    "columns",
    [
        (Y, Y),
        (X, Y),
        (X[:2], Y[:2]),
        (Y.tolist(), Y.tolist()),
        (tuple(Y), tuple(Y), tuple(Y)),
        (CONTAINERS["pandas"](X), pd.Series(Y)),
        (CONTAINERS["csr"](X), Y),
    ],
)
def test_a_tuple_of_columns_is_refused(columns):
    with pytest.raises(TypeError, match=r"whole columns .* labels="):
        Holdout(columns)
    with pytest.raises(TypeError, match="training is a tuple"):
        Thresholdout(columns, 2, 2)


@pytest.mark.parametrize("items", [[Y, Y], tuple(X.T), ([1, 0, 1], [1, 0, 1]), (Y,)])
def test_what_may_be_columns_or_rows_is_warned_of(items):
    with pytest.warns(RuntimeWarning, match="labels="):
        assert len(Holdout(items)) == len(items)


@pytest.mark.parametrize("rows", [tuple(X), ((0, 1), (1, 1)), list(X[:2]), tuple(Y), ("a", "bc")])
def test_a_tuple_of_rows_is_taken_in_silence(rows):
    with warnings.catch_warnings(action="error"):
        assert len(Holdout(rows)) == len(rows)


def test_in_finds_a_column_or_a_value_of_a_record():
    frame = pd.DataFrame({"age": [30], "town": pd.array([None], "string"), "cost": [np.zeros(2)]})
    questions = [lambda row, item=item: item in row for item in ("age", 30, "height", 31)]
    assert Holdout(frame).query_batch(questions) == [1, 1, 0, 0]


@pytest.mark.parametrize("container", ["pandas", "polars", "arrow", "csr"])
def test_a_query_by_row_holds_only_a_chunk(container, monkeypatch):
    monkeypatch.setattr("flake8_adaptivity.runtime.tables._CELLS", 512)
    monkeypatch.setattr("flake8_adaptivity.runtime.means._BLOCK", 256)
    rows = np.random.default_rng(0).random((20_000, 2))
    holdout = Holdout(CONTAINERS[container](rows))
    holdout.query(sum)
    tracemalloc.start()
    answer = holdout.query(lambda row: next(iter(row)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert answer == np.mean(rows[:, 0].copy())
    assert peak < rows.nbytes / 2
