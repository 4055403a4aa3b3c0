import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import SoftFileLock

from tests.support.running import cli, findings, found, module, run, succeed
from tests.support.samples import (
    ADAPTIVE,
    ADAPTIVE_NOTEBOOK,
    ROOT,
    STOPS_ON_TEST,
    TWO_ROUNDS,
    notebook,
    write,
)

UNBOUNDED = ADAPTIVE.replace("for _ in range(k)", "while best < 1")
SECOND = ADAPTIVE.split("\n\n\n")[1].replace("climb", "descend")
BEST_OF_MANY = STOPS_ON_TEST.partition("model =")[0] + (
    "models = [xgboost.XGBRegressor(max_depth=d).fit(X_train, y_train) for d in range(20)]\n"
    "print(max(model.score(X_test, y_test) for model in models))\n"
)


def accept(files):
    write(files)
    succeed(cli("check", "--write-baseline", "known.json"))


def new():
    return found("--baseline", "known.json")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (ADAPTIVE, "# a\n# b\n" + ADAPTIVE),
        (ADAPTIVE, ADAPTIVE.replace("row > best)", "row>best)  # why")),
        (ADAPTIVE.replace("range(k)", "range(2 * k)"), ADAPTIVE),
        (UNBOUNDED, "\n\n" + UNBOUNDED),
        (STOPS_ON_TEST, STOPS_ON_TEST.replace("rounds=2", "rounds=2, n_estimators=50")),
    ],
    ids=["moved", "reformatted", "shrunk", "moved loop of unknown length", "shrunk constant"],
)
def test_an_old_finding_stays_accepted(before, after):
    accept({"a.py": before})
    write({"a.py": after})
    assert len(found()) == 1
    done = cli("check", "--baseline", "known.json")
    assert (done.returncode, done.stdout) == (0, "")
    assert "0 findings (1 in the baseline)" in done.stderr


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (ADAPTIVE, ADAPTIVE.replace("range(k)", "range(k + 1)")),
        (ADAPTIVE, UNBOUNDED),
        (STOPS_ON_TEST, STOPS_ON_TEST.replace("rounds=2", "rounds=2, n_estimators=500")),
    ],
    ids=["symbolic", "unbounded", "constant"],
)
def test_a_bound_that_grows_is_new(before, after):
    accept({"a.py": before})
    write({"a.py": after})
    assert new() == found() != []


def test_the_same_fault_elsewhere_is_new():
    accept({"a.py": ADAPTIVE})
    write({"a.py": f"{ADAPTIVE}\n\n{SECOND}", "b.py": ADAPTIVE})
    reported = findings("--baseline", "known.json")
    assert [(f["path"], f["function"]) for f in reported] == [
        ("a.py", "descend"),
        ("b.py", "climb"),
    ]


def test_survives_moved_cells_and_another_working_folder():
    accept({"sub/a.ipynb": ADAPTIVE_NOTEBOOK})
    write({"sub/a.ipynb": notebook(ADAPTIVE)})
    os.chdir("sub")
    assert (len(found()), found("--baseline", "../known.json")) == (1, [])


@pytest.mark.parametrize(("old", "now"), [("e\u0301.py", "\xe9.py"), ("\xe9.py", "e\u0301.py")])
def test_survives_another_spelling_of_an_accent(old, now):
    accept({old: ADAPTIVE, "other.py": ""})
    os.rename(old, now)
    succeed(cli("check", "--write-baseline", "known.json", "other.py"))
    assert (len(found()), new()) == (1, [])


def test_flake8_honours_it_too():
    accept({"a.py": ADAPTIVE, ".flake8": "[flake8]\nadaptivity-baseline = known.json\n"})
    write({"b.py": ADAPTIVE})
    [line] = module("flake8").stdout.splitlines()
    assert line.startswith("./b.py:7:16: ADA102")


def test_rewriting_keeps_other_and_broken_files_and_forgets_deleted_ones():
    accept(dict.fromkeys(["mended.py", "other.py", "broken.py", "deleted.py"], ADAPTIVE))
    write({"mended.py": "", "broken.py": "def ("})
    os.remove("deleted.py")
    assert cli("check", "--write-baseline", "known.json", "mended.py", "broken.py").returncode == 2
    saved = json.loads(Path("known.json").read_text())
    assert saved["version"] == 1
    assert [entry["path"] for entry in saved["baseline"]] == ["broken.py", "other.py"]


