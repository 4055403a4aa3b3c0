"""Each file under fixtures/findings states its finding, and perhaps its rounds, in a comment.

The line on which the finding belongs ends in `# reported here`.
"""

import json
import re

import pytest

from tests.support.marks import marked_places, place_of
from tests.support.running import cli
from tests.support.samples import ROOT

FOLDER = ROOT / "fixtures" / "findings"
SCRIPTS = sorted(path for path in FOLDER.rglob("*") if path.suffix in (".py", ".ipynb"))
EXPECTATION = re.compile(r"# expect: (\w+)(?:; rounds: (\d+))?")


def reported(command, key, path):
    # A leak through preprocessing is reported only under `strict`.
    flags = ["--strict"] if path.parent.name == "leaks" else []
    done = cli(command, *flags, "--format", "json", path)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)[key]


def test_there_are_scripts():
    assert len(SCRIPTS) > 100


@pytest.mark.parametrize("path", SCRIPTS, ids=lambda path: path.relative_to(FOLDER).as_posix())
def test_script_gets_what_it_expects(path):
    code, rounds = EXPECTATION.search(path.read_text(encoding="utf-8")).groups()
    findings = reported("check", "findings", path)
    wanted = [] if code == "nothing" else [code]
    assert [each["code"] for each in findings] == wanted, [each["message"] for each in findings]
    assert [place_of(each) for each in findings] == marked_places(path, "# reported here")
    if rounds:
        on_test = [
            analysis["rounds"]
            for analysis in reported("bounds", "analyses", path)
            if (analysis["function"], analysis["role"]) == ("<module>", "test")
        ]
        assert on_test == [rounds]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("catboost/best_model_scored_on_test", "cuts the model back"),
        ("catboost/stops_on_test", "CatBoost stops adding trees"),
        ("huggingface/best_at_end_on_test", "load_best_model_at_end"),
        ("huggingface/stops_on_test", "EarlyStoppingCallback"),
        ("keras/checkpoint_on_test", "ModelCheckpoint"),
        ("keras/plateau_on_test", "lowers the learning rate"),
        ("keras/stops_and_keeps_on_test", "EarlyStopping"),
        ("lightgbm/callback_stops_on_test", "any entry of valid_sets"),
        ("lightning/stops_on_test", "EarlyStopping"),
        ("torch/plateau_with_parsed_epochs", "ReduceLROnPlateau"),
        ("torch/plateau_with_parsed_epochs", "50 by default"),
        ("tuners/optuna_random_sampler", "Optuna keeps the trial"),
        ("tuners/optuna_then_score_on_test", "Optuna's sampler"),
        ("xgboost/fit_stops_on_test", "last entry of eval_set"),
    ],
)
def test_message_spells_out_what_the_library_hides(name, words):
    (finding,) = reported("check", "findings", FOLDER / f"{name}.py")
    assert words in finding["message"]
