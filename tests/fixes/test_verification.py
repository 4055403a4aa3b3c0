from pathlib import Path
from textwrap import indent

import pytest

from tests.fixes.frame import (
    CARVE,
    FAULTY,
    FIT,
    LOAD,
    MENDED,
    SCORE,
    SPLIT,
    TO_VALIDATION,
    mend,
    propose,
)
from tests.support.fixing import attempts, fixed
from tests.support.running import cli, findings
from tests.support.samples import notebook, write

SECOND = FIT.replace("model", "other") + SCORE.replace("model", "other")


def then(old, new):
    return lambda text, line: mend(text, line).replace(old, new)


@pytest.mark.parametrize(
    ("edit", "why"),
    [
        (lambda text, _: text, "changes nothing"),
        (lambda text, _: "import os\n" + text, "leaves ADA201"),
        (then(SCORE, SCORE + "return\n"), "does not compile"),
        (then("  # café", ""), "loses the comment # café"),
        (then("X_fit, y_fit, eval", "X_nowhere, y_fit, eval"), "X_nowhere"),
        (then(SCORE, ""), "no longer scored"),
        (then(SPLIT, "X_train, y_train, a, b = X, y, 1, 2  # café\n"), "X_test"),
        (then(SCORE, SCORE + "# adaptivity: nonsense\n"), "leaves ADA902"),
        (then(SCORE, SCORE + "import far\nfar.train(model, X_test, y_test)\n"), ""),
    ],
)
def test_a_bad_proposal_gives_way_to_the_next(monkeypatch, edit, why):
    propose(monkeypatch, edit, mend)
    assert why in attempts(FAULTY)[0].objection
    assert fixed(FAULTY) == MENDED


@pytest.mark.parametrize("strict", [False, True])
def test_findings_are_fixed_in_turn(monkeypatch, strict):
    propose(monkeypatch, mend)
    after = fixed(FAULTY + SECOND, strict=strict)
    assert after.count("eval_set=[(X_val, y_val)]") == 2 and after.count(CARVE) == 1
    assert fixed(after, strict=strict) == after


def test_a_silenced_finding_is_left(monkeypatch):
    propose(monkeypatch, then(*TO_VALIDATION), mend)
    silenced = SECOND.replace(")])", ")])  # noqa: ADA201")
    assert fixed(FAULTY + silenced) == MENDED + silenced


@pytest.mark.parametrize("option", [("--ignore", "ADA2"), ("--baseline", "accepted.json")])
def test_what_is_not_reported_is_not_fixed(monkeypatch, option):
    propose(monkeypatch, mend)
    write({"train.py": FAULTY})
    cli("check", "--write-baseline", "accepted.json")
    assert cli("check", "--fix", *option).returncode == 0
    assert Path("train.py").read_text("utf-8") == FAULTY


@pytest.mark.parametrize(
    ("name", "importer", "is_safe"),
    [
        ("use.py", "from lib.train import model", False),
        ("use.py", "from lib import (\n    train as t,\n)\nt.model", False),
        ("use.py", "import lib.train\nprint(lib.train)", False),
        ("use.py", "import sys\nsys.path.append('lib')\nfrom train import *", False),
        ("use.py", "import importlib\nimportlib.import_module('lib.train')", False),
        ("lib/use.py", "from .train import predict", False),
        ("use.ipynb", notebook("%run lib/train.py"), False),
        ("use.py", "from lib.train import unrelated", True),
        ("use.py", "import lib.train\nlib.train.unrelated()", True),
        ("use.py", "from other.train import model", True),
    ],
)
def test_what_another_file_imports_stays_as_it_is(monkeypatch, name, importer, is_safe):
    propose(monkeypatch, mend)
    more = "def predict(x):\n    return model.predict(x)\ndef unrelated():\n    return 1\n"
    write({"lib/train.py": FAULTY + more, name: importer})
    [finding] = [each for each in findings() if each["path"] == "lib/train.py"]
    assert bool(finding["fix"]) == is_safe


def test_a_main_guard_hides_a_fix_from_importers(monkeypatch):
    propose(monkeypatch, mend)
    body = indent(SPLIT + FIT + SCORE, "    ")
    write({"train.py": f"{LOAD}if __name__ == '__main__':\n{body}", "b.py": "from train import *"})
    assert findings("train.py")[0]["fix"]


@pytest.mark.parametrize(("ending", "is_safe"), [("", True), ("return model", False)])
def test_an_imported_main_is_fixed_unless_it_gives_something(monkeypatch, ending, is_safe):
    propose(monkeypatch, mend)
    main = "def main():\n" + indent(SPLIT + FIT + SCORE + ending, "    ")
    guard = "\nif __name__ == '__main__':\n    main()\n"
    write({"train.py": LOAD + main + guard, "run.py": "from train import main\nmain()"})
    assert bool(findings("train.py")[0]["fix"]) == is_safe


def test_a_finding_in_an_imported_file_has_no_fix(monkeypatch):
    propose(monkeypatch, mend)
    helper = "def fit(X_train, y_train, a, b):\n" + indent(FIT, "    ")
    files = {
        "helper.py": LOAD + helper.replace("X_test, y_test", "a, b"),
        "train.py": f"{LOAD}import helper\n{SPLIT}helper.fit(X_train, y_train, X_test, y_test)\n",
    }
    write(files)
    assert cli("check", "--fix").returncode == 1
    assert {name: Path(name).read_text("utf-8") for name in files} == files


def test_names_from_star_imports_and_broken_cells_are_taken(monkeypatch):
    seen = []

    def rewrite(script, _):
        seen.extend(map(script.unused_name, ["near", "deep", "broken", "free"]))
        yield from ()

    monkeypatch.setattr("flake8_adaptivity.fixes.search.REWRITES", {"ADA201": (rewrite,)})
    write({"a.py": "from b import *\nnear = 1", "b.py": "def deep(): free = 1"})
    attempts(notebook("from a import *", FAULTY, "broken = ("), "study.ipynb")
    assert seen == ["near_2", "deep_2", "broken_2", "free"]
