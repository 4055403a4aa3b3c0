"""A faulty script and made-up rewrites of it, to test all that lies around the real ones."""

import io
import json

import libcst as cst

from flake8_adaptivity.fixes.rewrites import REWRITES
from flake8_adaptivity.fixes.script import Proposal

LOAD = """\
import xgboost
from sklearn.model_selection import train_test_split
"""
SPLIT = "X_train, X_test, y_train, y_test = train_test_split(X, y)  # café\n"
CARVE = "X_fit, X_val, y_fit, y_val = train_test_split(X_train, y_train)\n"
FIT = """\
model = xgboost.XGBRegressor(early_stopping_rounds=2)
model.fit(X_train, y_train, eval_set=[(X_test, y_test)])
"""
SCORE = "print(model.score(X_test, y_test))\n"
FAULTY = LOAD + SPLIT + FIT + SCORE
TO_VALIDATION = (
    "X_train, y_train, eval_set=[(X_test, y_test",
    "X_fit, y_fit, eval_set=[(X_val, y_val",
)
MENDED = LOAD + SPLIT + CARVE + FIT.replace(*TO_VALIDATION) + SCORE


def mend(text, line):
    """Steer the fit on this line by a validation split, which is carved if there is none."""
    lines = io.StringIO(text).readlines()
    lines[line - 1] = lines[line - 1].replace(*TO_VALIDATION)
    if CARVE not in text:
        at = next(at for at, each in enumerate(lines) if "y_test = train_test_split" in each)
        lines.insert(at + 1, lines[at][: lines[at].index("X_train")] + CARVE)
    return "".join(lines)


def propose(monkeypatch, *edits):
    """Make these functions of the text and the finding's line the only rewrites."""

    def rewrite(script, finding):
        for edit in edits:
            text = edit(script.module.code, script.line_of(finding.location))
            yield Proposal("Steer by a validation split", cst.parse_module(text))

    for code in REWRITES:
        monkeypatch.setitem(REWRITES, code, (rewrite,))


def sources(text):
    cells = json.loads(text)["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
