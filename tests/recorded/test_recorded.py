"""Each fixture gives the recorded findings, within its budget of steps, from valid programs.

One under findings/ also states its finding, and perhaps its rounds, in a comment, and the line on
which the finding belongs ends in `# reported here`. These tests are in one file so that one
process analyses each fixture, once.

After a change that is meant to alter the record, run `python -m tests.recorded.recording`.
"""

import re
from functools import cache
from types import SimpleNamespace
from unittest import mock

import pytest

from benchmarks.records import changed_findings, read_records
from flake8_adaptivity.language.nodes import Program
from flake8_adaptivity.language.validator import InvalidProgram, validate
from tests.recorded.recording import FIXTURES, RECORDS, check, report_on, subjects
from tests.support.fixing import attempts
from tests.support.marks import marked_places, place_of

RECORDED = read_records(RECORDS)
# A fixture may take this many times its recorded steps, and a few more.
SLACK, SPARE_STEPS = 1.2, 20
SCRIPTS = [name for name in subjects() if name.startswith("findings/")]
EXPECTATION = re.compile(r"# expect: (\w+)(?:; rounds: (\d+))?")


@cache
def examined(name):
    """Its findings, its record, and the validator's complaint, or None, for each program made."""
    complaints = []
    label = Program.__post_init__

    def label_and_validate(program):
        label(program)
        try:
            validate(program)
        except InvalidProgram as error:  # The engine would turn this into a finding.
            complaints.append(str(error))
        else:
            complaints.append(None)

    with mock.patch.object(Program, "__post_init__", label_and_validate):
        report, record = check(name)
    return SimpleNamespace(findings=report["findings"], record=record, complaints=complaints)


def test_every_fixture_is_recorded():
    assert sorted(RECORDED) == subjects()


@pytest.mark.parametrize("name", RECORDED)
def test_fixture_is_as_recorded(name):
    record, complaints, recorded = examined(name).record, examined(name).complaints, RECORDED[name]
    assert not any(complaints), "\n".join(filter(None, complaints))
    assert record.findings == recorded.findings, "\n".join(changed_findings(recorded, record))
    assert record.steps <= recorded.steps * SLACK + SPARE_STEPS


@pytest.mark.parametrize("name", ["analyses/two_rounds.py", "findings/optuna_on_test.py"])
def test_steps_are_counted_and_programs_are_validated(name):
    assert examined(name).record.steps > 0
    assert None in examined(name).complaints


def test_the_search_for_fixes_meets_no_internal_error():
    faulty = [name for name in SCRIPTS if name.endswith(".py") and RECORDED[name].findings]
    paths = [FIXTURES / name for name in faulty[::8]]
    tried = [attempts(path.read_text(encoding="utf-8"), str(path)) for path in paths]
    assert sum(map(bool, tried)) > len(paths) / 4


def test_there_are_scripts():
    assert len(SCRIPTS) > 100


@pytest.mark.parametrize("name", SCRIPTS)
def test_script_gets_what_it_expects(name):
    path = FIXTURES / name
    code, rounds = EXPECTATION.search(path.read_text(encoding="utf-8")).groups()
    # A leak through preprocessing is reported only under `strict`.
    flags = ["--strict"] if path.parent.name == "leaks" else []
    findings = report_on(name, "check", *flags)["findings"] if flags else examined(name).findings
    wanted = [] if code == "nothing" else [code]
    assert [each["code"] for each in findings] == wanted, [each["message"] for each in findings]
    assert [place_of(each) for each in findings] == marked_places(path, "# reported here")
    if rounds:
        on_test = [
            analysis["rounds"]
            for analysis in report_on(name, "bounds", *flags)["analyses"]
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
    (finding,) = examined(f"findings/{name}.py").findings
    assert words in finding["message"]
