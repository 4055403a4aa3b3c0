"""ADA401 and ADA402: where they are reported, and with what witness."""

from tests.support.examples import assert_marked_findings

HEAD = """
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import train_test_split
from sklearn.preprocessing import StandardScaler
table = pd.read_csv("loans.csv")
X, y = table.drop(columns="late"), table["late"]
"""
SPLIT = "X_train, X_test, y_train, y_test = train_test_split(X, y, random_state=0)\n"
FIT = "model = LogisticRegression().fit(X_train, y_train)\n"
SCORE = "print(model.score(X_test, y_test))\n"


def witness(finding):
    return [(step.kind, step.location.line) for step in finding.chain]


def test_the_witness_names_the_step_the_split_the_fit_and_the_score():
    code = HEAD + "X = StandardScaler().fit_transform(X)  # ADA402\n" + SPLIT + FIT + SCORE
    (finding,) = assert_marked_findings(code, strict=True)
    assert witness(finding) == [("leak", 7), ("holdout", 8), ("fit", 9), ("query", 10)]
    assert finding.holdout == "X_test"


def test_a_step_without_labels_is_reported_with_strict_only():
    assert_marked_findings(HEAD + "X = StandardScaler().fit_transform(X)\n" + SPLIT + FIT + SCORE)


def test_a_test_set_that_reaches_training_has_no_other_leak_reported():
    fit = "model = LogisticRegression().fit(X, y)  # ADA401\n"
    code = HEAD + "X = StandardScaler().fit_transform(X)\n" + SPLIT + fit + SCORE
    (finding,) = assert_marked_findings(code, strict=True)
    assert witness(finding) == [("leak", 9), ("holdout", 8), ("fit", 9), ("query", 10)]
