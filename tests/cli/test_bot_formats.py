"""`--format concise`, `--format gitlab` and `--summary`."""

import json
import os
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from flake8_adaptivity.report import job_summary
from flake8_adaptivity.stages import Stages
from tests.support.results import sample
from tests.support.running import cli, module
from tests.support.samples import (
    ADAPTIVE,
    ADAPTIVE_NOTEBOOK,
    HOSTILE,
    STOPS_ON_TEST,
    notebook,
    write,
)


def test_concise_is_what_flake8_prints():
    write({"a.py": ADAPTIVE, "train.py": STOPS_ON_TEST})
    done = module("flake8_adaptivity", "check", "--format", "concise")
    assert (done.returncode, len(done.stdout.splitlines())) == (1, 2)
    assert done.stdout == module("flake8", "-j1", "--select=ADA", "a.py", "train.py").stdout


def test_concise_has_a_line_for_notebooks_and_for_what_was_not_checked():
    write({"a.ipynb": ADAPTIVE_NOTEBOOK, "b.ipynb": notebook("x = (", ADAPTIVE), "c.py": "def ("})
    done = cli("check", "--format", "concise")
    assert done.returncode == 2
    assert [line.split()[:2] for line in done.stdout.splitlines()] == [
        ["a.ipynb:cell_3:4:16:", "ADA102"],
        ["b.ipynb:cell_1:1:1:", "ADA901"],
        ["b.ipynb:cell_2:7:16:", "ADA102"],
        ["c.py:1:1:", "E902"],
    ]


def issues():
    return json.loads(cli("check", "--format", "gitlab", "-j1").stdout)


def test_gitlab_gets_its_required_fields_with_paths_from_the_root():
    assert issues() == []
    write({".git/HEAD": "", "sub/a.ipynb": ADAPTIVE_NOTEBOOK, "sub/bad.py": "def ("})
    os.chdir("sub")
    found, failed = json.loads(module("flake8_adaptivity", "--format", "gitlab").stdout)
    assert set(found) == {"check_name", "description", "fingerprint", "severity", "location"}
    assert (found["check_name"], found["severity"]) == ("ADA102", "major")
    assert found["description"].startswith("ADA102 cell 3, line 4: ")
    assert found["location"]["path"] == "sub/a.ipynb"
    assert "query(" in ADAPTIVE_NOTEBOOK.split("\n")[found["location"]["lines"]["begin"] - 1]
    assert (failed["check_name"], failed["severity"]) == ("E902", "critical")
    assert failed["location"] == {"path": "sub/bad.py", "lines": {"begin": 1}}


def test_gitlabs_fingerprints_are_unique_and_outlast_moved_lines():
    same_lines = "# adaptivity: nonsense\n" * 2
    files = {"a.py": ADAPTIVE, "b.py": ADAPTIVE, "c.py": same_lines}
    write(files)
    before = [issue["fingerprint"] for issue in issues()]
    assert len(set(before)) == 4
    write({name: f"import os\n\n{text}" for name, text in files.items()})
    assert [issue["fingerprint"] for issue in issues()] == before


def parsed(text):
    """The inline tokens of each table cell, heading and paragraph."""
    return [t.children for t in MarkdownIt("commonmark").enable("table").parse(text) if t.children]


def test_the_summary_is_added_and_takes_no_second_analysis(monkeypatch):
    write({"train.py": STOPS_ON_TEST, "bad.py": "def (", "summary.md": "# Earlier"})
    analysed, run = [], Stages.run

    def counting(stages, source, *rest):
        analysed.append(source.path)
        return run(stages, source, *rest)

    monkeypatch.setattr(Stages, "run", counting)
    plain = cli("check", "--format", "concise")
    analyses = len(analysed)
    done = cli("check", "--format", "concise", "--summary", "summary.md")
    assert (done.returncode, done.stdout, len(analysed)) == (2, plain.stdout, 2 * analyses)
    texts = [tokens[0].content for tokens in parsed(Path("summary.md").read_text())]
    assert texts[0] == "Earlier"
    assert texts[texts.index("reused") :][:3] == ["reused", "X_test", "111"]
    assert {"ADA201", "train.py:8", "Not checked", "bad.py"} <= set(texts)


def test_users_text_in_the_summary_is_only_ever_code():
    odd = f"`a``|\\|@all[x](y)$z$\n#{HOSTILE.replace('/', '')}"
    write({f"{odd}.py": STOPS_ON_TEST, f"{odd}-bad.py": "def ("})
    cli("check", "--summary", "summary.md")
    tokens = [token for cell in parsed(Path("summary.md").read_text()) for token in cell]
    markup = {token.content for token in tokens if token.type not in ("text", "code_inline")}
    assert markup <= {"<br>"}
    assert not any("@all" in token.content for token in tokens if token.type == "text")
    spelled = odd.replace("\n", r"\n").replace("\x1b", r"\x1b")
    assert sum(token.content.startswith(spelled) for token in tokens) == 4


def test_a_summary_that_github_would_drop_is_cut_and_says_so():
    text = job_summary.job_summary([sample(extra="x" * 1000)[1]] * 2000, "")
    assert len(text.encode()) < 2**20
    assert f"no room for {2000 - text.count('| ADA201 |'):,} more rows" in text


@pytest.mark.parametrize("path", ["a.py", "absent/summary.md"])
def test_a_summary_that_cannot_be_written_is_an_error(path):
    write({"a.py": "x = 1\n"})
    done = cli("check", "--summary", path)
    assert (done.returncode, Path("a.py").read_text()) == (2, "x = 1\n")
    assert f"error: {path}: " in done.stderr
