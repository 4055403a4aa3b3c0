"""The recipes in the manual, run as they are written."""

import json
import re
import shutil
from pathlib import Path

import pytest
import yaml

from tests.support.repositories import commit_all
from tests.support.running import cli, require, run
from tests.support.samples import ADAPTIVE, ADAPTIVE_NOTEBOOK, ROOT, STOPS_ON_TEST, write

PAGE = (ROOT / "docs" / "review-bots.md").read_text(encoding="utf-8")


def recipe(word):
    [block] = [each for each in re.findall(r"(?s)```\w+\n(.*?)```", PAGE) if word in each]
    return block


def test_the_gitlab_job_fails_and_leaves_its_report():
    write({"train.py": STOPS_ON_TEST})
    [job] = yaml.safe_load(recipe("codequality")).values()
    assert run(require("bash"), "-ec", job["script"][-1]).returncode == 1
    [issue] = json.loads(Path(job["artifacts"]["reports"]["codequality"]).read_text())
    assert issue["location"] == {"path": "train.py", "lines": {"begin": 8}}


@pytest.mark.skipif(not shutil.which("reviewdog"), reason="reviewdog is not on PATH")
@pytest.mark.parametrize(("form", "reported"), [("concise", 1), ("sarif", 2)])
def test_reviewdog_reports_the_findings_in_a_local_diff(form, reported):
    write({"old.py": ADAPTIVE, "new.py": "", "new.ipynb": ""})
    commit_all(".")
    write({"new.py": ADAPTIVE, "new.ipynb": ADAPTIVE_NOTEBOOK})
    command = recipe(f"--format {form} |").replace("origin/main", "HEAD")
    done = run(require("bash"), "-c", command)
    assert (done.returncode, done.stdout.count("ADA102")) == (1, reported), done.stderr
    assert "old.py" not in done.stdout


@pytest.mark.parametrize("is_configured", [False, True])
def test_ruff_keeps_our_noqa_only_if_told_to(is_configured):
    write({"train.py": STOPS_ON_TEST.rstrip() + "  # noqa: ADA201\n"})
    write({"pyproject.toml": recipe("external")} if is_configured else {})
    run(require("ruff"), "check", "--no-cache", "--fix", "--select=RUF100,RUF102", "train.py")
    assert cli("check").returncode == (0 if is_configured else 1)
