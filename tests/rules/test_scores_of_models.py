"""`Holdout.score` and `Holdout.record` among scikit-learn and Optuna."""

import numpy as np
import pytest

from flake8_adaptivity import Holdout
from flake8_adaptivity.advice import width_of
from flake8_adaptivity.report.wording import reuse_of
from flake8_adaptivity.runtime import Plain
from tests.support.examples import analysed, bounds

START = """
import optuna
from sklearn.datasets import load_digits
from sklearn.metrics import accuracy_score, f1_score
from sklearn.model_selection import train_test_split
from sklearn.svm import SVC
from flake8_adaptivity import Holdout
from flake8_adaptivity.runtime import Ladder, Plain, Thresholdout
X, y = load_digits(return_X_y=True)
X_train, X_test, y_train, y_test = train_test_split(X, y, test_size=600)
"""
SEARCH = """
def objective(trial):
    model = SVC(C=trial.suggest_float("C", 0.1, 10)).fit(X_train, y_train)
    return {}
optuna.create_study().optimize(objective, n_trials=20)
"""
GRID = """
best = 0
for c in [1, 2, 3]:
    model = SVC(C=c).fit(X_train, y_train)
    score = {}
    if score > best:
        best, kept = score, model
print(best)
"""
SCORE = "holdout.score(model)"
OWN_SCORE = "model.score(X_test, y_test)"
RECORD = f"holdout.record({OWN_SCORE}, 'accuracy')"


def script(body, look=SCORE, mechanism=None):
    made = f"holdout = Holdout(X_test, {mechanism}, labels=y_test, ledger='looks')"
    return START + made + body.format(look)


def codes(code):
    return [each.code for each in analysed(code, strict=True).findings]


@pytest.mark.parametrize(("body", "wanted"), [(SEARCH, ("20", "20")), (GRID, ("1", "3"))])
def test_bounds(body, wanted):
    assert bounds(script(body)) == {"holdout": wanted}


@pytest.mark.parametrize(
    ("body", "mechanism", "wanted"),
    [
        ("", None, []),
        (GRID, None, []),
        (GRID, "Plain(3, rounds=3)", []),
        (GRID, "Plain(3, rounds=2)", ["ADA301"]),
        (SEARCH, None, ["ADA101"]),
        (SEARCH, "Ladder(20)", []),
        (SEARCH, "Ladder(19)", ["ADA301"]),
        (SEARCH, "Thresholdout(X_train, 19, 5, labels=y_train)", ["ADA301"]),
    ],
)
def test_findings(body, mechanism, wanted):
    assert codes(script(body, mechanism=mechanism)) == wanted


@pytest.mark.parametrize(("body", "wanted"), [(SEARCH, "ADA201"), (GRID, "ADA202")])
def test_record_neither_doubles_nor_hides_a_finding(body, wanted):
    assert codes(script(body, RECORD)) == codes(script(body, OWN_SCORE)) == [wanted]
    assert codes(script(body, RECORD, "Plain(2)")) == ["ADA301", wanted]


@pytest.mark.parametrize(
    ("look", "has_margin"),
    [
        (SCORE, True),
        ("holdout.score(model, 'accuracy')", True),
        ("holdout.score(model, scoring=accuracy_score)", True),
        ("holdout.score(model, 'r2')", False),
        ("holdout.score(model, f1_score)", False),
        ("holdout.score(model, input())", False),
        ("holdout.record(elsewhere(model), 'accuracy')", False),
    ],
)
def test_only_accuracy_has_a_margin_and_a_mechanism(look, has_margin):
    result = analysed(script(SEARCH, look), every_function=True)
    (analysis,) = (each for each in result.analyses if each.function == "<module>")
    assert analysis.rows == 600
    assert bool(reuse_of(analysis).margin) == has_margin
    (finding,) = result.findings
    assert ("no mechanism protects" in finding.help) != has_margin


def test_the_width_of_plain_is_that_of_the_runtime():
    settings = {"queries": 200, "rounds": 200, "binary": True}
    holdout = Holdout(np.zeros(50_000), Plain(**settings))
    assert width_of("Plain", 50_000, settings) == holdout.width < 1


def test_a_question_may_take_the_label():
    body = """
first = holdout.query(lambda row, label: row[0] == label)
holdout.query_batch([lambda row, label, cut=first: (row[j] > cut) == label for j in range(3)])
"""
    assert bounds(script(body)) == {"holdout": ("2", "4")}
