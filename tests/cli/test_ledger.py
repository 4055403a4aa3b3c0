"""`ledger`, and the plots of a ledger in `report`."""

import json
import math
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from flake8_adaptivity.ledger import entries
from flake8_adaptivity.ledger.reading import Reader
from flake8_adaptivity.ledger.writing import Ledger
from flake8_adaptivity.report.ledgers import lower_is_better
from flake8_adaptivity.runtime import Holdout, Thresholdout
from tests.support.running import cli

KEY, OTHER = "a" * 16, "b" * 16


def add_run(scores, run="r", *, key=KEY, folder="looks", mechanism=None, **look):
    """Write one file without waiting for the disk."""
    lines = [entries.Header(1, key, 500, mechanism, entries.now())]
    look = {"commit": "c" * 40, "script": "t.py", "metric": "accuracy", "bounded": True, **look}
    for at, score in enumerate(scores):
        time = entries.now()
        lines.append(entries.Call(f"{run}{at}", time, run, 1))
        lines.append(entries.Look(f"{run}{at}.0", time, run, answer=score, state={}, **look))
    path = Path(folder, key, f"{run}.jsonl")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"".join(map(entries.encoded, lines)))
    return path


def outcome(*arguments):
    done = cli(*arguments)
    return done.returncode, done.stdout, done.stderr


def printed(*arguments):
    status, out, err = outcome(*arguments)
    assert status == 0, err
    return out


def holdouts(folder="looks"):
    return json.loads(printed("ledger", folder, "--format", "json"))["holdouts"]


def hoeffding(rows, queries):
    return math.sqrt(math.log(queries / 0.05) / (2 * rows))


def test_unanswered_queries_count_toward_the_margin():
    ledger = Ledger("looks", KEY, 500, {"name": "Plain", "queries": 20, "rounds": 5})
    with ledger.locked():
        call = ledger.add_call(10)
        for at, (metric, answer) in enumerate([("accuracy", 0.9), ("query", 1), ("accuracy", 0.8)]):
            ledger.add_look(f"{call}.{at}", metric, answer, True, {})
    [holdout] = holdouts()
    counts = [holdout[name] for name in ("key", "rows", "queries", "looks", "rounds", "runs")]
    assert counts == [KEY, 500, 10, 3, 1, 1]
    assert holdout["left"] == {"queries": 10, "rounds": 4}
    [metric] = holdout["metrics"]
    assert (metric["looks"], metric["best"]) == (2, 0.9)
    assert metric["best_case_margin"] == pytest.approx(hoeffding(500, 10))
    assert 0.9 - hoeffding(500, 10) < metric["best_case_lower"] < 0.87
    assert "is a best case" in printed("ledger", "looks")


def test_the_best_loss_is_the_lowest_and_names_its_source():
    add_run([0.5, 0.4], metric="log_loss", bounded=False)
    add_run([0.3, 0.6], "s", metric="log_loss", bounded=False, script="b.py", commit="d" * 40)
    [holdout] = holdouts()
    [metric] = holdout["metrics"]
    assert (holdout["runs"], metric["best"], metric["script"]) == (2, 0.3, "b.py")
    assert (metric["commit"], metric["best_case_margin"]) == ("d" * 40, None)
    assert "lower is taken as better" in printed("ledger", "looks")


def test_direction_follows_whole_words_of_the_name():
    losses = ["val_loss", "RMSE", "logloss", "meanSquaredError", "test/mae", "brier_score"]
    scores = ["accuracy", "neg_log_loss", "d2_absolute_error_score", "glossary_f1", "answer", "r2"]
    assert [name for name in losses + scores if lower_is_better(name)] == losses


@pytest.mark.parametrize(
    ("mechanism", "margin"),
    [
        ({"name": "DataSplit", "queries": 5}, hoeffding(100, 2)),
        ({"name": "DataSplit", "queries": 5, "rounds": 2}, hoeffding(250, 2)),
        ({"name": "Rounding", "queries": 5, "grid": 10}, hoeffding(500, 2) + 0.05),
        ({"name": "Rounding", "queries": "many"}, None),
        ({"name": "Gaussian", "queries": 5}, None),
        ({"name": "GuessAndCheck", "width": 0.2}, None),
        ({"name": "Unheard"}, None),
    ],
)
def test_the_margin_allows_for_the_mechanism(mechanism, margin):
    add_run([0.8, 0.9], mechanism=mechanism)
    [metric] = holdouts()[0]["metrics"]
    assert metric["best_case_margin"] == pytest.approx(margin)
    assert (metric["best_case_lower"] is None) == (margin is None) == bool(metric["no_margin"])


def test_what_is_left_agrees_with_the_runtime():
    mechanism = Thresholdout(np.zeros(500), 9, 3, sigma=0.001, threshold=0.1)
    holdout = Holdout(np.ones(500), mechanism, ledger="looks")
    holdout.query(lambda row: row)
    holdout.query(lambda row: 0.5)
    assert holdouts()[0]["left"] == mechanism.remaining == {"queries": 7, "budget": 2}
    assert "7 queries left, 2 overruled answers left" in printed("ledger", "looks")


def test_a_merge_can_overspend_or_mix_mechanisms():
    for run in "rs":
        add_run([0.8, 0.9], run, mechanism={"name": "Plain", "queries": 3})
    assert "overspent by 1 query" in printed("ledger", "looks")
    add_run([0.7], "t")
    assert "the files disagree" in printed("ledger", "looks")
    assert holdouts()[0]["metrics"][0]["best_case_margin"] is None


