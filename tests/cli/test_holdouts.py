"""`holdouts`: one row for each test set of a project."""

import json
import math

import pytest

from tests.support.running import cli, succeed
from tests.support.samples import HOSTILE, notebook, write

DATA = """\
from sklearn.datasets import load_digits
from sklearn.model_selection import train_test_split

X, y = load_digits(return_X_y=True)
X_train, X_test, y_train, y_test = train_test_split(X, y, test_size=500, random_state=0)
"""
IMPORTS = "from sklearn.svm import SVC\nfrom data import X_train, X_test, y_train, y_test\n"
SCORES = "scores = [SVC(C=c).fit(X_train, y_train).score(X_test, y_test) for c in range({})]\n"
SHOWS = IMPORTS + SCORES + "print(scores)\n"
PICKS = IMPORTS + SCORES + "print(max(scores))\n"
TUNES = """\
from sklearn.svm import SVC

def tune(X_train, y_train, X_test, y_test):
    return max(SVC(C=c).fit(X_train, y_train).score(X_test, y_test) for c in range(8))
"""
CALLS = "print(tune(X_train, y_train, X_test, y_test))\n"


def rows(*fields, options=()):
    document = json.loads(succeed(cli("holdouts", "--format", "json", "-j1", *options)))
    assert document["version"] == 1
    return [tuple(row[field] for field in fields) for row in document["holdouts"]]


def test_scripts_and_notebooks_that_share_a_test_set_add_their_candidates():
    write({"data.py": DATA, "a.py": PICKS.format(30), "b.ipynb": notebook(SHOWS.format(10))})
    assert rows("name", "path", "line", "status", "entries", "queries_value", "bits") == [
        ("X_test", "data.py", 5, "reused", ["a.py", "b.ipynb"], 40, pytest.approx(math.log2(40)))
    ]


def test_several_models_with_no_pick_are_clean_and_counted():
    write({"data.py": DATA, "a.py": SHOWS.format(3)})
    assert rows("status", "queries_value") == [("clean", 3)]
    text = succeed(cli("holdouts"))
    assert "a.py: 3 queries, no pick in the code" in text
    assert "What a person does between runs is not counted." in text


def test_a_helper_and_a_main_count_with_their_caller():
    main = f"def main():\n    {CALLS}\nif __name__ == '__main__':\n    main()\n"
    write(
        {"data.py": DATA, "tuning.py": TUNES, "a.py": f"{IMPORTS}from tuning import tune\n{main}"}
    )
    assert rows("status", "entries", "queries_value") == [("reused", ["a.py"], 8)]


def test_a_script_that_another_imports_counts_once():
    write({"data.py": DATA, "a.py": PICKS.format(5), "b.py": "import a\n" + SHOWS.format(2)})
    assert rows("queries_value") == [(7,)]


def test_sets_that_only_names_suggest_are_not_joined():
    write({"a.py": TUNES, "b.py": TUNES})
    assert rows("name", "entries") == [("X_test", ["a.py"]), ("X_test", ["b.py"])]


def test_silencing_a_finding_does_not_make_a_set_clean():
    write({"data.py": DATA, "a.py": PICKS.format(5)})
    succeed(cli("check", "--write-baseline", "accepted.json"))
    write({"pyproject.toml": '[tool.flake8-adaptivity]\nbaseline = "accepted.json"\n'})
    write({"b.py": "# flake8: noqa\n" + TUNES})
    succeed(cli("check"))
    assert rows("status") == [("reused",), ("reused",)]


@pytest.mark.parametrize(
    ("ending", "doubt"),
    [
        ("SVC().fit(X_train, y_train)", "never seen scored"),
        ("import lab\nlab.run(SVC().fit(X_train, y_train), X_test, y_test)", "into lab.run()"),
    ],
)
def test_a_set_whose_scoring_is_not_seen_is_not_judged(ending, doubt):
    write({"data.py": DATA, "a.py": f"{IMPORTS}{ending}\n"})
    [(status, bits, [said])] = rows("status", "bits", "doubts")
    assert (status, bits, doubt in said) == ("not judged", None, True)


def test_a_file_that_was_not_analysed_fully_is_not_judged_even_if_that_is_ignored():
    write({"pyproject.toml": '[tool.flake8-adaptivity]\nignore = ["ADA9"]\n', "data.py": DATA})
    write({"a.ipynb": notebook(SHOWS.format(3), "def ("), "b.ipynb": notebook("x = 1", "def (")})
    assert rows("name", "status", "entries", "margin") == [
        ("X_test", "not judged", ["a.ipynb"], None),
        (None, "not judged", ["b.ipynb"], None),
    ]


def test_an_unreadable_file_is_named_and_the_others_are_listed():
    write({"data.py": DATA, f"{HOSTILE.replace('/', '')}.py": PICKS.format(5), "b.py": "def ("})
    done = cli("holdouts")
    assert (done.returncode, "error: b.py: " in done.stderr) == (2, True)
    assert ("1 test set: 1 reused." in done.stdout, "\x1b" in done.stdout) == (True, False)


def test_scripts_that_each_load_the_same_data_share_a_row_and_its_margin():
    own = "from sklearn.svm import SVC\n" + DATA + SCORES + "print(max(scores))\n"
    other_rows = own.replace("random_state=0", "random_state=1")
    write({"a.py": own.format(60), "b.py": own.format(40), "c.py": other_rows.format(5)})
    assert rows("entries", "rows", "margin") == [
        (["a.py", "b.py"], 500, pytest.approx(math.sqrt(math.log(100 / 0.05) / 1000))),
        (["c.py"], 500, pytest.approx(math.sqrt(math.log(5 / 0.05) / 1000))),
    ]


def test_a_pick_by_one_copy_of_the_rows_multiplies_the_questions_to_another():
    again = "_, X_last, _, y_test2 = train_test_split(X, y, test_size=500, random_state=0)\n"
    final = "model = SVC(C=scores.index(max(scores)), tol=1).fit(X_train, y_train)\n"
    final += "print(model.score(X_last, y_test2))"
    write({"a.py": f"from sklearn.svm import SVC\n{DATA}{again}{SCORES.format(16)}{final}\n"})
    [(queries, bits)] = rows("queries_value", "bits")
    assert (queries, math.log2(32) <= bits < 6) == (17, True)


@pytest.mark.parametrize(
    ("mechanism", "is_exact"),
    [
        ("None", True),
        ("Plain(8)", True),
        ("Ladder(8)", False),
        ("Plain() if k else Ladder(8)", False),
    ],
)
def test_a_holdout_of_the_runtime_is_one_row_with_a_margin_if_answers_are_exact(
    mechanism, is_exact
):
    script = f"""\
from sklearn.svm import SVC
from flake8_adaptivity.runtime import Holdout, Ladder, Plain
{DATA}k = input()
test = Holdout(X_test, {mechanism}, labels=y_test)
print(max(test.score(SVC(C=c).fit(X_train, y_train)) for c in range(8)))
"""
    write({"a.py": script})
    margin = pytest.approx(math.sqrt(math.log(8 / 0.05) / 1000)) if is_exact else None
    assert rows("name", "status", "margin") == [("test", "reused", margin)]
    done = cli("holdouts")
    assert ("the width of its mechanism applies" in done.stdout) != is_exact
    assert "Saw 1 holdout and" in done.stderr
