"""ADA401 and ADA402: where they are reported, and with what witness."""

import json

import pytest

from tests.support.examples import assert_marked_findings, write
from tests.support.running import cli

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


def test_a_helper_that_no_holdout_goes_into_is_followed():
    noise = "".join(f"    rows['c{at}'] = rows['a'] * {at} + rows['b']\n" for at in range(12))
    helper = f"def tidy(rows):\n{noise}    return rows.fillna(rows.median())  # ADA402\n"
    assert_marked_findings(HEAD + helper + "X = tidy(X)\n" + SPLIT + FIT + SCORE, strict=True)


def test_a_step_in_another_file_is_reported_at_the_call_that_leads_there():
    write({"tidy.py": "def filled(rows):\n    return rows.fillna(rows.mean())\n"})
    code = HEAD + "from tidy import filled\nX = filled(X)  # ADA402\n" + SPLIT + FIT + SCORE
    (finding,) = assert_marked_findings(code, strict=True)
    assert finding.chain[0].location.path.endswith("tidy.py")


@pytest.mark.parametrize(
    ("trait", "mark"),
    [("learns_from_rows", "# ADA402"), ("learns_from_labels", "# ADA401"), ("learns_nothing", "")],
)
def test_a_model_file_says_what_a_step_learns(tmp_path, trait, mark):
    model = tmp_path / "acme.toml"
    model.write_text(f'format = 1\n[traits]\n{trait} = ["acme.Step"]\n', encoding="utf-8")
    step = f"import acme\nX = acme.Step().fit_transform(X, y)  {mark}\n"
    assert_marked_findings(HEAD + step + SPLIT + FIT + SCORE, strict=True, models=(str(model),))


def test_rows_behind_a_holdout_object_are_judged():
    code = HEAD + "from flake8_adaptivity import Holdout, Plain\n" + SPLIT
    code += "model = LogisticRegression().fit(X, y)  # ADA401\n"
    code += "holdout = Holdout((X_test, y_test), Plain(1))\n"
    assert_marked_findings(code + "holdout.query(lambda rows: model.predict(rows[0]) == rows[1])\n")


PICKING = """
from sklearn.datasets import load_digits
from sklearn.model_selection import train_test_split
from sklearn.preprocessing import scale
from sklearn.svm import SVC
X, y = load_digits(return_X_y=True)
X = {}
X_train, X_test, y_train, y_test = train_test_split(X, y, random_state=0)
print(max(SVC(C=c).fit(X_train, y_train).score(X_test, y_test) for c in (1, 2, 4)))
"""


@pytest.mark.parametrize(("features", "status"), [("X", "reused"), ("scale(X)", "leaked")])
def test_a_leaked_test_set_has_no_margin_anywhere(tmp_path, features, status):
    script = tmp_path / "study.py"
    script.write_text(PICKING.format(features), encoding="utf-8")
    (row,) = json.loads(cli("holdouts", "--format", "json", script).stdout)["holdouts"]
    (analysis,) = json.loads(cli("bounds", "--format", "json", script).stdout)["analyses"]
    (finding,) = json.loads(cli("check", "--format", "json", script).stdout)["findings"]
    assert row["status"] == status
    margins = [row["margin"], analysis["margin"], "too high" in finding["message"]]
    assert list(map(bool, margins)) == [status == "reused"] * 3


def test_a_baseline_and_a_comment_each_accept_a_leak(tmp_path):
    script, baseline = tmp_path / "study.py", tmp_path / "accepted.json"
    fit = "model = LogisticRegression().fit(X, y)"
    script.write_text(f"{HEAD}{SPLIT}{fit}\n{SCORE}", encoding="utf-8")
    (result,) = json.loads(cli("check", "--format", "sarif", script).stdout)["runs"][0]["results"]
    assert result["ruleId"] == "ADA401"
    cli("check", "--write-baseline", baseline, script)
    script.write_text(f"\n\n{HEAD}{SPLIT}{fit}\n{SCORE}", encoding="utf-8")
    assert cli("check", script).returncode == 1
    assert cli("check", "--baseline", baseline, script).returncode == 0
    script.write_text(f"{HEAD}{SPLIT}{fit}  # noqa: ADA401\n{SCORE}", encoding="utf-8")
    assert cli("check", script).returncode == 0
