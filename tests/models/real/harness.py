"""Run a short program on the real library, with the test labels as they are and shuffled.

We must warn exactly where its result moves. A program has two parts: `data` binds the test labels
to `y_test`, and `script` binds `result` to what was learnt or chosen.
"""

import numpy
import pytest

from tests.support.running import findings
from tests.support.samples import write

DATA = """\
from sklearn.datasets import load_diabetes
from sklearn.model_selection import train_test_split
X, y = load_diabetes(return_X_y=True)
X_rest, X_test, y_rest, y_test = train_test_split(X, y, random_state=0)
X_fit, X_val, y_fit, y_val = train_test_split(X_rest, y_rest, random_state=0)
"""
TEST, VAL = "(X_test, y_test)", "(X_val, y_val)"
EVALUATION_SETS = [f"[{TEST}]", f"[{VAL}]", f"[{TEST}, {VAL}]", f"[{VAL}, {TEST}]"]


def each(scripts):
    """A mark that runs a test on each `script`. A dict's keys name them."""
    named = scripts if isinstance(scripts, dict) else dict(enumerate(scripts))
    return pytest.mark.parametrize("script", named.values(), ids=list(map(str, named)))


def fit(imports, model, options="", rows="X_fit, y_fit"):
    """A script that fits a model with scikit-learn's interface."""
    return f"{imports}\nresult = {model}.fit({rows}, {options}).predict(X_fit)"


def _outcome(script, name, data, seed=None):
    variables = {"__name__": "__main__"}
    exec(data, variables)
    if seed is not None:
        labels = variables["y_test"]
        order = numpy.random.default_rng(seed).permutation(len(labels)).tolist()
        variables["y_test"] = [labels[i] for i in order] if type(labels) is list else labels[order]
    exec(script, variables)
    value = variables[name]
    return value.tolist() if hasattr(value, "tolist") else value


def moves(script, name="result", data=DATA):
    """Whether the variable's last value depends on the test labels."""
    first = _outcome(script, name, data)
    # One shuffle may lead to the same choice by chance.
    if all(_outcome(script, name, data, seed) == first for seed in (0, 1)):
        return False
    assert _outcome(script, name, data) == first, "the script must be repeatable"
    return True


def codes(script, data=DATA):
    write({"train.py": data + script})
    return [finding["code"] for finding in findings("train.py")]


def assert_warns_exactly_if_it_moves(script, data=DATA, unseen=""):
    """Returns whether it moves. `unseen` is run before the script, and not shown to the linter."""
    moved = moves(unseen + script, data=data)
    assert codes(script, data) in ([["ADA201"], ["ADA202"]] if moved else [[]]), script
    return moved