@pytest.mark.parametrize("text", ["<<<<<<< HEAD\n{}\n", '{"version": 2}\n', None])
def test_a_bad_file_is_named_and_other_holdouts_are_shown(text):
    add_run([0.9], key=OTHER)
    bad = add_run([0.9]).with_name("bad.jsonl")
    bad.mkdir() if text is None else bad.write_text(text)
    status, out, err = outcome("ledger", "looks", "--format", "json")
    document = json.loads(out)
    assert [each["key"] for each in document["holdouts"]] == [OTHER]
    assert [each["path"] for each in document["errors"]] == [str(bad)]
    assert (status, err.count(str(bad))) == (2, 1)
    status, out, err = outcome("report", "-o", "-")
    assert (status, str(bad) in out, str(bad) in err, OTHER in out) == (2, True, True, True)


def test_a_torn_line_is_mentioned():
    path = add_run([0.8, 0.9])
    path.write_bytes(path.read_bytes()[:-20])
    assert holdouts()[0]["torn"] == [str(path)]
    assert f"{path}: its last line was cut short" in printed("ledger", "looks")


def test_folders_that_are_missing_empty_above_or_inside(monkeypatch):
    status, _, err = outcome("ledger", "looks")
    assert (status, "looks: No such file" in err) == (2, True)
    assert outcome("ledger", ".") == (0, "", "No look is recorded in ..\n")
    path = add_run([0.9], folder="deep/looks")
    for folder in (".", "deep", str(path.parent)):
        assert [each["key"] for each in holdouts(folder)] == [KEY]
    monkeypatch.chdir(path.parent)
    assert [each["key"] for each in holdouts(".")] == [KEY]


def test_names_stay_text():
    add_run([0.9], metric='"><b>\x1b[2J', script="<script>\n.py")
    assert '"><b>\\x1b[2J' in printed("ledger", "looks")
    page = printed("report", "looks", "-o", "-")
    assert not any(raw in page for raw in ('"><b>', "\x1b", "<script>"))
    assert "&lt;script&gt;\\n.py" in page


@pytest.mark.parametrize("command", [["ledger", "looks"], ["report", "-o", "-"]])
def test_reading_writes_nothing_and_needs_no_runtime(command):
    path = add_run([0.9])
    before = sorted(Path("looks").rglob("*")), path.read_bytes()
    code = (
        f"import sys; from flake8_adaptivity.cli import main; assert main({command}) == 0;"
        "assert not {'numpy', 'filelock'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    assert (sorted(Path("looks").rglob("*")), path.read_bytes()) == before


def test_report_leaves_out_excluded_ledgers_and_other_tools_files():
    for folder in ("looks", "old", "ignored", "node_modules/looks"):
        add_run([0.9], folder=folder)
    Path(".gitignore").write_text("ignored/\n")
    Path("cache", KEY).mkdir(parents=True)
    Path("cache", KEY, "train.jsonl").write_text('{"text": "a"}\n')
    page = printed("report", ".", "looks", "--exclude", "old", "-o", "-")
    assert re.findall(rf"<code>(\w+).{KEY}", page) == ["looks"]


def test_a_long_ledger_stays_light_and_shows_its_best_look():
    scores = [0.5 + at * 7919 % 1000 / 5000 for at in range(10_000)]
    scores[7777] = 0.99
    add_run(scores[:5000])
    add_run(scores[5000:], "s")
    page = printed("report", "looks", "-o", "-")
    assert len(page) < 40_000
    assert 'cx="77.78%" cy="5.0%"' in page
    assert "M77.78 5.0V" in page
    assert 'class="runs" d="M50.0 0V100"' in page


@pytest.mark.parametrize("scores", [[0], [3, 3], [-1e308, 1e308], [5e-324, 0]])
def test_any_range_of_scores_is_drawn_inside_the_plot(scores):
    add_run(scores, bounded=False)
    [dots] = re.findall('class="dots" d="(.*)"', printed("report", "-o", "-"))
    heights = re.findall("V([^M]+)", dots)
    assert [0 < float(height) < 100 for height in heights] == [True] * len(scores)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"sigma": 0.5', '"sigma": NaN', 'line 1: this ledger file is damaged: its "mechanism"'),
        ('"sigma": 0.5', '"sigma": 1e999', 'line 1: this ledger file is damaged: its "mechanism"'),
        ('"time": "', '"time": "at ', 'line 1: this ledger file is damaged: its "time"'),
        ("{}}\n", "{}},\n", "line 3: this ledger file is damaged: it is not JSON"),
        ("{}}\n", "{},}\n", "line 3: this ledger file is damaged: it is not JSON"),
    ],
)
def test_an_edited_file_is_refused_by_line(old, new, cause):
    path = add_run([0.5], mechanism={"name": "Gaussian", "sigma": 0.5})
    path.write_text(path.read_text().replace(old, new))
    status, _, said = outcome("ledger", "looks", "--format", "json")
    assert (status, cause in said) == (2, True)


def test_a_last_line_cut_anywhere_is_torn_even_if_a_hook_has_ended_it():
    path = add_run([1e-7], script="é.py", commit=None)
    whole = path.read_bytes().rstrip()
    for end in range(whole.rindex(b"\n") + 2, len(whole)):
        path.write_bytes(whole[:end] + b"\n")
        assert Reader(path.parent).read().torn == [path], whole[:end]


def test_times_in_other_zones_are_put_in_order():
    for run, time in {"r": "2020-01-01 12:00:00+05:30", "s": "2020-01-01T07:00:00Z"}.items():
        path = add_run([0.5], run)
        path.write_text(re.sub(r'(?<="time": ")[^"]+', time, path.read_text()))
    [holdout] = holdouts()
    assert holdout["first"] == "2020-01-01T06:30:00.000000Z"
    assert holdout["last"] == "2020-01-01T07:00:00.000000Z"
