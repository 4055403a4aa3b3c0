import json
import os

import pytest

from tests.support.running import cli, findings, found
from tests.support.samples import (
    ADAPTIVE,
    ADAPTIVE_NOTEBOOK,
    HOSTILE,
    INDEPENDENT,
    STOPS_ON_TEST,
    TWO_ROUNDS,
    notebook,
    write,
)


def test_exit_status_and_summary():
    write({"bad.py": ADAPTIVE, "good.py": INDEPENDENT, "idle.py": "x = 1\n", "empty.py": ""})
    outcomes = [
        cli("check", *arguments.split())
        for arguments in ("bad.py", "good.py", "bad.py --exit-zero", "idle.py empty.py")
    ]
    assert [(done.returncode, done.stderr) for done in outcomes] == [
        (1, "Saw 1 holdout and 1 query in 1 file: 1 finding.\n"),
        (0, "Saw 1 holdout and 1 query in 1 file: 0 findings.\n"),
        (0, "Saw 1 holdout and 1 query in 1 file: 1 finding.\n"),
        (
            0,
            "Saw 0 holdouts and 0 queries in 2 files (1 empty): 0 findings."
            " No use of held-out data was recognised.\n",
        ),
    ]


def test_text_marks_the_whole_chain():
    write({"train.py": STOPS_ON_TEST})
    text = cli("train.py").stdout
    assert text.startswith("train.py:8:1: ADA201 ")
    for part in ("1. holdout", ". query", ". feedback", ". next query", "\nhelp: "):
        assert part in text
    assert "\x1b" not in text


def test_bad_files_are_named_and_the_others_still_checked():
    write({"a.py": "def (", "b.py": b"\0\1", "c.ipynb": "{", "d.py": b"'\xe9'", "z.py": ADAPTIVE})
    os.symlink("e.py", "e.py")
    done = cli("check", ".", "gone.py", "--format", "json", "--exit-zero")
    document = json.loads(done.stdout)
    assert done.returncode == 2
    assert [finding["path"] for finding in document["findings"]] == ["z.py"]
    causes = ["syntax", "binary", "JSON", "utf-8", "symbolic links", "No such file"]
    for error, cause in zip(document["errors"], causes, strict=True):
        assert cause in error["message"]
        assert f"error: {error['path']}: {error['message']}\n" in done.stderr
    assert "in 1 file (6 more could not be checked)" in done.stderr


def test_a_file_reached_twice_is_checked_once():
    write({"src/a.py": ADAPTIVE})
    os.symlink("src/a.py", "link.py")
    assert found("link.py", "src", "src/a.py") == [("src/a.py", "ADA102")]


def test_standard_input_finds_helpers_beside_its_display_name():
    write({"src/helpers.py": "from flake8_adaptivity import query as ask\n"})
    script = ADAPTIVE.replace("flake8_adaptivity import query", "helpers import ask as query")
    arguments = ["-", "--stdin-display-name"]
    assert found(*arguments, "src/new.py", stdin=script.encode()) == [("src/new.py", "ADA102")]
    assert found(*arguments, "a.ipynb", stdin=ADAPTIVE_NOTEBOOK.encode()) == [("a.ipynb", "ADA102")]
    assert found("-", stdin=ADAPTIVE.encode()) == [("stdin", "ADA102")]


def test_places_in_imported_files_are_relative_too():
    write({"src/helpers.py": ADAPTIVE, "src/main.py": "from helpers import climb\n\nclimb(3)\n"})
    [analysis] = json.loads(cli("bounds", "src/main.py", "--format", "json").stdout)["analyses"]
    assert {step["path"] for step in analysis["chain"]} == {"src/helpers.py"}


def test_select_and_ignore():
    write({"a.py": ADAPTIVE, "b.py": TWO_ROUNDS, "c.py": STOPS_ON_TEST})
    write({"pyproject.toml": '[tool.flake8-adaptivity]\nignore = ["ADA101"]\n'})
    assert found() == [("a.py", "ADA102"), ("c.py", "ADA201")]
    assert found("--ignore", "ADA2") == [("a.py", "ADA102")]
    assert found("--select", "ADA1", "--ignore", "ADA102") == [("b.py", "ADA101")]
    assert "2 findings (1 hidden by select or ignore)" in cli("check").stderr


def test_a_named_path_is_checked_unless_exclusion_is_forced():
    write({"old/a.py": ADAPTIVE, "pyproject.toml": '[tool.flake8-adaptivity]\nexclude = ["old"]'})
    assert found() == found("--force-exclude", "old/a.py") == found("--force-exclude", "old") == []
    assert found("old/a.py") == found("old") == [("old/a.py", "ADA102")]
    assert found("old", "--exclude", "a.py") == []


def test_a_notebook_has_cell_and_line_in_every_format():
    write({"a.ipynb": ADAPTIVE_NOTEBOOK})
    [finding] = findings()
    assert (finding["cell"], finding["line"], finding["column"]) == (3, 4, 16)
    assert cli("check").stdout.startswith("a.ipynb:cell_3:4:16: ADA102 ")
    assert "::a.ipynb:cell_3:4:16: ADA102 " in cli("check", "--format", "github").stdout
    assert cli("bounds").stdout.startswith("a.ipynb:cell_3:1: climb ")


def test_a_broken_cell_is_mentioned_and_can_be_silenced():
    write({"a.ipynb": notebook("x = (", ADAPTIVE)})
    assert [(f["cell"], f["code"]) for f in findings()] == [(1, "ADA901"), (2, "ADA102")]
    silenced = ADAPTIVE.replace("best)", "best)  # noqa: ADA102")
    write({"a.ipynb": notebook("x = (  # noqa: ADA901", silenced)})
    assert "0 findings (2 silenced by noqa)" in cli("check").stderr


@pytest.mark.parametrize("form", ["text", "concise", "github"])
def test_an_odd_file_name_stays_text(form):
    name = f"::a\n{HOSTILE.replace('/', '')}\udce9.py"
    write({name: ADAPTIVE, f"{name}.py": "def ("})
    assert found() == [(name, "ADA102")]
    done = cli("check", "--format", form)
    lines = (done.stdout + done.stderr).split("\n")
    assert all(line.isprintable() for line in lines)
    assert sum(line.startswith("::") for line in lines) == (2 if form == "github" else 0)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("chek .", "did you mean check?"),
        ("check --format xml", "invalid choice"),
        ("check -j 0", "--jobs: expected a whole number"),
        ("check --select E501", "--select: expected prefixes of ADA101"),
        ("check --config gone.toml", "gone.toml: cannot be read"),
        ("report -o train.py", "will not write over a script"),
        ("report -o .", ".: cannot be written"),
        ("rule ADA777", "ADA777 is no rule"),
        ("advise --rows 10 --queries 1 --rounds 2", "cannot exceed queries"),
        ("advise --rows ten --queries 1 --rounds 1", "--rows: expected a whole number"),
        ("", "usage:"),
    ],
)
def test_wrong_usage(arguments, cause):
    done = cli(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
