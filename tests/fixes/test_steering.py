"""What the rewrites of arrays and frames write, and where they offer nothing."""

from pathlib import Path

import pytest

from tests.support.running import cli, found

HEAD = """\
import numpy as np
from sklearn.model_selection import train_test_split
from sklearn.svm import SVC
from xgboost import XGBClassifier

X, y = np.load("X.npy"), np.load("y.npy")
"""
SPLIT = "X_train, X_test, y_train, y_test = train_test_split(X, y, random_state=1)\n"
SECOND = "X_part, X_val, y_part, y_val = train_test_split(X_train, y_train)\n"
MODEL = "model = XGBClassifier(early_stopping_rounds=5)\n"
FIT = MODEL + "model.fit(X_train, y_train, eval_set=[(X_test, y_test)])\n"
SCORE = "print(model.score(X_test, y_test))\n"
GRID = """\
best_test = 0
for C in (1, 10, 100):
    model = SVC(C=C).fit(X_train, y_train)
    guess = model.predict(X_test)
    test_acc = np.mean(guess == y_test)
    if test_acc > best_test:
        best_test = test_acc
print("Best test accuracy", best_test)
"""

FIXED = {
    "in order, as its own split is": (
        SPLIT.replace("random_state=1", "shuffle=False") + FIT + SCORE,
        ["test_size=0.2, shuffle=False"],
    ),
    "in order, after slices": (
        "X_train, X_test, y_train, y_test = X[:80], X[80:], y[:80], y[80:]\n" + FIT + SCORE,
        ["shuffle=False"],
    ),
    "stratified, as its own split is": (
        SPLIT.replace("random_state=1", "stratify=y") + FIT + SCORE,
        ["stratify=y_train"],
    ),
    "before oversampling": (
        SPLIT
        + "from imblearn.over_sampling import SMOTE\n"
        + "X_train, y_train = SMOTE().fit_resample(X_train, y_train)\n"
        + FIT
        + SCORE,
        ["fit_resample(X_fit, y_fit)", "model.fit(X_train, y_train, eval_set=[(X_val, y_val)])"],
    ),
    "not by a split that is trained on": (
        SPLIT + SECOND + FIT + SCORE,
        ["model.fit(X_fit, y_fit, eval_set=[(X_valid, y_valid)])"],
    ),
    "by a split that is preprocessed first": (
        SPLIT
        + SECOND
        + "A = np.log1p(X_part)\nX_test_log = np.log1p(X_test)\n"
        + MODEL
        + "model.fit(A, y_part, eval_set=[(X_test_log, y_test)])\n"
        + "print(model.score(X_test_log, y_test))\n",
        ["X_val_log = np.log1p(X_val)", "eval_set=[(X_val_log, y_val)]"],
    ),
    "under the old names, for a later training score": (
        SPLIT + FIT + "print(model.score(X_train, y_train))\n" + SCORE,
        ["X_train, X_val, y_train, y_val = "],
    ),
    "with weights from the same split": (
        "X_train, X_test, y_train, y_test, w_train, w_test = train_test_split(X, y, y + 1)\n"
        + FIT.replace("eval_set", "sample_weight=w_train, eval_set")
        + SCORE,
        ["X_train, y_train, w_train, test_size", "sample_weight=w_fit"],
    ),
    "with a last score for each model that lacks one": (
        SPLIT + FIT.replace("model", "other") + FIT + SCORE,
        ['print("Test score:", other.score(X_test, y_test))'],
    ),
    "with the model at the end of a sorted table": (
        SPLIT
        + "import pandas as pd\nrows = []\nfor C in (1, 10):\n"
        + "    model = SVC(C=C).fit(X_train, y_train)\n"
        + '    rows.append({"C": C, "Test": model.score(X_test, y_test)})\n'
        + 'print(pd.DataFrame(rows).sort_values("Test").iloc[-1])\n',
        ['candidates[pd.DataFrame(rows).sort_values("Validation").index[-1]]'],
    ),
    "with new labels and a last score": (
        SPLIT + GRID,
        ['"Best validation accuracy", best_val', "val_acc = ", "best_model.predict(X_test)"],
    ),
}
UNSAFE = {
    "weights from elsewhere": SPLIT
    + FIT.replace("eval_set", 'sample_weight=np.load("w.npy"), eval_set')
    + SCORE,
    "trained on all rows": SPLIT + FIT.replace("X_train, y_train", "X, y") + SCORE,
    "predictions that meet the test labels later": SPLIT
    + GRID
    + "from sklearn.metrics import confusion_matrix\nprint(confusion_matrix(y_test, guess))\n",
    "a new split for each candidate": "best = 0\nfor seed in range(9):\n    "
    + SPLIT.replace("=1", "=seed")
    + "    best = max(best, SVC().fit(X_train, y_train).score(X_test, y_test))\n",
}