def test_runs_that_write_at_once_lose_no_entry_and_leave_no_lock():
    names = ["a.py", "b.py", "c.py"]
    write(dict.fromkeys(names, "x = 1  # adaptivity: nonsense"))
    # All runs are held back until each has checked its file, and then dawdle before they write.
    program = (
        "import sys, time, flake8_adaptivity.cli.commands.check as c\n"
        "from flake8_adaptivity.filtering.baseline import Baseline\n"
        "survey, to_json = c.survey, Baseline.to_json\n"
        "c.survey = lambda *a, **k: (survey(*a, **k), print(flush=True), sys.stdin.read())[0]\n"
        "Baseline.to_json = lambda self: time.sleep(0.1) or to_json(self)\n"
        "from flake8_adaptivity.cli import main; raise SystemExit(main())"
    )
    command = [sys.executable, "-c", program, "check", "--write-baseline", "new/known.json"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    runs = [subprocess.Popen([*command, name], **pipes) for name in names]
    for each in runs:
        each.stdout.readline()
    for each in runs:
        each.stdin.close()
    for each in runs:
        with each:
            assert each.wait() == 0
    entries = json.loads(Path("new/known.json").read_text())["baseline"]
    assert [entry["path"] for entry in entries] == [f"../{name}" for name in names]
    assert os.listdir("new") == ["known.json"]


def test_the_lock_of_a_killed_run_is_taken_over():
    write({"a.py": "x = 1  # adaptivity: nonsense"})
    program = (
        "import os, signal\n"
        "from flake8_adaptivity.filtering.baseline import Baseline\n"
        "Baseline.to_json = lambda self: os.kill(os.getpid(), signal.SIGKILL)\n"
        "from flake8_adaptivity.cli import main; main()"
    )
    run(sys.executable, "-c", program, "check", "--write-baseline", "new/known.json")
    assert os.listdir("new") == ["known.json.lock"]
    succeed(cli("check", "--write-baseline", "new/known.json"))
    assert (os.listdir("new"), found("--baseline", "new/known.json")) == (["known.json"], [])


def test_a_lock_that_is_never_released_is_named(monkeypatch):
    monkeypatch.setattr("flake8_adaptivity.cli.baselines.PATIENCE", 0)
    with SoftFileLock("known.json.lock"):
        done = cli("check", "--write-baseline", "known.json")
    assert (done.returncode, os.path.exists("known.json")) == (2, False)
    assert "known.json.lock if no other run is writing it" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "stale"),
    [(".", 2), ("kept.py", 1), ("--ignore ADA1", 1), ("--stdin-display-name deleted.py -", 0)],
)
def test_stale_entries_are_those_of_mended_findings_and_deleted_files(arguments, stale):
    accept(dict.fromkeys(["kept.py", "mended.py", "deleted.py", "broken.py"], ADAPTIVE))
    write({"mended.py": "", "broken.py": "def ("})
    os.remove("deleted.py")
    command = ["check", "--baseline", "known.json", "--format", "json", *arguments.split()]
    done = cli(*command, stdin=ADAPTIVE.encode())
    assert json.loads(done.stdout)["stale_entries"] == stale
    assert (f". The baseline has {stale} stale entr" in done.stderr) == bool(stale)


def test_an_entry_of_a_strict_rule_is_stale_only_in_a_strict_run():
    entry = {"path": "a.py", "code": "ADA203", "function": "f", "fingerprint": "0", "rounds": ""}
    write({"a.py": "", "known.json": json.dumps({"version": 1, "baseline": [entry]})})
    assert "stale" not in cli("check", "--baseline", "known.json").stderr
    assert "1 stale entry." in cli("check", "--baseline", "known.json", "--strict").stderr


@pytest.mark.parametrize("text", ["", ADAPTIVE])
def test_a_script_is_not_taken_for_the_baseline(text):
    write({"a.py": text})
    done = cli("check", "--write-baseline", "a.py")
    assert (done.returncode, Path("a.py").read_text()) == (2, text)
    assert "a.py: will not write over a script" in done.stderr


def test_a_failed_write_leaves_the_old_file(monkeypatch):
    accept({"a.py": ADAPTIVE})
    before = Path("known.json").read_bytes()
    write({"b.py": ADAPTIVE})

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    done = cli("check", "--write-baseline", "known.json")
    assert done.returncode == 2
    assert "known.json: cannot be written: No space left" in done.stderr
    assert Path("known.json").read_bytes() == before
    assert sorted(os.listdir()) == ["a.py", "b.py", "known.json"]


@pytest.mark.parametrize("option", ["--baseline", "--write-baseline"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"version": 1, "base', "not valid JSON"),
        (b"\xff\xfe\xfd", "not valid JSON"),
        (b"[]", "no version"),
        (b'{"version": 2}', "version 2"),
        (b'{"version": 1, "findings": []}', "no list named 'baseline'"),
        (b'{"version": 1, "baseline": [{"path": "a.py"}]}', "entry 1 of the baseline has no code"),
    ],
)
def test_a_bad_baseline_is_named_and_left_alone(option, content, cause):
    write({"known.json": content})
    done = cli("check", option, "known.json")
    assert done.returncode == 2
    assert "known.json: " in done.stderr
    assert cause in done.stderr
    assert Path("known.json").read_bytes() == content


def test_a_missing_baseline_says_how_to_make_one():
    done = cli("check", "--baseline", "known.json")
    assert (done.returncode, "--write-baseline" in done.stderr) == (2, True)


def test_a_selection_is_accepted_until_it_is_among_more_results():
    accept({"a.py": BEST_OF_MANY})
    assert [found(), new()] == [[("a.py", "ADA202")], []]
    write({"a.py": BEST_OF_MANY.replace("range(20)", "range(10)")})
    assert new() == []
    write({"a.py": BEST_OF_MANY.replace("range(20)", "range(30)")})
    assert new() == found() != []


def test_every_kind_of_finding_is_accepted_once_written():
    for folder in ("holdouts", "options", "results"):
        shutil.copytree(ROOT / "fixtures/findings" / folder, folder)
    write({"a.py": ADAPTIVE, "b.py": TWO_ROUNDS, "c.py": UNBOUNDED, "d.py": "# adaptivity: odd\n"})
    succeed(cli("check", "--strict", "--write-baseline", "known.json"))
    codes = {entry["code"] for entry in json.loads(Path("known.json").read_text())["baseline"]}
    assert codes >= {"ADA101", "ADA102", "ADA103", "ADA201", "ADA202", "ADA203", "ADA902"}
    assert found("--strict", "--baseline", "known.json") == []
