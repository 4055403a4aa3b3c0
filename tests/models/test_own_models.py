"""A user describes a library through the option `models`."""

import re
from pathlib import Path

from tests.support.running import cli, findings, found, module
from tests.support.samples import ROOT, STOPS_ON_TEST, write

PAGE = (ROOT / "docs" / "models.md").read_text(encoding="utf-8")
DOCUMENTED = re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1]

SCRIPT = """\
import acme

X_train, X_test, y_train, y_test = acme.load()
acme.Booster().fit(X_train, y_train, watch=(X_test, y_test))
"""


def test_the_documented_model_turns_silence_into_a_finding():
    write({"acme.toml": DOCUMENTED, "train.py": SCRIPT})
    assert findings("train.py") == []
    (finding,) = findings("--models", "acme.toml", "train.py")
    assert (finding["code"], finding["line"]) == ("ADA201", 4)
    assert "acme stops training when the score on `watch` stalls" in finding["message"]
    assert "50 rounds" in finding["message"]


def test_a_model_serves_subclasses_and_other_spellings():
    script = SCRIPT.replace("acme.Booster()", "class Mine(acme.old.Booster): pass\nMine()")
    write({"acme.toml": DOCUMENTED + '[aliases]\n"acme.old" = "acme"\n', "train.py": script})
    assert found("--models", "acme.toml", "train.py") == [("train.py", "ADA201")]


def test_pyproject_names_the_file():
    options = '[tool.flake8-adaptivity]\nmodels = ["tools/acme.toml"]\n'
    write({"pyproject.toml": options, "tools/acme.toml": DOCUMENTED, "train.py": SCRIPT})
    assert found("train.py") == [("train.py", "ADA201")]


def test_flake8_takes_the_option():
    write({"acme.toml": DOCUMENTED, "train.py": SCRIPT})
    done = module("flake8", "--select=ADA", "--adaptivity-models=acme.toml", "train.py")
    assert done.stdout.startswith("train.py:4:1: ADA201 ")


def test_an_own_model_takes_precedence_over_a_shipped_one():
    quiet = 'format = 1\n[[call]]\nnames = ["xgboost.*.fit"]\ndoes = "pass"\n'
    write({"quiet.toml": quiet, "train.py": STOPS_ON_TEST})
    assert found("train.py") == [("train.py", "ADA201")]
    assert found("--models", "quiet.toml", "train.py") == []


def test_a_faulty_file_ends_the_run_with_its_entry_and_cause():
    write({"acme.toml": DOCUMENTED.replace("learn(", "lern("), "train.py": SCRIPT})
    done = cli("check", "--models", "acme.toml", "train.py")
    assert done.returncode == 2
    for part in ("acme.toml", "acme.Booster.fit", "'lern'"):
        assert part in done.stderr


def test_a_script_is_never_run():
    writing = DOCUMENTED.replace("return self", "open('ran', 'w')\nreturn self")
    write({"acme.toml": writing, "train.py": SCRIPT})
    assert found("--models", "acme.toml", "train.py") == [("train.py", "ADA201")]
    assert not Path("ran").exists()


def test_a_sibling_module_wins_over_the_library_of_its_name():
    script = "import evaluate\nprint(max(evaluate.load(C) for C in (1, 2, 3)))\n"
    helper = STOPS_ON_TEST.partition("model =")[0] + (
        "def load(depth):\n"
        "    model = xgboost.XGBRegressor(max_depth=depth).fit(X_train, y_train)\n"
        "    return model.score(X_test, y_test)\n"
    )
    write({"train.py": script, "evaluate.py": helper})
    assert found("train.py") == [("train.py", "ADA202")]