def fixed(text):
    script = Path("train.py")
    script.write_text(text)
    assert any("ADA20" in str(each) for each in found(script))
    cli("check", "-j1", "--select", "ADA201,ADA202", "--fix", script)
    return script.read_text()


@pytest.mark.parametrize("case", FIXED)
def test_validation_data_steers(case):
    text, expected = FIXED[case]
    result = fixed(HEAD + text)
    assert [each for each in expected if each not in result] == [], result


@pytest.mark.parametrize("case", UNSAFE)
def test_no_fix_is_offered(case):
    assert fixed(HEAD + UNSAFE[case]) == HEAD + UNSAFE[case]


def test_a_script_without_scikit_learn_stays_without():
    result = fixed(
        "import keras\n\n"
        "(x_train, y_train), (x_test, y_test) = keras.datasets.mnist.load_data()\n"
        "x_train, x_test = x_train / 255, x_test / 255\n"
        "model = keras.Sequential([keras.layers.Flatten(), keras.layers.Dense(10)])\n"
        "stop = keras.callbacks.EarlyStopping(restore_best_weights=True)\n"
        "model.fit(x_train, y_train, epochs=9, callbacks=[stop],\n"
        "          validation_data=(x_test, y_test))\n"
    )
    assert "sklearn" not in result
    assert "x_fit, x_val = x_train[order[:n_fit]], x_train[order[n_fit:]]" in result
    assert result.endswith('print("Test score:", model.evaluate(x_test, y_test, verbose=0))\n')


@pytest.mark.parametrize(
    "step", ["model.partial_fit(X_train, y_train)", "model.fit(X_train, y_train)"]
)
@pytest.mark.parametrize("turns", ["range(30)", "[1, 2, 3]"])
def test_a_model_that_is_trained_on_and_on_is_scored_after_its_last_turn(step, turns):
    result = fixed(
        HEAD + SPLIT + "from sklearn.linear_model import SGDClassifier\n"
        f"model = SGDClassifier(warm_start=True)\nfor epoch in {turns}:\n    {step}\n"
        "    if model.score(X_test, y_test) < 0.9:\n        model.set_params(eta0=model.eta0 / 2)\n"
    )
    assert "if model.score(X_val, y_val) < 0.9" in result
    assert result.endswith(':", model.score(X_test, y_test))\n')


def test_rows_that_are_split_by_group_are_not_split_again_at_random():
    text = (
        "import pandas as pd\nimport xgboost\n"
        "from sklearn.model_selection import {splitter}\n"
        'df = pd.read_csv("visits.csv")\nX, y = df.drop(columns="ill"), df["ill"]\n'
        'train, test = next({splitter}(n_splits=1).split(X, y, df["patient"]))\n'
        "X_train, X_test = X.iloc[train], X.iloc[test]\n"
        "y_train, y_test = y.iloc[train], y.iloc[test]\n"
        "model = xgboost.XGBClassifier(early_stopping_rounds=5)\n"
        "model.fit(X_train, y_train, eval_set=[(X_test, y_test)])\n"
    )
    grouped = text.format(splitter="GroupShuffleSplit")
    assert "X_val" in fixed(text.format(splitter="ShuffleSplit"))
    assert fixed(grouped) == grouped


@pytest.mark.parametrize(
    ("scores", "written"),
    [
        ("[{} for C in grid]", "    for C in grid:\n        scores.append("),
        ("[\n{}\nfor C in grid\nif C > 0\n]", "for C in grid:\n        if C > 0:\n"),
        ("[{} for C, len in zip(grid,\ngrid)]", "for C, each_len in (zip(grid,\n"),
        ("[{} for C in scores]", None),
        ("[{} for C in grid  # each\n]", None),
        ("[{} for row in grid for C in row]", None),
    ],
)
def test_a_comprehension_becomes_a_loop_if_its_winner_has_to_be_scored(scores, written):
    score = "SVC(C=C).fit(X_train, y_train).score(X_test, y_test)"
    body = f"{SPLIT}    scores = {scores.format(score)}\n    print(max(scores), len(scores))\n"
    text = f"{HEAD}def main(grid, scores):\n    {body}main([1, 2], [1, 2])\n"
    result = fixed(text)
    if written is None:
        assert result == text
    else:
        assert written in result
        assert "SVC(C=best_C).fit(X_fit, y_fit).score(X_test, y_test)" in result
