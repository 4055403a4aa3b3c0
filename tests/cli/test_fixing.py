import json
import os
from pathlib import Path

import pytest

from flake8_adaptivity.engine import Engine
from tests.fixes.frame import CARVE, FAULTY, FIT, LOAD, MENDED, SCORE, SPLIT, mend, propose, sources
from tests.support.running import cli, findings, require, run, succeed
from tests.support.samples import ADAPTIVE, notebook, write

STUDY = notebook("%matplotlib inline\n" + LOAD, SPLIT, FIT + SCORE)


@pytest.fixture(autouse=True)
def one_rewrite(monkeypatch):
    propose(monkeypatch, mend)


def read(path):
    return Path(path).read_bytes().decode()


def test_check_says_that_there_is_a_fix_and_writes_nothing():
    write({"train.py": FAULTY, "marked.py": ADAPTIVE})
    done = cli("check")
    assert done.stdout.count("fix: Steer by a validation split") == 1
    assert "--fix would mend 1 finding" in done.stderr
    assert [bool(each["fix"]) for each in findings()] == [False, True]
    assert "--fix`: Steer by" in cli("check", "--format", "github").stdout
    assert read("train.py") == FAULTY


def test_fix_rewrites_once_and_reports_what_remains():
    write({"train.py": FAULTY, "study.ipynb": STUDY, "marked.py": ADAPTIVE})
    done = cli("check", "--fix")
    assert (done.returncode, read("train.py")) == (1, MENDED)
    assert "".join(sources(read("study.ipynb"))) == "%matplotlib inline\n" + MENDED
    assert sources(read("study.ipynb"))[1] == SPLIT + CARVE
    assert "ADA102" in done.stdout and "ADA201" not in done.stdout
    assert "Fixed 2 findings in 2 files. Results will differ" in done.stderr
    again = cli("check", "--fix", "train.py")
    assert (again.returncode, read("train.py"), "Fixed" in again.stderr) == (0, MENDED, False)


@pytest.mark.parametrize("tool", [("git", "apply"), ("patch", "--binary", "-p1", "-i")])
def test_the_diff_applies(tool):
    forms = {
        "a b/crlf.py": lambda text: text.replace("\n", "\r\n").encode(),
        'é\t".py': lambda text: text.replace("\n", "\r").encode(),
        "latin.py": lambda text: f"# coding: latin-1\n\f\n{text}".rstrip().encode("latin-1"),
    }
    write({name: form(FAULTY) for name, form in forms.items()})
    done = cli("check", "--diff", "--fix", errors="surrogateescape")
    assert done.returncode == 1 and "Would fix 3 findings in 3 files" in done.stderr
    write({"fix.diff": done.stdout.encode(errors="surrogateescape")})
    succeed(run(require(tool[0]), *tool[1:], "fix.diff", errors="replace"))
    for name, form in forms.items():
        assert Path(name).read_bytes() == form(MENDED)


def test_a_notebook_has_a_diff_for_each_changed_cell():
    write({"study.ipynb": STUDY})
    lines = cli("check", "--diff").stdout.splitlines(keepends=True)
    headers = [line for line in lines if line.startswith("+++")]
    assert headers == ["+++ b/study.ipynb:cell_2\n", "+++ b/study.ipynb:cell_3\n"]
    assert "+" + CARVE in lines


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.py", FAULTY.replace("\n", "\r\n")),
        ("a.ipynb", STUDY),
        ("a.ipynb", json.dumps(json.loads(STUDY))),
    ],
    ids=["script", "notebook", "one line"],
)
def test_the_replacements_of_sarif_give_what_fix_gives(name, text):
    write({name: text})
    [result] = json.loads(cli("check", "--format", "sarif").stdout)["runs"][0]["results"]
    [change] = result["fixes"][0]["artifactChanges"]
    lines = text.splitlines(keepends=True)
    for each in reversed(change["replacements"]):
        at = each["deletedRegion"]
        start, end = (
            len("".join(lines[: at[f"{side}Line"] - 1])) + at[f"{side}Column"] - 1
            for side in ("start", "end")
        )
        text = text[:start] + each["insertedContent"]["text"] + text[end:]
    assert cli("check", "--fix").returncode == 0
    assert (change["artifactLocation"]["uri"], text) == (name, read(name))


@pytest.mark.parametrize(
    ("given", "back", "status"),
    [(FAULTY, MENDED, 0), (ADAPTIVE, ADAPTIVE, 1), ("def (", "def (", 2)],
    ids=["fixed", "not fixable", "broken"],
)
def test_standard_input_comes_back(given, back, status):
    write({"a.py": FAULTY})
    done = cli("check", "--fix", "-", "--stdin-display-name", "a.py", stdin=given.encode())
    assert (done.stdout, done.returncode, read("a.py")) == (back, status, FAULTY)
    assert ("ADA102" in done.stderr) == (status == 1)


def test_excluded_standard_input_comes_back():
    options = "--force-exclude", "--exclude", "a.py", "--stdin-display-name", "a.py"
    assert cli("check", "--fix", "-", *options, stdin=FAULTY.encode()).stdout == FAULTY


def test_modes_and_links_stay_and_a_read_only_file_stops_no_other():
    write({"locked.py": FAULTY, "real/train.py": FAULTY})
    os.chmod("locked.py", 0o444)
    os.chmod("real/train.py", 0o750)
    os.symlink("real/train.py", "link.py")
    done = cli("check", "--fix", "link.py", "locked.py")
    assert done.returncode == 2 and "locked.py: was not fixed: it is read-only" in done.stderr
    assert (read("locked.py"), read("real/train.py")) == (FAULTY, MENDED)
    assert os.path.islink("link.py") and os.stat("link.py").st_mode & 0o777 == 0o750
    assert "locked.py:5" in done.stdout and "Fixed 1 finding in 1 file" in done.stderr


def test_a_file_that_changed_meanwhile_is_left(monkeypatch):
    write({"train.py": FAULTY})
    monkeypatch.setattr(os, "fsync", lambda _: write({"train.py": "edited = 1\n"}))
    done = cli("check", "--fix")
    assert done.returncode == 2 and "changed while it was being checked" in done.stderr
    assert (read("train.py"), os.listdir()) == ("edited = 1\n", ["train.py"])


def test_a_rewrite_that_fails_costs_no_finding(monkeypatch):
    propose(monkeypatch, lambda *_: 1 / 0)
    write({"train.py": FAULTY})
    done = cli("check", "--fix")
    assert done.returncode == 1 and "ADA201" in done.stdout
    assert "internal error: ZeroDivisionError" in done.stderr


@pytest.mark.parametrize(
    "options",
    [("--fix", "--write-baseline", "b.json"), ("--diff", "--format", "json"), ("--fix", "-", ".")],
)
def test_options_that_clash_are_refused(options):
    write({"train.py": FAULTY})
    assert cli("check", *options).returncode == 2
    assert (read("train.py"), os.listdir()) == (FAULTY, ["train.py"])


def test_the_cache_keeps_a_fix_until_an_importer_forbids_it(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("FLAKE8_ADAPTIVITY_CACHE", str(tmp_path_factory.mktemp("cache")))
    write({"train.py": FAULTY})
    first = findings("train.py")
    with monkeypatch.context() as patch:
        patch.setattr(Engine, "_stages", None)
        assert findings("train.py") == first and first[0]["fix"]
    write({"use.py": "from train import model"})
    assert findings("train.py")[0]["fix"] is None
